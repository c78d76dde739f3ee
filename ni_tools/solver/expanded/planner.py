"""Plans from cuts: the best plan against a cut, then the cut that this plan leaves, and so on."""

from __future__ import annotations

import weakref
from collections import deque
from collections.abc import Callable

import numpy as np

from ni_tools.graphs.expanded.groups import Plan
from ni_tools.graphs.expanded.problem import Problem
from ni_tools.kernels.arrays import Amounts, Mask
from ni_tools.solver.control import Control
from ni_tools.solver.incumbent import Incumbent

REMEMBERED = 20_000
KEPT_CUTS = 12


class Planner:
    """One thread's tools for making and scoring plans."""

    def __init__(self, problem: Problem, control: Control) -> None:
        self.problem = problem
        self.control = control
        self.kernel = problem.max_flow()
        self.windows = problem.windows()
        self._terminals = problem.graph.terminals
        self.cuts: deque[Mask] = deque(maxlen=KEPT_CUTS)
        """The source sides of the last cuts that it planned against."""
        self._scored: set[int] = set()
        self._scored_for: Callable[[], Incumbent | None] = lambda: None
        """A weak reference, or a finished search would keep its whole problem alive."""

    def cut_flow(self, capacity: Amounts) -> int:
        return self.kernel.solve(capacity, self._terminals, self.control.flag)

    def open_capacity(self, plan: Plan) -> Amounts:
        return np.where(self.problem.groups.down(plan), 0, self.problem.capacity)

    def score(self, plan: Plan, best: Incumbent) -> int:
        flow = self.cut_flow(self.open_capacity(plan))
        best.count("max_flows")
        best.offer(plan, flow)
        return flow

    def follow(self, source_side: Mask, best: Incumbent, within: float = float("inf")) -> None:
        """Alternate between plans and cuts until a plan recurs.

        A cut is dropped if its own remainder is over `within` times the best flow.
        """
        if best is not self._scored_for() or len(self._scored) > REMEMBERED:
            self._scored_for = weakref.ref(best)
            self._scored = set()
        most = self.problem.most_strikes(best.funds, best.immune)
        cuts = [source_side]
        while cuts and not best.settled:
            self.cuts.append(cuts.pop())
            left, plan = self.windows.best_plan(self.windows.crossing(self.cuts[-1].view(np.uint8)), most, best.funds)
            best.offer(plan, left)
            if left > within * best.flow or hash(plan) in self._scored:
                continue
            self._scored.add(hash(plan))
            flow = self.score(plan, best)
            if flow < left or flow == best.flow:
                cuts = [self.kernel.source_side(), self.kernel.source_side(largest=True)]
                if flow > best.flow or np.array_equal(cuts[0], cuts[1]):
                    cuts.pop()
