"""The ni-network document."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from ni_tools import limits
from ni_tools.formats.draft import ARC_FIELDS, Draft, filled
from ni_tools.formats.text.json_text import ABSENT, Block, Rows, header, optional, unless
from ni_tools.formats.text.records import Column, split
from ni_tools.model.network import Network, Node
from ni_tools.model.numbers import decimal_places, exact


def name_of(value: Any) -> str:
    return value if isinstance(value, str) else str(int(value))


def _nodes(objects: list[dict[str, Any]]) -> list[Node]:
    found = split(objects, Node._fields, ABSENT)
    ids = map(name_of, found.pop("id").values) if objects else ()
    rest = (
        filled(found[key].values if key in found else None, default, len(objects))
        for key, default in Node._field_defaults.items()
    )
    return list(map(Node._make, zip(ids, *rest, strict=True)))


def to_draft(document: dict[str, Any], arcs: Mapping[str, Column] | None = None) -> Draft:
    """The document has been validated. Its arcs may have been taken out as columns."""
    columns: dict[str, Sequence[Any]] = {"from": [], "to": []}
    for key, found in (arcs or split(document["arcs"], ARC_FIELDS, ABSENT)).items():
        column, kinds = found.values, found.types
        if key in ("from", "to", "id") and int in kinds and kinds <= {int, str}:
            column = list(map(str, column))
        elif key in ("from", "to", "id") and kinds & {int, Decimal}:
            column = [value if value is ABSENT else name_of(value) for value in column]
        elif key in ("transit", "repair") and Decimal in kinds:
            column = [int(value) if isinstance(value, Decimal) else value for value in column]
        elif key in ("capacity", "cost") and kinds & {Decimal, list}:
            column = [tuple(value) if type(value) is list else value for value in column] if list in kinds else column
            _check_places(column, key)
        columns[key] = column
    return Draft(
        arcs=columns,
        nodes=_nodes(document.get("nodes", [])),
        sources=list(map(name_of, document["sources"])),
        sinks=list(map(name_of, document["sinks"])),
        budget=document.get("budget"),
        horizon=document.get("horizon"),
        name=document.get("name"),
        meta=document.get("meta"),
    )


def _check_places(column: Sequence[Any], key: str) -> None:
    # Short text without an exponent cannot have too many places, and is quick to see.
    texts = list(map(str, column))
    if max(map(len, texts)) <= limits.DECIMAL_PLACES and "E-" not in "".join(texts):
        return
    for index, value in enumerate(column):
        for item in value if type(value) is tuple else (value,):
            if type(item) is Decimal and decimal_places(item) > limits.DECIMAL_PLACES:
                exact(item, f"arcs[{index}].{key}")


def arc_columns(network: Network) -> dict[str, Sequence[Any]]:
    """The fields in use. A field that one arc needs is given for all."""
    arcs = network.arcs
    columns: dict[str, Sequence[Any]] = {"id": arcs.id, "from": arcs.tail, "to": arcs.head}
    columns |= {"capacity": arcs.capacity, "cost": arcs.cost}
    if network.horizon is not None or any(arcs.transit):
        columns["transit"] = arcs.transit
    if arcs.repair.count(None) < len(arcs):
        columns["repair"] = arcs.repair
    if not all(arcs.directed):
        columns["directed"] = arcs.directed
    if arcs.meta.count(None) < len(arcs):
        columns["meta"] = unless(None, arcs.meta)
    return columns


def node_columns(nodes: Sequence[Node]) -> dict[str, Sequence[Any]]:
    columns: dict[str, Sequence[Any]] = {"id": [node.id for node in nodes]}
    for key, default in Node._field_defaults.items():
        column = unless(default, [getattr(node, key) for node in nodes])
        if column.count(ABSENT) < len(nodes):
            columns[key] = column
    return columns


def network_fields(network: Network) -> dict[str, Any]:
    """What is said of the network as a whole."""
    fields = {key: getattr(network, key) for key in ("name", "sources", "sinks", "budget", "horizon", "meta")}
    return {key: value for key, value in fields.items() if value is not None}


def network_block(network: Network) -> Block:
    block = header("ni-network")
    block.update(network_fields(network))
    block["nodes"] = optional(Rows(node_columns(network.nodes)) if network.nodes else None)
    block["arcs"] = Rows(arc_columns(network))
    return block


def redraft(network: Network) -> Draft:
    """A network as its file would give it, so that options can be applied to it."""
    fields = network_fields(network)
    fields.update(sources=list(network.sources), sinks=list(network.sinks))
    return Draft(arcs=arc_columns(network), nodes=list(network.nodes), **fields)
