"""The relaxation by clipped maximum flows. For a simple (static) problem, it is the linear one."""

from __future__ import annotations

from functools import partial

import numpy as np

from ni_tools.graphs.expanded.problem import Problem
from ni_tools.graphs.expanded.zones import Zones
from ni_tools.kernels.arrays import Mask
from ni_tools.policy import policy
from ni_tools.solver.ascent import Ascent, Worth
from ni_tools.solver.expanded.bounds.clipped import ClippedFlow, Probe
from ni_tools.solver.expanded.bounds.core import Core
from ni_tools.solver.expanded.bounds.restriction import (
    CANDIDATES,
    Branch,
    Domain,
    Effort,
    Relaxed,
    best_branches,
    ceil_shift,
)
from ni_tools.solver.expanded.planner import Planner
from ni_tools.solver.incumbent import Incumbent

Rates = tuple[float, ...]
"""The multiplier of each resource, with the problem's binary places."""
Mix = list[tuple[float, Probe]]


class FlowBound:
    def __init__(self, problem: Problem, planner: Planner) -> None:
        self.problem = problem
        self.planner = planner
        self.flow = self._guide = ClippedFlow(problem, planner.control)
        self._core = (
            Core(problem.graph) if len(problem.capacity) >= policy().search.core_copies and not problem.zones else None
        )
        self._rates: Rates | None = None

    def solve(self, domain: Domain, state: Rates | None, best: Incumbent, effort: Effort) -> Relaxed:
        shift = self.problem.shift
        root = effort is Effort.ROOT
        if rates := state or self._rates:
            start = tuple(int(rate * spare) for rate, spare in zip(rates, domain.spare, strict=True))
        else:
            start = self.flow.shared_out(domain, self.flow.top // 2)
        if self._guide is self.flow:
            self._learn(*self.planner.cuts)
        proved = None
        while True:
            ascent = self._climb(domain, start, best, effort)
            top = ascent.best
            rates = tuple(worth / spare for worth, spare in zip(top.worth, domain.spare.divisors, strict=True))
            reach = ceil_shift(top.value, shift)
            for _, end in ascent.mix:
                if reach < domain.cutoff(best):
                    self.planner.follow(end.source_side, best, within=1.0)
            branches = partial(self._branches, domain, ascent.mix, rates)
            if self._guide is self.flow:
                proved = top
                break
            if effort is Effort.TRIAL and reach < domain.cutoff(best) and (found := branches()):
                return Relaxed(0, top.value / 2**shift, found, rates)
            whole = self._seen(self.flow.probe(domain, top.worth), domain, best, root)
            proved = whole if proved is None or whole.value > proved.value else proved
            if ceil_shift(proved.value, shift) >= min(reach, best.cutoff):
                break
            self._learn(whole.source_side)
            start = top.worth
        if root:
            self._rates = rates
        bound = ceil_shift(proved.value, shift)
        certify = self.flow.certify(domain, proved.worth)
        if bound >= domain.cutoff(best):
            return Relaxed(bound, max(bound, top.value / 2**shift), certify=certify)
        return Relaxed(bound, top.value / 2**shift, branches(), rates, certify=certify)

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
            best.note_root(probe.value, self.problem.shift, probe.worth)
            self.planner.follow(probe.source_side, best, within=1.05)
        return probe

    def _climb(self, domain: Domain, start: Worth, best: Incumbent, effort: Effort) -> Ascent[Probe]:
        shift = self.problem.shift
        only_to_close = not self.problem.simple and effort is not Effort.TIGHT  # the window bound will do better
        for probe, ascent in self._guide.climb(domain, start):
            if self._guide is self.flow:
                self._seen(probe, domain, best, effort is Effort.ROOT)
                if ceil_shift(ascent.best.value, shift) >= domain.cutoff(best):
                    break
            if only_to_close and ascent.highest < (domain.cutoff(best) - 1) << shift:
                break
        return ascent

    def _branches(self, domain: Domain, mix: Mix, rates: Rates) -> list[Branch]:
        """The relaxed plan mixes the plans of some probes, so that it costs the budgets."""
        problem = self.problem
        if (zones := problem.zones) and (found := _zone_branches(zones, domain, mix)):
            return found
        count = np.zeros(len(problem.groups))
        for weight, probe in mix:
            count[probe.clipped] += weight
        rate = np.maximum(np.divide(rates, 2**problem.shift), 1e-9)
        branches = best_branches(True, count, problem.cost * rate[problem.groups.resource], CANDIDATES)
        if branches:
            return branches
        # Only rounding keeps the bound short. Fixing any strike still leads to an exact leaf.
        undecided = np.flatnonzero(domain.most > domain.least)
        choices = np.concatenate([*(probe.clipped for _, probe in mix), undecided])
        return [Branch(True, int(group), 0.5, 0.0) for group in choices[:1]]


def _zone_branches(zones: Zones, domain: Domain, mix: Mix) -> list[Branch]:
    """The largest zone that the probes' cuts differ on. If there are few zones, any will do."""
    undecided = zones.undecided(domain.side)
    sides = np.array([probe.source_side[zones.nodes] for _, probe in mix])
    in_doubt = undecided & sides.any(axis=0) & ~sides.all(axis=0)
    choices = np.flatnonzero(
        in_doubt if in_doubt.any() or len(zones) > policy().engines.most_zones else undecided
    ).tolist()
    largest = sorted(choices, key=zones.limits.__getitem__)[-1:]
    return [Branch(False, int(zones.nodes[zone]), 0.5, 0.0) for zone in largest]
