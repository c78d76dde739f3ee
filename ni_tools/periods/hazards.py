"""Closures in real time, as capacities by period. A period is barred if any who set out in it would meet the hazard."""

from __future__ import annotations

from fractions import Fraction
from functools import cache
from math import ceil, floor
from typing import Any

from ni_tools import limits
from ni_tools.formats.draft import Parts
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.two_way import ids_of
from ni_tools.model.numbers import Capacity, at_period
from ni_tools.model.parts import Spans
from ni_tools.periods.travel import travel_seconds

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
        row: _barred(spans, Fraction(str(seconds[row])), period)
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


def _barred(spans: Spans, travel: Fraction, period: Fraction) -> tuple[range, ...]:
    """One that lasts past every horizon has no end."""
    found = []
    for start, until in spans:
        first = max(0, floor((Fraction(start) - travel) / period))
        stop = limits.PERIODS if until is None else ceil(Fraction(until) / period)
        found.append(range(min(first, limits.HORIZON), stop if stop <= limits.HORIZON else limits.PERIODS))
    return tuple(found)


def _closed(capacity: Capacity, barred: tuple[range, ...]) -> Capacity:
    changes = [end for periods in barred for end in (periods.start, periods.stop) if end < limits.PERIODS]
    length = max(1 + max(changes), len(capacity) if isinstance(capacity, tuple) else 0)
    values = [at_period(capacity, period) for period in range(length)]
    for periods in barred:
        values[periods.start : periods.stop] = [0] * len(values[periods.start : periods.stop])
    return tuple(values) if any(value != 0 for value in values) else 0
