"""One flow graph and the strikes that can be made on it. Engines work on this, and flows are in the graph's unit."""

from __future__ import annotations

from bisect import bisect_right
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from ni_tools.expansion.flows import Flows
from ni_tools.expansion.groups import Groups, Plan, closed_by
from ni_tools.expansion.problem import MOST_BUDGET, Costs, make_problem, scale_costs
from ni_tools.kernels.arrays import AnyArray, Mask, Sides
from ni_tools.model.budget import Budget
from ni_tools.model.numbers import Number, total
from ni_tools.solver.bounds.window_bound import Iterate
from ni_tools.solver.control import Control
from ni_tools.solver.methods import Methods
from ni_tools.solver.plans.tidy import drop_idle
from ni_tools.solver.proof import Proof, Section, Table
from ni_tools.solver.request import Closure, Outcome, Request, Targets, Tuning


class Scaled(NamedTuple):
    """The instance in 64-bit integers, with the tools that search it."""

    costs: Costs
    methods: Methods


class Instance:
    def __init__(
        self,
        flows: Flows,
        groups: Groups,
        costs: list[Number],
        control: Control,
        tuning: Tuning,
        proof: Proof | None = None,
        table: Table | None = None,
    ) -> None:
        """`table` is given if the graph is a subnetwork, whose proof is about the whole."""
        self.flows = flows
        self.graph = flows.graph
        self.groups = groups
        self.costs = costs
        self.control = control
        self.tuning = tuning
        self.proof = proof
        self._table = table or Table(flows.graph, groups)
        self._distinct_costs = sorted(set(costs))
        self._scaled: Scaled | None = None
        self._scaled_for: object = None

    @cached_property
    def unopposed(self) -> Outcome:
        return self.outcome_of((), self.control.interrupt)

    def outcome_of(self, plan: Plan, stop: Sides | None = None) -> Outcome:
        """The plan without its idle strikes, with its true flow and its cut."""
        plan, flow, source_side = drop_idle(self.flows, self.groups, self.costs, plan, stop)
        spent = total(self.costs[group] for group in self.groups.group_of(plan).tolist())
        return Outcome(plan, spent, flow, source_side)

    @cached_property
    def _arrivals(self) -> AnyArray:
        return self.graph.copies.arrivals()

    def closed_copies(self, closure: Closure) -> Mask:
        closed = self.groups.down(closure.plan)
        if closure.strikes:
            closed |= closed_by(closure.strikes, self.graph.copies)
        if closure.horizon is not None:
            closed |= self._arrivals > closure.horizon
        return closed

    def minimum_cut(self, closure: Closure) -> tuple[int, Mask]:
        """Its value, and its source side."""
        flow = self.flows.solve(self.closed_copies(closure))
        return flow, self.flows.source_side()

    def scaled(self, request: Request, ceiling: int, round_up: bool = False, warm: Iterate | None = None) -> Scaled:
        """For plans that leave less than the ceiling. The last is kept for as long as it suits.

        `warm` is where a like graph's relaxation ended.
        """
        budget = request.budget
        free_but_immune = {group for group in request.immune if not self.costs[group]}
        wanted = self._affordable_costs(budget), ceiling, round_up, free_but_immune
        if self._scaled and self._scaled_for == wanted and self._scaled.costs.suits(budget):
            return self._scaled
        costs = scale_costs(self.costs, self.groups, budget, round_up=round_up)
        # The problem has all free strikes made already, so these must not look free.
        costs.amounts[[group for group in request.immune if not costs.amounts[group]]] = MOST_BUDGET + 1
        problem = make_problem(self.flows, self.groups, costs.amounts, ceiling)
        tuning = self.tuning
        methods = Methods(problem, self.control, tuning.method, tuning.threads, tuning.seed, warm)
        self._scaled = Scaled(costs, methods)
        self._scaled_for = wanted
        return self._scaled

    def root_iterate(self) -> Iterate | None:
        """Where the last search's first relaxation ended."""
        return self._scaled.methods.root_iterate() if self._scaled else None

    def section(
        self, capacity: AnyArray, unit: int, immune: Targets, within: tuple[Costs, Budget] | None = None
    ) -> Section | None:
        """A new section of the proof, if one is wanted. Unless it is `within` a budget, it is about every plan."""
        if not self.proof:
            return None
        below = self._least_unaffordable(*within) if within else None
        cost_unit = within[0].unit if within else Fraction(1)
        owners = [*self.proof.protected, *self._table.owners(immune)]
        return Section(self.proof, self._table, capacity, unit, cost_unit=cost_unit, below=below, protected=owners)

    def _affordable_costs(self, budget: Budget) -> int:
        """How many of the distinct costs it pays."""
        return bisect_right(self._distinct_costs, budget.amount)

    def _least_unaffordable(self, costs: Costs, budget: Budget) -> Fraction:
        """Every plan that costs less than this is within the budget, as the search sees it."""
        next_dearer = self._distinct_costs[self._affordable_costs(budget) :][:1]
        all_free_or_too_dear = not (costs.amounts % (MOST_BUDGET + 1)).any()
        if next_dearer and all_free_or_too_dear:
            return Fraction(next_dearer[0])
        return min([(costs.budget(budget) + 1) * costs.unit, *map(Fraction, next_dearer)])
