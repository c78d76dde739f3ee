"""Capacities per period. Their common unit is rounded once, so that they stay whole multiples of it."""

from __future__ import annotations

from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

from ni_tools.building.clock.parts import change_values, values_of
from ni_tools.formats.draft import Draft
from ni_tools.model.numbers import common_unit, exact, from_fraction, terminates

DIGITS = 10
"""A rescaled unit whose digits do not end keeps so many."""


def _rounded(value: Fraction, digits: int = DIGITS) -> Fraction:
    return Fraction(Context(digits).divide(Decimal(value.numerator), value.denominator))


def _scaled_unit(unit: Fraction, factor: Fraction) -> Fraction:
    return unit * factor if terminates(unit * factor) else _rounded(unit * factor)


def _unscaled_unit(unit: Fraction, factor: Fraction) -> Fraction:
    """The unit that was scaled to this one. A short number that gives it is taken over the exact quotient."""
    short = _rounded(unit / factor, DIGITS - 2)
    return short if _scaled_unit(short, factor) == unit else unit / factor


def rescale(draft: Draft, factor: Fraction, earlier: Fraction | None = None) -> None:
    """Multiply the capacities by the factor, in place of an `earlier` one that they were multiplied by."""
    capacities = values_of(draft, "capacity")
    unit = common_unit([value for own in capacities for value in (own if isinstance(own, tuple) else [own])])[0]
    ratio = _scaled_unit(unit if earlier is None else _unscaled_unit(unit, earlier), factor) / unit

    def scaled(capacity: Any) -> Any:
        if isinstance(capacity, tuple):
            return tuple(map(scaled, capacity))
        return capacity and exact(from_fraction(Fraction(capacity) * ratio), "--capacity-per")

    change_values(draft, "capacity", scaled)
