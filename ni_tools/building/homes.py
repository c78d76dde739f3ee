"""Spreads each zone's supply over its junctions, by the length of their streets. docs/zones.md says how."""

from __future__ import annotations

from collections import Counter, defaultdict
from math import inf

from ni_tools.building.geometry.splitting import Spot, Street, split_at
from ni_tools.building.ways_out import WaysOut
from ni_tools.building.zones import apportioned, called, unused
from ni_tools.errors import InputError, note, quote, warn
from ni_tools.formats.draft import PRIVATE, Draft, SharedLimit, Stretch
from ni_tools.model.parts import Node, Zone
from ni_tools.model.streets import GATE, class_in
from ni_tools.model.zones import START

FAST_ROADS = {"motorway", "motorway_link", "trunk", "trunk_link"}
"""Nobody lives on these, unless the zone has nothing else."""
GRAZED = 0.02
"""A street is not cut so near its end, as a share of its length."""
GRAZED_WITH_NO_CLASS = 0.25
"""The same for an arc with no class of road, which may only stand for a link between two places."""
MOST_MOVED = 0.05
"""The share of a zone that may live where the map shows no way out, and be moved to its other streets."""


def settle_zones(draft: Draft, pooled: bool, all_two_way: bool) -> None:
    """Give each zone that was drawn on a map its name, and unless it is `pooled`, its sources."""
    drawn = [zone for zone in draft.zones if zone.field == "supply" and zone.streets]
    draft.zones = [zone for zone in draft.zones if zone.field != "supply" or not zone.streets]
    taken = {*draft.arcs["from"], *draft.arcs["to"], *(zone.name for zone in draft.zones)}
    taken.update(name for node in draft.nodes for name in (node.id, node.zone or ""))
    parts: dict[str, list[SharedLimit]] = {}
    for zone in drawn:
        parts.setdefault(zone.name, []).append(zone)
    drawn = []
    for given, own in parts.items():
        taken.add(name := unused(given, taken))
        if len(starts := {part.start for part in own}) > 1:
            raise InputError(
                f"the parts of the zone {quote(given)} start at different times. Name them apart.", "--source-file"
            )
        if start := starts.pop():
            draft.named_zones.append(Zone(name, ready_seconds=((start, 1),), meta={START: start}))
        is_named = start or not pooled or len(own) > 1
        drawn += [part._replace(name=name, zone=name if is_named else None) for part in own]
    if pooled:
        draft.zones[:0] = drawn
    elif drawn or PRIVATE in draft.arcs:
        homes = _spread(draft, drawn, WaysOut(draft, all_two_way))
        if PRIVATE in draft.arcs or any(isinstance(node.meta, dict) and GATE in node.meta for node in draft.nodes):
            WaysOut(draft, all_two_way).keep_for(homes)


def _spread(draft: Draft, zones: list[SharedLimit], ways: WaysOut) -> set[str]:
    """Make sources of the junctions where people live, and return those."""
    others = Counter(draft.sources) - Counter(member for zone in zones for member in zone.members)
    draft.sources = list(others)
    flaws = Flaws(draft)
    classes = list(map(class_in, draft.arc_column("meta")))
    weights = [_weights(draft, zone, ways, classes, flaws) for zone in zones]
    flaws.warn()
    names = split_at(draft, [home for own in weights for home in own if isinstance(home, Spot)])
    nodes = {node.id: node for node in draft.nodes}
    in_use = {*others, *draft.sinks}
    homes = set()
    for zone, own in zip(zones, weights, strict=True):
        by_junction = {names[home] if isinstance(home, Spot) else home: weight for home, weight in own.items()}
        for junction, share in apportioned(zone.amount, by_junction).items():
            homes.add(junction)
            draft.sources.append(junction)
            if junction in in_use:  # a node has one supply, so this share gets a node of its own
                draft.zones.append(
                    SharedLimit(f"{zone.name} at {junction}", "supply", share, [junction], zone=zone.name)
                )
            else:
                nodes[junction] = nodes.get(junction, Node(junction))._replace(supply=share, zone=zone.name)
                in_use.add(junction)
    draft.nodes = list(nodes.values())
    if homes:
        count = len(homes)
        note(f"spread the supply over {count:,} junction{'s' * (count != 1)}, by length of street. --pooled does not.")
    return homes


class Flaws:
    """The streets from which the map shows no way to a sink. Their people are moved to the zone's other streets."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._moved = 0.0
        self._streets: list[Stretch] = []

    def add(self, zone: SharedLimit, streets: list[Stretch], others: float) -> None:
        """Count these streets of a zone, whose others are so long. Too many of them are an error."""
        length = sum(street.length for street in streets)
        moved = float(zone.amount) * length / (length + others) if length else 0
        if moved > MOST_MOVED * float(zone.amount):
            share = length / (length + others)
            cause = f"{share:.0%} of the zone {quote(zone.name)} has no way to a sink: {self._where(streets)}."
            remedy = "Check the sinks and the one-way streets, take a larger extract, or draw the zone without them."
            if any(not street.rows for street in streets):
                remedy = "Give the zones when the map itself is read, so that residents can use those."
            raise InputError(f"{cause} {remedy}", "--source-file")
        self._moved += moved
        self._streets += streets if moved else []

    def _where(self, streets: list[Stretch]) -> str:
        draft = self._draft
        places = (
            ["private streets, which this network was saved without"] if any(not own.rows for own in streets) else []
        )
        if mapped := [street for street in streets if street.ends]:
            longest = max(mapped, key=lambda street: street.length).ends[0]
            node = next((node for node in draft.nodes if node.id == longest), Node(longest))
            places.append(
                f"{called(draft, {end for street in mapped for end in street.ends})}, near x {node.x}, y {node.y}"
            )
        return ", and ".join(places)

    def warn(self) -> None:
        if self._moved:
            moved = f"{self._moved:,.0f}" if self._moved >= 10 else f"{self._moved:.2g}"
            where = self._where(self._streets)
            warn(f"moved {moved} of the supply to other streets, from where no road leads to a sink: {where}.")


def _weights(
    draft: Draft, zone: SharedLimit, ways: WaysOut, classes: list[str | None], flaws: Flaws
) -> dict[str | Spot, float]:
    """Return the length of street whose people start at each junction, or at a spot that is to become one."""
    members = [member for member in zone.members if ways.time_from(member) < inf]
    if not members and zone.amount:
        raise InputError(
            f"the zone {quote(zone.name)} has no way out: no road leads from any of its {len(zone.members):,} "
            "junctions to a sink. Check the sinks and the one-way streets, or take a larger extract of the map.",
            "--source-file",
        )
    streets = [street for street in (zone.streets() if zone.streets else []) if street.length > 0]
    lived_on = [street for street in streets if not street.rows or classes[street.rows[0]] not in FAST_ROADS]
    for candidates in (lived_on, streets):
        weights: dict[str | Spot, float] = defaultdict(float)
        flawed = []
        for street in candidates:
            ends = [draft.arcs[end][row] for row in street.rows[:1] for end in ("from", "to")]
            if min(map(ways.time_from, ends), default=inf) == inf:
                flawed += [street] if street.ends or not street.rows else []
            elif home := _home_of(street, ends, ways, has_a_class=classes[street.rows[0]] is not None):
                weights[home] += street.length
        if weights:
            flaws.add(zone, flawed, sum(weights.values()))
            return {home: weights[home] for home in (*members, *weights) if home in weights}
    return dict.fromkeys(members or zone.members, 1.0)


def _home_of(street: Stretch, ends: list[str], ways: WaysOut, has_a_class: bool) -> str | Spot | None:
    """Return where a street's people start, so that they are behind a closure of it unless they have another way out.

    That is the point of it within the zone that is farthest from safety. On a one-way road it is halfway along.
    """
    tail, head = ends
    start, stop = street.span
    near, far = sorted(ends, key=ways.time_from)
    at_an_end = next((end for end in (far, near) if end in street.ends and ways.time_from(end) < inf), None)
    grazed = GRAZED if has_a_class else GRAZED_WITH_NO_CLASS
    if tail == head or ways.time_from(far) == inf or (stop - start < grazed and at_an_end):
        return at_an_end
    if ways.is_one_way(street.rows):
        if not has_a_class:
            return at_an_end
        if tail in street.ends and not ways.has_a_choice(tail):
            return tail
        return Spot(Street(street.rows, head), round((start + stop) / 2, 3)) if stop - start >= grazed else None
    if far in street.ends or stop - start < grazed:
        return at_an_end
    share = start if far == tail else stop
    return Spot(Street(street.rows, near), round(share, 3)) if GRAZED < share < 1 - GRAZED else far
