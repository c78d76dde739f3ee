"""One flow graph, solved for any number of requests: from true amounts to 64-bit problems, and back."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from ni_tools.errors import warn
from ni_tools.expansion.flows import Flows
from ni_tools.expansion.groups import Groups, Plan
from ni_tools.expansion.problem import MOST_BUDGET, Costs, make_problem, scale_costs
from ni_tools.kernels.arrays import AnyArray, Mask, Sides
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.measures import percent, relative_gap
from ni_tools.model.numbers import Number, digits, total
from ni_tools.solver.bounds.window_bound import Iterate
from ni_tools.solver.control import Control
from ni_tools.solver.incumbent import Incumbent
from ni_tools.solver.methods import Methods
from ni_tools.solver.plans.enumeration import enumerate_plans
from ni_tools.solver.plans.tidy import drop_idle
from ni_tools.solver.proof import Certificate, Proof, Section, Table
from ni_tools.solver.request import Outcome, Request, Targets, Tuning

UNROUNDED_WORK = 10**7
Judge = Callable[[Plan], bool]
"""Is it still worth searching, now that this is the best plan?"""


class Solver:
    def __init__(
        self,
        flows: Flows,
        groups: Groups,
        costs: list[Number],
        control: Control,
        tuning: Tuning,
        proof: Proof | None,
        start: Iterate | None = None,
        table: Table | None = None,
    ) -> None:
        """`start` is where a like graph's relaxation ended. `table` is given if the graph is a part of a larger one."""
        self._table = table or Table(flows.graph, groups)
        self.flows, self.graph, self.groups, self.costs = flows, flows.graph, groups, costs
        self.control, self.tuning, self.proof = control, tuning, proof
        self._distinct_costs = sorted(set(costs))
        self._kept: tuple[object, Costs, Methods] | None = None
        self._start, self._warned = start, False

    @cached_property
    def unopposed(self) -> Outcome:
        return self.finish((), self.control.interrupt)

    def flow_under(self, closed: Mask) -> AnyArray:
        """A maximum flow with these copies closed, on each copy."""
        return self.flows.arc_flows(closed)

    def left_under(self, closed: Mask, stop: Sides | None = None) -> int:
        return self.flows.solve(closed, stop)

    def left_under_at_least(self, closed: Mask) -> int:
        """A bound that may be quicker to find."""
        return self.left_under(closed)

    def left_by(self, plan: Plan) -> int:
        return self.flows.solve(self.groups.down(plan), self.control.interrupt)

    def left_at_least(self, plan: Plan) -> int:
        """A bound that may be quicker to find."""
        return self.left_by(plan)

    def start_at(self, start: Iterate | None) -> None:
        """Only before the first search."""
        self._start = start or self._start

    def root_iterate(self) -> Iterate | None:
        """Where the last search's first relaxation ended."""
        return self._kept[2].root_iterate() if self._kept else self._start

    def finish(self, plan: Plan, stop: Sides | None = None) -> Outcome:
        plan, flow, side = drop_idle(self.flows, self.groups, self.costs, plan, stop)
        spent = total(self.costs[g] for g in self.groups.group_of(plan).tolist())
        return Outcome(plan, spent, flow, side)

    def proved(self, flow: int, bound: int) -> bool:
        return flow - bound <= self.tuning.proof_gap * Fraction(999, 1000) * flow

    def section(
        self, capacity: AnyArray, unit: int, immune: Targets, costs: Costs | None = None, budget: Number = 0
    ) -> Section | None:
        """A new part of the proof, if one is wanted. With no costs, it is about every budget."""
        if not self.proof:
            return None
        below = self._least_unaffordable(costs, budget) if costs else None
        owners = [*self.proof.protected, *self._table.owners(immune)]
        cost_unit = costs.unit if costs else Fraction(1)
        return Section(self.proof, self._table, capacity, unit, cost_unit=cost_unit, below=below, protected=owners)

    def _least_unaffordable(self, costs: Costs, budget: Number) -> Fraction:
        """Every plan that costs less than this is within the budget, as the search sees it."""
        dearer = self._distinct_costs[bisect_right(self._distinct_costs, budget) :][:1]
        if dearer and not (costs.amounts % (MOST_BUDGET + 1)).any():  # all is free or too dear
            return Fraction(dearer[0])
        return min([(costs.budget(budget) + 1) * costs.unit, *map(Fraction, dearer)])

    def floor(self, immune: Targets = frozenset()) -> int:
        """What no budget can stop. `flows` is left with its cut."""
        strikable = (self.groups.group < len(self.groups)) & ~np.isin(self.groups.group, list(immune))
        flow = self.flows.solve(strikable)
        if section := self.section(self.flows.capacity, 1, immune):
            section.hold(flow, lambda: Certificate(self.flows.arc_flows(strikable)))
            section.end(flow)
            self.flows.solve(strikable)
        return flow

    def methods(self, request: Request, ceiling: int, round_up: bool = False) -> tuple[Costs, Methods]:
        """For plans that leave less than the ceiling. They are kept for as long as they suit."""
        budget, tuning = request.budget, self.tuning
        spared = {g for g in request.immune if not self.costs[g]}
        key = bisect_right(self._distinct_costs, budget), ceiling, round_up, spared
        if not self._kept or self._kept[0] != key or not self._kept[1].suits(budget):
            costs = scale_costs(self.costs, self.groups, budget, round_up=round_up)
            free_but_immune = [g for g in request.immune if not costs.amounts[g]]
            costs.amounts[free_but_immune] = MOST_BUDGET + 1  # or the problem would have them struck already
            problem = make_problem(self.flows, self.groups, costs.amounts, ceiling)
            self._kept = (
                key,
                costs,
                Methods(problem, self.control, tuning.method, tuning.threads, tuning.seed, self._start),
            )
        self._kept[2].problem.spare(request.immune)
        return self._kept[1:]

    def solve(self, request: Request, judge: Judge | None = None) -> Outcome:
        """The best plan found. Costs rounded down prove bounds, and costs rounded up give plans."""
        outcome, ceiling, round_up = request.start or self.unopposed, self.flows.unopposed, False
        while True:
            costs, methods = self.methods(request, ceiling, round_up)
            if self.proof and costs.budget(request.budget) == MOST_BUDGET:  # it pays for every strike there is
                outcome = replace(outcome, bound=max(outcome.bound, self.floor(request.immune)))
            found = self._search(request, methods, costs, outcome, judge, proving=not round_up)
            overspent = found.spent > request.budget
            kept = outcome if overspent or found.flow > outcome.flow else found
            outcome = replace(kept, bound=found.bound, cut_short=found.cut_short, work=outcome.work + found.work)
            if overspent and not round_up:
                round_up = True
            elif self.is_open(request, outcome) and _has_room_for_digits(methods, outcome.flow, ceiling):
                ceiling, round_up = outcome.flow, False
            else:
                break
        must_close = not (request.gap or self.tuning.gap) and self.tuning.method != "lagrangian"
        if must_close and self.is_open(request, outcome) and methods.problem.rounded and not costs.rounded:
            outcome = self._unrounded(request, methods, costs, outcome)
        if (methods.problem.rounded or costs.rounded) and not self._warned:
            self._warned = True
            warn(
                f"the {'costs' if costs.rounded else 'capacities'} have more digits than 64 bits hold, so "
                "the search used rounded ones. The flows and costs reported are exact, and the bound is valid."
            )
        return outcome

    def is_open(self, request: Request, outcome: Outcome) -> bool:
        """Is there still something to prove, and time to do it?"""
        decided = request.target is not None and not outcome.bound <= request.target < outcome.flow
        ended = decided or outcome.flow <= request.enough or outcome.cut_short
        return not (ended or self.proved(outcome.flow, outcome.bound))

    def _search(
        self, request: Request, methods: Methods, costs: Costs, start: Outcome, judge: Judge | None, proving: bool
    ) -> Outcome:
        """One search, in the problem's own units. Unless it is `proving`, the bound stays that of the start."""
        problem, unit = methods.problem, methods.problem.unit
        gap = max(request.gap, self.tuning.gap, self._tolerance(methods))
        target = None if request.target is None else request.target // unit
        best = Incumbent(costs.budget(request.budget), start.flow // unit, gap, target, request.enough // unit, judge)
        best.plan, best.bound = start.plan, start.bound // unit
        best.section = self.section(problem.capacity, unit, request.immune, costs, request.budget)
        self.control.describe = request.heading or (
            lambda: self._progress(request, best.flow * unit, best.bound * unit)
        )
        cut_short = True
        with suppress(Stopped):
            if not best.settled:
                methods.solve(best, start.source_side)
            cut_short = False
        plan = problem.with_free(best.plan)
        found = start if plan == start.plan else self.finish(plan)
        cut_short = not best.settled and (cut_short or self.control.expired)
        raised = proving and best.bound * unit > start.bound
        if best.section:
            best.section.end(best.bound if raised else None)
        return replace(found, bound=best.bound * unit if raised else start.bound, cut_short=cut_short, work=best.work)

    def _unrounded(self, request: Request, methods: Methods, costs: Costs, start: Outcome) -> Outcome:
        """Try to close, in integers of any size, the gap that rounding left."""
        problem, best = methods.problem, Incumbent(costs.budget(request.budget), start.flow)
        capacity = self.flows.capacity.astype(object)
        best.plan, best.bound = start.plan, start.bound
        best.section = self.section(capacity, 1, request.immune, costs, request.budget)
        with suppress(Stopped):
            most_flows = UNROUNDED_WORK // (1000 + len(problem.capacity))
            enumerate_plans(problem, self.control, best, most_flows, capacity)
        if best.section:
            best.section.end(best.bound if best.bound > start.bound else None)
        found = self.finish(problem.with_free(best.plan))
        return replace(found, bound=best.bound, work=start.work + best.work)

    def _tolerance(self, methods: Methods) -> Fraction:
        """The gap at which decimal flows count as proved. It is tighter than promised where that is cheap."""
        wanted = Fraction(1, 10**13 if methods.problem.simple else 10**9 if len(self.graph.tail) < 500 else 1)
        return min(wanted, self.tuning.proof_gap * 9 / 10)

    def _progress(self, request: Request, flow: int, bound: int) -> str:
        flow_text, bound_text = (digits(self.graph.number(amount)) for amount in (flow, bound))
        return f"{request.label}flow {flow_text}, bound {bound_text}, gap {percent(relative_gap(flow, bound))}"


def _has_room_for_digits(methods: Methods, flow: int, ceiling: int) -> bool:
    """Has the flow fallen so far that a problem made anew would be finer?"""
    return methods.outgrown(flow // methods.problem.unit) or (methods.problem.rounded and flow < ceiling // 2)
