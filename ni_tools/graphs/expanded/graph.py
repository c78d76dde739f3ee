"""The flow graph: the copies on a route, with one source, one sink and whole capacities of any size."""

from __future__ import annotations

from bisect import bisect_left
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ni_tools.graphs.diagnose import warn_if_odd
from ni_tools.graphs.expanded.copies import Copies, needed_copies
from ni_tools.kernels.arrays import MOST_TOTAL, SINK_SIDE, SOURCE_SIDE, AnyArray, Index, Mask, Sides, as_index
from ni_tools.kernels.paths import search
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, common_unit, nearest

SOURCE = 0
SINK = 1


def crossing(tail: Index, head: Index, source_side: Mask) -> Index:
    """The arcs of a cut."""
    return as_index(np.flatnonzero(source_side.take(tail) > source_side.take(head)))


class FlowGraph(NamedTuple):
    """Arc e of the graph is copy e of `copies`. Node 0 is every source, and node 1 every sink."""

    copies: Copies
    nodes: int
    tail: Index
    head: Index
    cell: Index
    """The cell of each node but the first two."""
    unit: Fraction
    amounts: list[int | None]
    """`copies.values` in units, times their factors."""

    @property
    def terminals(self) -> Sides:
        side = np.zeros(self.nodes, np.int8)
        side[[SOURCE, SINK]] = SOURCE_SIDE, SINK_SIDE
        return side

    def crossing(self, source_side: Mask) -> Index:
        return crossing(self.tail, self.head, source_side)

    def number(self, amount: int, round_down: bool = False) -> Number:
        return nearest(amount * self.unit, round_down)

    def capped(self, ceiling: int) -> list[int]:
        """The amounts, held to a ceiling. No maximum flow below the ceiling is changed by that."""
        return [ceiling if amount is None else min(amount, ceiling) for amount in self.amounts]

    def total(self, amounts: list[int], levels: AnyArray | None = None) -> int:
        counts = np.bincount(self.copies.level if levels is None else levels, minlength=len(amounts))
        return sum(amount * count for amount, count in zip(amounts, counts.tolist(), strict=True))

    def ceiling(self) -> int:
        """A number above the maximum flow, and small enough for 64 bits if a narrow cut allows."""
        finite = sorted({0, *filter(None, self.amounts)})
        loose = self._cut_below(finite[-1])
        assert loose is not None, "an unlimited path was refused"
        if self.total(self.capped(loose + 1)) > MOST_TOTAL:
            narrowest = finite[bisect_left(finite, True, key=lambda v: self._cut_below(v) is not None)]
            loose = min(loose, self._cut_below(narrowest) or 0)
        return loose + 1

    def _cut_below(self, widest: int) -> int | None:
        """The capacity of a cut whose arcs are no wider than this, if there is one."""
        wide = np.array([a is None or a > widest for a in self.amounts], bool)[self.copies.level]
        near = search(self.nodes, self.tail[wide], self.head[wide], as_index([SOURCE])) >= 0
        if near[SINK]:
            return None
        return self.total(self.capped(widest), self.copies.level[near[self.tail] & ~near[self.head]])


def make_graph(network: Network, horizon: int | None, *, warnings: bool = True, among: Mask | None = None) -> FlowGraph:
    copies = needed_copies(network, horizon, among)
    copies.refuse_unlimited_path()
    if warnings:
        warn_if_odd(copies.links, horizon, has_a_route=len(copies.link) > 0)
    used = np.bincount(copies.level, minlength=len(copies.values)).tolist()
    unit, amounts = common_unit([v if count else 0 for v, count in zip(copies.values, used, strict=True)])
    if copies.factors is not None:
        scale, multiples = common_unit(list(distinct := dict.fromkeys(copies.factors)))
        multiple = dict(zip(distinct, multiples, strict=True))
        pairs = zip(amounts, map(multiple.__getitem__, copies.factors), strict=True)
        rest, amounts = common_unit([amount and amount * (factor or 0) for amount, factor in pairs])
        unit *= scale * rest
    return graph_of(copies, unit, amounts)


def graph_of(copies: Copies, unit: Fraction, amounts: list[int | None]) -> FlowGraph:
    """Each of these copies lies on a route."""
    live = np.zeros(len(copies.side), bool)
    live[copies.tail] = True
    cell = as_index(np.flatnonzero(live & (copies.side != SOURCE_SIDE)))
    node = as_index(copies.side == SINK_SIDE)
    node[cell] = 2 + np.arange(len(cell))
    return FlowGraph(copies, 2 + len(cell), node[copies.tail], node[copies.head], cell, unit, amounts)
