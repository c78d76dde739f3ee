"""How much has arrived by each period under one plan, and which zones are out by then."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property

import numpy as np

from ni_tools.expansion.flows import Flows
from ni_tools.expansion.graph import SOURCE, FlowGraph
from ni_tools.expansion.shares import fair_shares, fair_supplies, limits_of, taken_by
from ni_tools.kernels.arrays import Mask, Sides


class CopiedArrivals:
    """On the copies of a network that has no weights or scenarios. Ctrl-C raises Stopped."""

    def __init__(self, graph: FlowGraph, closed: Mask, stop: Sides) -> None:
        self._graph = graph
        self._closed = closed
        self._stop = stop
        self._arrival = graph.copies.arrivals()
        self._limits = limits_of(graph)
        self._flows = Flows(graph, stop)
        self._flows.solve(closed, stop)
        self._last_cut = self._flows.source_side()
        is_supply = graph.tail[self._limits.rows] == SOURCE
        self._supplies = self._limits.rows[is_supply]
        self._zone = self._limits.zone[is_supply]
        self._all_leave = not self._last_cut[graph.head[self._supplies]].any()

    def by(self, horizon: int) -> Fraction:
        return self._flows.solve(self._closed | (self._arrival > horizon), self._stop) * self._graph.unit

    def by_zone(self) -> dict[str, Fraction]:
        if self._all_leave:
            taken = taken_by(self._graph, self._flows.capacity)
        else:
            taken = fair_shares(self._graph, self._closed, self._last_cut)
        return {zone: amount for (_, zone), amount in taken.items()}

    def not_out_by(self, horizon: int) -> set[str]:
        flows = self._flows_of_those_who_leave
        flows.solve(self._closed | (self._arrival > horizon), self._stop)
        is_left = flows.source_side()[self._graph.head[self._supplies]] & (flows.capacity[self._supplies] > 0)
        return {self._limits.keys[zone][1] for zone in np.unique(self._zone[is_left]).tolist()}

    @cached_property
    def _flows_of_those_who_leave(self) -> Flows:
        """Those who are trapped would stay on the source side of every cut, so they are left out."""
        if self._all_leave:
            return self._flows
        flows = Flows(self._graph, self._stop, None if self._flows.wide else self._flows.kernel.carried())
        flows.capacity[self._supplies] = fair_supplies(self._graph, self._closed, self._last_cut, self._limits)
        return flows
