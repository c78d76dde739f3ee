"""The heuristics of Derbes (1997), appendices A and B, with the corrections in docs/method.md."""

from __future__ import annotations

import random

import numpy as np

from ni_tools.expansion.problem import Problem
from ni_tools.solver.bounds.clipped import ClippedFlow, Probe, group_clips
from ni_tools.solver.bounds.restriction import Domain, Restriction, ceil_shift
from ni_tools.solver.incumbent import Incumbent
from ni_tools.solver.planner import Planner

MOST_TRIALS = 400
"""The most maximum flows that the local search starts from."""


class Lagrangian:
    def __init__(self, problem: Problem, planner: Planner, seed: int) -> None:
        self.problem = problem
        self.seed = seed
        self.planner = planner
        self.flow = ClippedFlow(problem, planner.control)

    def solve(self, best: Incumbent) -> None:
        domain = Restriction().domain(self.problem, best.budget, best.immune)
        assert domain is not None
        worth = self._bisect(domain, best)
        self._local_search(domain, worth, best)

    def _bisect(self, domain: Domain, best: Incumbent) -> int:
        """Bisect on the multiplier, and turn every cut into a plan. Returns the best worth."""

        shift = self.problem.shift

        def halve(low: Probe | None, high: Probe | None) -> int:
            # A bound is at most the unopposed flow less the worth, so a greater worth cannot beat the best.
            most = self.flow.top - (best.bound << shift)
            return ((low.worth if low else 0) + min(most, high.worth if high else most)) // 2

        top = (-1, 0)
        for probe, _, _ in self.flow.climb(domain, max(0, self.flow.top - (best.flow << shift)) // 2, halve):
            top = max(top, (probe.value, probe.worth))
            best.count("max_flows")
            best.raise_bound(ceil_shift(probe.value, shift), self.flow.certify(domain, probe.worth))
            self.planner.follow(probe.source_side, best)
            self.planner.follow(self.flow.kernel.source_side(), best)
            if best.settled:
                break
        return top[1] or probe.worth

    def _local_search(self, domain: Domain, worth: int, best: Incumbent) -> None:
        """Take back some strikes, clip the other arcs, and plan again from the cuts that this gives."""
        problem = self.problem
        planner = self.planner
        chance = random.Random(self.seed)
        clips = [
            group_clips(problem, domain, min(self.flow.top, int(worth * factor))).take(problem.groups.group)
            for factor in (1, 2, 0.5, 4)
        ]
        trials = 0
        while True:
            plan = best.plan
            groups = problem.groups.group_of(plan)
            moves = [[i] for i in range(len(plan))]
            moves += [np.flatnonzero(groups == g).tolist() for g in np.flatnonzero(np.bincount(groups) > 1)]
            chance.shuffle(moves)
            moves += [chance.sample(range(len(plan)), len(plan) // 2) for _ in range(len(plan) // 2)]
            for clip, move in ((clip, move) for clip in clips for move in moves):
                trials += 1
                if best.settled or trials > MOST_TRIALS:
                    return
                kept = tuple(np.delete(plan, move).tolist())
                capacity = np.minimum(planner.open_capacity(kept) << problem.shift, clip)
                self.flow.kernel.solve(capacity, domain.side, planner.control.flag)
                best.count("max_flows")
                for largest in (False, True):
                    planner.follow(self.flow.kernel.source_side(largest), best)
                if best.plan != plan:
                    break
            else:
                return
