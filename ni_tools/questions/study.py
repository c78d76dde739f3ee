"""One network, expanded once, then solved for any number of budgets."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from ni_tools import __version__
from ni_tools.errors import warn
from ni_tools.expansion.flows import Flows
from ni_tools.expansion.graph import make_graph
from ni_tools.expansion.groups import Plan, make_groups, strikes_of
from ni_tools.expansion.problem import Costs, make_problem, scale_costs
from ni_tools.kernels.arrays import Mask, Sides
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.measures import percent, relative_gap
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, digits, total
from ni_tools.model.results import CutEntry, Solution, StopReason
from ni_tools.model.strikes import identify
from ni_tools.questions.naming import name_cut
from ni_tools.questions.settings import Settings
from ni_tools.solver.control import Control
from ni_tools.solver.incumbent import Incumbent
from ni_tools.solver.methods import Methods
from ni_tools.solver.plans.enumeration import enumerate_plans
from ni_tools.solver.plans.tidy import drop_idle

PROOF_GAP = Fraction(1, 10**6)
UNROUNDED_WORK = 10**7


@dataclass(frozen=True)
class Outcome:
    """A plan with no idle strike, its true flow, and a bound. Amounts are in the graph's unit."""

    plan: Plan
    spent: Number
    flow: int
    source_side: Mask
    cut: tuple[CutEntry, ...]
    bound: int = 0
    cut_short: bool = False
    work: Counter[str] = field(default_factory=Counter)


class Study:
    def __init__(self, network: Network, settings: Settings, control: Control) -> None:
        self.network, self.settings, self.control = network, settings, control
        self.horizon = None if settings.static else network.horizon
        self.protected = identify(network, settings.protect) if settings.protect else ()
        self.graph = make_graph(network, self.horizon)
        self.groups, self.costs = make_groups(self.graph.copies, self.protected)
        try:
            self.flows = Flows(self.graph, control.interrupt)
            self.unopposed = self.finish((), control.interrupt)
        except Stopped:
            raise KeyboardInterrupt from None
        self.label = ""
        """Put before the progress line."""
        self._distinct_costs = sorted(set(self.costs))
        self._kept: tuple[object, Costs, Methods] | None = None
        self._warned = False

    def finish(self, plan: Plan, stop: Sides | None = None) -> Outcome:
        plan, flow, side = drop_idle(self.flows, self.groups, self.costs, plan, stop)
        spent = total(self.costs[g] for g in self.groups.group_of(plan).tolist())
        return Outcome(plan, spent, flow, side, name_cut(self.graph, side, self.groups.down(plan)))

    def solve(self, budget: Number, start: Outcome | None = None, target: int | None = None) -> Outcome:
        """The best plan found for the budget. `start` is affordable, and its bound holds for this budget."""
        outcome, ceiling, round_up = start or self.unopposed, self.flows.unopposed, False
        while True:
            costs, methods = self._methods(budget, ceiling, round_up)
            found = self._search(methods, costs.budget(budget), outcome, target)
            # Costs rounded down prove bounds; costs rounded up give plans.
            bound = outcome.bound if round_up else max(outcome.bound, found.bound)
            overspent = found.spent > budget
            kept = outcome if overspent or found.flow > outcome.flow else found
            outcome = replace(kept, bound=bound, cut_short=found.cut_short, work=outcome.work + found.work)
            if overspent and not round_up:
                round_up = True
            elif self._open(outcome, target) and (
                methods.outgrown(outcome.flow // methods.problem.unit)
                or (methods.problem.rounded and outcome.flow < ceiling // 2)
            ):
                ceiling, round_up = outcome.flow, False  # a smaller flow leaves room for more digits
            else:
                break
        unproved = self._open(outcome, target) and not self.settings.gap and self.settings.method != "lagrangian"
        if unproved and methods.problem.rounded and not costs.rounded:
            outcome = self._unrounded(methods, costs.budget(budget), outcome)
        if (methods.problem.rounded or costs.rounded) and not self._warned:
            self._warned = True
            warn(
                f"the {'costs' if costs.rounded else 'capacities'} have more digits than 64 bits hold, so "
                "the search used rounded ones. The flows and costs reported are exact, and the bound is valid."
            )
        return outcome

    def _open(self, outcome: Outcome, target: int | None) -> bool:
        """Is there still something to prove, and time to do it?"""
        decided = target is not None and not outcome.bound <= target < outcome.flow
        return not (decided or outcome.cut_short or self.proved(outcome.flow, outcome.bound))

    def _unrounded(self, methods: Methods, budget: int, start: Outcome) -> Outcome:
        """Try to close, in integers of any size, the gap that rounding left."""
        problem, best = methods.problem, Incumbent(budget, start.flow)
        best.plan, best.bound = start.plan, start.bound
        with suppress(Stopped):
            most_flows = UNROUNDED_WORK // (1000 + len(problem.capacity))
            enumerate_plans(problem, self.control, best, most_flows, self.flows.capacity.astype(object))
        found = self.finish(tuple(sorted({*best.plan, *problem.free_plan})))
        return replace(found, bound=best.bound, work=start.work + best.work)

    def _methods(self, budget: Number, ceiling: int, round_up: bool) -> tuple[Costs, Methods]:
        key = bisect_right(self._distinct_costs, budget), ceiling, round_up
        if not self._kept or self._kept[0] != key or not self._kept[1].suits(budget):
            settings = self.settings
            costs = scale_costs(self.costs, self.groups, budget, round_up=round_up)
            problem = make_problem(self.flows, self.groups, costs.amounts, ceiling)
            self._kept = key, costs, Methods(problem, self.control, settings.method, settings.threads, settings.seed)
        return self._kept[1:]

    def _search(self, methods: Methods, budget: int, start: Outcome, target: int | None) -> Outcome:
        problem, unit = methods.problem, methods.problem.unit
        gap = max(Fraction(self.settings.gap), self._tolerance(methods))
        best = Incumbent(budget, start.flow // unit, gap, None if target is None else target // unit)
        best.plan, best.bound = start.plan, start.bound // unit
        self.control.describe = lambda: self._progress(best.flow * unit, best.bound * unit)
        cut_short = True
        with suppress(Stopped):
            if not best.settled:
                methods.solve(best, start.source_side)
            cut_short = False
        plan = tuple(sorted({*best.plan, *problem.free_plan}))
        found = start if plan == start.plan else self.finish(plan)
        cut_short = not best.settled and (cut_short or self.control.expired)
        return replace(found, bound=best.bound * unit, cut_short=cut_short, work=best.work)

    def _tolerance(self, methods: Methods) -> Fraction:
        """The gap at which decimal flows count as proved. It is tighter than promised where that is cheap."""
        if self.graph.unit.denominator == 1:
            return Fraction()
        if methods.problem.simple:
            return Fraction(1, 10**13)
        return Fraction(1, 10**9) if len(self.graph.tail) < 500 else PROOF_GAP * 9 / 10

    def _progress(self, flow: int, bound: int) -> str:
        flow_text, bound_text = (digits(self.graph.number(amount)) for amount in (flow, bound))
        return f"{self.label}flow {flow_text}, bound {bound_text}, gap {percent(relative_gap(flow, bound))}"

    def proved(self, flow: int, bound: int) -> bool:
        return flow == bound or (self.graph.unit.denominator > 1 and flow - bound <= PROOF_GAP * flow)

    def stop_reason(self, outcome: Outcome) -> StopReason:
        if self.proved(outcome.flow, outcome.bound):
            return "proof"
        if outcome.cut_short:
            return self.control.reason
        near = outcome.flow - outcome.bound <= Fraction(self.settings.gap) * outcome.bound
        return "gap" if near else "converged"

    def solution(self, budget: Number, outcome: Outcome) -> Solution:
        settings, number, reason = self.settings, self.graph.number, self.stop_reason(outcome)
        time_limit = None if settings.time_limit == float("inf") else settings.time_limit
        run: dict[str, Any] = {"version": __version__, "seed": settings.seed, "threads": settings.threads}
        run |= {"time_limit": time_limit, "gap": settings.gap}
        run["work"] = {"copies": len(self.graph.tail), **dict(sorted(outcome.work.items()))}
        strikes = strikes_of(outcome.plan, self.groups, self.costs, self.graph.copies)
        return Solution(
            network=self.network,
            status="optimal" if reason == "proof" else "feasible",
            stopped_by=reason,
            method=settings.method,
            seconds=round(self.control.seconds, 3),
            budget=budget,
            spent=outcome.spent,
            horizon=self.horizon,
            flow_before=number(self.flows.unopposed),
            flow_after=number(outcome.flow),
            lower_bound=number(outcome.bound),
            strikes=tuple(sorted(strikes, key=lambda strike: strike.period or 0)),
            cut=outcome.cut,
            protected=self.protected,
            run=run,
        )
