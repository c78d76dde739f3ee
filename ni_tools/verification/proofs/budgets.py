"""The plans that a section is about, and what their strikes cost: "Budgets" in docs/proofs.md."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, floor
from typing import Any

from ni_tools.verification.proofs.records import FalseProofError, Record, damaged

Resource = str | None
"""None is the plain one."""
Amounts = dict[Resource, int]
"""In each resource's unit of cost. One that is missing has no limit."""
Multipliers = dict[Resource, Fraction]


class Budgets:
    """Costs are rounded down to whole units, which only lowers what is left."""

    def __init__(self, record: Record, parts: Sequence[Any]) -> None:
        self.protected = frozenset(record.numbers("protected"))
        self._parts = parts
        stated: dict[Resource, Record] = {None: record}
        for item in record.objects("resources"):
            name = item.fields.get("name")
            if type(name) is not str or name in stated:
                raise damaged("a resource has no name, or is listed twice")
            stated[name] = item
        self._resources = list(stated)
        self._unit = {name: item.ratio("cost_unit") for name, item in stated.items()}
        self.below = {
            name: item.ratio("below") for name, item in stated.items() if item.fields.get("below") is not None
        }
        """Each plan spends less than this of each of these resources, and any amount of the others."""
        self.amounts: Amounts = {name: ceil(below / self._unit[name]) - 1 for name, below in self.below.items()}
        self._in_units: dict[tuple[Any, Resource], int | None] = {}

    def resource(self, target: int) -> Resource:
        resource: Resource = self._parts[target].resource
        return resource

    def cost(self, target: int) -> int | None:
        """None where no plan can strike it. What has no limit counts as free."""
        kind = cost, resource = self._parts[target].cost, self.resource(target)
        if cost is None or target in self.protected:
            return None
        if kind not in self._in_units:
            if resource not in self.below:
                self._in_units[kind] = 0
            elif Fraction(cost) < self.below[resource]:
                self._in_units[kind] = Fraction(cost) // self._unit[resource]
        return self._in_units.setdefault(kind, None)

    def spare(self, paid: Sequence[tuple[Resource, int]]) -> Amounts | None:
        """What is left after these payments. None if they cannot all be made."""
        left = dict(self.amounts)
        for resource, amount in paid:
            if amount:
                left[resource] -= amount
        return left if min(left.values(), default=0) >= 0 else None

    def multipliers(self, leaf: Record) -> Multipliers:
        """Only those above 0."""
        named = leaf.ratios("multipliers")
        if len(named) not in (0, len(self._resources) - 1):
            raise damaged("a leaf has not one multiplier for each resource")
        listed = zip(self._resources, [leaf.ratio("multiplier", may_be_zero=True), *named], strict=False)
        multipliers = {resource: multiplier for resource, multiplier in listed if multiplier}
        if multipliers.keys() - self.below.keys():
            raise FalseProofError("prices a budget that has no limit")
        return multipliers


def worth_of(spare: Amounts, multipliers: Multipliers) -> int:
    """The sum of each resource's multiplier times what is left of it, rounded down."""
    return sum(floor(multiplier * spare[resource]) for resource, multiplier in multipliers.items())
