"""A steady graph as flows over time that may wait anywhere."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np

from ni_tools import limits
from ni_tools.errors import InputError
from ni_tools.expansion.steady import ROOT, SteadyGraph
from ni_tools.kernels.arrays import Amounts, Index, Sides, as_index
from ni_tools.kernels.queues import Queues
from ni_tools.kernels.reach import quickest
from ni_tools.model.clock import merged
from ni_tools.model.results import Strike
from ni_tools.model.strikes import down_periods

BYTES_PER_CELL = 24
"""For each arc or node in each period. Two kernels may be in use at once."""
HOP = 1e-4
"""Of two routes that are as quick, the one with fewer arcs is the nearer."""


class QueuedGraph:
    """One warm kernel. Its arcs are the graph's, but for the supplies, which are stocks at their sources."""

    def __init__(self, graph: SteadyGraph, strikes: Iterable[Strike] = ()) -> None:
        """Flow waits while these `strikes` last. An arc that they hit is then several, side by side."""
        _refuse_oversize(graph)
        self.graph = graph
        self.solves = 0
        self.roads, window = _roads(graph, periods_down(graph, strikes))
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

    def last_periods(self, length: Amounts) -> Index:
        """For each of the kernel's nodes, the last from which flow can arrive, or -1."""
        graph = self.graph
        time = length[self.roads] + float(graph.periods) * (self._head == ROOT)
        to_go = quickest(graph.nodes + 1, self._head, self._tail, time, as_index([ROOT]))
        return as_index(np.maximum(-1, graph.periods - 1 - to_go))

    def value(self, length: Amounts, stop: Sides | None = None) -> int:
        self.solves += 1
        return self.kernel.solve(self._capacity, length[self.roads], self.last_periods(length), stop)


def periods_down(graph: SteadyGraph, strikes: Iterable[Strike]) -> dict[int, list[range]]:
    """By target."""
    links = graph.links
    down: dict[int, list[range]] = {}
    for strike in strikes:
        for target in np.flatnonzero(graph.owners == links.owner_of(strike.kind, strike.id)).tolist():
            down.setdefault(target, []).append(down_periods(links.network, strike, graph.periods - 1))
    return down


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
