"""The three methods, on one problem. Their tools are kept from one budget to the next."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import copy_context
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING

from ni_tools.graphs.expanded.problem import Problem
from ni_tools.kernels.arrays import Mask
from ni_tools.kernels.maxflow import Stopped
from ni_tools.policy import policy
from ni_tools.solver.control import Control, side_by_side
from ni_tools.solver.expanded.bounds.layout import make_layout
from ni_tools.solver.expanded.bounds.restriction import Effort, Relaxation, Restriction
from ni_tools.solver.expanded.bounds.window_bound import Iterate, WindowBound, window_of
from ni_tools.solver.expanded.planner import Planner
from ni_tools.solver.expanded.plans.diving import Diver
from ni_tools.solver.expanded.plans.enumeration import enumerate_plans
from ni_tools.solver.expanded.search.tree import Search
from ni_tools.solver.incumbent import Incumbent
from ni_tools.solver.proof import Certificate

if TYPE_CHECKING:
    from ni_tools.graphs.expanded.zones import Zones
    from ni_tools.solver.expanded.plans.lagrangian import Lagrangian

SINGLE_PRECISION = 400_000
"""The largest flow, in units, that 32-bit floats can prove to the unit."""
FIRST_ROUND = 32
"""The nodes that are searched before the first dive. Each later round doubles them."""
TRIED_ZONES = 5
"""The search soon tries every set of so many zones."""
DIVE_STARTS = 8
SHORT_SEARCH, WELL_ON = 64, 0.6
"""A search that makes this much progress in so few nodes will soon end, with no dives."""
BLIND = 0.25
"""A root with under this share of the best flow says little of where to search, so a dive comes first."""
STALLED = 0.7
"""The search has stalled when twice the nodes leave this share of the gap."""
BRIEF_ENUMERATION = 3000


class Methods:
    def __init__(
        self, problem: Problem, control: Control, method: str, threads: int, seed: int, start: Iterate | None = None
    ) -> None:
        """`start` is where a like problem's relaxation ended."""
        self._start = start
        self.problem = problem
        self.control = control
        self.method = method
        self.threads = threads
        self.seed = seed
        self.planner = Planner(problem, control)
        self._layout = cache(partial(make_layout, problem))
        self._made: dict[int, Relaxation] = {}

    def solve(self, best: Incumbent, cut: Mask) -> None:
        """Improve `best` until it is settled or the method ends. Raises Stopped at a limit."""
        if not self.problem.most_strikes(best.funds, best.immune).any():
            flows = partial(
                self.problem.max_flow(warm=False).flows, self.problem.capacity, self.problem.graph.terminals
            )
            best.raise_bound(self.planner.score((), best), lambda: Certificate(flows()[1]))
            return
        if self.method == "mip":
            self._mip(best)
            if best.settled and best.flow:
                self._find_multipliers(best)
        if not best.settled:  # where HiGHS has not proved its plan, or cannot be believed, the search goes on
            self.planner.follow(cut, best)
            if (zones := self.problem.zones) and (self.method != "exact" or len(zones) > TRIED_ZONES):
                self._plan_for_zones(zones, best)
            best.submit()
        if not best.settled and not self.outgrown(best.flow):
            self._lagrangian.solve(best) if self.method == "lagrangian" else self._exact(best)

    def _find_multipliers(self, best: Incumbent) -> None:
        """HiGHS gives none for an integer program. Nothing else of this relaxation is kept."""
        aside = Incumbent(best.funds, best.flow, immune=best.immune)
        domain = Restriction().domain(self.problem, best.funds, best.immune)
        assert domain is not None
        self._relaxation(0).solve(domain, None, aside, Effort.ROOT)
        best.multipliers = aside.multipliers

    def outgrown(self, flow: int) -> bool:
        """Has the flow fallen so far that the problem would be better made again, with lower capacities?"""
        return 0 < flow < self._widest // (4 if self.problem.rounded else 64)

    @cached_property
    def _widest(self) -> int:
        return int(self.problem.capacity.max(initial=0))

    @cached_property
    def _lagrangian(self) -> Lagrangian:
        from ni_tools.solver.expanded.plans.lagrangian import Lagrangian

        return Lagrangian(self.problem, self.planner, self.seed)

    def _relaxation(self, thread: int) -> Relaxation:
        if thread not in self._made:
            self._made[thread] = self._new_relaxation(Planner(self.problem, self.control) if thread else self.planner)
        return self._made[thread]

    def _new_relaxation(self, planner: Planner) -> Relaxation:
        problem = self.problem
        zones = self.problem.zones
        if not (problem.simple or zones):
            return self._window_bound(planner, grain=1)
        from ni_tools.solver.expanded.bounds.flow_bound import FlowBound
        from ni_tools.solver.expanded.bounds.zone_bound import ZoneBound

        if not zones:
            return FlowBound(problem, planner)
        window = (
            None
            if problem.simple
            else self._window_bound(planner, zones.grain if len(zones) <= policy().engines.most_zones else 1)
        )
        return ZoneBound(zones, FlowBound(problem, planner), window)

    def _window_bound(self, planner: Planner, grain: int) -> WindowBound:
        """Its bounds are rounded up to the grain, so they need be no finer."""
        problem = self.problem
        layout = self._layout
        needs_double = problem.ceiling > grain * SINGLE_PRECISION
        if needs_double and len(problem.capacity) >= policy().search.mixed_copies:
            finer = cache(lambda: WindowBound(problem, layout(True), planner))
            return WindowBound(problem, layout(False), planner, self._start, finer)
        return WindowBound(problem, layout(needs_double), planner, self._start)

    def root_iterate(self) -> Iterate | None:
        window = window_of(self._made.get(0))
        return window.root_iterate() if window else self._start

    def _plan_for_zones(self, zones: Zones, best: Incumbent) -> None:
        """Where no search will try every set of zones. The best set so far then gets a relaxation, for its plans."""
        from ni_tools.solver.expanded.plans.zone_cuts import as_in_cut, plan_for_zones

        plan_for_zones(self.problem, zones, self.planner, best)
        window = self.method == "exact" and window_of(self._relaxation(0))
        before = None
        while window and best.flow != before:
            best.submit()
            before = best.flow
            self.planner.score(best.plan, best)
            restriction = as_in_cut(zones, self.planner.kernel.source_side(largest=True))
            if not best.settled and (domain := restriction.domain(self.problem, best.funds, best.immune)):
                window.solve(domain, None, best, Effort.FIRST)

    def _mip(self, best: Incumbent, share: float = 1.0) -> None:
        from ni_tools.solver.expanded.highs.mip import solve_mip

        if not best.settled:
            solve_mip(self.problem, self.planner, best, self.threads, self.seed, share)

    @contextmanager
    def _racing(self, best: Incumbent) -> Iterator[None]:
        from ni_tools.solver.expanded.highs.mip import solve_mip

        over = threading.Event()

        def race() -> None:
            with suppress(Stopped):
                solve_mip(self.problem, Planner(self.problem, self.control), best, 1, self.seed, over=over)

        rival = threading.Thread(target=copy_context().run, args=[race], daemon=True)
        rival.start()
        try:
            yield
        finally:
            over.set()
            rival.join()

    def _branch_and_bound(self, search: Search, diver: Diver, best: Incumbent, stack: ExitStack) -> None:
        problem = self.problem
        copies = len(self.problem.capacity)
        relaxations = [partial(self._relaxation, thread) for thread in range(self.threads)]
        # HiGHS is slow on large graphs, so the larger the graph, the longer the search keeps its turn.
        patience: float = float("inf") if best.section else copies // (8 if problem.simple else 1)
        nodes = FIRST_ROUND
        gap = float("inf")
        while not search.exhausted:
            best.submit()
            if copies < policy().search.tiny_copies and search.nodes > 1:
                enumerate_plans(problem, self.control, best, 4 * nodes)
            if best.settled or self.outgrown(best.flow):
                return
            wide = best.cutoff - best.bound > policy().search.race_gap * best.cutoff
            if (
                wide
                and len(relaxations) > 1
                and copies <= policy().search.race_copies // (1 if problem.simple else 10)
                and patience < float("inf")
            ):
                stack.enter_context(self._racing(best))
                relaxations = relaxations[:-1]
                patience = float("inf")
            search.run(relaxations, nodes)
            if not search.exhausted and (nodes > SHORT_SEARCH or search.progress < WELL_ON):
                starts = [(node.restriction, node.relaxed.state) for node in search.promising(DIVE_STARTS)]
                side_by_side(partial(diver.take_turn, starts), relaxations)
            if best.cutoff - best.bound > STALLED * gap and nodes >= patience and not search.exhausted:
                self._mip(best, share=0.85)
                patience = float("inf")
            nodes = 2 * nodes
            gap = best.cutoff - best.bound

    def _exact(self, best: Incumbent) -> None:
        problem = self.problem
        domain = Restriction().domain(problem, best.funds, best.immune)
        assert domain is not None
        root = self._relaxation(0).solve(domain, None, best, Effort.ROOT)
        if best.settled:
            return
        diver = Diver(root.state, best, self.seed)
        if root.estimate < BLIND * best.cutoff:
            diver.take_turn([], partial(self._relaxation, 0))
        search = Search(problem, self.control, best, root)
        with ExitStack() as stack:
            self._branch_and_bound(search, diver, best, stack)
        search.publish_bound()
        if best.settled or self.outgrown(best.flow):
            return
        # What is left open now has nothing fractional to split on: floating point cannot close it.
        enumerate_plans(problem, self.control, best, BRIEF_ENUMERATION)
        self._mip(best, share=0.5)
        enumerate_plans(problem, self.control, best, float("inf"))
