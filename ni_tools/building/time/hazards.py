"""Closures in real time, as capacities by period. A period is barred if any who set out in it would meet the hazard."""

from __future__ import annotations

from fractions import Fraction
from functools import cache
from typing import Any

from ni_tools import limits
from ni_tools.building.time.travel import travel_seconds
from ni_tools.formats.draft import Parts
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.two_way import ids_of
from ni_tools.model.closures import barred_periods, with_periods_barred
from ni_tools.model.numbers import Capacity

NO_LIMIT = (None,)
"""As an `open_capacity`, where a plain None would mean that the arc has none."""


def reopen(parts: Parts) -> None:
    """Give back the capacities that an earlier cut has closed."""
    if kept := parts.arcs.pop("open_capacity", None):
        pairs = zip(parts.arcs["capacity"], kept, strict=True)
        parts.arcs["capacity"] = [
            closed if whole in (ABSENT, None) else None if whole == NO_LIMIT else whole for closed, whole in pairs
        ]


def close_by_period(parts: Parts, period: Fraction) -> None:
    if "closed_seconds" not in parts.arcs:
        return
    seconds = travel_seconds(parts).clip(max=limits.SECONDS).tolist()
    barred = {
        row: barred_periods(spans, Fraction(str(seconds[row])), period)
        for row, spans in enumerate(parts.arcs["closed_seconds"])
        if spans not in (ABSENT, None)
    }
    closed = cache(_closed)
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


def _closed(capacity: Capacity, barred: tuple[range, ...]) -> Capacity:
    """Return the capacity by period, or a plain 0 if the arc is never open."""
    values = with_periods_barred(capacity, barred)
    return values if any(value != 0 for value in values) else 0
