"""Regions: runs of arcs in one order, and the delay that bounds any strike within one. "Homes" in docs/method.md."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ni_tools.graphs.steady import ROOT, SteadyGraph
from ni_tools.kernels.arrays import Amounts, AnyArray, Index, Mask, Reals, as_index
from ni_tools.kernels.paths import quickest

NOWHERE = -1
FEW_KINDS = 4
"""With so few pairs of a cost and a span, the arcs of each come together."""
UNUSED = 1000
"""For the tree of ways out, an arc that carries nothing is so many times longer than the busiest."""


class Region(NamedTuple):
    """Where one strike falls. Each resource has a run of positions: first one for nowhere, and then its arcs."""

    first: int
    stop: int


class Delay(NamedTuple):
    """Every route through a region takes one of these arcs, as it leaves."""

    arcs: Index
    position: AnyArray
    """For each, that of an arc in the region which it stands for."""
    periods: int
    inner: Index
    inner_position: AnyArray
    """The region's other arcs, and theirs. Those take no longer, but like the first they shut so much sooner."""


class Regions:
    def __init__(self, graph: SteadyGraph, cost: Amounts, allowed: Mask, carried: Reals, light: float) -> None:
        """`cost` and `allowed` are by target. `carried` is by arc, in some maximum flow.

        The arcs that carry less than `light` come first.
        """
        self._graph = graph
        arcs = np.flatnonzero(graph.by_arc(allowed, False))
        kinds = np.column_stack([graph.by_arc(cost, 0), graph.arc_span])[arcs]
        distinct, kind = np.unique(kinds, axis=0, return_inverse=True)
        rank = _upstream_order(graph, carried)
        keys = -carried[arcs], rank[graph.arcs.tail[arcs]], kind.ravel() * (len(distinct) <= FEW_KINDS)
        is_heavy = carried >= light
        resource = graph.resource[graph.target[arcs]]
        self.order = as_index(arcs[np.lexsort((*keys, is_heavy[arcs], resource))])
        resources, first_arcs = np.unique(np.sort(resource), return_index=True)
        self._arc_at = np.insert(self.order, first_arcs, NOWHERE)
        ends = [*np.flatnonzero(self._arc_at == NOWHERE).tolist(), len(self._arc_at)]
        self.everywhere = dict(zip(resources.tolist(), map(Region, ends, ends[1:]), strict=True))
        """For each resource that has arcs."""
        self._is_light = ~np.append(is_heavy, not light)[self._arc_at]
        self._cost = np.append(graph.by_arc(cost, 0), 0)[self._arc_at]
        self._span = np.append(graph.arc_span, 0)[self._arc_at]
        # A sink that nothing reaches by its deadline has no arc in the graph, but it is one to the proof's checker.
        network = graph.links.network
        sinks = graph.links.exit_place[[network.node_index[name] for name in network.sinks]]
        self._is_sink = np.append(True, np.isin(graph.places, sinks))

    def least_cost(self, region: Region) -> int:
        return int(self._cost[slice(*region)].min())

    def first_heavy(self, region: Region) -> int:
        """Return the position in this region at which its light arcs end."""
        return region.first + int(self._is_light[slice(*region)].sum())

    def arcs_of(self, region: Region) -> Index:
        """Return the arcs at its positions."""
        arcs = self._arc_at[slice(*region)]
        return as_index(arcs[arcs != NOWHERE])

    def delay(self, region: Region) -> Delay:
        """An arc is inner if another of the region starts where it ends. A route's last in the region is not, or else
        the route goes on from there by an arc outside."""
        graph = self._graph
        positions = np.arange(region.first + (self._arc_at[region.first] == NOWHERE), region.stop)
        arcs = self._arc_at[positions]
        head = graph.arcs.head[arcs]
        starts_one = np.zeros(graph.nodes, bool)
        starts_one[graph.arcs.tail[arcs]] = True
        is_inner = starts_one[head] & ~self._is_sink[head]

        entered_by = np.zeros(graph.nodes, np.int64)
        entered_by[head[is_inner][::-1]] = positions[is_inner][::-1]
        position = entered_by.take(graph.arcs.tail)
        position[arcs] = np.where(is_inner, 0, positions)
        leaving = as_index(np.flatnonzero(position))
        return Delay(
            leaving, position[leaving], int(self._span[slice(*region)].max()), arcs[is_inner], positions[is_inner]
        )


def _upstream_order(graph: SteadyGraph, carried: Reals) -> Index:
    """For each node, its place in a walk up the tree of ways out, the busiest branch first.

    So a main road is one run, and so is each neighbourhood that feeds it.
    """
    is_road = graph.arcs.tail != ROOT
    tail = graph.arcs.tail[is_road]
    head = graph.arcs.head[is_road]
    load = carried[is_road]
    length = 1 / (load / (load.max(initial=0) or 1) + 1 / UNUSED)
    to_go = quickest(graph.nodes, head, tail, length, as_index([ROOT]))
    by_tail = np.lexsort((to_go[head] + length, tail))
    way_out = by_tail[np.flatnonzero(np.diff(tail[by_tail], prepend=-1))]

    feeders: list[list[int]] = [[] for _ in range(graph.nodes)]
    by_load = way_out[np.argsort(load[way_out], kind="stable")]
    for node, onward in zip(tail[by_load].tolist(), head[by_load].tolist(), strict=True):
        feeders[onward].append(node)
    walk = []
    waiting = [ROOT]
    while waiting:
        walk.append(waiting.pop())
        waiting += feeders[walk[-1]]
    rank = np.zeros(graph.nodes, np.int32)
    rank[walk] = np.arange(len(walk))
    return rank
