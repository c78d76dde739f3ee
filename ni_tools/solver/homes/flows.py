"""The flow that counts of strikes leave at their worst times. Waiting changes no such flow, so it may wait anywhere."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ni_tools.expansion.queues import QueuedGraph
from ni_tools.expansion.steady import ROOT
from ni_tools.kernels.arrays import Amounts, AnyArray, Index, Mask, Reals, Sides, as_index
from ni_tools.solver.steady.cuts import Cut, cut_at


class QueuedFlows(QueuedGraph):
    def left_by(self, counts: Amounts, length: Amounts | None = None, stop: Sides | None = None) -> int:
        graph = self.graph
        return self.value((graph.length if length is None else length) + graph.by_arc(counts * graph.span, 0), stop)

    def joins(self) -> Amounts:
        joins = self.kernel.joins()[:-1]
        joins[ROOT] = 0
        return joins

    def reached(self) -> Mask:
        """The nodes that are on the source side while flow could still arrive from them with no strikes."""
        return np.asarray(self.joins() <= self.last_periods(self.graph.length)[:-1])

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
