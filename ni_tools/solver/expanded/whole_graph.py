"""Searches the whole expanded graph: from true amounts to 64-bit problems, and back."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

from ni_tools.errors import warn
from ni_tools.graphs.expanded.groups import Plan
from ni_tools.kernels.arrays import AnyArray, as_index
from ni_tools.kernels.maxflow import Stopped
from ni_tools.policy import policy
from ni_tools.solver.expanded.bounds.window_bound import Iterate
from ni_tools.solver.expanded.instance import Instance, Scaled
from ni_tools.solver.expanded.methods import Methods
from ni_tools.solver.expanded.plans.enumeration import enumerate_plans
from ni_tools.solver.incumbent import Incumbent
from ni_tools.solver.request import Closure, Outcome, Request, progress_line

UNROUNDED_WORK = 10**7
Judge = Callable[[Plan], bool]
"""Is it still worth searching, now that this is the best plan?"""


class WholeGraph:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._warned = False

    def flow_left(self, closure: Closure, roughly: bool = False) -> int:
        instance = self.instance
        return instance.flows.solve(instance.closed_copies(closure), instance.control.interrupt)

    def routing(self, closure: Closure) -> AnyArray:
        return self.instance.flows.arc_flows(self.instance.closed_copies(closure))

    def solve(self, request: Request, judge: Judge | None = None, warm: Iterate | None = None) -> Outcome:
        """Costs rounded down prove bounds, and costs rounded up give plans. The relaxation starts from `warm`."""
        instance = self.instance
        tuning = instance.tuning
        outcome = request.start or instance.unopposed
        ceiling = instance.flows.unopposed
        round_up = False
        while True:
            scaled = instance.scaled(request, ceiling, round_up, warm)
            found = self._search(request, scaled, outcome, judge, proving=not round_up)
            overspent = not instance.affords(request.budget, found.plan)
            kept = outcome if overspent or found.flow > outcome.flow else found
            work = outcome.work + found.work
            outcome = replace(kept.as_searched_in(found), work=work)
            if overspent and not round_up:
                round_up = True
            elif tuning.leaves_open(request, outcome) and _has_room_for_digits(scaled.methods, outcome.flow, ceiling):
                ceiling = outcome.flow
                round_up = False
            else:
                break
        must_close = not (request.gap or tuning.gap) and tuning.method != "lagrangian"
        only_capacities_rounded = scaled.methods.problem.rounded and not scaled.costs.rounded
        if must_close and tuning.leaves_open(request, outcome) and only_capacities_rounded:
            outcome = self._unrounded(request, scaled, outcome)
        self._warn_of_rounding(scaled)
        return outcome

    def _warn_of_rounding(self, scaled: Scaled) -> None:
        if self._warned or not (scaled.methods.problem.rounded or scaled.costs.rounded):
            return
        self._warned = True
        warn(
            f"the {'costs' if scaled.costs.rounded else 'capacities'} have more digits than 64 bits hold, so "
            "the search used rounded ones. The flows and costs reported are exact, and the bound is valid."
        )

    def _search(self, request: Request, scaled: Scaled, start: Outcome, judge: Judge | None, proving: bool) -> Outcome:
        """One search, in the problem's own units. Unless it is `proving`, the bound stays that of the start."""
        instance = self.instance
        problem = scaled.methods.problem
        unit = problem.unit
        best = Incumbent(
            instance.funds(scaled.costs, request.budget),
            start.flow // unit,
            gap=max(request.gap, instance.tuning.gap, self._tolerance(scaled.methods)),
            goal=None if request.goal is None else request.goal // unit,
            enough=request.enough // unit,
            judge=judge,
            immune=as_index(list(request.immune)),
        )
        best.plan = start.plan
        best.bound = start.bound // unit
        best.section = instance.section(problem.capacity, unit, request.immune, (scaled.costs, request.budget))
        instance.control.describe = request.heading or partial(self._progress, request, best, unit)
        if request.trace and proving:
            has_true_flows = judge is None and not (problem.rounded or scaled.costs.rounded)
            best.on_gain = request.trace.watch(best, unit * instance.graph.unit, has_true_flows)
        stopped = True
        with suppress(Stopped):
            if not best.settled:
                scaled.methods.solve(best, start.source_side)
            stopped = False
        plan = problem.with_free(best.plan)
        found = start if plan == start.plan else instance.outcome_of(plan)
        cut_short = not best.settled and (stopped or instance.control.expired)
        raised = proving and best.bound * unit > start.bound
        if best.section:
            best.section.end(best.bound if raised else None)
        bound = best.bound * unit if raised else start.bound
        scales = zip(best.multipliers, scaled.costs.scales, strict=False)
        multipliers = [multiplier * unit / scale.unit for multiplier, scale in scales]
        return replace(found, bound=bound, cut_short=cut_short, work=best.work, multipliers=multipliers)

    def _unrounded(self, request: Request, scaled: Scaled, start: Outcome) -> Outcome:
        """Try to close, in integers of any size, the gap that rounding left."""
        instance = self.instance
        problem = scaled.methods.problem
        capacity = instance.flows.capacity.astype(object)
        best = Incumbent(
            instance.funds(scaled.costs, request.budget), start.flow, immune=as_index(list(request.immune))
        )
        best.plan = start.plan
        best.bound = start.bound
        best.section = instance.section(capacity, 1, request.immune, (scaled.costs, request.budget))
        with suppress(Stopped):
            most_flows = UNROUNDED_WORK // (1000 + len(problem.capacity))
            enumerate_plans(problem, instance.control, best, most_flows, capacity)
        if best.section:
            best.section.end(best.bound if best.bound > start.bound else None)
        found = instance.outcome_of(problem.with_free(best.plan))
        return replace(found, bound=best.bound, work=start.work + best.work, multipliers=start.multipliers)

    def _tolerance(self, methods: Methods) -> Fraction:
        """The gap at which decimal flows count as proved. It is tighter than promised where that is cheap."""
        promised = self.instance.tuning.proof_gap * 9 / 10
        if methods.problem.simple:
            return min(promised, Fraction(1, 10**13))
        if len(self.instance.graph.tail) < policy().search.small_copies:
            return min(promised, Fraction(1, 10**9))
        return promised

    def _progress(self, request: Request, best: Incumbent, unit: int) -> str:
        return progress_line(request, best.flow, best.bound, unit * self.instance.graph.unit)


def _has_room_for_digits(methods: Methods, flow: int, ceiling: int) -> bool:
    """Has the flow fallen so far that a problem made anew would be finer?"""
    return methods.outgrown(flow // methods.problem.unit) or (methods.problem.rounded and flow < ceiling // 2)
