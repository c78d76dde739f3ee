"""One flow graph and the strikes that can be made on it. Engines work on this, and flows are in the graph's unit."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from ni_tools.graphs.expanded.flows import Flows
from ni_tools.graphs.expanded.groups import Groups, Plan, closed_by
from ni_tools.graphs.expanded.problem import MOST_BUDGET, Costs, make_problem, scale_costs
from ni_tools.graphs.funds import PLAIN, Coverage, Funds, budgets_of, spent_on
from ni_tools.kernels.arrays import AnyArray, Mask, Sides
from ni_tools.model.budget import Budget
from ni_tools.model.numbers import Number
from ni_tools.solver.control import Control
from ni_tools.solver.expanded.bounds.window_bound import Iterate
from ni_tools.solver.expanded.methods import Methods
from ni_tools.solver.expanded.plans.tidy import drop_idle
from ni_tools.solver.proof import Proof, Section, Table, statement_of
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
        self._network = flows.graph.copies.links.network
        self._scaled: Scaled | None = None
        self._scaled_for: object = None

    @cached_property
    def unopposed(self) -> Outcome:
        return self.outcome_of((), self.control.interrupt)

    def outcome_of(self, plan: Plan, stop: Sides | None = None) -> Outcome:
        """The plan without its idle strikes, with its true flow and its cut."""
        plan, flow, source_side = drop_idle(self.flows, self.groups, self.costs, plan, stop)
        return Outcome(plan, self._spent(plan, PLAIN), flow, source_side)

    def _spent(self, plan: Plan, resource: int) -> Number:
        return spent_on(resource, self.groups.group_of(plan).tolist(), self.costs, self.groups.resource)

    def affords(self, plain: Budget | None, plan: Plan) -> bool:
        budgets = enumerate(budgets_of(self._network, plain))
        return all(budget is None or budget.affords(self._spent(plan, resource)) for resource, budget in budgets)

    def funds(self, costs: Costs, plain: Budget | None) -> Funds:
        return costs.funds(budgets_of(self._network, plain))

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
        wanted = self._next_dearer(PLAIN, budget), ceiling, round_up, free_but_immune
        if self._scaled and self._scaled_for == wanted and self._scaled.costs.suits(budget):
            return self._scaled
        costs = scale_costs(self.costs, self.groups, budgets_of(self._network, budget), round_up=round_up)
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
        self, capacity: AnyArray, unit: int, immune: Targets, within: tuple[Costs, Budget | None] | None = None
    ) -> Section | None:
        """A new section of the proof, if one is wanted. Unless it is `within` a budget, it is about every plan."""
        if not self.proof:
            return None
        coverage = [Coverage(Fraction(1), None)]
        if within:
            costs, plain = within
            budgets = enumerate(budgets_of(self._network, plain))
            coverage = [self._coverage(costs, resource, budget) for resource, budget in budgets]
        owners = [*self.proof.protected, *self._table.owners(immune)]
        return Section(self.proof, self._table, capacity, unit, **statement_of(self._network, coverage, owners))

    @cached_property
    def _distinct_costs(self) -> set[tuple[Number, int]]:
        return set(zip(self.costs, self.groups.resource.tolist(), strict=True))

    def _next_dearer(self, resource: int, budget: Budget | None) -> Number | None:
        """The least cost of a strike that it does not pay."""
        costs = (cost for cost, its_resource in self._distinct_costs if its_resource == resource)
        return min((cost for cost in costs if budget is not None and not budget.affords(cost)), default=None)

    def _coverage(self, costs: Costs, resource: int, budget: Budget | None) -> Coverage:
        """Every plan that costs less than its `below` is within the budget, as the search sees it."""
        scale = costs.scales[resource]
        if budget is None:
            return Coverage(scale.unit, None)
        below = (scale.budget(budget) + 1) * scale.unit
        if (next_dearer := self._next_dearer(resource, budget)) is None:
            return Coverage(scale.unit, below)
        all_free_or_too_dear = not (costs.amounts[self.groups.resource == resource] % (MOST_BUDGET + 1)).any()
        return Coverage(
            scale.unit, Fraction(next_dearer) if all_free_or_too_dear else min(below, Fraction(next_dearer))
        )
