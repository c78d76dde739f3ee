"""The engine for a network in which nothing changes by period. It expands time only where its own bound is weak."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from ni_tools.expansion.graph import make_graph
from ni_tools.expansion.groups import Plan
from ni_tools.expansion.steady import SteadyGraph
from ni_tools.kernels.arrays import Amounts, Index, Mask, Sides, as_index
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.budget import Budget
from ni_tools.model.numbers import total
from ni_tools.model.results import Strike
from ni_tools.solver.engines.fallback import Fallback
from ni_tools.solver.engines.protocol import KeptCut, NamedCut, Planner
from ni_tools.solver.incumbent import Incumbent
from ni_tools.solver.request import Closure, Outcome, Request, Setting, Targets, progress_line
from ni_tools.solver.steady.cuts import Cut, best_strikes, cut_at, left_by, plan_of, strikes_to_close
from ni_tools.solver.steady.flows import SteadyFlows
from ni_tools.solver.steady.leaves import StaticSection
from ni_tools.solver.steady.naming import cut_entries, timed_strikes, zone_flows
from ni_tools.solver.steady.search import Spending, SteadySearch
from ni_tools.solver.steady.singles import worst_singles

CHEAP_CLIP = 2**12
"""To find a cut that is cheap to close, the dearest arc is clipped to so many of the kernel's units."""


class SteadyEngine:
    """A plan names a target once for each strike on it. The strikes come at their worst times."""

    def __init__(self, graph: SteadyGraph, setting: Setting) -> None:
        """Ctrl-C raises Stopped."""
        self.graph = graph
        self.links = graph.links
        self.unit = graph.unit
        self.owners = graph.owners
        self.costs = graph.costs
        self.control = setting.control
        self.proof = setting.proof
        self._setting = setting
        self._scoring = SteadyFlows(graph)
        self._bounding = SteadyFlows(graph)
        self._price = 0.0
        """Of a unit of the costs, at the last root."""
        self.unopposed = self.outcome_of((), self.control.interrupt)
        self.tuning = setting.tuning_for(graph.unit, self.unopposed.flow)
        self._fallback = Fallback(self, graph, setting)

    @property
    def copies(self) -> int:
        return self._fallback.copies

    def solve(self, request: Request) -> Outcome:
        spending, statement = self._spending(request.budget, request.immune)
        found, is_left_open = self._search(request, spending, statement)
        return self._fallback.solve(request, found) if is_left_open else found

    def _spending(self, budget: Budget | None, immune: Targets) -> tuple[Spending, dict[str, Fraction | None]]:
        """In the unit of the costs that the budget affords. And the plans that a proof then covers."""
        unit, cost = self.graph.whole_costs
        allowed = np.ones(len(cost), bool)
        allowed[list(immune)] = False
        if budget is None:
            return Spending(cost, None, allowed), {"cost_unit": unit, "below": None}
        units = budget.in_units(unit)
        affordable = cost <= min(units, 2**62)
        grain = int(np.gcd.reduce(cost[affordable])) or units + 1
        below = min([(units // grain + 1) * grain, *np.sort(cost[~affordable])[:1].tolist()])
        spending = Spending(cost // min(grain, 2**62), units // grain, allowed & affordable)
        return spending, {"cost_unit": unit * grain, "below": unit * below}

    def _search(
        self, request: Request, spending: Spending, statement: dict[str, Fraction | None]
    ) -> tuple[Outcome, bool]:
        """What it finds, and whether the rest is left to the expanded network."""
        start = request.start or self.unopposed
        gap = max(request.gap, self.tuning.gap, self.tuning.proof_gap * 9 / 10)
        best = Incumbent(spending.budget or 0, start.flow, gap, request.goal, request.enough)
        best.plan = start.plan
        best.bound = start.bound
        if best.settled:
            return replace(start, cut_short=False), False
        self.control.describe = request.heading or (lambda: progress_line(request, best.flow, best.bound, self.unit))
        section = None
        if self.proof:
            immune = self.owners[sorted(request.immune)].tolist()
            section = StaticSection(self.proof, self.graph, protected=[*self.proof.protected, *immune], **statement)
        stop = self.control.flag if spending.budget is not None else np.zeros(1, np.int8)
        search = SteadySearch(self._scoring, self._bounding, spending, best, stop, section)
        cost_unit = float(statement["cost_unit"] or 1)
        solves = self._scoring.solves + self._bounding.solves
        is_left_open = False
        with suppress(Stopped):
            search.start(self._cut(start), self._price * cost_unit)
            self._price = search.price / cost_unit
            search.run(self._fallback.patience(gap=1 - best.bound / (best.flow or 1)))
            is_left_open = not best.settled and spending.budget is not None and self._fallback.is_ready()
            if not is_left_open:
                search.run(np.inf)
        if section:
            section.end(best.bound if best.bound > start.bound else None, search.open_leaves())
        found = start if best.plan == start.plan else self.outcome_of(best.plan)
        work = start.work + best.work + Counter(static_flows=self._scoring.solves + self._bounding.solves - solves)
        return replace(found, bound=best.bound, cut_short=not (best.settled or is_left_open), work=work), is_left_open

    def _cut(self, outcome: Outcome) -> Cut:
        return cut_at(self.graph, outcome.source_side)

    def outcome_of(self, plan: Plan, stop: Sides | None = None) -> Outcome:
        """A strike that is needed stays needed as others go, so the dearest are tried first, and each target once."""
        graph = self.graph
        flows = self._scoring
        counts = graph.counts(plan)
        flow = flows.least(counts, stop=stop).flow
        if plan:
            # To shorten an arc that carries flow would raise the flow, unless a zone then ran out.
            is_needed = np.zeros(len(counts) + 1, bool)
            is_needed[graph.target[flows.kernel.flow() > 0]] = not len(graph.limits)
            counts = np.minimum(counts, strikes_to_close(graph, flows.cut()))
            for target in sorted(np.flatnonzero(counts * ~is_needed[:-1]).tolist(), key=lambda t: -self.costs[t]):
                counts[target] = self._fewest(counts, target, flow)
            flows.least(counts)
        plan = plan_of(counts)
        joins = flows.kernel.extreme_potentials(lowest=False)
        return Outcome(plan, total(self.costs[target] for target in plan), flow, joins)

    def _fewest(self, counts: Amounts, target: int, flow: int) -> int:
        """The fewest strikes on this target that leave the same flow."""
        fewer = counts.copy()
        while fewer[target]:
            fewer[target] -= 1
            if self._scoring.least(fewer).flow > flow:
                return int(fewer[target]) + 1
        return 0

    def flow_left(self, closure: Closure, roughly: bool = False) -> int:
        graph = self.graph
        counts = graph.counts(closure.plan) + graph.counts(self._targets_hit(closure.strikes))
        length = None
        if closure.horizon is not None:
            length = graph.arcs.transit - np.minimum(graph.arcs.closes, closure.horizon + 1)
        return self._scoring.least(counts, length, stop=self.control.interrupt).flow

    def floor_plan(self) -> Outcome:
        graph = self.graph
        floor, _ = self._search(Request(Budget(0)), *self._spending(None, frozenset()))
        # Of the cuts that leave so little, one that is cheap to close has the least of a sliver of each arc's cost.
        flows = self._bounding
        cost_per_period = graph.by_arc(graph.whole_costs[1], 0) / np.maximum(1, graph.reach)
        sliver = np.ceil(CHEAP_CLIP * cost_per_period / (cost_per_period.max(initial=0) or 1)).astype(np.int64)
        capacity = np.where(graph.arc_span > 0, np.minimum(sliver, flows.capacity), flows.capacity)
        flows.value(capacity, graph.length, flows.zones_in(self._cut(floor)))
        cheap = self.outcome_of(plan_of(strikes_to_close(graph, flows.cut())))
        return replace(min(floor, cheap, key=lambda found: (found.flow, found.spent)), bound=floor.bound)

    def least_cost(self, goal: int, best: Outcome) -> tuple[Outcome, Fraction]:
        """A bisection on the budget is as quick here."""
        return best, Fraction()

    def worst_singles(self, is_passed_over: Callable[[int], bool]) -> Iterator[tuple[Plan, int]]:
        return worst_singles(self._scoring, self.control.flag, is_passed_over)

    def keep_cut(self, outcome: Outcome) -> KeptCut:
        cut = self._cut(outcome)
        return KeptCut(cut.arcs.tobytes() + cut.run.tobytes(), left_by(self.graph, cut, self.graph.counts(())), cut)

    def planner(self, budget: Budget, immune: Targets) -> Planner:
        return partial(self._plan_against, self._spending(budget, immune)[0])

    def _plan_against(self, spending: Spending, cut: KeptCut, allowed: Mask) -> tuple[int, Plan]:
        graph = self.graph
        none = graph.counts(())
        counts = best_strikes(graph, cut.arcs, spending.cost, spending.budget or 0, spending.allowed & allowed, none)
        return left_by(graph, cut.arcs, counts), plan_of(counts)

    def targets_of(self, plan: Plan) -> Index:
        return as_index(plan)

    def strikes_of(self, plan: Plan) -> tuple[Strike, ...]:
        counts = self.graph.counts(plan)
        self._scoring.least(counts)
        return timed_strikes(self.graph, self._scoring.cut(), counts)

    def _targets_hit(self, strikes: Iterable[Strike]) -> list[int]:
        owners = (self.links.owner_of(strike.kind, strike.id) for strike in strikes)
        return [self._target_of[owner] for owner in owners if owner in self._target_of]

    @cached_property
    def _target_of(self) -> dict[int, int]:
        return {owner: target for target, owner in enumerate(self.owners.tolist())}

    def plan_of(self, strikes: Iterable[Strike], immune: Targets = frozenset()) -> Plan:
        graph = self.graph
        is_free = graph.whole_costs[1] == 0
        is_free[list(immune)] = False
        return plan_of(np.where(is_free, -(-graph.periods // graph.span), graph.counts(self._targets_hit(strikes))))

    def scored(self, strikes: tuple[Strike, ...]) -> tuple[Fraction, NamedCut]:
        """Strikes at other times than the worst are no delay, so this needs every period."""
        from ni_tools.solver.engines.expanded import ExpandedEngine

        copied = make_graph(self.links.network, self.graph.periods - 1, warnings=False)
        try:
            return ExpandedEngine(copied, self._setting).scored(strikes)
        except Stopped:
            raise KeyboardInterrupt from None

    def named_cut(self, outcome: Outcome) -> NamedCut:
        graph = self.graph
        counts = graph.counts(outcome.plan)
        zones = zone_flows(graph, self._scoring.through_zones(counts)) if self.links.network.zones else ()
        return NamedCut(cut_entries(graph, self._cut(outcome), counts), (), zones)
