"""A sink that a hazard covers at any time is no sink, since nobody is safe there."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ni_tools.building.terminals import demote_sinks
from ni_tools.errors import listing, note, warn
from ni_tools.formats.draft import Draft
from ni_tools.formats.text.ledger import Reason
from ni_tools.model.streets import LOST
from ni_tools.model.zones import gathers

TO_A_LOST_SHELTER = Reason("as they only joined a shelter where a hazard covers it")


def _ways_into_shelters(draft: Draft) -> dict[int, tuple[str, str]]:
    """Return by row the arcs that join the shelters of a saved network to their junctions."""
    shelters = {node.id for node in draft.nodes if gathers(node)}.intersection(draft.sinks)
    ends = enumerate(zip(draft.arcs["from"], draft.arcs["to"], strict=True) if shelters else ())
    return {row: (tail, head) for row, (tail, head) in ends if head in shelters}


def places_of_sinks(draft: Draft) -> list[tuple[str, Sequence[Any]]]:
    """Return each junction at which flow may end, with its own position, and with that of any point that chose it."""
    names = {*draft.sinks, *(tail for tail, _ in _ways_into_shelters(draft).values())}
    nodes = (node for node in draft.nodes if node.id in names and not gathers(node))
    return [*((node.id, [node.x, node.y]) for node in nodes if None not in (node.x, node.y)), *draft.sink_points]


def drop_sinks(draft: Draft, covered: set[str]) -> None:
    """Take these junctions from the sinks and the shelters, and keep a record of what was lost for the reports."""
    ways = _ways_into_shelters(draft)
    emptied = {head for _, head in ways.values()} - {head for tail, head in ways.values() if tail not in covered}
    draft.leave_out({row for row, (tail, _) in ways.items() if tail in covered}, TO_A_LOST_SHELTER)
    shelters = sorted(emptied)
    zones = []
    of_shelters = set()
    for zone in draft.zones:
        if zone.field == "demand":
            of_shelters.update(zone.members)
            zone = zone._replace(members=[member for member in zone.members if member not in covered])
        if zone.members:
            zones.append(zone)
        else:
            shelters.append(zone.name)
    draft.zones = zones
    others = sorted(covered.intersection(draft.sinks) - of_shelters)
    lost = emptied | covered.intersection(draft.sinks)
    draft.sinks = [name for name in draft.sinks if name not in lost]
    demote_sinks(draft, lost)
    if not draft.sinks:  # a network needs some, so these stay, with room for nobody
        warn("a hazard covers every sink, so nobody is safe anywhere.")
        draft.sinks = sorted(covered)
        draft.nodes = [node._replace(demand=0) if node.id in covered else node for node in draft.nodes]
    if shelters or others:
        note(f"a hazard covers {listing([*shelters, *others], 3)}, so nobody ends there. --open on its arcs keeps it.")
        if draft.meta is None or isinstance(draft.meta, dict):
            earlier = (draft.meta or {}).get(LOST, {})
            now = {"shelters": shelters, "sinks": others}
            draft.meta = {**(draft.meta or {}), LOST: {key: [*earlier.get(key, ()), *now[key]] for key in now}}
