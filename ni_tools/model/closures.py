"""The periods that closures in real time bar, on an arc or at a junction."""

from __future__ import annotations

from fractions import Fraction
from math import ceil, floor

from ni_tools import limits
from ni_tools.model.numbers import Capacity, Limit, Number, at_period
from ni_tools.model.parts import Spans

NO_LIMIT = (None,)
"""As an `open_capacity`, where a plain None would mean that the arc has none."""


def open_capacity_of(capacity: Capacity, kept: Capacity) -> Capacity:
    """Return what an arc carries while no hazard closes it, from its `capacity` and its `open_capacity`."""
    return capacity if kept is None else None if kept == NO_LIMIT else kept


def barred_periods(spans: Spans, travel: Fraction, period: Fraction) -> tuple[range, ...]:
    """Return for each span the periods in which any who set out, for so long a travel, would meet it.

    One that lasts past every horizon has no end.
    """
    found = []
    for start, until in spans:
        first = max(0, floor((Fraction(start) - travel) / period))
        stop = limits.PERIODS if until is None else ceil(Fraction(until) / period)
        found.append(range(min(first, limits.HORIZON), stop if stop <= limits.HORIZON else limits.PERIODS))
    return tuple(found)


def with_periods_barred(capacity: Capacity, barred: tuple[range, ...]) -> tuple[Limit, ...]:
    """Return the capacity by period, with 0 in each period that is barred."""
    changes = [end for periods in barred for end in (periods.start, periods.stop) if end < limits.PERIODS]
    length = max(1 + max(changes), len(capacity) if isinstance(capacity, tuple) else 0)
    values: list[Limit] = [at_period(capacity, period) for period in range(length)]
    for periods in barred:
        values[periods.start : periods.stop] = [0] * len(values[periods.start : periods.stop])
    return tuple(values)


def closed_in(capacity: Capacity, barred: tuple[range, ...]) -> Capacity:
    """Return the capacity by period, or a plain 0 if the arc is never open."""
    values = with_periods_barred(capacity, barred)
    return values if any(value != 0 for value in values) else 0


def last_period(seconds: Number, period: Fraction) -> int:
    """The periods that follow the first, in a span that lasts this long: to the nearest period, and at least one."""
    periods = floor(Fraction(seconds) / period + Fraction(1, 2))
    return min(limits.PERIODS, max(1, periods) - 1)
