"""What the interdictor may spend: a plain budget, which questions vary, and named ones, which they hold."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from ni_tools.errors import InputError, listing, quote, suggest, warn
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, digits, from_fraction


class Budget(NamedTuple):
    """The most that the strikes on one resource may cost together."""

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


def named_budgets(network: Network) -> dict[str, Budget]:
    """Those of the resources that are in use, in their order."""
    for name in network.resources:
        if name not in network.budgets:
            idle = [other for other in network.budgets if other not in network.resources]
            hint = _nearest(name, idle, "budget") or suggest(name, list(network.budgets))
            raise InputError(f"the resource {quote(name)} has no budget.{hint} Give it one with --budget {name}=N.")
    return {name: Budget(network.budgets[name]) for name in network.resources}


def by_resource(network: Network, plain: Budget) -> dict[str | None, Budget]:
    """Every budget, the plain one first."""
    budgets: dict[str | None, Budget] = {None: plain}
    budgets.update(named_budgets(network).items())
    return budgets


def budget_or_own(budget: Budget | None, network: Network) -> Budget:
    """The question's plain budget, or else the network's own. None is needed where all strikes name a resource."""
    if budget is not None:
        return budget
    if network.budget is not None:
        return Budget(network.budget)
    if not network.resources:
        raise InputError(f"the network has no budget.{_why_not_named(network)} Give one with --budget.")
    if plain := plain_targets(network):
        cause = f"{listing(plain, 3)} can be struck, and name no resource, but there is no plain budget."
        raise InputError(f"{cause} Give one with --budget N, which may be 0.")
    return Budget(0)


def plain_targets(network: Network) -> list[str]:
    """The arcs and nodes whose strikes draw on the plain budget."""
    arcs = network.arcs
    parts = [*zip(arcs.id, arcs.cost, arcs.resource, strict=True), *((n.id, n.cost, n.resource) for n in network.nodes)]
    return [name for name, cost, resource in parts if cost is not None and resource is None]


def warn_of_idle_resources(network: Network) -> None:
    for name in (name for name in network.budgets if name not in network.resources):
        hint = _nearest(name, network.resources, "resource")
        warn(f"no strike draws on the budget {quote(name)}.{hint} An arc or node names its own in 'resource'.")
    if unpriced := [node.id for node in network.nodes if node.resource and node.cost is None]:
        warn(f"the nodes {listing(unpriced, 3)} have a resource but no cost, so they cannot be struck. Give a cost.")


def in_words(named: Mapping[str, Number]) -> str:
    """As flags give them: collapse=1; crash=2."""
    return "; ".join(f"{name}={digits(amount)}" for name, amount in named.items())


def _nearest(name: str, others: list[str] | tuple[str, ...], kind: str) -> str:
    if not others:
        return ""
    return suggest(name, others) or f" There is a {kind} {listing(others)}."


def _why_not_named(network: Network) -> str:
    return f" No strike draws on {listing(network.budgets)}." if network.budgets else ""
