"""Supplies and demands as files and flags give them. Terminals that share one are joined to a node of their own."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from itertools import count
from typing import Any

from ni_tools.errors import InputError, listing, note, warn
from ni_tools.formats.draft import Draft, SharedLimit, Stretch
from ni_tools.formats.text.ledger import Reason
from ni_tools.model.numbers import Number, decimal_places, from_fraction, grouped, total
from ni_tools.model.parts import Node
from ni_tools.model.streets import name_in
from ni_tools.model.zones import MARK, gathers
from ni_tools.options.reading import Defaults, Terminals

KINDS = {"supply": "zone", "demand": "shelter"}
PARTS_OF_A_SHARE = 100
"""A junction's share is given to so many parts of a usual one, or more."""
OF_AN_OLD_ZONE = Reason("as they only joined a zone or a shelter that is a terminal no more")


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
            cause = f"{listing(strays, 3)} have a {field}, but are not {'sources' if field == 'supply' else 'sinks'}."
            if any(getattr(node, field) for node in draft.nodes if node.id in terminals):
                raise InputError(f"{cause} Leave it blank for those, or ignore it for all with --column node.{field}=")
            note(f"the nodes' '{field}' was not taken, since {cause}")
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
        if field == "supply" and _rescale_one_zone(draft, members, amount):
            continue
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


def _rescale_one_zone(draft: Draft, members: list[str], amount: Number) -> bool:
    """Where the sources are one zone that was spread already, they share the new amount as they did the old."""
    homes = {node.id: node for node in draft.nodes if node.zone is not None and node.supply}
    if len(members) < 2 or homes.keys() != set(members) or len({node.zone for node in homes.values()}) > 1:
        return False
    shares = apportioned(amount, {name: float(node.supply or 0) for name, node in homes.items()})
    draft.nodes = [node._replace(supply=shares.get(node.id, 0)) if node.id in homes else node for node in draft.nodes]
    return True


def _streets_of(districts: list[SharedLimit]) -> list[Stretch]:
    stretches = (stretch for district in districts if district.streets for stretch in district.streets())
    return list({stretch.rows: stretch for stretch in stretches}.values())


def _give(draft: Draft, name: str, field: str, amount: Any) -> None:
    nodes = {node.id: node for node in draft.nodes}
    nodes[name] = nodes.get(name, Node(name))._replace(**{field: amount})
    draft.nodes = list(nodes.values())


def apportioned(supply: Number, weights: dict[str, float]) -> dict[str, Number]:
    """They have few digits, and sum to the supply exactly: those that lose most in the rounding get what is left."""
    if not supply:
        return {next(iter(weights)): 0}
    places = max(decimal_places(supply), -math.floor(math.log10(supply) - math.log10(len(weights) * PARTS_OF_A_SHARE)))
    parts = int(Fraction(supply) * 10**places)
    whole = sum(map(Fraction, weights.values()))
    exact = {junction: parts * Fraction(weight) / whole for junction, weight in weights.items()}
    rounded = {junction: math.floor(share) for junction, share in exact.items()}
    by_loss = sorted(exact, key=lambda junction: rounded[junction] - exact[junction])
    for junction in by_loss[: parts - sum(rounded.values())]:
        rounded[junction] += 1
    return {junction: from_fraction(Fraction(share, 10**places)) for junction, share in rounded.items() if share}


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
            f"{called(draft, both)} lie both where flow starts and where it ends, "
            f"so {'all can arrive' if is_pooled else 'those who live there arrive'} at once there."
        )
    ways = draft.ways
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
    timed = draft.arcs.keys() & {"transit", "transit_seconds"}
    if type(defaults.transit) is int:
        timed.add("transit")
    free = {"capacity": None, "cost": None, **dict.fromkeys(timed, 0)}
    draft.add_arcs([{"from": tail, "to": head, **free} for tail, head in ways])


def called(draft: Draft, nodes: set[str]) -> str:
    """By their streets, where those have names."""
    arcs = zip(draft.arcs["from"], draft.arcs["to"], draft.arcs.get("meta", ()), strict=False)
    streets = {name_in(meta) for *ends, meta in arcs if not nodes.isdisjoint(ends)}
    if names := sorted(filter(None, streets)):
        return f"junctions at {listing(names, 3)}"
    return listing(sorted(nodes), 3)
