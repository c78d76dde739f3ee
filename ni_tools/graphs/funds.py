"""Budgets as the solvers see them. Resources are numbered: 0 is the plain one, and the network's named ones follow."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ni_tools.kernels.arrays import Amounts, Index, as_index
from ni_tools.model.budget import Budget, named_budgets
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, total

PLAIN = 0
MOST_COMPARED = 2**62
"""No cost is above it, so larger funds count as this in an array."""


class Funds(tuple[int, ...]):
    """What may be spent of each resource, in that one's unit of cost."""

    def less(self, resource: int, amount: int) -> Funds:
        return Funds((*self[:resource], self[resource] - amount, *self[resource + 1 :]))

    def after(self, resources: Index, costs: Amounts) -> Funds:
        """What is left when these strikes are paid for."""
        left = list(self)
        for resource, cost in zip(resources.tolist(), costs.tolist(), strict=True):
            left[resource] -= cost
        return Funds(left)

    def of(self, resources: Index) -> Amounts | int:
        """For each of some targets, what there is of its resource."""
        if len(self) == 1:
            return min(self[PLAIN], MOST_COMPARED)
        return np.array([min(amount, MOST_COMPARED) for amount in self]).take(resources)

    @property
    def is_overdrawn(self) -> bool:
        return min(self) < 0

    @property
    def divisors(self) -> list[int]:
        return [max(1, amount) for amount in self]

    def per_unit(self, worth: Sequence[int]) -> tuple[Fraction, ...]:
        """The multipliers at which each is worth so much."""
        return tuple(map(Fraction, worth, self.divisors))


class Coverage(NamedTuple):
    """The plans that a search covers: those that spend less than `below` of one resource, or any amount."""

    cost_unit: Fraction
    below: Fraction | None


def resources_of(network: Network, owners: Index) -> Index:
    """The number of each owner's resource."""
    if not network.resources:
        return np.zeros(len(owners), np.int32)
    numbers: dict[str | None, int] = {name: number for number, name in enumerate(network.resources, 1)}
    names = [*network.arcs.resource, *(node.resource for node in network.nodes)]
    return as_index([numbers.get(names[owner], PLAIN) for owner in owners.tolist()])


def budgets_of(network: Network, plain: Budget | None) -> list[Budget | None]:
    """By number. None has no end."""
    return [plain, *named_budgets(network).values()]


def spent_on(resource: int, targets: Sequence[int], costs: list[Number], resources: Index) -> Number:
    """By a strike on each of these targets."""
    return total(costs[target] for target in targets if resources[target] == resource)
