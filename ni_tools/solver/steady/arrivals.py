"""What arrives by each period in a steady network, with no expansion."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Protocol

import numpy as np

from ni_tools.expansion.arrivals import Shortfall
from ni_tools.expansion.steady import SteadyGraph
from ni_tools.kernels.arrays import Amounts, Index, Sides
from ni_tools.solver.steady.cuts import Cut, short_supplies
from ni_tools.solver.steady.naming import taken_of, zones_of


class WorstFlows(Protocol):
    """The flow that counts of strikes leave at their worst times. The others are about the last that was found."""

    def left_by(self, counts: Amounts, length: Amounts | None = None, stop: Sides | None = None) -> int: ...
    def joins(self) -> Amounts: ...
    def cut(self) -> Cut: ...
    def surely_needed(self) -> Index: ...


def ready_in_the_end(graph: SteadyGraph) -> dict[str, Fraction]:
    """Return what each zone has ready by the last period, at the sources that have a route."""
    ready = np.zeros(len(graph.capacity), np.int64)
    ready[graph.supplies] = graph.ready_by(graph.supplies, np.array(graph.periods))
    return {zone: amount for (_, zone), amount in taken_of(graph, ready[graph.limits].tolist()).items() if amount}


class SteadyArrivals:
    """With no strikes, and where each zone is to send all that it has ready in the end."""

    def __init__(self, graph: SteadyGraph, flows: WorstFlows, queued: Callable[[], WorstFlows], stop: Sides) -> None:
        """`queued` gives flows over time. Of the minimum cuts, only theirs is sure to have the least source side."""
        self._graph = graph
        self._flows = flows
        self._queued = queued
        self._stop = stop
        self._everyone = sum(ready_in_the_end(graph).values())

    def by(self, horizon: int) -> Fraction:
        return self._arrived(self._flows, horizon)

    def shortfall(self, horizon: int) -> Shortfall:
        sent = self.by(horizon)
        if sent == self._everyone:
            return Shortfall(sent, set())
        flows = self._queued()
        if flows is not self._flows:
            self._arrived(flows, horizon)
        return Shortfall(sent, set(zones_of(self._graph, short_supplies(self._graph, flows.cut()))))

    def _arrived(self, flows: WorstFlows, horizon: int) -> Fraction:
        graph = self._graph
        return flows.left_by(graph.counts(()), graph.lengths_until(horizon), self._stop) * graph.unit
