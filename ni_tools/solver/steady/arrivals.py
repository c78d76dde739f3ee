"""What arrives by each period in a steady network, with no expansion, where all who have a route can get out."""

from __future__ import annotations

from fractions import Fraction
from typing import Protocol

import numpy as np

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


class SteadyArrivals:
    def __init__(self, graph: SteadyGraph, flows: WorstFlows, horizon: int, stop: Sides) -> None:
        self._graph = graph
        self._flows = flows
        self._horizon = horizon
        self._stop = stop

    def by(self, horizon: int) -> Fraction:
        graph = self._graph
        return self._flows.left_by(graph.counts(()), graph.lengths_until(horizon), self._stop) * graph.unit

    def by_zone(self) -> dict[str, Fraction]:
        """A zone of which some stay behind is left out."""
        graph = self._graph
        taken = taken_of(graph, graph.ready_by(graph.limits, np.array(graph.periods)).tolist())
        short = self.not_out_by(self._horizon)
        return {zone: amount for (_, zone), amount in taken.items() if zone not in short}

    def not_out_by(self, horizon: int) -> set[str]:
        self.by(horizon)
        return set(zones_of(self._graph, short_supplies(self._graph, self._flows.cut())))
