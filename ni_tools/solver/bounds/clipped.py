"""The thesis's bound: a maximum flow with each capacity clipped at its share of the strike's price.

With multiplier λ and budget R, the code works with their product, the budget's `worth`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ni_tools.expansion.graph import crossing
from ni_tools.expansion.problem import Problem
from ni_tools.kernels.arrays import MOST_TOTAL, Amounts, Index, Mask, as_index
from ni_tools.kernels.maxflow import MaxFlow
from ni_tools.kernels.reach import cancel_cycles
from ni_tools.kernels.windows import prices
from ni_tools.solver.bounds.restriction import Domain, ceil_shift
from ni_tools.solver.control import Control
from ni_tools.solver.proof import Certificate, Certify

HUGE, LONG_STEP = 200_000, 4
"""From so many arcs on, a cold solve beats a warm one when the worth changes by one part in so many."""
EVERY = slice(None)


class Probe(NamedTuple):
    """The bound at one worth. Both carry the problem's binary places."""

    worth: int
    value: int
    slope: float
    source_side: Mask
    clipped: Index
    """The group of each clipped copy that crosses the cut."""


def group_clips(problem: Problem, domain: Domain, worth: int, among: Index | slice = EVERY) -> Amounts:
    """The most that a copy of each group may carry, with a last entry for what cannot be struck."""
    price = prices(worth, problem.cost[among], max(1, domain.spare))
    clips = np.full(len(price) + 1, MOST_TOTAL)
    share = price if problem.simple else price // problem.groups.share[among]
    np.copyto(clips[:-1], share, where=domain.most[among] > 0)
    # Only simple problems are searched with this bound, and there a strike closes its whole group.
    clips[:-1][domain.least[among] > 0] = 0
    return clips


class ClippedFlow:
    """With `merged`, a new number for each node, it knows only the cuts that part no nodes of one number.

    Its values are then estimates from above, and no bounds.
    """

    def __init__(self, problem: Problem, control: Control, merged: Index | None = None) -> None:
        self.problem = problem
        self.control = control
        self._merged = merged
        graph = problem.graph
        group = problem.groups.group
        capacity = problem.capacity
        self._tail = graph.tail
        self._head = graph.head
        self._side = graph.terminals
        self._among: Index | slice = EVERY
        self._group = self._clip = group
        if merged is not None:
            tail = merged.take(graph.tail)
            head = merged.take(graph.head)
            arcs = np.flatnonzero(tail != head)
            self._tail = tail[arcs]
            self._head = head[arcs]
            self._side = self._side[: merged.max() + 1]
            self._group = group[arcs]
            capacity = capacity[arcs]
            among, clip = np.unique(np.append(self._group, len(problem.groups)), return_inverse=True)
            self._among = as_index(among[:-1])
            self._clip = as_index(clip[:-1])
        self.kernel = self._cold_kernel()
        self.capacity = capacity << problem.shift
        self.top = min(MOST_TOTAL, problem.ceiling << problem.shift)
        self._worth = 0

    def _cold_kernel(self) -> MaxFlow:
        return MaxFlow(len(self._side), self._tail, self._head)

    def clipped(self, domain: Domain, worth: int) -> Amounts:
        clips = group_clips(self.problem, domain, worth, self._among)
        return np.asarray(np.minimum(self.capacity, clips.take(self._clip)))

    def probe(self, domain: Domain, worth: int) -> Probe:
        problem = self.problem
        capacity = self.clipped(domain, worth)
        if len(capacity) >= HUGE and problem.simple and 0 < self._worth < LONG_STEP * abs(worth - self._worth):
            self.kernel = self._cold_kernel()
        self._worth = worth
        flow = self.kernel.solve(capacity, domain.side if self._merged is None else self._side, self.control.flag)
        side = self.kernel.source_side(largest=True)
        cut = crossing(self._tail, self._head, side)
        clipped = self._group[cut[capacity[cut] < self.capacity[cut]]]
        clipped = clipped[domain.least[clipped] == 0]
        slope = float((problem.cost[clipped] / problem.groups.share[clipped]).sum()) / max(1, domain.spare) - 1
        return Probe(worth, flow - worth, slope, side if self._merged is None else side.take(self._merged), clipped)

    def certify(self, domain: Domain, worth: int) -> Certify:
        def certificate() -> Certificate:
            graph = self.problem.graph
            flow = self.problem.max_flow(warm=False).flows(self.clipped(domain, worth), domain.side)[1]
            cancel_cycles(graph.nodes, graph.tail, graph.head, flow)
            return Certificate(flow, self.problem.shift, Fraction(worth, max(1, domain.spare)))

        return certificate

    def climb(
        self, domain: Domain, start: int, choose: Callable[[Probe | None, Probe | None], int]
    ) -> Iterator[tuple[Probe, Probe | None, Probe | None]]:
        """Close in on the best worth. Yields each probe, and the nearest below and above the best.

        The bound is concave in the worth. This ends when no worth could round to a higher bound.
        """
        low = high = None
        worth = start
        shift = self.problem.shift
        best = 0
        while True:
            probe = self.probe(domain, worth)
            low, high = (probe, high) if probe.slope > 0 else (low, probe)
            yield probe, low, high
            best = max(best, ceil_shift(probe.value, shift))
            least = low.worth + 1 if low else 0
            most = high.worth - 1 if high else self.top
            if least > most or abs(probe.slope) < 1e-12:
                return
            if low and high and highest_between(low, high) <= best << shift:
                return
            worth = min(most, max(least, choose(low, high)))


def meeting(low: Probe, high: Probe) -> int:
    """The worth at which the two tangents cross."""
    rise = high.value - low.value - high.slope * (high.worth - low.worth)
    return low.worth + int(rise / (low.slope - high.slope))


def highest_between(low: Probe, high: Probe) -> float:
    """No worth gives a higher bound."""
    return low.value + low.slope * (meeting(low, high) - low.worth)
