"""True maximum flows of a flow graph, however many digits its capacities have."""

from __future__ import annotations

import numpy as np

from ni_tools.graphs.expanded.graph import FlowGraph
from ni_tools.kernels.arrays import MOST_TOTAL, Amounts, AnyArray, Index, Mask, Sides
from ni_tools.kernels.maxflow import MaxFlow
from ni_tools.kernels.paths import cancel_cycles


class Flows:
    """Solves one graph again and again with different arcs closed. Amounts are in the graph's unit."""

    def __init__(
        self, graph: FlowGraph, stop: Sides | None = None, guess: Amounts | None = None, closed: Mask | None = None
    ) -> None:
        """`guess` is a flow on each arc to start from. With arcs `closed`, only the first solve is of any use."""
        self.graph = graph
        self._cap_at(graph.ceiling())
        if guess is not None and not self.wide:
            self.kernel.load(self.capacity, guess)
        self.unopposed = self.solve(closed, stop)
        if self.wide:
            self._cap_at(self.unopposed + 1)

    def _cap_at(self, ceiling: int) -> None:
        graph = self.graph
        amounts = graph.capped(ceiling)
        self.wide = graph.total(amounts) > MOST_TOTAL
        self.capacity: AnyArray = np.array(amounts, object if self.wide else np.int64)[graph.copies.level]
        self.kernel = (two_way_kernel if self.wide else MaxFlow)(graph.nodes, graph.tail, graph.head)

    def solve(self, closed: Mask | None = None, stop: Sides | None = None) -> int:
        capacity = self.capacity if closed is None else np.where(closed, 0, self.capacity)
        if self.wide:
            return wide_flow(self.kernel, capacity, self.graph.terminals, stop)[0]
        return self.kernel.solve(capacity, self.graph.terminals, stop)

    def arc_flows(self, closed: Mask) -> AnyArray:
        """A maximum flow on each arc. Unless its digits pass 64 bits, none of it goes round a cycle."""
        graph = self.graph
        capacity = np.where(closed, 0, self.capacity)
        if self.wide:
            return wide_flow(self.kernel, capacity, graph.terminals)[1]
        flow = self.kernel.flows(capacity, graph.terminals)[1]
        cancel_cycles(graph.nodes, graph.tail, graph.head, flow)
        return flow

    def source_side(self, largest: bool = False) -> Mask:
        return self.kernel.source_side(largest)


def two_way_kernel(nodes: int, tail: Index, head: Index) -> MaxFlow:
    """A kernel on the arcs, followed by their reverses."""
    return MaxFlow(nodes, np.append(tail, head), np.append(head, tail))


def wide_flow(two_way: MaxFlow, capacity: AnyArray, side: Sides, stop: Sides | None = None) -> tuple[int, AnyArray]:
    """The maximum flow, and each arc's, for capacities that are Python integers of any size.

    Their bits are taken in from the top. Taking in b more adds under m × 2**b to the flow, so residuals
    can be held to that, and fit in 64 bits.
    """
    arcs = len(capacity)
    step = 59 - 2 * arcs.bit_length()
    value = 0
    flow = np.zeros(arcs, object)
    for shift in range(int(capacity.max()).bit_length() // step * step, -1, -step):
        flow = flow << step
        residual = np.minimum(np.append((capacity >> shift) - flow, flow), arcs << step)
        gain, moved = two_way.flows(residual.astype(np.int64), side, stop)
        value = (value << step) + gain
        flow = flow + (moved[:arcs] - moved[arcs:]).astype(object)
    return value, flow
