"""From tables of arcs and nodes to a draft. CSV, GraphML, node-link and networkx all come this way."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from functools import partial
from numbers import Real
from typing import Any

from ni_tools.errors import InputError, listing, quote, warn
from ni_tools.formats.draft import Draft, Options
from ni_tools.formats.tables.table import Fields, Table
from ni_tools.formats.text import cells
from ni_tools.formats.text.json_text import ABSENT, inline
from ni_tools.model.network import Node
from ni_tools.model.numbers import exact, whole

_SHARED = {
    "cost": "linkcost arccost edgecost strikecost attackcost interdictioncost resource",
    "repair": "repairtime repairperiods recoverytime",
    "meta": "",
}
END_NAMES = {
    "from": "source src tail u i start origin fromnode fromnodeid fromid startnode srcnode srcnodeid "
    "sourcenode sourceid initnode node1 nodea anode",
    "to": "target dst dest destination head v j end sink tonode tonodeid toid endnode dstnode dstnodeid "
    "targetnode targetid termnode node2 nodeb bnode",
}
ARC_NAMES = {
    "id": "arc arcid edge edgeid link linkid",
    "capacity": "cap capacities bandwidth maxflow throughput",
    "transit": "transittime traveltime time freeflowtime duration",
    "directed": "isdirected",
    "attackable": "interdictable strikable",
    **_SHARED,
}
NODE_ID_NAMES = {"id": "node nodeid name"}
NODE_NAMES = {
    "x": "lon lng long longitude xcoord",
    "y": "lat latitude ycoord",
    "deadline": "",
    "capacity": "cap throughput",
    "storage": "",
    "role": "terminal",
    **_SHARED,
}


def arc_choices(options: Options) -> dict[str, str]:
    known = [*END_NAMES, *ARC_NAMES, *(f"node.{field}" for field in NODE_ID_NAMES | NODE_NAMES)]
    for field in options.columns:
        if field not in known:
            raise InputError(f"{quote(field)} is no field. Use {listing(known, 30)}.", "--column")
    return {field: name for field, name in options.columns.items() if not field.startswith("node.")}


def node_choices(options: Options) -> dict[str, str]:
    return {field[5:]: name for field, name in options.columns.items() if field.startswith("node.")}


def name_of(value: Any) -> str:
    """An id of any type as text. A tuple, such as networkx's (node, period), becomes its JSON."""
    name = inline(value) if isinstance(value, list | tuple) else str(value)
    if not name or value is None:
        raise InputError("the id is empty. Give a name.")
    return name


def _series(cell: Any, mark: str | None, one: Callable[[Any, str | None], Any] = cells.limit) -> Any:
    value = cells.embedded(cell) if isinstance(cell, str) and cell.startswith("[") else cell
    if isinstance(value, list | tuple) and value and not any(isinstance(item, str) for item in value):
        return tuple(map(cells.limit, value))
    return one(cell, mark)


def _negative_is_unlimited(cell: Any, mark: str | None) -> Any:
    value = None if cells.is_unlimited(cell) else cells.signed_number(cell, mark)
    return None if value is None or str(value).startswith("-") else cells.limit(value)


def _periods(cell: Any, mark: str | None) -> int | None:
    return None if cells.is_unlimited(cell) else whole(cells.signed_number(cell, mark), "")


def _position(cell: Any, mark: str | None) -> Any:
    if cells.is_unlimited(cell):
        return None
    value = cells.signed_number(cell, mark)
    if isinstance(value, Real | Decimal) and str(value).startswith("-"):
        return Decimal(exact(Decimal(str(value)[1:]), "")).copy_negate()
    return exact(value, "")


def _role(cell: Any) -> str:
    if (role := str(cell).strip().casefold()) not in ("source", "sink", "transit", "none", ""):
        raise InputError(f"{quote(cell)} is no role. Give source, sink or nothing, or use --column node.role=")
    return role


def _read(fields: Fields, readers: dict[str, Callable[..., Any]], numeric: Sequence[str]) -> dict[str, Any]:
    marks = fields.decimal_marks(numeric)
    readers = readers | {"meta": cells.embedded if fields.table.text else lambda cell: cells.embedded([cell])[0]}
    return {
        field: fields.read(field, partial(reader, mark=marks[field]) if field in marks else reader)
        for field, reader in readers.items()
        if field in fields
    }


def read_arcs(table: Table, options: Options, known: Mapping[str, Sequence[Any]]) -> dict[str, Sequence[Any]]:
    """The draft's arcs. `known` has the columns that the file's structure gives, such as a graph's ends."""
    fields = Fields(table, ({} if known else END_NAMES) | ARC_NAMES, arc_choices(options))
    capacity = partial(_series, one=_negative_is_unlimited) if "attackable" in fields else _series
    readers: dict[str, Callable[..., Any]] = dict.fromkeys(("from", "to", "id"), name_of)
    readers |= {"capacity": capacity, "cost": cells.limit, "transit": cells.limit, "repair": _periods}
    readers |= {"directed": cells.flag, "attackable": cells.flag}
    columns = _read(fields, readers, ("capacity", "cost", "transit", "repair"))
    for field, given in known.items():
        pairs = zip(columns.get(field, given), given, strict=True)
        columns[field] = [structural if value is ABSENT else value for value, structural in pairs]
    _require(fields, columns, options)
    if "transit" in columns and options.period is None:
        _whole_transit(fields, columns, options)
    if "attackable" in columns:
        attackable = columns.pop("attackable")
        costs = columns.get("cost", [ABSENT] * len(attackable))
        columns["cost"] = [None if can is False else cost for can, cost in zip(attackable, costs, strict=True)]
    if "id" in fields:
        refuse_repeats(columns["id"], partial(fields.place, "id"), "Rename one, or ignore ids with --column id=")
    fields.explain("arc columns")
    return columns


def _require(fields: Fields, columns: dict[str, Any], options: Options) -> None:
    if "capacity" not in columns and options.capacity is ABSENT and columns["from"]:
        among = f" among {listing(fields.table.names, 20)}" if fields.table.names else ""
        raise InputError(f"there is no capacity{among}. Give --column capacity=NAME, or --capacity N for all.")
    for field in ("from", "to", "capacity", "cost", "transit"):
        if field in fields and ABSENT in columns[field] and getattr(options, field, ABSENT) is ABSENT:
            place = fields.place(field, columns[field].index(ABSENT))
            if field in END_NAMES:
                raise InputError("the node is missing. Name it, or remove the row.", place)
            if field == "capacity":
                raise InputError("the capacity is missing. Give a number or 'inf', or use --capacity N.", place)
            default, count = 1 if field == "cost" else 0, columns[field].count(ABSENT)
            warn(f"{place}: {count:,} arcs give no {field}, so they get {default}. --{field} sets another.")


def _whole_transit(fields: Fields, columns: dict[str, Any], options: Options) -> None:
    """Times that are not whole periods need --period. A static network can do without them."""
    odd = next((row for row, t in enumerate(columns["transit"]) if t is not ABSENT and type(t) is not int), None)
    if odd is None:
        columns["transit"] = fields.read("transit", partial(_periods, mark=fields.decimal_marks(_NUMBERS)["transit"]))
        return
    place, remedy = fields.place("transit", odd), "Give --period, the time units in one period."
    if options.horizon is not None or "transit" in options.columns:
        raise InputError(f"this time is not a whole number of periods. {remedy}", place)
    warn(f"{place}: this time is not a whole number of periods, so the column was ignored. {remedy}")
    del columns["transit"], fields.found["transit"]


_NUMBERS = ("capacity", "cost", "transit", "repair")


def refuse_repeats(ids: Sequence[Any], place: Callable[[int], str], remedy: str) -> None:
    first: dict[str, int] = {}
    for row, name in enumerate(ids):
        if name is not ABSENT and first.setdefault(name, row) != row:
            raise InputError(f"the id {quote(name)} is repeated from {place(first[name])}. {remedy}", place(row))


def read_nodes(table: Table, options: Options, draft: Draft, ids: Sequence[str] | None = None) -> None:
    """Add the table's nodes to the draft. What it says of a node overrules what the draft had."""
    fields = Fields(table, (NODE_ID_NAMES if ids is None else {}) | NODE_NAMES, node_choices(options), "node.")
    readers: dict[str, Callable[..., Any]] = {"id": name_of, "x": _position, "y": _position, "role": _role}
    readers |= {"deadline": _periods, "capacity": _series, "cost": cells.limit, "repair": _periods}
    readers["storage"] = _series
    columns = _read(fields, readers, ("x", "y", "deadline", "capacity", "cost", "repair", "storage"))
    ids = columns.pop("id") if ids is None else ids
    if ABSENT in ids:
        raise InputError("the node's id is missing. Name it, or remove the row.", table.place(ids.index(ABSENT)))
    refuse_repeats(ids, table.place, "List each node once.")
    for name, role in zip(ids, columns.pop("role", []), strict=False):
        if role in ("source", "sink"):
            (draft.sources if role == "source" else draft.sinks).append(name)
    nodes = {node.id: node for node in draft.nodes}
    for row, name in enumerate(ids):
        given = {field: column[row] for field, column in columns.items() if column[row] is not ABSENT}
        nodes[name] = nodes.get(name, Node(name))._replace(**given)
    draft.nodes = list(nodes.values())
    fields.explain("node columns")


def read_graph_fields(attributes: Mapping[Any, Any], draft: Draft, text: bool) -> None:
    """Terminals, budget, horizon, name and meta, from the attributes of a whole graph."""
    for key, value in attributes.items():
        field = "" if value is None else str(key).casefold()
        try:
            if field in ("source", "sources", "sink", "sinks"):
                listed = cells.embedded(value) if text and value.startswith("[") else value
                names = listed if isinstance(listed, list | tuple) and field.endswith("s") else [listed]
                (draft.sources if field.startswith("source") else draft.sinks).extend(map(name_of, names))
            elif field == "budget":
                draft.budget = cells.limit(value)
            elif field == "horizon":
                draft.horizon = _periods(value, ".")
            elif field == "name":
                draft.name = str(value)
            elif field == "meta":
                draft.meta = cells.embedded(value) if text else cells.embedded([value])[0]
        except InputError as error:
            raise InputError(error.message, f"the graph's {quote(key)}") from None
