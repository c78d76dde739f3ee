"""The flow that counts of strikes leave at their worst times: a circulation of least cost, on lengthened arcs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ni_tools.flows.cuts import Cut, cut_at
from ni_tools.graphs.steady import ROOT, SteadyGraph
from ni_tools.kernels.arrays import Amounts, Index, Sides
from ni_tools.kernels.circulation import Circulation
from ni_tools.solver.steady.cuts import left_by, plan_of

UNDECIDED, CROSSED, NOT_CROSSED, ABSENT = range(4)
"""What is known of each supply and demand. A cut that crosses one pays for all of it, and is rid of its terminal."""


class Least(NamedTuple):
    flow: int
    zones: Sides
    """As a minimum cut has them."""


class RepeatedFlows:
    """One warm kernel. It works in units of 2**-shift of the graph's."""

    def __init__(self, graph: SteadyGraph) -> None:
        self.graph = graph
        self.kernel = Circulation(graph.nodes, graph.arcs.tail, graph.arcs.head, graph.first_reached)
        self.capacity = graph.capacity << graph.shift
        self.undecided = np.full(len(graph.limits), UNDECIDED, np.int8)
        self.solves = 0
        self._into_root = graph.arcs.head == ROOT
        self._zones_found: dict[object, Sides] = {}

    def lengthened(self, counts: Amounts, length: Amounts | None = None) -> Amounts:
        graph = self.graph
        return np.asarray((graph.length if length is None else length) + graph.by_arc(counts * graph.span, 0))

    def value(self, capacity: Amounts, length: Amounts, zones: Sides, stop: Sides | None = None) -> int:
        """No cut that agrees with `zones` carries less.

        An undecided zone is held to an even rate, so it never runs out.
        """
        graph = self.graph
        paid = 0
        if len(zones):
            whole = self.capacity[graph.limits]
            capacity = capacity.copy()
            capacity[graph.limits] = np.where(zones == UNDECIDED, whole // graph.window[graph.limits], whole)
            capacity[graph.limits[(zones == CROSSED) | (zones == ABSENT)]] = 0
            paid = int(whole[zones == CROSSED].sum())
        self.solves += 1
        return paid - self.kernel.solve(capacity, length, stop)

    def cut(self, nearest: bool = True) -> Cut:
        """Of the last solve's minimum cuts, the one nearest to the sources, or else to the sinks."""
        return cut_at(self.graph, self.kernel.extreme_potentials(lowest=not nearest))

    def left_by(self, counts: Amounts, length: Amounts | None = None, stop: Sides | None = None) -> int:
        return self.least(counts, length, stop=stop).flow

    def joins(self) -> Amounts:
        return self.kernel.extreme_potentials(lowest=False)

    def surely_needed(self) -> Index:
        """To shorten an arc that carries flow would raise the flow, unless a zone then ran out."""
        return self.graph.target[(self.kernel.flow() > 0) & (not len(self.graph.limits))]

    def zones_in(self, cut: Cut) -> Sides:
        graph = self.graph
        zones = np.full(len(graph.limits), NOT_CROSSED, np.int8)
        zones[np.searchsorted(graph.limits, cut.arcs[graph.is_limit[cut.arcs]])] = CROSSED
        return zones

    def doubts(self, cut: Cut) -> Amounts:
        """For each zone, about how much the even rate takes from this cut."""
        graph = self.graph
        share = np.zeros(len(graph.limits))
        crossing = graph.is_limit[cut.arcs]
        share[np.searchsorted(graph.limits, cut.arcs[crossing])] = cut.run[crossing] / graph.window[cut.arcs[crossing]]
        return np.asarray(np.maximum(0, np.minimum(share, 1 - share)) * graph.capacity[graph.limits])

    def least(
        self, counts: Amounts, length: Amounts | None = None, zones: Sides | None = None, stop: Sides | None = None
    ) -> Least:
        """The true flow. The kernel is left with it, or with its minimum cut where there are zones."""
        lengthened = self.lengthened(counts, length)
        zones = self.undecided if zones is None else zones
        if UNDECIDED in zones:
            question = plan_of(counts), length is None or length[self._into_root].tobytes(), zones.tobytes()
            if question not in self._zones_found:
                self._zones_found[question] = self._best_zones(counts, length, zones, stop)
            zones = self._zones_found[question]
        return Least(self.value(self.capacity, lengthened, zones, stop) >> self.graph.shift, zones)

    def _best_zones(self, counts: Amounts, length: Amounts | None, given: Sides, stop: Sides | None) -> Sides:
        *_, (_, best) = self.cases(counts, length, given, stop)
        return best.zones

    def cases(
        self, counts: Amounts, length: Amounts | None, given: Sides, stop: Sides | None
    ) -> Iterator[tuple[int, Least]]:
        """Branch and bound on which supplies and demands the cut crosses.

        For each case that is not split, while the kernel has its flow: its value, and the least cut so far.
        """
        graph = self.graph
        lengthened = self.lengthened(counts, length)
        best: Least | None = None
        waiting = [given]
        while waiting:
            zones = waiting.pop()
            value = self.value(self.capacity, lengthened, zones, stop)
            bound = -(-value >> graph.shift)
            if UNDECIDED not in zones and (best is None or bound < best.flow):
                best = Least(bound, zones)
            if best is None or bound < best.flow:
                cut = cut_at(graph, self.kernel.potentials(), length)
                in_cut = self.zones_in(cut)
                not_there = graph.limits[(given == ABSENT) & (in_cut == CROSSED)]
                flow = left_by(graph, cut, counts) - int(graph.capacity[not_there].sum())
                if best is None or flow < best.flow:
                    best = Least(flow, np.where(given == UNDECIDED, in_cut, given))
            if bound < best.flow:
                zone = np.where(zones == UNDECIDED, self.doubts(cut), -1).argmax()
                waiting += [decided(zones, int(zone), state) for state in (NOT_CROSSED, CROSSED)]
            else:
                yield value, best

    def through_zones(self, counts: Amounts) -> list[int]:
        """What one maximum flow takes of each supply and demand.

        Those that a minimum cut crosses are used up. Each other gets what it adds to those before it.
        """
        graph = self.graph
        is_crossed = self.least(counts).zones == CROSSED
        amounts: list[int] = graph.capacity[graph.limits].tolist()
        is_demand = graph.arcs.closes[graph.limits] > 0
        for one_end in (is_demand, ~is_demand):
            others = np.flatnonzero(one_end & ~is_crossed).tolist()
            zones = np.where(one_end, np.where(is_crossed, CROSSED, ABSENT), UNDECIDED).astype(np.int8)
            before = self.least(counts, zones=zones).flow if others else 0
            for zone in others:
                zones[zone] = UNDECIDED
                after = self.least(counts, zones=zones).flow
                amounts[zone] = after - before
                before = after
        return amounts


def decided(zones: Sides, zone: int, state: int) -> Sides:
    changed = zones.copy()
    changed[zone] = state
    return changed
