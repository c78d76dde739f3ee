"""The flow that counts of strikes leave at their worst times. Waiting changes no such flow, so it may wait anywhere."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from ni_tools import limits
from ni_tools.errors import InputError
from ni_tools.expansion.steady import ROOT, SteadyGraph
from ni_tools.kernels.arrays import Amounts, AnyArray, Index, Mask, Reals, Sides, as_index
from ni_tools.kernels.queues import Queues
from ni_tools.kernels.reach import quickest
from ni_tools.model.clock import merged
from ni_tools.solver.steady.cuts import Cut, cut_at

BYTES_PER_CELL = 24
"""For each arc or node in each period. Two kernels may be in use at once."""
HOP = 1e-4
"""Of two routes that are as quick, the one with fewer arcs is the nearer."""


class QueuedFlows:
    """One warm kernel. Its arcs are the graph's, but for the supplies, which are stocks at their sources."""

    def __init__(self, graph: SteadyGraph, down: Mapping[int, list[range]] = {}) -> None:
        """Targets may be `down` in given periods, when flow waits for them. An arc is then several, side by side."""
        _refuse_oversize(graph)
        self.graph = graph
        self.solves = 0
        self.roads, window = _roads(graph, down)
        tail = graph.arcs.tail[self.roads]
        head = graph.arcs.head[self.roads]
        self._capacity = graph.capacity[self.roads]
        self._tail = as_index(np.where(tail == ROOT, graph.nodes, tail))
        self._head = head
        to_go = quickest(graph.nodes, head, tail, graph.arcs.transit[self.roads] + HOP, as_index([ROOT]))

        # One more node stands for the sources that have no limit.
        stock = np.zeros((graph.nodes + 1, graph.periods), np.int64)
        stock[graph.arcs.head[graph.supplies]] = graph.ready_by(graph.supplies[:, None], np.arange(graph.periods))
        stock[graph.nodes] = 1 + int(self._capacity[tail == ROOT].sum()) * graph.periods
        by_nearness = as_index(np.append(np.argsort(to_go, kind="stable"), graph.nodes))
        usual_capacity = int(np.sort(self._capacity)[len(head) // 2]) if len(head) else 1
        self.kernel = Queues(
            self._tail, head, graph.is_limit[self.roads], window, stock, by_nearness, 2 * usual_capacity
        )

    def _last_periods(self, length: Amounts) -> Index:
        """For each of the kernel's nodes, the last from which flow can arrive, or -1."""
        graph = self.graph
        time = length[self.roads] + float(graph.periods) * (self._head == ROOT)
        to_go = quickest(graph.nodes + 1, self._head, self._tail, time, as_index([ROOT]))
        return as_index(np.maximum(-1, graph.periods - 1 - to_go))

    def value(self, length: Amounts, stop: Sides | None = None) -> int:
        self.solves += 1
        return self.kernel.solve(self._capacity, length[self.roads], self._last_periods(length), stop)

    def left_by(self, counts: Amounts, length: Amounts | None = None, stop: Sides | None = None) -> int:
        graph = self.graph
        return self.value((graph.length if length is None else length) + graph.by_arc(counts * graph.span, 0), stop)

    def joins(self) -> Amounts:
        joins = self.kernel.joins()[:-1]
        joins[ROOT] = 0
        return joins

    def reached(self) -> Mask:
        """The nodes that are on the source side while flow could still arrive from them with no strikes."""
        return np.asarray(self.joins() <= self._last_periods(self.graph.length)[:-1])

    def cut(self) -> Cut:
        return cut_at(self.graph, self.joins())

    def surely_needed(self) -> Index:
        return as_index([])

    def carried(self, over_time: Callable[..., AnyArray] = np.sum) -> Reals:
        """By each of the graph's arcs, in all or at most."""
        used = self.kernel.used()
        amounts = np.zeros(len(self.graph.capacity))
        amounts[self.roads[used]] = over_time(self.kernel.flow[used].astype(float), axis=1)
        return amounts

    def into_shelters(self) -> dict[int, int]:
        """What the last flow takes of each demand, by its arc."""
        rows = np.flatnonzero(self.graph.is_limit[self.roads])
        return dict(zip(self.roads[rows].tolist(), self.kernel.flow[rows].sum(axis=1).tolist(), strict=True))


def _roads(graph: SteadyGraph, down: Mapping[int, list[range]]) -> tuple[Index, Index]:
    """The kernel's arcs, as the graph's. And the first and the last period in which each is open."""
    is_struck = np.isin(graph.target, list(down))
    is_plain = ~is_struck
    is_plain[graph.supplies] = False
    roads = np.flatnonzero(is_plain).tolist()
    windows = [(0, graph.periods - 1)] * len(roads)
    for arc in np.flatnonzero(is_struck).tolist():
        spans = merged(down[int(graph.target[arc])])
        opens = [0, *(span.stop for span in spans)]
        shuts = [*(span.start for span in spans), graph.periods]
        roads += [arc] * len(opens)
        windows += [(first, stop - 1) for first, stop in zip(opens, shuts, strict=True)]
    return as_index(roads), as_index(windows).reshape(-1, 2)


def _refuse_oversize(graph: SteadyGraph) -> None:
    parts = graph.nodes + len(graph.capacity)
    if parts * graph.periods * BYTES_PER_CELL > limits.memory():
        cause = f"{parts:,} arcs and nodes over {graph.periods:,} periods would not fit in memory."
        raise InputError(f"{cause} Shorten the horizon, or use longer periods.", "horizon")
