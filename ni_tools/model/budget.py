"""What the interdictor may spend."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from ni_tools.model.numbers import Number, digits, from_fraction


class Budget(NamedTuple):
    """The most that a plan's strikes may cost together. Questions and engines ask it, and do no sums of their own."""

    amount: Number

    @classmethod
    def of_units(cls, count: int, unit: Fraction) -> Budget:
        return cls(from_fraction(count * unit))

    def affords(self, cost: Number) -> bool:
        return cost <= self.amount

    def in_units(self, unit: Number | Fraction) -> int:
        """How many times it pays this price."""
        return Fraction(self.amount) // Fraction(unit)

    def __str__(self) -> str:
        return digits(self.amount)
