"""The attributes that arcs keep in their meta, and streets: the arcs that share the value of one."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from ni_tools.errors import InputError, listing, quote, suggest
from ni_tools.model.network import Network
from ni_tools.model.numbers import Limit
from ni_tools.model.results import Key

CLOSED = "closed"
"""The key in the meta of an arc that --closed has shut."""
GATE = "gate"
"""The key in the meta of each side of a gate that only residents may pass. It has the gate's own id."""
LOST = "lost_to_hazards"
"""The key in a network's meta for the shelters, and the other sinks, that a hazard has taken from it."""
LANES = "car_lanes"
"""The key in an arc's meta for the lanes that cars have in each direction that it runs, where its file says."""
NOT_ATTRIBUTES = ("shape", CLOSED)
KINDS_OF_YES = {"bridge", "tunnel", "ford", "embankment", "cutting", "covered", "toll"}
"""For these tags, a value such as viaduct is a kind of yes."""
NO = {"no", "false", "f", "n", "0", "0.0", "nan", "none"}


def _text(value: Any) -> str | None:
    if isinstance(value, list | tuple):
        return ";".join(filter(None, map(_text, value))) or None
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value).strip() or None if isinstance(value, str | int | float | Decimal) else None


def attribute_values(metas: Sequence[Any], attribute: str, place: str) -> list[str | None]:
    """Each arc's value as text, where it has one. Some arc must."""
    keys = {str(key): key for meta in metas if isinstance(meta, dict) for key in meta if key not in NOT_ATTRIBUTES}
    alike = [name for name in keys if name.casefold() == attribute.casefold()]
    if not alike:
        known = f" They have {listing(sorted(keys), 12)}." if keys else ""
        remedy = suggest(attribute, keys) or f" If the file has such a column, read it with --keep {attribute}."
        raise InputError(f"no arc has the attribute {quote(attribute)}.{known}{remedy}", place)
    key = keys[attribute if attribute in alike else alike[0]]
    return [_text(meta.get(key)) if isinstance(meta, dict) else None for meta in metas]


def name_in(meta: Any) -> str | None:
    """What people call an arc or a node: its name, or else its route number."""
    return _text(meta.get("name")) or _text(meta.get("ref")) if isinstance(meta, dict) else None


def class_in(meta: Any) -> str | None:
    """Return an arc's class of road, as OpenStreetMap has it."""
    return _text(meta.get("highway")) if isinstance(meta, dict) else None


def street_values(metas: Sequence[Any], attribute: str, place: str, by_ref: bool) -> list[str | None]:
    """The street of each arc. If `by_ref`, one with no name goes by its route number."""
    if by_ref and any(names := list(map(name_in, metas))):
        return names
    return attribute_values(metas, attribute, place)


def goes_by_refs(by: str | None) -> bool:
    """Tell whether streets are to go by their names, so that one with no name goes by its route number."""
    return by is not None and by.casefold() == "name"


def closed_arcs(network: Network) -> list[int]:
    rows = zip(network.arcs.meta, network.arcs.capacity, strict=True)
    return [
        row
        for row, (meta, capacity) in enumerate(rows)
        if capacity == 0 and isinstance(meta, dict) and meta.get(CLOSED) is True
    ]


class Street(NamedTuple):
    name: str | None
    """None for an arc or node that is a street by itself."""
    targets: list[Key]
    """Those of its parts that can be struck."""
    protect_cost: Limit
    """The greatest of its parts'."""


def streets_of(network: Network, by: str | None) -> dict[Key, Street]:
    """The street of each target. An arc that is struck with another is no target, and goes with that one."""
    arcs = network.arcs
    members: dict[str | Key, list[tuple[Key, Limit, Limit]]] = {}
    values = [None] * len(arcs) if by is None else street_values(arcs.meta, by, "--by", goes_by_refs(by))
    for value, name, leader, cost, price in zip(
        values, arcs.id, arcs.struck_with, arcs.cost, arcs.protect_cost, strict=True
    ):
        if leader is None:
            members.setdefault(value or ("arc", name), []).append((("arc", name), cost, price))
    for node in (node for node in network.nodes if node.cost is not None):
        members["node", node.id] = [(("node", node.id), node.cost, node.protect_cost)]
    streets = (
        Street(
            value if isinstance(value, str) else None,
            [key for key, cost, _ in parts if cost is not None],
            _greatest(price for *_, price in parts),
        )
        for value, parts in members.items()
    )
    return {key: street for street in streets for key in street.targets}


def _greatest(prices: Iterable[Limit]) -> Limit:
    listed = list(prices)
    return None if None in listed else max(price or 0 for price in listed)
