"""A zone's departures by period. Each period gets those who are ready when it starts, so that nobody leaves early."""

from __future__ import annotations

from bisect import bisect_right
from fractions import Fraction
from math import ceil, floor

from ni_tools import limits
from ni_tools.errors import InputError, quote
from ni_tools.model.numbers import Number, at_period, from_fraction
from ni_tools.model.parts import Curve, Zone

PARTS = 10_000
"""Between the points of a curve, a share is rounded down to one part in so many."""


def cut_departures(zone: Zone, period: Fraction, step: Fraction | None) -> Zone:
    """`step` is the time for which each value of its list has held so far."""
    if zone.ready_seconds:
        return zone._replace(ready=_from_curve(zone.ready_seconds, period))
    if not isinstance(zone.ready, tuple) or step == period:
        return zone
    if step is None:
        raise InputError(
            f"the zone {quote(zone.id)} is ready by period, and nothing says how long those periods are. "
            "Give --time-unit, such as min, or its ready_seconds."
        )
    starts = _starts((len(zone.ready) - 1) * step, period)
    return zone._replace(ready=tuple(at_period(zone.ready, floor(start / step)) for start in starts))


def _starts(last_change: Fraction, period: Fraction) -> list[Fraction]:
    """Those of the periods up to the first that sees the last change."""
    periods = ceil(last_change / period) + 1
    if periods > limits.HORIZON + 1:
        cause = f"the departures would take {periods:,} periods, above the limit of {limits.HORIZON + 1:,}."
        raise InputError(f"{cause} Use longer periods.")
    return [number * period for number in range(periods)]


def _from_curve(curve: Curve, period: Fraction) -> tuple[Number, ...]:
    times = [Fraction(seconds) for seconds, _ in curve]
    shares = [share for _, share in curve]

    def share_by(time: Fraction) -> Number:
        passed = bisect_right(times, time)
        if passed in (0, len(times)):
            return shares[-1] if passed else 0
        before = Fraction(shares[passed - 1])
        progress = (time - times[passed - 1]) / (times[passed] - times[passed - 1])
        share = before + progress * (Fraction(shares[passed]) - before)
        return from_fraction(Fraction(floor(share * PARTS), PARTS))

    return tuple(map(share_by, _starts(times[shares.index(shares[-1])], period)))
