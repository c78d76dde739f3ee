"""From a table of nodes into a draft."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ni_tools.building.columns.cut_names import with_full_names
from ni_tools.building.columns.fields import Fields, candidates, plain, refuse_repeats
from ni_tools.building.columns.lookalikes import LOOKS, settle_lookalikes
from ni_tools.building.columns.resources import resources_in, settle_resource
from ni_tools.building.columns.times import (
    note_rated_limits,
    rate_of,
    require_whole_periods,
    time_cell,
    with_rate,
    with_seconds,
)
from ni_tools.building.columns.vocabulary import NODE_ID, NODES
from ni_tools.errors import InputError, quote, warn
from ni_tools.formats.draft import Draft
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.table import Table
from ni_tools.model.parts import Node
from ni_tools.options.reading import LIMITS, NodeOptions

NEEDS = "a node's id and another field, such as a name, x, y or capacity. Give --column node.id=NAME."
READERS: dict[str, Callable[..., Any]] = {
    "x": cells.signed,
    "y": cells.signed,
    "deadline": time_cell,
    "repair": time_cell,
    "deadline_seconds": cells.limit,
    "repair_seconds": cells.limit,
    "capacity": cells.series,
    "storage": cells.series,
    "cost": cells.limit,
    "weight": cells.weight,
    "damage": cells.damage,
    "protect_cost": cells.limit,
    "supply": cells.limit,
    "demand": cells.limit,
}


def is_node_header(row: Sequence[str], options: NodeOptions) -> bool:
    chosen = options.columns
    if not (ids := candidates(row, "id", NODE_ID, chosen)):
        return False
    named = any(plain(name) in ("name", "label", "nodename") for i, name in enumerate(row) if i not in ids)
    return any(candidates(row, field, NODES, chosen) for field in NODES) or (
        options.has_own_file and (named or bool(chosen))
    )


def _role(cell: Any) -> str:
    if (role := str(cell).strip().casefold()) not in ("source", "sink", "transit", "none", ""):
        raise InputError(f"{quote(cell)} is no role. Give source, sink or nothing, or use --column node.role=")
    return role


def _drop_if_a_balance(fields: Fields, field: str) -> None:
    """In a minimum-cost flow, one column holds both the supplies and the demands, with opposite signs."""
    if field not in fields or fields.is_chosen(field):
        return
    try:
        amounts = [amount for amount in fields.numbers({field: cells.signed})[field] if amount not in (ABSENT, None)]
    except InputError as error:
        raise InputError(f"{error.message} To ignore the column, give {fields.flag(field)}", error.place) from None
    if min(amounts, default=0) >= 0:
        return
    cause = f"the column {quote(fields.name(field))} has negative numbers"
    if sum(amounts):
        raise InputError(f"{cause}, which no {field} can be. Mend them, or ignore it with {fields.flag(field)}")
    warn(f"{cause}, and sums to 0 as a balance does, so it was not taken for the {field}.")
    fields.rule_out(field)


def read_nodes(
    table: Table, options: NodeOptions, draft: Draft, known: Mapping[str, Sequence[Any]] | None = None
) -> Sequence[str]:
    """Add the table's nodes to the draft. What it says of a node overrules what the draft had. Gives their ids.

    `known` has the columns that the file's structure gives: ids, or positions.
    """
    known = dict(known or {})
    table = with_full_names(table, options.named)
    vocabulary = {field: names for field, names in (NODE_ID | NODES).items() if field not in known}
    fields = Fields(table, vocabulary | {f: "" for f in options.columns if f != "id"}, options.columns, "node.")
    fields.refuse_blank(options.columns)
    settle_resource(fields)
    for field in ("weight", "damage"):
        fields.drop_if_alien(field, READERS[field])
    for field in LIMITS:
        _drop_if_a_balance(fields, field)
    if known:  # in a graph or a layer of points, these names may be of another program's model
        draft.stray_limits |= {field for field in LIMITS if field in fields and not fields.is_chosen(field)}
    draft.stray_weights |= "weight" in fields and "weight" not in options.columns
    columns = {**known, **with_seconds(fields.numbers(READERS), fields, options.time_unit)}
    require_whole_periods(columns, fields.place, options.time_unit)
    if "resource" in fields:
        columns["resource"] = resources_in(fields)
    if "meta" in fields:
        columns["meta"] = fields.meta()
    if "zone" in fields and (fields.is_chosen("zone") or "supply" in fields):
        columns["zone"] = fields.names("zone")
    elif "zone" in fields:  # many tables have one, for a traffic model's zones
        fields.rule_out("zone")
    if "id" not in columns and "id" not in fields:
        raise InputError("the nodes have no id. Give --column node.id=NAME.")
    ids = columns.pop("id") if "id" in columns else fields.names("id")
    if ABSENT in ids:
        raise InputError("the node's id is missing. Name it, or remove the row.", table.place(ids.index(ABSENT)))
    refuse_repeats(ids, table.place, "List each node once.")
    for name, role in zip(ids, fields.read("role", _role) if "role" in fields else [], strict=False):
        if role in ("source", "sink"):
            (draft.sources if role == "source" else draft.sinks).append(name)
    nodes = {node.id: node for node in draft.nodes}
    for row, name in enumerate(ids):
        given = {field: column[row] for field, column in columns.items() if column[row] is not ABSENT}
        nodes[name] = nodes[name]._replace(**given) if name in nodes else Node(name, **given)
    if rate := rate_of(fields):
        draft.units = with_rate(draft.units, *rate)
    note_rated_limits(fields, draft)
    draft.nodes = list(nodes.values())
    draft.has_node_table = True
    if options.has_own_file:
        settle_lookalikes(fields, {field: LOOKS[field] for field in ("supply", "capacity")})
    fields.explain("node columns")
    table.close("the nodes")
    return ids
