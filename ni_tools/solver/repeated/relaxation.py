"""The thesis's bound, as a static flow: price each budget, and clip each arc to what it would cost to keep down."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ni_tools.flows.cuts import Cut, cut_at
from ni_tools.graphs.funds import Funds
from ni_tools.kernels.arrays import Amounts, AnyArray, Mask, Reals, Sides
from ni_tools.solver.ascent import Ascent, Worth
from ni_tools.solver.repeated.flows import RepeatedFlows
from ni_tools.solver.steady.cuts import open_run

SAFELY_BELOW = 1 - 1e-15
"""More than four roundings of a float, so no arc carries more than its exact share of the price."""
FIRST_STRIDE = 1.15
NEAR_ENOUGH = 0.05
"""A bound that cannot reach the cutoff is raised until it can gain no more than this share of what it lacks."""


class Domain(NamedTuple):
    """Some of the plans, and of the cuts."""

    made: Amounts
    """The strikes that all of them make, by target."""
    allowed: Mask
    """The targets that may get more."""
    spare: Funds
    zones: Sides


class Probe(NamedTuple):
    worth: Worth
    bound: int
    """Exact, in the graph's unit."""
    value: int
    """The same before it is rounded up, in the kernel's unit."""
    slope: list[float]
    cut: Cut
    strikes: Reals
    """For each arc of the cut, the strikes that would keep it down, if they are worth their price."""
    flow: Amounts | None


class ClippedBound:
    def __init__(self, flows: RepeatedFlows, cost: Amounts, stop: Sides, keep_flows: bool) -> None:
        """A proof needs the flows."""
        self._flows = flows
        self._graph = flows.graph
        self._arc_cost = self._graph.by_arc(cost, 0)
        self._arc_resource = self._graph.by_arc(self._graph.resource, 0)
        self._cost_per_period = SAFELY_BELOW * self._arc_cost / np.maximum(1, self._graph.reach)
        self._stop = stop
        self._keep_flows = keep_flows

    def solve(self, domain: Domain, prices: Sequence[float], cutoff: int) -> Ascent[Probe]:
        """It starts from these prices for a unit of each resource."""
        graph = self._graph
        length = self._flows.lengthened(domain.made)
        allowed = graph.by_arc(domain.allowed, False)
        priced = np.flatnonzero(np.bincount(self._arc_resource[allowed & (self._arc_cost > 0)])).tolist()
        start = [0] * len(prices)
        for resource in priced:
            start[resource] = int(Fraction(prices[resource]) * domain.spare[resource])
        ascent = Ascent(self._probe(domain, allowed, length, tuple(start)), priced, FIRST_STRIDE, step=1)
        while ascent.next is not None and ascent.best.bound < cutoff:
            lacking = ((cutoff - 1) << graph.shift) - ascent.highest
            if ascent.highest - ascent.best.value <= max(1, NEAR_ENOUGH * lacking):
                break
            ascent.add(self._probe(domain, allowed, length, ascent.next))
        return ascent

    def _probe(self, domain: Domain, allowed: Mask, length: Amounts, worth: Worth) -> Probe:
        graph = self._graph
        flows = self._flows
        divisors = domain.spare.divisors
        prices = [each / spare for each, spare in zip(worth, divisors, strict=True)]
        price = prices[0] if len(prices) == 1 else np.take(prices, self._arc_resource)
        clip = np.minimum(price * self._cost_per_period, 2.0**62).astype(np.int64)
        is_clipped = allowed & (clip < flows.capacity)
        carried = flows.value(np.where(is_clipped, clip, flows.capacity), length, domain.zones, self._stop)
        value = carried - sum(worth)
        cut = cut_at(graph, flows.kernel.potentials())
        strikes: AnyArray = (
            is_clipped[cut.arcs] * open_run(graph, cut, domain.made) / np.maximum(1, graph.reach[cut.arcs])
        )
        spent = np.bincount(self._arc_resource[cut.arcs], strikes * self._arc_cost[cut.arcs], len(worth)).tolist()
        slope = [cost * (1 / spare) - 1 for cost, spare in zip(spent, divisors, strict=True)]
        flow = flows.kernel.flow() if self._keep_flows else None
        return Probe(worth, -(-value >> graph.shift), value, slope, cut, strikes, flow)
