"""The thesis's bound, as a static flow: price the budget, and clip each arc to what it would cost to keep down."""

from __future__ import annotations

from fractions import Fraction
from math import floor
from typing import NamedTuple

import numpy as np

from ni_tools.kernels.arrays import Amounts, AnyArray, Mask, Reals, Sides
from ni_tools.solver.steady.cuts import Cut, cut_at, open_run
from ni_tools.solver.steady.flows import SteadyFlows

SAFELY_BELOW = 1 - 1e-15
"""More than three roundings of a float, so no arc carries more than its exact share of the price."""
MOST_PROBES = 40
FIRST_STRIDE = 1.15
NEAR_ENOUGH = 0.05
"""A bound that cannot reach the cutoff is raised until it can gain no more than this share of what it lacks."""


class Domain(NamedTuple):
    """Some of the plans, and of the cuts."""

    made: Amounts
    """The strikes that all of them make, by target."""
    allowed: Mask
    """The targets that may get more."""
    spare: int | None
    """What is left of the budget. None: it has no end."""
    zones: Sides


class Probe(NamedTuple):
    price: float
    bound: int
    """Exact, in the graph's unit."""
    value: float
    """The same before it is rounded up, in the kernel's unit."""
    slope: float
    cut: Cut
    strikes: Reals
    """For each arc of the cut, the strikes that would keep it down, if they are worth their price."""
    flow: Amounts | None


class Relaxed(NamedTuple):
    best: Probe
    mix: list[tuple[float, Probe]]
    """The fractional plan is a mix of these, by their weights."""


class ClippedBound:
    def __init__(self, flows: SteadyFlows, cost: Amounts, stop: Sides, keep_flows: bool) -> None:
        """A proof needs the flows."""
        self._flows = flows
        self._graph = flows.graph
        self._arc_cost = self._graph.by_arc(cost, 0)
        self._cost_per_period = SAFELY_BELOW * self._arc_cost / np.maximum(1, self._graph.reach)
        self._stop = stop
        self._keep_flows = keep_flows

    def solve(self, domain: Domain, price: float, cutoff: int) -> Relaxed:
        """The bound is concave in the price. Bracket its top, and then try where the two tangents meet."""
        length = self._flows.lengthened(domain.made)
        allowed = self._graph.by_arc(domain.allowed, False)
        is_priced = bool(domain.spare) and bool(self._arc_cost[allowed].any())
        probe = best = self._probe(domain, allowed, length, price if is_priced else 0.0)
        rising = falling = None
        stride = FIRST_STRIDE
        for _ in range(MOST_PROBES if is_priced else 0):
            best = max(best, probe, key=lambda found: found.value)
            if best.bound >= cutoff or probe.slope == 0 or (probe.slope < 0 and not probe.price):
                return Relaxed(best, [(1.0, probe)])
            rising, falling = (probe, falling) if probe.slope > 0 else (rising, probe)
            if rising and falling:
                price, top = _meeting(rising, falling)
                lacking = ((cutoff - 1) << self._graph.shift) - top
                if not rising.price < price < falling.price or top - best.value <= max(1, NEAR_ENOUGH * lacking):
                    break
            else:
                price = (probe.price or 1) * stride if rising else probe.price / stride * (stride < 100)
                stride *= stride
            probe = self._probe(domain, allowed, length, price)
        if not (rising and falling):
            return Relaxed(best, [(1.0, probe)])
        weight = falling.slope / (falling.slope - rising.slope)
        return Relaxed(best, [(weight, rising), (1 - weight, falling)])

    def _probe(self, domain: Domain, allowed: Mask, length: Amounts, price: float) -> Probe:
        graph = self._graph
        flows = self._flows
        clip = np.minimum(price * self._cost_per_period, 2.0**62).astype(np.int64)
        is_clipped = allowed & (clip < flows.capacity)
        carried = flows.value(np.where(is_clipped, clip, flows.capacity), length, domain.zones, self._stop)
        value = carried - floor(Fraction(price) * (domain.spare or 0))
        cut = cut_at(graph, flows.kernel.potentials())
        strikes: AnyArray = (
            is_clipped[cut.arcs] * open_run(graph, cut, domain.made) / np.maximum(1, graph.reach[cut.arcs])
        )
        slope = float(strikes @ self._arc_cost[cut.arcs]) - (domain.spare or 0)
        flow = flows.kernel.flow() if self._keep_flows else None
        return Probe(price, -(-value >> graph.shift), float(value), slope, cut, strikes, flow)


def _meeting(rising: Probe, falling: Probe) -> tuple[float, float]:
    """The price at which their tangents meet, and the value there. No price gives more."""
    apart = falling.price - rising.price
    step = (falling.value - rising.value - falling.slope * apart) / (rising.slope - falling.slope)
    return rising.price + step, rising.value + rising.slope * step
