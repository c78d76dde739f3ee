"""The relaxation by clipped maximum flows. For a simple (static) problem, it is the linear one."""

from __future__ import annotations

from functools import partial

import numpy as np

from ni_tools.expansion.problem import Problem
from ni_tools.expansion.zones import Zones
from ni_tools.kernels.arrays import Mask
from ni_tools.solver.bounds.clipped import ClippedFlow, Probe, highest_between, meeting
from ni_tools.solver.bounds.core import Core
from ni_tools.solver.bounds.restriction import CANDIDATES, Branch, Domain, Effort, Relaxed, best_branches, ceil_shift
from ni_tools.solver.incumbent import Incumbent
from ni_tools.solver.planner import Planner

FEW_ZONES = 24
"""Up to so many, all are decided before any strike."""
LARGE = 5000
"""From so many arcs on, the multiplier is sought in the core."""
Climb = tuple[Probe, Probe | None, Probe | None]
"""The best probe, and the nearest below and above the best worth."""


class FlowBound:
    def __init__(self, problem: Problem, planner: Planner) -> None:
        self.problem = problem
        self.planner = planner
        self.flow = self._guide = ClippedFlow(problem, planner.control)
        self._core = Core(problem.graph) if len(problem.capacity) >= LARGE and not problem.zones else None
        self._multiplier: float | None = None

    def solve(self, domain: Domain, state: float | None, best: Incumbent, effort: Effort) -> Relaxed:
        shift = self.problem.shift
        root = effort is Effort.ROOT
        state = self._multiplier if state is None else state
        start = self.flow.top // 2 if state is None else min(self.flow.top, int(state * domain.spare))
        if self._guide is self.flow:
            self._learn(*self.planner.cuts)
        proved = None
        while True:
            top, low, high = self._climb(domain, start, best, effort)
            multiplier = top.worth / max(1, domain.spare)
            reach = ceil_shift(top.value, shift)
            for end in (low, high):
                if end and reach < domain.cutoff(best):
                    self.planner.follow(end.source_side, best, within=1.0)
            branches = partial(self._branches, domain, low, high, multiplier / 2**shift)
            if self._guide is self.flow:
                proved = top
                break
            if effort is Effort.TRIAL and reach < domain.cutoff(best) and (found := branches()):
                return Relaxed(0, top.value / 2**shift, found, multiplier)
            whole = self._seen(self.flow.probe(domain, top.worth), domain, best, root)
            proved = whole if proved is None or whole.value > proved.value else proved
            if ceil_shift(proved.value, shift) >= min(reach, best.cutoff):
                break
            self._learn(whole.source_side)
            start = top.worth
        if root:
            self._multiplier = multiplier
        bound = ceil_shift(proved.value, shift)
        certify = self.flow.certify(domain, proved.worth)
        if bound >= domain.cutoff(best):
            return Relaxed(bound, max(bound, top.value / 2**shift), certify=certify)
        return Relaxed(bound, top.value / 2**shift, branches(), multiplier, certify=certify)

    def _learn(self, *source_sides: Mask) -> None:
        if self._core and source_sides:
            self._guide = ClippedFlow(self.problem, self.planner.control, self._core.learn(source_sides))
            if 2 * len(self._guide.capacity) > len(self.flow.capacity):
                self._core = None
                self._guide = self.flow

    def _seen(self, probe: Probe, domain: Domain, best: Incumbent, root: bool) -> Probe:
        """Make use of a flow in the whole graph."""
        best.count("max_flows")
        if root:
            best.raise_bound(ceil_shift(probe.value, self.problem.shift), self.flow.certify(domain, probe.worth))
            self.planner.follow(probe.source_side, best, within=1.05)
        return probe

    def _climb(self, domain: Domain, start: int, best: Incumbent, effort: Effort) -> Climb:
        shift = self.problem.shift
        stride = 1.1
        root = effort is Effort.ROOT
        only_to_close = not self.problem.simple and effort is not Effort.TIGHT  # the window bound will do better

        def choose(low: Probe | None, high: Probe | None) -> int:
            nonlocal stride
            if low and high:
                return meeting(low, high)
            stride = min(stride * stride, 1e6)
            return int(low.worth * stride) + (1 << shift) if low else int(high.worth / stride) if high else 0

        top = None
        for probe, low, high in self._guide.climb(domain, start, choose):
            top = probe if top is None or probe.value > top.value else top
            if self._guide is self.flow:
                self._seen(probe, domain, best, root)
                if ceil_shift(top.value, shift) >= domain.cutoff(best):
                    break
            if only_to_close and low and high and highest_between(low, high) < (domain.cutoff(best) - 1) << shift:
                break
        assert top is not None
        return top, low, high

    def _branches(self, domain: Domain, low: Probe | None, high: Probe | None, rate: float) -> list[Branch]:
        """The relaxed plan mixes the plans of the two probes, so that it costs the budget."""
        if (zones := self.problem.zones) and (found := _zone_branches(zones, domain, low, high)):
            return found
        count = np.zeros(len(self.problem.groups))
        if low and high:
            share = -high.slope / (low.slope - high.slope)
            count[low.clipped] += share
            count[high.clipped] += 1 - share
        branches = best_branches(True, count, self.problem.cost * max(rate, 1e-9), CANDIDATES)
        if branches:
            return branches
        # Only rounding keeps the bound short. Fixing any strike still leads to an exact leaf.
        undecided = np.flatnonzero(domain.most > domain.least)
        choices = np.concatenate([*(end.clipped for end in (low, high) if end), undecided])
        return [Branch(True, int(group), 0.5, 0.0) for group in choices[:1]]


def _zone_branches(zones: Zones, domain: Domain, low: Probe | None, high: Probe | None) -> list[Branch]:
    """The largest zone that the two probes' cuts differ on. If there are few zones, any will do."""
    undecided = zones.undecided(domain.side)
    in_doubt = undecided & (low.source_side[zones.nodes] != high.source_side[zones.nodes] if low and high else False)
    choices = np.flatnonzero(in_doubt if in_doubt.any() or len(zones) > FEW_ZONES else undecided).tolist()
    largest = sorted(choices, key=zones.limits.__getitem__)[-1:]
    return [Branch(False, int(zones.nodes[zone]), 0.5, 0.0) for zone in largest]
