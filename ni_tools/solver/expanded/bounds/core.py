"""A large static graph reduced to its core: a band round the cuts that have mattered, with the rest merged.

Every cut of the core is a cut of the graph, so its plans are real, and so is a verdict that a bound falls short.
No bound comes from it: one flow in the whole graph confirms its best multiplier, or shows a cut that it lacks.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ni_tools.graphs.expanded.graph import SINK, SOURCE, FlowGraph
from ni_tools.kernels.arrays import Index, Mask, as_index

SHARE = 12
"""The band is widened while it holds under one node in so many."""
MOST_WIDTH = 8


class Core:
    def __init__(self, graph: FlowGraph) -> None:
        self._graph = graph
        self._part = as_index(np.arange(graph.nodes) == SINK)
        """Nodes share a part if no known cut divides them."""
        self._on_cut = np.zeros(graph.nodes, bool)

    def learn(self, source_sides: Iterable[Mask]) -> Index:
        """Take in these cuts. Returns each node's number in the core, where the source and the sink keep theirs."""
        graph = self._graph
        for side in source_sides:
            self._part = _numbered(2 * self._part + side)
            self._on_cut |= self._ends(side.take(graph.tail) != side.take(graph.head))
        band = self._on_cut
        for _ in range(MOST_WIDTH):
            wider = self._ends(band.take(graph.tail) | band.take(graph.head))
            if SHARE * np.count_nonzero(wider) > graph.nodes:
                break
            band = wider
        label = np.where(band, graph.nodes + np.arange(graph.nodes), self._part) + 2
        for terminal in (SOURCE, SINK):
            label[label == label[terminal]] = terminal
        return _numbered(label)

    def _ends(self, chosen: Mask) -> Mask:
        """The nodes that these arcs touch, less the source and the sink."""
        arcs = np.flatnonzero(chosen)
        ends = np.zeros(self._graph.nodes, bool)
        ends[self._graph.tail[arcs]] = ends[self._graph.head[arcs]] = True
        ends[[SOURCE, SINK]] = False
        return ends


def _numbered(labels: Index) -> Index:
    """Each label's rank among those in use."""
    return as_index(np.cumsum(np.bincount(labels) > 0) - 1).take(labels)
