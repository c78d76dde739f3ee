"""Spreads each zone's supply over its junctions, by the length of their streets. docs/zones.md says how."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import Any

import numpy as np

from ni_tools.building.zones import apportioned, unused
from ni_tools.errors import InputError, note, quote
from ni_tools.formats.draft import Draft, SharedLimit, Stretch, filled
from ni_tools.kernels.arrays import as_index
from ni_tools.kernels.paths import search
from ni_tools.model.names import number_names
from ni_tools.model.parts import Node, Zone
from ni_tools.model.streets import CLOSED
from ni_tools.model.zones import START

FAST_ROADS = {"motorway", "motorway_link", "trunk", "trunk_link"}
"""Nobody lives on these, unless the zone has nothing else."""


def settle_zones(draft: Draft, pooled: bool, all_two_way: bool) -> None:
    """Each zone that was drawn on a map gets its name, and unless it is `pooled`, its sources."""
    drawn = [zone for zone in draft.zones if zone.field == "supply" and zone.streets]
    draft.zones = [zone for zone in draft.zones if zone.field != "supply" or not zone.streets]
    taken = {*draft.arcs["from"], *draft.arcs["to"], *(zone.name for zone in draft.zones)}
    taken.update(name for node in draft.nodes for name in (node.id, node.zone or ""))
    for number, zone in enumerate(drawn):
        taken.add(name := unused(zone.name, taken))
        drawn[number] = zone._replace(name=name, zone=name if zone.start or not pooled else None)
        if zone.start:
            draft.named_zones.append(Zone(name, ready_seconds=((zone.start, 1),), meta={START: zone.start}))
    if pooled:
        draft.zones[:0] = drawn
    elif drawn:
        _spread(draft, drawn, _with_a_way_out(draft, all_two_way))


def _spread(draft: Draft, zones: list[SharedLimit], with_a_way_out: set[str]) -> None:
    others = Counter(draft.sources) - Counter(member for zone in zones for member in zone.members)
    draft.sources = list(others)
    nodes = {node.id: node for node in draft.nodes}
    in_use = {*others, *draft.sinks}
    homes = 0
    for zone in zones:
        for junction, share in apportioned(zone.amount, _weights(draft, zone, with_a_way_out)).items():
            homes += 1
            draft.sources.append(junction)
            if junction in in_use:  # a node has one supply, so this share gets a node of its own
                draft.zones.append(
                    SharedLimit(f"{zone.name} at {junction}", "supply", share, [junction], zone=zone.name)
                )
            else:
                nodes[junction] = nodes.get(junction, Node(junction))._replace(supply=share, zone=zone.name)
                in_use.add(junction)
    draft.nodes = list(nodes.values())
    note(f"spread the supply over {homes:,} junction{'s' * (homes != 1)}, by length of street. --pooled does not.")
    if flawed := {member for zone in zones for member in zone.members} - with_a_way_out:
        note(f"gave no share to {len(flawed):,} junction{'s' * (len(flawed) > 1)} from which no road leads to a sink.")


def _with_a_way_out(draft: Draft, all_two_way: bool) -> set[str]:
    """Before anything was closed. If there are no sinks yet, that is every node."""
    arcs = draft.arcs
    count = len(arcs["from"])
    index, numbers = number_names((*arcs["from"], *arcs["to"], *draft.sinks, *draft.sources))
    if not draft.sinks:
        return set(index)
    pairs = zip(filled(arcs.get("capacity"), None, count), filled(arcs.get("meta"), None, count), strict=True)
    is_road = np.array([capacity != 0 or _tag(meta, CLOSED) is True for capacity, meta in pairs], bool)
    is_two_way = is_road & (all_two_way | np.logical_not(filled(arcs.get("directed"), True, count)))
    tail, head, sinks, _ = np.split(as_index(numbers), [count, 2 * count, 2 * count + len(draft.sinks)])
    backwards = np.append(head[is_road], tail[is_two_way]), np.append(tail[is_road], head[is_two_way])
    steps = search(len(index), *backwards, sinks)
    return {name for name, number in index.items() if steps[number] >= 0}


def _tag(meta: Any, key: str) -> Any:
    return meta.get(key) if isinstance(meta, dict) else None


def _weights(draft: Draft, zone: SharedLimit, with_a_way_out: set[str]) -> dict[str, float]:
    members = [member for member in zone.members if member in with_a_way_out]
    if not members and zone.amount:
        raise InputError(
            f"the zone {quote(zone.name)} has no way out: no road leads from any of its {len(zone.members):,} "
            "junctions to a sink. Check the sinks and the one-way streets, or take a larger extract of the map.",
            "--source-file",
        )
    metas = filled(draft.arcs.get("meta"), None, len(draft.arcs["from"]))
    streets = zone.streets() if zone.streets else []
    lived_on = [street for street in streets if str(_tag(metas[street.row], "highway")) not in FAST_ROADS]
    by_length = _by_length(lived_on, with_a_way_out) or _by_length(streets, with_a_way_out)
    return {member: by_length[member] for member in members if member in by_length} or dict.fromkeys(
        members or zone.members, 1.0
    )


def _by_length(streets: list[Stretch], with_a_way_out: set[str]) -> dict[str, float]:
    weights: dict[str, float] = defaultdict(float)
    for street in streets:
        ends = [end for end in street.ends if end in with_a_way_out and street.length > 0]
        for end in ends:
            weights[end] += street.length / len(ends)
    return weights
