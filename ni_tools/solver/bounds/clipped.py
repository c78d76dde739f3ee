"""The thesis's bound: a maximum flow with each capacity clipped at its share of the strike's price.

With multiplier λ and budget R, the code works with their product, the budget's `worth`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ni_tools.expansion.problem import Problem
from ni_tools.kernels.arrays import MOST_TOTAL, Amounts, Index, Mask
from ni_tools.kernels.reach import cancel_cycles
from ni_tools.kernels.windows import prices
from ni_tools.solver.bounds.restriction import Domain, ceil_shift
from ni_tools.solver.control import Control
from ni_tools.solver.proof import Certificate, Certify

HUGE = 200_000
"""From so many arcs on, a cold solve beats a warm one after a long step."""
FORESIGHT = 14
"""The binary places to which a worth is foreseen."""


class Probe(NamedTuple):
    """The bound at one worth. Both carry the problem's binary places."""

    worth: int
    value: int
    slope: float
    source_side: Mask
    clipped: Index
    """The group of each clipped copy that crosses the cut."""


def group_clips(problem: Problem, domain: Domain, worth: int) -> Amounts:
    """The most that a copy of each group may carry, with a last entry for what cannot be struck."""
    clips = np.full(len(problem.groups) + 1, MOST_TOTAL)
    price = prices(worth, problem.cost, max(1, domain.spare))
    share = price if problem.simple else price // problem.groups.share
    np.copyto(clips[:-1], share, where=domain.most > 0)
    # Only simple problems are searched with this bound, and there a strike closes its whole group.
    clips[:-1][domain.least > 0] = 0
    return clips


class ClippedFlow:
    def __init__(self, problem: Problem, control: Control) -> None:
        self.problem, self.control = problem, control
        self.kernel = problem.max_flow(warm=False)
        self.capacity = problem.capacity << problem.shift
        self.top = min(MOST_TOTAL, problem.ceiling << problem.shift)
        self._worth = 0
        self._rate = np.append(problem.cost / problem.groups.share, 0)

    def clipped(self, domain: Domain, worth: int) -> Amounts:
        clips = group_clips(self.problem, domain, worth)
        return np.asarray(np.minimum(self.capacity, clips.take(self.problem.groups.group)))

    def probe(self, domain: Domain, worth: int) -> Probe:
        graph, group, capacity = self.problem.graph, self.problem.groups.group, self.clipped(domain, worth)
        if (
            len(capacity) >= HUGE
            and self.problem.simple
            and self._worth
            and abs(worth - self._worth) > self._worth // 4
        ):
            self.kernel = self.problem.max_flow(warm=False)
        self._worth = worth
        flow = self.kernel.solve(capacity, domain.side, self.control.flag)
        side = self.kernel.source_side(largest=True)
        crossing = graph.crossing(side)
        clipped = group[crossing[capacity[crossing] < self.capacity[crossing]]]
        clipped = clipped[domain.least[clipped] == 0]
        slope = float(self._rate[clipped].sum()) / max(1, domain.spare) - 1
        return Probe(worth, flow - worth, slope, side, clipped)

    def foresee(self, domain: Domain, cuts: Iterable[Index]) -> int:
        """The worth that would be best if these were the only cuts. It takes no maximum flow."""
        cuts = list(cuts)
        arcs, which = np.concatenate(cuts), np.repeat(np.arange(len(cuts)), list(map(len, cuts)))
        capacity, group = self.capacity[arcs].astype(float), self.problem.groups.group[arcs]
        rate = np.where(np.append(domain.most, 0)[group] > 0, self._rate[group] / max(1, domain.spare), np.inf)
        low, high = 0, self.top
        for _ in range(FORESIGHT):
            worth = (low + high) // 2 + 1
            least = np.bincount(which, np.minimum(capacity, rate * worth), len(cuts)).argmin()
            low, high = (worth, high) if rate[(which == least) & (rate * worth < capacity)].sum() > 1 else (low, worth)
        return min(self.top, high)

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
        worth, shift, best = start, self.problem.shift, 0
        while True:
            probe = self.probe(domain, worth)
            low, high = (probe, high) if probe.slope > 0 else (low, probe)
            yield probe, low, high
            best = max(best, ceil_shift(probe.value, shift))
            least, most = low.worth + 1 if low else 0, high.worth - 1 if high else self.top
            if least > most or abs(probe.slope) < 1e-12:
                return
            if low and high and low.value + low.slope * (meeting(low, high) - low.worth) <= best << shift:
                return
            worth = min(most, max(least, choose(low, high)))


def meeting(low: Probe, high: Probe) -> int:
    """The worth at which the two tangents cross."""
    rise = high.value - low.value - high.slope * (high.worth - low.worth)
    return low.worth + int(rise / (low.slope - high.slope))
