"""Which parts count as one street, read plainly. With no attribute, each part is its own."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from ni_tools.model.streets import street_values
from ni_tools.verification.claims.checker import Checker, Json, Parts


class Streets:
    """A street goes by the number of its first part."""

    def __init__(self, checker: Checker, claim: Json, parts: list[Any]) -> None:
        arcs = checker.network.arcs
        self._parts = parts
        by = claim.get("by")
        self.names = [*(street_values(arcs.meta, by, "by", claim.get("by_ref", False)) if by else [None] * len(arcs))]
        self.names += [None] * (len(parts) - len(arcs))
        first: dict[str, int] = {}
        self._street = [
            number if name is None else first.setdefault(name, number) for number, name in enumerate(self.names)
        ]
        self._members: dict[int, list[int]] = {}
        for number, part in enumerate(parts):
            if getattr(part, "struck_with", None) is None:
                self._members.setdefault(self._street[number], []).append(number)

    def of(self, part: int) -> int:
        return self._street[part]

    def touched_by(self, parts: Parts) -> Parts:
        return frozenset(map(self.of, parts))

    def targets(self, street: int) -> Parts:
        return frozenset(number for number in self._members.get(street, ()) if self._parts[number].cost is not None)

    def price(self, street: int) -> Fraction | None:
        """The greatest protect_cost of its parts. None if one of them cannot be protected."""
        prices = [self._parts[number].protect_cost for number in self._members.get(street, ())]
        return None if not prices or None in prices else Fraction(max(prices))
