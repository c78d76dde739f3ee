"""The supplies and demands of a flow graph, as choices that a cut makes.

A cut either crosses a zone's limit, or has the zone on its terminal's side, as if it had none. Once each is decided,
what remains is a problem without limits.
"""

from __future__ import annotations

from math import gcd

import numpy as np

from ni_tools.graphs.expanded.graph import SINK, SOURCE, FlowGraph
from ni_tools.graphs.expanded.groups import Groups
from ni_tools.graphs.links import LIMIT
from ni_tools.kernels.arrays import FREE, SINK_SIDE, SOURCE_SIDE, Index, Mask, Sides, as_index
from ni_tools.kernels.paths import search


class Zones:
    def __init__(self, graph: FlowGraph, groups: Groups, unit: int) -> None:
        """Amounts are rounded down to whole `unit`s of the graph's."""
        self._graph = graph
        level = graph.copies.level
        amounts = [None if amount is None else amount // unit for amount in graph.amounts]
        is_limit = graph.copies.with_role(LIMIT) & ((graph.tail > SINK) | (graph.head > SINK))
        self.copies = as_index(np.flatnonzero(is_limit))
        """Each zone's limit."""
        self.limits = [amounts[of_copy] or 0 for of_copy in level[self.copies].tolist()]
        self.supplies = graph.tail[self.copies] == SOURCE
        self.nodes = np.where(self.supplies, graph.head[self.copies], graph.tail[self.copies])
        """The node whose side decides each."""
        others = np.flatnonzero(np.bincount(level[~is_limit])).tolist()
        self.grain = gcd(*(amounts[of_copy] or 0 for of_copy in others)) or 1
        """Every other capacity is a multiple of this."""
        uncuttable = np.array([amount is None for amount in amounts])[level] & (groups.group == len(groups))
        self._tail = graph.tail[uncuttable]
        self._head = graph.head[uncuttable]

    def __len__(self) -> int:
        return len(self.copies)

    def undecided(self, side: Sides) -> Mask:
        return np.asarray(side[self.nodes] == FREE)

    def crossed(self, side: Sides) -> Mask:
        return np.asarray(side[self.nodes] == np.where(self.supplies, SINK_SIDE, SOURCE_SIDE))

    def crossing(self, side: Sides) -> int:
        """The sum of the limits that these sides cut."""
        return sum(limit for limit, cut in zip(self.limits, self.crossed(side).tolist(), strict=True) if cut)

    def implied(self, side: Sides) -> Sides | None:
        """These sides, with those that follow since no cut crosses a copy without limit. None if they clash."""

        def reached(held: int, tail: Index, head: Index) -> Mask:
            return search(self._graph.nodes, tail, head, as_index(np.flatnonzero(side == held))) >= 0

        near = reached(SOURCE_SIDE, self._tail, self._head)
        far = reached(SINK_SIDE, self._head, self._tail)
        return None if (near & far).any() else (SOURCE_SIDE * near + SINK_SIDE * far).astype(np.int8)
