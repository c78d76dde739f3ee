"""The thesis's bound: a maximum flow with each capacity clipped at its share of the strike's price."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ni_tools.graphs.expanded.graph import crossing
from ni_tools.graphs.expanded.problem import Problem
from ni_tools.graphs.funds import PLAIN
from ni_tools.kernels.arrays import MOST_TOTAL, Amounts, Index, Mask, as_index
from ni_tools.kernels.maxflow import MaxFlow
from ni_tools.kernels.paths import cancel_cycles
from ni_tools.kernels.windows import prices
from ni_tools.solver.ascent import Ascent, Worth
from ni_tools.solver.control import Control
from ni_tools.solver.expanded.bounds.restriction import Domain, ceil_shift
from ni_tools.solver.proof import Certificate, Certify

HUGE, LONG_STEP = 200_000, 4
"""From so many arcs on, a cold solve beats a warm one when the worth changes by one part in so many."""
EVERY = slice(None)
FIRST_STRIDE = 1.21


class Probe(NamedTuple):
    """The bound at one worth. Both carry the problem's binary places."""

    worth: Worth
    value: int
    slope: list[float]
    source_side: Mask
    clipped: Index
    """The group of each clipped copy that crosses the cut."""


def group_clips(problem: Problem, domain: Domain, worth: Worth, among: Index | slice = EVERY) -> Amounts:
    """The most that a copy of each group may carry, with a last entry for what cannot be struck."""
    price = prices(worth, problem.cost[among], problem.groups.resource[among], domain.spare)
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
            among, clip = np.unique(np.append(self._group, np.int64(len(problem.groups))), return_inverse=True)
            self._among = as_index(among[:-1])
            self._clip = as_index(clip[:-1])
        self.kernel = self._cold_kernel()
        self.capacity = capacity << problem.shift
        self.top = min(MOST_TOTAL, problem.ceiling << problem.shift)
        self._worth = 0

    def _cold_kernel(self) -> MaxFlow:
        return MaxFlow(len(self._side), self._tail, self._head)

    def clipped(self, domain: Domain, worth: Worth) -> Amounts:
        clips = group_clips(self.problem, domain, worth, self._among)
        return np.asarray(np.minimum(self.capacity, clips.take(self._clip)))

    def probe(self, domain: Domain, worth: Worth) -> Probe:
        problem = self.problem
        capacity = self.clipped(domain, worth)
        whole_worth = sum(worth)
        if len(capacity) >= HUGE and problem.simple and 0 < self._worth < LONG_STEP * abs(whole_worth - self._worth):
            self.kernel = self._cold_kernel()
        self._worth = whole_worth
        flow = self.kernel.solve(capacity, domain.side if self._merged is None else self._side, self.control.flag)
        side = self.kernel.source_side(largest=True)
        cut = crossing(self._tail, self._head, side)
        clipped = self._group[cut[capacity[cut] < self.capacity[cut]]]
        clipped = clipped[domain.least[clipped] == 0]
        shares = problem.cost[clipped] / problem.groups.share[clipped]
        spent = np.bincount(problem.groups.resource[clipped], shares, len(worth)).tolist()
        slope = [cost / spare - 1 for cost, spare in zip(spent, domain.spare.divisors, strict=True)]
        source_side = side if self._merged is None else side.take(self._merged)
        return Probe(worth, flow - whole_worth, slope, source_side, clipped)

    def certify(self, domain: Domain, worth: Worth) -> Certify:
        def certificate() -> Certificate:
            graph = self.problem.graph
            flow = self.problem.max_flow(warm=False).flows(self.clipped(domain, worth), domain.side)[1]
            cancel_cycles(graph.nodes, graph.tail, graph.head, flow)
            return Certificate(flow, self.problem.shift, domain.spare.per_unit(worth))

        return certificate

    def priced(self, domain: Domain) -> list[int]:
        """The resources that can still buy a strike."""
        if len(domain.spare) == 1:
            return [PLAIN] * bool(domain.spare[PLAIN])
        can_be_bought = domain.most > domain.least
        return np.flatnonzero(np.bincount(self.problem.groups.resource[can_be_bought])).tolist()

    def shared_out(self, domain: Domain, worth: int) -> Worth:
        """Evenly, among those."""
        priced = self.priced(domain)
        return tuple(worth // len(priced) if resource in priced else 0 for resource in range(len(domain.spare)))

    def climb(self, domain: Domain, start: Worth) -> Iterator[tuple[Probe, Ascent[Probe]]]:
        """Close in on the best worth. Yields each probe, and what is known with it.

        This ends when no worth could round to a higher bound.
        """
        shift = self.problem.shift
        priced = self.priced(domain)
        probe = self.probe(domain, tuple(min(self.top, worth) * (k in priced) for k, worth in enumerate(start)))
        ascent = Ascent(probe, priced, FIRST_STRIDE, 1 << shift, self.top)
        yield probe, ascent
        while ascent.next is not None and ascent.highest > ceil_shift(ascent.best.value, shift) << shift:
            probe = self.probe(domain, ascent.next)
            ascent.add(probe)
            yield probe, ascent
