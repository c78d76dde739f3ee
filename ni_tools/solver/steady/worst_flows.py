"""What the steady engines ask of their flows, and the arrivals that those give with no strikes."""

from __future__ import annotations

from fractions import Fraction
from typing import Protocol

from ni_tools.expansion.steady import SteadyGraph
from ni_tools.flows.cuts import Cut
from ni_tools.flows.protocol import Arrivals, Leaving, Shortfall
from ni_tools.kernels.arrays import Amounts, Index, Sides


class WorstFlows(Protocol):
    """The flow that counts of strikes leave at their worst times. The others are about the last that was found."""

    def left_by(self, counts: Amounts, length: Amounts | None = None, stop: Sides | None = None) -> int: ...
    def joins(self) -> Amounts: ...
    def cut(self) -> Cut: ...
    def surely_needed(self) -> Index: ...


class UnopposedArrivals:
    """Arrivals with no strikes, from an engine's own flows. Those are warm, or need no time by period at all."""

    def __init__(self, graph: SteadyGraph, flows: WorstFlows, leaving: Leaving, by_zone: Arrivals, stop: Sides) -> None:
        """`by_zone` is asked which zones are not out yet, where that is in doubt."""
        self._graph = graph
        self._flows = flows
        self._leaving = leaving
        self._by_zone = by_zone
        self._stop = stop

    def by(self, horizon: int) -> Fraction:
        graph = self._graph
        return self._flows.left_by(graph.counts(()), graph.lengths_until(horizon), self._stop) * graph.unit

    def shortfall(self, horizon: int) -> Shortfall:
        ready = int(self._graph.ready_in_the_end.sum()) * self._graph.unit
        if ready == sum(self._leaving.values()) == self.by(horizon):
            return Shortfall(ready, set())
        return self._by_zone.shortfall(horizon)
