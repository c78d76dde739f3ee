"""The periods that closures in real time bar, on an arc or at a junction."""

from __future__ import annotations

from fractions import Fraction
from math import ceil, floor

from ni_tools import limits
from ni_tools.model.numbers import Capacity, Limit, at_period
from ni_tools.model.parts import Spans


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
