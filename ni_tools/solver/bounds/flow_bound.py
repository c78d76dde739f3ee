"""The relaxation of a simple (static) problem, which clipped maximum flows solve exactly."""

from __future__ import annotations

import math

import numpy as np

from ni_tools.expansion.problem import Problem
from ni_tools.solver.bounds.clipped import ClippedFlow, Probe, meeting
from ni_tools.solver.bounds.restriction import CANDIDATES, Branch, Domain, Effort, Relaxed, best_branches, ceil_shift
from ni_tools.solver.incumbent import Incumbent
from ni_tools.solver.plans.planner import Planner

LARGE = 5000
"""From so many arcs on, a maximum flow costs more than foreseeing its worth from known cuts."""


class FlowBound:
    def __init__(self, problem: Problem, planner: Planner) -> None:
        self.problem, self.planner = problem, planner
        self.flow = ClippedFlow(problem, planner.control)
        self._multiplier: float | None = None

    def solve(self, domain: Domain, state: float | None, best: Incumbent, effort: Effort) -> Relaxed:
        shift, stride, root = self.problem.shift, 1.1, effort is Effort.ROOT

        foreseeing = root and state is None and self._multiplier is None and bool(self.planner.cuts)
        foreseeing &= len(self.problem.capacity) >= LARGE

        def choose(low: Probe | None, high: Probe | None) -> int:
            nonlocal stride, foreseeing
            if foreseeing:
                worth = self.flow.foresee(domain, self.planner.cuts)
                if (low.worth if low else 0) * 1.002 < worth < (high.worth if high else math.inf) / 1.002:
                    return worth
                foreseeing, stride = False, 1.003
            if low and high:
                return meeting(low, high)
            stride = min(stride * stride, 1e6)
            return int(low.worth * stride) + (1 << shift) if low else int(high.worth / stride) if high else 0

        state = self._multiplier if state is None else state
        start = self.flow.top // 2 if state is None else min(self.flow.top, int(state * domain.spare))
        start = self.flow.foresee(domain, self.planner.cuts) if foreseeing else start
        top = None
        for probe, low, high in self.flow.climb(domain, start, choose):  # noqa: B007
            best.count("max_flows")
            top = probe if top is None or probe.value > top.value else top
            bound = ceil_shift(top.value, shift)
            if root:
                best.raise_bound(bound, self.flow.certify(domain, top.worth))
                self.planner.follow(probe.source_side, best, within=1.05)
            if bound >= best.cutoff:
                break
        assert top is not None
        multiplier, certify = top.worth / max(1, domain.spare), self.flow.certify(domain, top.worth)
        if root:
            self._multiplier = multiplier
        for end in (low, high):
            if end and bound < best.cutoff:
                self.planner.follow(end.source_side, best, within=1.0)
        if bound >= best.cutoff:
            return Relaxed(bound, max(bound, top.value / 2**shift), certify=certify)
        branches = self._branches(domain, low, high, multiplier / 2**shift)
        return Relaxed(bound, top.value / 2**shift, branches, multiplier, certify=certify)

    def _branches(self, domain: Domain, low: Probe | None, high: Probe | None, rate: float) -> list[Branch]:
        """The relaxed plan mixes the plans of the two probes, so that it costs the budget."""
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
