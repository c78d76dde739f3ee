"""Capacities per period. Their common unit is rounded once, so that they stay whole multiples of it."""

from __future__ import annotations

from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

from ni_tools.building.time.fields import change_values, values_of
from ni_tools.formats.draft import Parts
from ni_tools.model.numbers import Number, common_unit, exact, from_fraction, terminates

DIGITS = 10
"""A rescaled unit whose digits do not end keeps so many."""
DIGITS_WITH_ZONES = 6
"""Arcs without limit then count as wide as the whole supply, and all must sum to 64 bits."""


def _rounded(value: Fraction, digits: int) -> Fraction:
    return Fraction(Context(digits).divide(Decimal(value.numerator), value.denominator))


def _scaled_unit(unit: Fraction, factor: Fraction, digits: int) -> Fraction:
    return unit * factor if terminates(unit * factor) else _rounded(unit * factor, digits)


def scaled_capacity(capacity: Number, factor: Fraction) -> Number:
    """Return a project's capacity times the factor. If its digits do not end, it keeps few enough for any network."""
    return from_fraction(_scaled_unit(Fraction(capacity), factor, DIGITS_WITH_ZONES))


def _unscaled_unit(unit: Fraction, factor: Fraction) -> Fraction:
    """The unit that was scaled to this one. A short number that gives it is taken over the exact quotient."""
    for digits in (DIGITS, DIGITS_WITH_ZONES):
        short = _rounded(unit / factor, digits - 2)
        if _scaled_unit(short, factor, digits) == unit:
            return short
    return unit / factor


def rescale(parts: Parts, factor: Fraction, earlier: Fraction | None, has_zones: bool) -> None:
    """Multiply the capacities by the factor, in place of an `earlier` one that they were multiplied by.

    Projects have no say in the unit, so that a network carries the same with them as without.
    """
    capacities = values_of(parts, "capacity", with_projects=False)
    by_period = (capacity if isinstance(capacity, tuple) else (capacity,) for capacity in capacities)
    unit, _ = common_unit([value for values in by_period for value in values])
    given = unit if earlier is None else _unscaled_unit(unit, earlier)
    digits = DIGITS_WITH_ZONES if has_zones else DIGITS
    ratio = _scaled_unit(given, factor, digits) / unit

    def scaled(capacity: Any) -> Any:
        if isinstance(capacity, tuple):
            return tuple(map(scaled, capacity))
        return capacity and exact(from_fraction(_scaled_unit(Fraction(capacity), ratio, digits)), "--capacity-per")

    change_values(parts, "capacity", scaled)
