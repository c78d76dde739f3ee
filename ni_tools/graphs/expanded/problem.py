"""The one problem that solvers see: a flow graph in 64-bit integers, and strikes on sets of its arcs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import gcd
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ni_tools.graphs.expanded.flows import Flows
from ni_tools.graphs.expanded.graph import FlowGraph
from ni_tools.graphs.expanded.groups import Groups, Plan
from ni_tools.graphs.funds import PLAIN, Funds, budgets_of
from ni_tools.kernels.arrays import MOST_TOTAL, Amounts, Index, as_index
from ni_tools.kernels.maxflow import MaxFlow
from ni_tools.kernels.windows import Windows
from ni_tools.model.budget import Budget
from ni_tools.model.numbers import Number, common_unit

if TYPE_CHECKING:
    from ni_tools.graphs.expanded.zones import Zones

MOST_BUDGET = 2**61
NOTHING_IMMUNE = as_index([])


class Scale(NamedTuple):
    """How the costs of one resource are counted."""

    unit: Fraction
    rounded: bool = False
    is_endless: bool = False
    """Its budget pays for all the strikes that it affords singly, so they count as free."""

    def budget(self, budget: Budget | None) -> int:
        return 0 if budget is None or self.is_endless else min(MOST_BUDGET, budget.in_units(self.unit))


class Costs(NamedTuple):
    """Strike costs as whole multiples of their resource's unit."""

    scales: tuple[Scale, ...]
    amounts: Amounts
    """Above every budget where a group cannot be afforded. Zero where it is free."""

    @property
    def rounded(self) -> bool:
        return any(scale.rounded for scale in self.scales)

    def suits(self, budget: Budget | None) -> bool:
        """Do these serve for another plain budget that affords the same strikes?"""
        plain = self.scales[PLAIN]
        is_exact = not (self.rounded or plain.is_endless)
        return is_exact and budget is not None and budget.in_units(plain.unit) <= MOST_BUDGET

    def funds(self, budgets: Sequence[Budget | None]) -> Funds:
        return Funds(map(Scale.budget, self.scales, budgets))


def scale_costs(
    costs: list[Number], groups: Groups, budgets: Sequence[Budget | None], *, round_up: bool = False
) -> Costs:
    """Costs for budgets up to these. Rounded down, they give valid bounds; up, affordable plans."""
    amounts = np.zeros(len(costs), np.int64)
    as_given = np.fromiter(costs, object, len(costs))
    scales = []
    for resource, budget in enumerate(budgets):
        members = groups.resource == resource
        its_costs = as_given[members].tolist()
        scale, in_units = _scaled(set(its_costs), int(groups.first_slot[-1]), budget, round_up)
        amounts[members] = np.fromiter(map(in_units.__getitem__, its_costs), np.int64, len(its_costs))
        scales.append(scale)
    return Costs(tuple(scales), amounts)


def _scaled(costs: set[Number], slots: int, budget: Budget | None, round_up: bool) -> tuple[Scale, dict[Number, int]]:
    """For one resource. No plan has more strikes than there are slots."""
    if budget is None:
        return Scale(Fraction(1), is_endless=True), dict.fromkeys(costs, 0)
    too_dear = dict.fromkeys(costs, MOST_BUDGET + 1)
    affordable = [cost for cost in costs if budget.affords(cost)]
    unit, wholes = common_unit(affordable)
    exact = {cost: amount or 0 for cost, amount in zip(affordable, wholes, strict=True)}
    units = budget.in_units(unit)
    if units > MOST_BUDGET and units >= max(exact.values(), default=0) * slots:
        return Scale((units + 1) * unit, is_endless=True), too_dear | dict.fromkeys(exact, 0)
    coarse = -(-units // MOST_BUDGET) or 1
    in_units = {cost: -(-amount // coarse) if round_up else amount // coarse for cost, amount in exact.items()}
    return Scale(unit * coarse, rounded=coarse > 1), too_dear | in_units


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    graph: FlowGraph
    groups: Groups
    cost: Amounts
    capacity: Amounts
    """Zero under free strikes, which are always made."""
    unit: int
    """How many of the graph's units one of these is."""
    rounded: bool
    """Capacities were rounded down, so flows here are only lower bounds."""
    ceiling: int
    """No flow here is larger."""
    warm: MaxFlow | None

    @cached_property
    def free_plan(self) -> Plan:
        return self.groups.throughout(np.flatnonzero(self.cost == 0).tolist())

    @cached_property
    def simple(self) -> bool:
        """Does each group act as one arc, with one way to strike it? Static problems do."""
        return bool(self.groups.first_slot[-1] == len(self.groups) and (self.groups.share == 1).all())

    @cached_property
    def zones(self) -> Zones | None:
        if not self.graph.copies.links.network.zone_nodes:
            return None
        from ni_tools.graphs.expanded.zones import Zones

        return Zones(self.graph, self.groups, self.unit) or None

    @cached_property
    def shift(self) -> int:
        """The binary places that bounds can carry."""
        return min(30, max(0, 61 - int(self.capacity.sum()).bit_length()))

    @cached_property
    def useful_strikes(self) -> Amounts:
        enough = -(-self.groups.length // self.groups.span)
        return np.where(self.cost > 0, enough, 0).astype(np.int64)

    def with_free(self, plan: Plan) -> Plan:
        return tuple(sorted({*plan, *self.free_plan}))

    def most_strikes(self, funds: Funds, immune: Index) -> Amounts:
        """For each group, how many strikes can be afforded and can do harm. No immune group is free."""
        budget = funds.of(self.groups.resource)
        if self.simple:  # the same, without a slow division
            most = self.useful_strikes * (self.cost <= budget)
        else:
            most = np.minimum(self.useful_strikes, budget // np.maximum(self.cost, 1))
        most[immune] = 0
        return np.asarray(most)

    def left_after(self, plan: Plan, funds: Funds) -> Funds:
        group = self.groups.group_of(plan)
        return funds.after(self.groups.resource[group], self.cost[group])

    def max_flow(self, warm: bool = True) -> MaxFlow:
        return MaxFlow(self.graph.nodes, self.graph.tail, self.graph.head, self.warm if warm else None)

    def windows(self) -> Windows:
        graph = self.graph
        groups = self.groups
        return Windows(graph.nodes, graph.tail, graph.head, self.capacity, groups, self.cost)


def make_problem(flows: Flows, groups: Groups, cost: Amounts, best_flow: int) -> Problem:
    """The problem of finding plans that leave less than `best_flow`, given in the graph's unit.

    A capacity above that flow counts as unlimited, and so costs the others none of their digits.
    """
    graph = flows.graph
    unit = gcd(*(amount for amount in graph.amounts if amount and amount <= best_flow)) or 1
    amounts = graph.capped((best_flow // unit + 1) * unit)
    coarse = -(-graph.total(amounts) // unit // MOST_TOTAL) or 1
    unit *= coarse
    capacity = np.array([amount // unit for amount in amounts], np.int64)[graph.copies.level]
    if not cost.all():
        capacity[np.append(cost == 0, False)[groups.group]] = 0
    warm = flows.kernel if unit == 1 and not flows.wide else None
    return Problem(graph, groups, cost, capacity, unit, coarse > 1, flows.unopposed // unit + 1, warm)


def problem_for(flows: Flows, groups: Groups, costs: list[Number], budget: Budget) -> tuple[Problem, Funds]:
    """The problem before any plan is known, and the budgets in its units."""
    budgets = budgets_of(flows.graph.copies.links.network, budget)
    scaled = scale_costs(costs, groups, budgets)
    return make_problem(flows, groups, scaled.amounts, flows.unopposed), scaled.funds(budgets)
