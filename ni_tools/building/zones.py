"""Supplies and demands as files and flags give them. Terminals that share one are joined to a node of their own."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import partial
from itertools import count
from typing import Any, Literal, NamedTuple

from ni_tools.errors import InputError, listing, note, warn
from ni_tools.formats.draft import Draft, SharedLimit, Stretch
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.ledger import Reason
from ni_tools.model.numbers import grouped, total
from ni_tools.model.parts import Node
from ni_tools.model.times import Time
from ni_tools.model.zones import MARK, gathers
from ni_tools.options.reading import Defaults, Terminals

KINDS = {"supply": "zone", "demand": "shelter"}
OF_AN_OLD_ZONE = Reason("as they only joined a zone or a shelter that is a terminal no more")


class Role(NamedTuple):
    """What a file of terminals gives."""

    name: Literal["source", "sink"]
    field: Literal["supply", "demand"]
    columns: Mapping[str, str]
    has_total: bool
    """The user has given one amount for all of them."""
    time_unit: Time | None

    @property
    def column(self) -> str | None:
        """The one that the user has named for that field. Empty for none."""
        return self.columns.get(self.field)


def _terminals(draft: Draft, field: str) -> list[str]:
    return draft.sources if field == "supply" else draft.sinks


def drop_gathering_nodes(draft: Draft, names: set[str]) -> None:
    """Those of these that were made for a zone go, with their arcs, once they are no terminals."""
    if gone := {node.id for node in draft.nodes if node.id in names and gathers(node)}:
        ends = zip(draft.arcs["from"], draft.arcs["to"], strict=True)
        draft.leave_out({row for row, pair in enumerate(ends) if not gone.isdisjoint(pair)}, OF_AN_OLD_ZONE)
        draft.nodes = [node for node in draft.nodes if node.id not in gone]


def clear_idle_limits(draft: Draft) -> None:
    """A table fills its blanks with zeros. In other people's graphs, the two words may mean anything."""
    for field in KINDS:
        terminals = set(_terminals(draft, field))
        idle = [node for node in draft.nodes if getattr(node, field) is not None and node.id not in terminals]
        strays = [node.id for node in idle if getattr(node, field)]
        if strays and field in draft.stray_limits:
            warn(
                f"the nodes' '{field}' was not taken, since {listing(strays, 3)} have one and are not "
                f"{'sources' if field == 'supply' else 'sinks'}. To use it, leave it blank for those."
            )
            cleared = {node.id for node in draft.nodes}
        else:
            cleared = {node.id for node in idle}.difference(strays)
        blank: dict[str, Any] = {field: None}
        draft.nodes = [node._replace(**blank) if node.id in cleared else node for node in draft.nodes]
    draft.nodes = [node._replace(zone=None) if node.zone and node.supply is None else node for node in draft.nodes]


def one_zone(draft: Draft, terminals: Terminals) -> None:
    """--supply is shared by all the sources, and --demand by all the sinks."""
    for field, kind in KINDS.items():
        if (amount := getattr(terminals, field)) is None:
            continue
        members = list(dict.fromkeys(_terminals(draft, field)))
        limited = {node.id for node in draft.nodes if getattr(node, field) is not None}.intersection(members)
        if len(members) > 1 and (limited or any(zone.field == field for zone in draft.zones)):
            raise InputError(f"the file gives each its own {field}. Leave this out, or remove those.", f"--{field}")
        draft.zones = [zone for zone in draft.zones if zone.field != field]
        drawn = {member for district in draft.districts for member in district.members}
        if field == "supply" and drawn and drawn.issuperset(members) and not terminals.pooled:
            draft.sources = members
            draft.zones.append(SharedLimit(kind, "supply", amount, members, partial(_streets_of, draft.districts)))
        elif len(members) > 1:
            draft.zones.append(SharedLimit(kind, "supply" if field == "supply" else "demand", amount, members))
        elif members:
            _give(draft, members[0], field, amount)


def _streets_of(districts: list[SharedLimit]) -> list[Stretch]:
    stretches = (stretch for district in districts if district.streets for stretch in district.streets())
    return list({stretch.row: stretch for stretch in stretches}.values())


def _give(draft: Draft, name: str, field: str, amount: Any) -> None:
    nodes = {node.id: node for node in draft.nodes}
    nodes[name] = nodes.get(name, Node(name))._replace(**{field: amount})
    draft.nodes = list(nodes.values())


def unused(name: str, taken: set[str]) -> str:
    numbered = (f"{name} {number}" for number in count(2))
    return name if name not in taken else next(candidate for candidate in numbered if candidate not in taken)


def _amid(members: Iterable[Node | None]) -> tuple[Any, Any]:
    """The position of the member that is nearest to their middle."""
    placed = [(node.x, node.y) for node in members if node and node.x is not None and node.y is not None]
    if not placed:
        return None, None
    middle = [sum(map(float, along)) / len(placed) for along in zip(*placed, strict=True)]
    return min(placed, key=lambda place: math.dist(list(map(float, place)), middle))


def note_zones(draft: Draft) -> None:
    for field, kind in KINDS.items():
        if zones := [zone for zone in draft.zones if zone.field == field]:
            whole = grouped(total(zone.amount for zone in zones))
            note(f"made {len(zones):,} {kind}{'s' * (len(zones) > 1)}, with a {field} of {whole} in all.")


def gather_zones(draft: Draft, defaults: Defaults) -> None:
    """Each zone becomes one terminal, with a free way to or from each of its members."""
    nodes = {node.id: node for node in draft.nodes}
    taken = {*draft.arcs["from"], *draft.arcs["to"]}
    taken.update(nodes)
    if both := set(draft.sources).intersection(draft.sinks):
        is_pooled = any(zone.zone is None and not both.isdisjoint(zone.members) for zone in draft.zones)
        warn(
            f"{listing(sorted(both), 3)} lie both where flow starts and where it ends, "
            f"so {'all can arrive' if is_pooled else 'those who live there arrive'} at once there."
        )
    ways: list[tuple[str, str]] = []
    for field in KINDS:
        zones = [zone for zone in draft.zones if zone.field == field]
        terminals = _terminals(draft, field)
        left = Counter(terminals) - Counter(member for zone in zones for member in zone.members)
        terminals[:] = list(left)
        for zone in zones:
            taken.add(name := unused(zone.name, taken))
            limit: dict[str, Any] = {field: zone.amount}
            position = _amid(map(nodes.get, zone.members))
            draft.nodes.append(Node(name, *position, meta={MARK: True}, zone=zone.zone, **limit))
            terminals.append(name)
            ways += [(name, member) if field == "supply" else (member, name) for member in zone.members]
    _add_ways(draft, ways, defaults)


def _add_ways(draft: Draft, ways: list[tuple[str, str]], defaults: Defaults) -> None:
    """They take no time, have no limit, and cannot be struck."""
    rows = len(draft.arcs["from"])
    tails, heads = zip(*ways, strict=True)
    added: dict[str, Any] = {"from": tails, "to": heads, "capacity": [None] * len(ways), "cost": [None] * len(ways)}
    timed = draft.arcs.keys() & {"transit", "transit_seconds"} | (
        {"transit"} if type(defaults.transit) is int else set()
    )
    added |= {field: [0] * len(ways) for field in timed}
    draft.arcs = {
        field: [*draft.arcs.get(field, [ABSENT] * rows), *added.get(field, [ABSENT] * len(ways))]
        for field in dict.fromkeys([*draft.arcs, *added])
    }
