"""The flow that counts of strikes leave at their worst times. Waiting changes no such flow, so it may wait anywhere."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ni_tools.flows.queued import QueuedGraph
from ni_tools.kernels.arrays import Amounts, AnyArray, Index, Reals, Sides, as_index


class QueuedFlows(QueuedGraph):
    def left_by(self, counts: Amounts, length: Amounts | None = None, stop: Sides | None = None) -> int:
        """Return the maximum flow where each arc takes longer, and shuts sooner, by the time of its strikes."""
        graph = self.graph
        delay = graph.by_arc(counts * graph.span, 0)
        return self.value((graph.length if length is None else length) + delay, stop, sooner=delay)

    def surely_needed(self) -> Index:
        return as_index([])

    def carried(self, over_time: Callable[..., AnyArray] = np.sum) -> Reals:
        """Return what each of the graph's arcs carries, in all or at most."""
        used = self.kernel.used()
        amounts = np.zeros(len(self.graph.capacity))
        amounts[self.roads.arc[used]] = over_time(self.kernel.flow[used].astype(float), axis=1)
        return amounts

    def loads(self) -> Amounts:
        """Return exactly what each target carries in all, once the flow that cannot arrive is taken back."""
        graph = self.graph
        self.kernel.hold_back()
        used = self.kernel.used()
        amounts = np.zeros(len(graph.costs) + 1, np.int64)
        np.add.at(amounts, graph.target[self.roads.arc[used]], self.kernel.flow[used].sum(axis=1))
        return amounts[:-1]
