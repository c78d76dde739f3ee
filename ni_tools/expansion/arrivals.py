"""How much has arrived by each period under one plan, and which zones are out by then."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ni_tools.expansion.flows import Flows
from ni_tools.expansion.graph import SINK, SOURCE, FlowGraph
from ni_tools.expansion.shares import Limits, Rationed, limits_of, taken_by
from ni_tools.kernels.arrays import Mask, Sides

Leaving = Mapping[str, Fraction]
"""What each zone is to send. One that is missing sends nothing."""


class Shortfall(NamedTuple):
    """How far the zones have come by some horizon, where none may send more than it is to."""

    sent: Fraction
    """The most that they can have sent together."""
    zones: set[str]
    """Those that have some still to come, in some flow that carries so much."""


class CopiedArrivals:
    """On the copies of a network that has no weights or scenarios. Ctrl-C raises Stopped."""

    def __init__(self, graph: FlowGraph, closed: Mask, leaving: Leaving, stop: Sides) -> None:
        self._graph = graph
        self._closed = closed
        self._leaving = leaving
        self._stop = stop
        self._arrival = graph.copies.arrivals()
        self._flows = Flows(graph, stop)

    def by(self, horizon: int) -> Fraction:
        return self._flows.solve(self._closed | (self._arrival > horizon), self._stop) * self._graph.unit

    def shortfall(self, horizon: int) -> Shortfall:
        graph = self._graph
        limits = self._limits
        if self._is_all_to_leave:
            sent = self.by(horizon)
            is_left = (graph.tail[limits.rows] == SOURCE) & self._flows.source_side()[graph.head[limits.rows]]
            short = np.unique(limits.zone[is_left]).tolist()
        else:
            rations = {zone: self._leaving.get(name, 0) / graph.unit for zone, (_, name) in enumerate(limits.keys)}
            short, in_units = self._rationed.shortfall(rations, self._arrival > horizon, self._stop)
            sent = in_units * graph.unit
        without_a_route = self._leaving.keys() - {name for _, name in limits.keys}
        return Shortfall(sent, {limits.keys[zone][1] for zone in short} & self._leaving.keys() | without_a_route)

    @cached_property
    def _limits(self) -> Limits:
        return limits_of(self._graph)

    @cached_property
    def _is_all_to_leave(self) -> bool:
        """Tell whether each zone is to send just what the graph holds of it, so that none has to be rationed."""
        graph = self._graph
        supplies = taken_by(graph, np.where(graph.tail == SOURCE, self._flows.capacity, 0))
        return {name: amount for (_, name), amount in supplies.items() if amount} == self._leaving

    @cached_property
    def _rationed(self) -> Rationed:
        graph = self._graph
        all_but_the_sink = np.arange(graph.nodes) != SINK
        whole = int(sum(self._leaving.values()) / graph.unit)
        return Rationed(graph, self._closed, all_but_the_sink, self._limits, whole)
