"""Closures in real time, as capacities by period. A period is barred if any who set out in it would meet the hazard."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

from ni_tools import limits
from ni_tools.building.time.travel import travel_seconds
from ni_tools.errors import note
from ni_tools.formats.draft import Parts
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.two_way import ids_of
from ni_tools.model.closures import NO_LIMIT, barred_periods, closed_in, open_capacity_of
from ni_tools.model.network import Network
from ni_tools.model.parts import Changes


def reopen(parts: Parts) -> None:
    """Give back the capacities that an earlier cut has closed."""
    if kept := parts.arcs.pop("open_capacity", None):
        pairs = zip(parts.arcs["capacity"], kept, strict=True)
        parts.arcs["capacity"] = [
            closed if whole in (ABSENT, None) else None if whole == NO_LIMIT else whole for closed, whole in pairs
        ]


def closed_throughout(network: Network) -> Network:
    """Return the network for a question with no time in it, in which whatever a hazard ever closes carries nothing.

    Its closures keep their times and its arcs their capacities, so real time can still be cut.
    """
    arcs = network.arcs
    rows = {row for row, spans in enumerate(arcs.closed_seconds) if spans and arcs.capacity[row] != 0}
    if not rows:
        return network
    note(f"this has no time in it, so the {len(rows):,} arcs that a hazard closes at some time are closed throughout.")
    capacity, kept = list(arcs.capacity), list(arcs.open_capacity)
    for row in rows:
        if kept[row] is None:
            kept[row] = NO_LIMIT if capacity[row] is None else capacity[row]
        capacity[row] = 0
    shut = {arcs.id[row] for row in rows}

    def closed_too(changes: Changes) -> Changes:
        return {
            name: {**own, "capacity": 0} if name in shut and "capacity" in own else own for name, own in changes.items()
        }

    scenarios = tuple(scenario._replace(arcs=closed_too(scenario.arcs)) for scenario in network.scenarios)
    return replace(
        network, arcs=replace(arcs, capacity=tuple(capacity), open_capacity=tuple(kept)), scenarios=scenarios
    )


def without_hazards(network: Network) -> Network:
    """Return the network as it would be if no closure that has times ever came."""
    arcs = network.arcs
    capacity = tuple(map(open_capacity_of, arcs.capacity, arcs.open_capacity))
    none = (None,) * len(arcs)
    return replace(network, arcs=replace(arcs, capacity=capacity, open_capacity=none, closed_seconds=none))


def close_by_period(parts: Parts, period: Fraction) -> None:
    if "closed_seconds" not in parts.arcs:
        return
    seconds = travel_seconds(parts).clip(max=limits.SECONDS).tolist()
    barred = {
        row: barred_periods(spans, Fraction(str(seconds[row])), period)
        for row, spans in enumerate(parts.arcs["closed_seconds"])
        if spans not in (ABSENT, None)
    }
    closed = cache(closed_in)
    capacities = list(parts.arcs["capacity"])
    kept: list[Any] = [ABSENT] * len(capacities)
    for row, periods in barred.items():
        kept[row] = NO_LIMIT if capacities[row] is None else capacities[row]
        capacities[row] = closed(capacities[row], periods)
    parts.arcs |= {"capacity": capacities, "open_capacity": kept}

    ids = ids_of(parts.arcs)
    for number, scenario in enumerate(parts.scenarios):
        changes = dict(scenario.arcs)
        for row in (row for row in barred if "capacity" in changes.get(ids[row], ())):
            changes[ids[row]] = {**changes[ids[row]], "capacity": closed(changes[ids[row]]["capacity"], barred[row])}
        parts.scenarios[number] = scenario._replace(arcs=changes)
