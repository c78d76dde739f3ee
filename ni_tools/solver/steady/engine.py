"""What the two engines for steady networks share. They expand time only where their own bounds are weak."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import numpy as np

from ni_tools.flows.choice import Doubt, fair_amounts
from ni_tools.flows.cuts import Cut, cut_at, cut_entries, short_supplies, taken_of, zones_of
from ni_tools.flows.protocol import Taken
from ni_tools.flows.queued import QueuedGraph, suits_the_kernel
from ni_tools.flows.shares import zones_in_time
from ni_tools.graphs.expanded.graph import make_graph
from ni_tools.graphs.expanded.groups import Plan
from ni_tools.graphs.funds import PLAIN, spent_on
from ni_tools.graphs.sides import TimedCut, steady_cuts
from ni_tools.graphs.steady import SteadyGraph, needs_queues
from ni_tools.kernels.arrays import Amounts, Index, Mask, Reals, Sides, as_index
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.budget import Budget
from ni_tools.model.results import Strike
from ni_tools.model.zones import whole_supply
from ni_tools.solver.engine import KeptCut, NamedCut, Planner
from ni_tools.solver.incumbent import Incumbent
from ni_tools.solver.proof import statement_of
from ni_tools.solver.request import Closure, Outcome, Request, Setting, Targets, progress_line
from ni_tools.solver.steady.branching import Branching
from ni_tools.solver.steady.cuts import best_strikes, left_by, open_run, plan_of, strikes_to_close, timed_strikes
from ni_tools.solver.steady.fallback import Fallback
from ni_tools.solver.steady.singles import worst_singles
from ni_tools.solver.steady.spending import Spending, spending_of
from ni_tools.solver.steady.worst_flows import WorstFlows


class SteadyEngine(ABC):
    """A plan names a target once for each strike on it. The strikes come at their worst times."""

    def __init__(self, graph: SteadyGraph, flows: WorstFlows, setting: Setting) -> None:
        """Ctrl-C raises Stopped."""
        self.graph = graph
        self.links = graph.links
        self.unit = graph.unit
        self.owners = graph.owners
        self.costs = graph.costs
        self.resource = graph.resource
        self.control = setting.control
        self.proof = setting.proof
        self._setting = setting
        self._flows = flows
        self._last_queued: tuple[tuple[Strike, ...], QueuedGraph] | None = None
        self.unopposed = self.outcome_of((), self.control.interrupt)
        self.tuning = setting.tuning_for(graph.unit, self.unopposed.flow)
        self._fallback = Fallback(self, graph, setting)

    @abstractmethod
    def _solves(self) -> Counter[str]:
        """How many flows it has found."""

    @abstractmethod
    def _new_search(
        self, request: Request, spending: Spending, best: Incumbent, stop: Sides, statement: dict[str, Any]
    ) -> Branching[Any]:
        """Its proof is of this statement."""

    @abstractmethod
    def _patience(self, request: Request, best: Incumbent) -> float:
        """The work that the last search gets below its root, before time is expanded."""

    @abstractmethod
    def _cheap_to_close(self, floor: Cut) -> Cut:
        """A cut that leaves as little as this one, when all is struck that can be."""

    @abstractmethod
    def _trial(self, plan: Plan, before: int) -> tuple[int, Reals]:
        """What the plan leaves, and the most that a strike on each target takes in its place."""

    def _in_doubt(self, counts: Amounts) -> Doubt | None:
        """The part of the network that decides who is left behind, if the engine knows a smaller one than all."""
        return None

    @abstractmethod
    def _through_zones(self, counts: Amounts) -> list[int]:
        """What one maximum flow takes of each supply and demand."""

    @property
    def copies(self) -> int:
        return self._fallback.copies

    def solve(self, request: Request) -> Outcome:
        found, is_left_open = self._search(request)
        return self._fallback.solve(request, found) if is_left_open else found

    def _search(self, request: Request) -> tuple[Outcome, bool]:
        """What it finds, and whether the rest is left to the expanded network."""
        network = self.links.network
        spending = spending_of(self.graph, request.budget, request.immune)
        strikes_everything = request.budget is None and not network.resources
        start = request.start or self.unopposed
        gap = max(request.gap, self.tuning.gap, self.tuning.proof_gap * 9 / 10)
        best = Incumbent(spending.funds, start.flow, gap, request.goal, request.enough)
        best.plan = start.plan
        best.bound = start.bound
        if best.settled:
            return replace(start, cut_short=False), False
        self.control.describe = request.heading or (lambda: progress_line(request, best.flow, best.bound, self.unit))
        protected = [*self.proof.protected, *self.owners[sorted(request.immune)].tolist()] if self.proof else []
        if request.trace:
            best.on_gain = request.trace.watch(best, self.unit, has_true_flows=True)
        stop = np.zeros(1, np.int8) if strikes_everything else self.control.flag
        search = self._new_search(request, spending, best, stop, statement_of(network, spending.coverage, protected))
        solves = self._solves()
        is_stopped = True
        is_left_open = False
        with suppress(Stopped):
            search.start(self._cut(start))
            search.run(self._patience(request, best))
            is_left_open = not (best.settled or strikes_everything) and self._fallback.is_ready()
            if not is_left_open:
                search.run(np.inf)
            is_stopped = False
        search.end_proof(best.bound if best.bound > start.bound else None)
        found = start if best.plan == start.plan else self.outcome_of(best.plan)
        work = start.work + best.work + (self._solves() - solves)
        multipliers = [each / unit for each, (unit, _) in zip(best.multipliers, spending.coverage, strict=False)]
        cut_short = is_stopped and not best.settled
        return replace(found, bound=best.bound, cut_short=cut_short, work=work, multipliers=multipliers), is_left_open

    def _cut(self, outcome: Outcome) -> Cut:
        return cut_at(self.graph, outcome.source_side)

    def outcome_of(self, plan: Plan, stop: Sides | None = None) -> Outcome:
        """A strike that is needed stays needed as others go, so the dearest are tried first, and each target once."""
        graph = self.graph
        flows = self._flows
        counts = graph.counts(plan)
        flow = flows.left_by(counts, stop=stop)
        if plan:
            is_needed = np.zeros(len(counts) + 1, bool)
            is_needed[flows.surely_needed()] = True
            counts = np.minimum(counts, strikes_to_close(graph, flows.cut()))
            for target in sorted(np.flatnonzero(counts * ~is_needed[:-1]).tolist(), key=lambda t: -self.costs[t]):
                counts[target] = self._fewest(counts, target, flow)
            flows.left_by(counts)
        plan = plan_of(counts)
        return Outcome(plan, spent_on(PLAIN, plan, self.costs, self.resource), flow, flows.joins())

    def _fewest(self, counts: Amounts, target: int, flow: int) -> int:
        """The fewest strikes on this target that leave the same flow."""
        fewer = counts.copy()
        while fewer[target]:
            fewer[target] -= 1
            if self._flows.left_by(fewer) > flow:
                return int(fewer[target]) + 1
        return 0

    def flow_left(self, closure: Closure, roughly: bool = False) -> int:
        """Return the flow that a plan leaves at its worst times, or that strikes leave at their own.

        Only a graph that suits the kernel with queues may be asked for the second.
        """
        graph = self.graph
        length = None if closure.horizon is None else graph.lengths_until(closure.horizon)
        if not closure.strikes:
            return self._flows.left_by(graph.counts(closure.plan), length, self.control.interrupt)
        queues = self._queued_under(tuple(closure.strikes))
        return queues.value(graph.length if length is None else length, self.control.interrupt)

    def _queued_under(self, strikes: tuple[Strike, ...]) -> QueuedGraph:
        """Return a kernel with these strikes at their own times. The last one is kept warm."""
        if self._last_queued is None or self._last_queued[0] != strikes:
            self._last_queued = strikes, QueuedGraph(self.graph, strikes)
        return self._last_queued[1]

    def floor_plan(self, must_be_cheap: bool) -> Outcome:
        floor, _ = self._search(Request(None))
        found = [floor]
        with suppress(Stopped):
            if must_be_cheap:
                counts = strikes_to_close(self.graph, self._cheap_to_close(self._cut(floor)))
                found.append(self.outcome_of(plan_of(counts)))
        return replace(min(found, key=lambda each: (each.flow, each.spent)), bound=floor.bound)

    def least_cost(self, goal: int, best: Outcome) -> tuple[Outcome, Fraction]:
        """A bisection on the budget is as quick here."""
        return best, Fraction()

    def worst_singles(self, is_passed_over: Callable[[int], bool]) -> Iterator[tuple[Plan, int]]:
        return worst_singles(self.unopposed.flow, partial(self._trial, before=self.unopposed.flow), is_passed_over)

    def keep_cut(self, outcome: Outcome) -> KeptCut:
        cut = self._cut(outcome)
        return KeptCut(cut.arcs.tobytes() + cut.run.tobytes(), left_by(self.graph, cut, self.graph.counts(())), cut)

    def cuts_of(self, outcome: Outcome) -> list[TimedCut]:
        return steady_cuts(self.graph, outcome.source_side)

    def planner(self, budget: Budget, immune: Targets) -> Planner:
        return partial(self._plan_against, spending_of(self.graph, budget, immune))

    def _plan_against(self, spending: Spending, cut: KeptCut, allowed: Mask) -> tuple[int, Plan]:
        graph = self.graph
        none = graph.counts(())
        counts = best_strikes(graph, cut.arcs, spending.cost, spending.funds, spending.allowed & allowed, none)
        return left_by(graph, cut.arcs, counts), plan_of(counts)

    def targets_of(self, plan: Plan) -> Index:
        return as_index(plan)

    def strikes_of(self, plan: Plan) -> tuple[Strike, ...]:
        counts = self.graph.counts(plan)
        self._flows.left_by(counts)
        return timed_strikes(self.graph, self._flows.cut(), counts)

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
        """Return the flow and the cut that these strikes leave. Unless flow waits freely, that needs the copies."""
        graph = self.graph
        try:
            if not suits_the_kernel(graph, has_strikes=True):
                from ni_tools.solver.expanded.engine import ExpandedEngine

                copied = make_graph(self.links.network, graph.periods - 1, warnings=False)
                return ExpandedEngine(copied, self._setting).scored(strikes)
            queues = self._queued_under(strikes)
            flow = queues.value(graph.length, self.control.interrupt)
        except Stopped:
            raise KeyboardInterrupt from None
        cut = queues.open_cut()
        entries = cut_entries(graph, cut, cut.run)
        return flow * graph.unit, NamedCut(
            entries, (), zones_in_time(self.links.network, partial(self._shared, strikes))
        )

    def _shared(self, strikes: tuple[Strike, ...]) -> Taken:
        """Return what each zone sends or takes, in the flow that was last found under these strikes."""
        graph = self.graph
        queues = self._queued_under(strikes)
        taken = taken_of(graph, queues.through_limits())
        if self._has_rivals(queues.cut()):
            taken |= fair_amounts(self.links.network, graph.periods - 1, strikes, stop=self.control.overdue)
        return taken

    def named_cut(self, outcome: Outcome) -> NamedCut:
        graph = self.graph
        cut = self._cut(outcome)
        entries = cut_entries(graph, cut, open_run(graph, cut, graph.counts(outcome.plan)))
        return NamedCut(entries, (), zones_in_time(self.links.network, partial(self._taken, outcome)))

    def _has_rivals(self, cut: Cut) -> bool:
        """Tell whether two maximum flows could differ in what leaves a zone, to judge by this minimum cut."""
        network = self.links.network
        if whole_supply(network) is None:
            return any(node.supply is not None for node in network.zone_nodes)
        return len(set(zones_of(self.graph, short_supplies(self.graph, cut)))) > 1

    def _taken(self, outcome: Outcome) -> Taken:
        """Return what each zone sends or takes. Where they compete, the very times of the strikes decide that."""
        graph = self.graph
        network = self.links.network
        counts = graph.counts(outcome.plan)
        taken = taken_of(graph, self._through_zones(counts))
        # Zones with no names may have the amounts of any maximum flow, and a static flow's are those of one.
        if not (network.names_zones or needs_queues(network)) or not self._has_rivals(self._cut(outcome)):
            return taken
        is_copied = not suits_the_kernel(graph, has_strikes=bool(outcome.plan))
        doubt = self._in_doubt(counts) if is_copied and whole_supply(network) is not None else None
        strikes = self.strikes_of(outcome.plan)
        return taken | fair_amounts(network, graph.periods - 1, strikes, doubt, stop=self.control.overdue)
