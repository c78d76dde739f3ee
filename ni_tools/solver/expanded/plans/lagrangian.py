"""The heuristics of Derbes (1997), appendices A and B, with the corrections in docs/method.md."""

from __future__ import annotations

import random
from collections.abc import Iterator

import numpy as np

from ni_tools.graphs.expanded.problem import Problem
from ni_tools.solver.ascent import Ascent, Worth
from ni_tools.solver.expanded.bounds.clipped import ClippedFlow, Probe, group_clips
from ni_tools.solver.expanded.bounds.restriction import Domain, Restriction, ceil_shift
from ni_tools.solver.expanded.planner import Planner
from ni_tools.solver.incumbent import Incumbent

MOST_TRIALS = 400
"""The most maximum flows that the local search starts from."""


class Lagrangian:
    def __init__(self, problem: Problem, planner: Planner, seed: int) -> None:
        self.problem = problem
        self.seed = seed
        self.planner = planner
        self.flow = ClippedFlow(problem, planner.control)

    def solve(self, best: Incumbent) -> None:
        domain = Restriction().domain(self.problem, best.funds, best.immune)
        assert domain is not None
        worth = self._best_worth(domain, best)
        self._local_search(domain, worth, best)

    def _best_worth(self, domain: Domain, best: Incumbent) -> Worth:
        """Search for the multipliers, and turn every cut into a plan."""
        shift = self.problem.shift
        start = self.flow.shared_out(domain, max(0, self.flow.top - (best.flow << shift)) // 2)
        priced = self.flow.priced(domain)
        steps = self._bisect(domain, start, priced[0], best) if len(priced) == 1 else self.flow.climb(domain, start)
        top: tuple[int, Worth] = (-1, ())
        for probe, _ in steps:
            top = max(top, (probe.value, probe.worth))
            best.count("max_flows")
            best.raise_bound(ceil_shift(probe.value, shift), self.flow.certify(domain, probe.worth))
            best.note_root(probe.value, shift, probe.worth)
            self.planner.follow(probe.source_side, best)
            self.planner.follow(self.flow.kernel.source_side(), best)
            if best.settled:
                break
        return top[1] if any(top[1]) else probe.worth

    def _bisect(
        self, domain: Domain, start: Worth, resource: int, best: Incumbent
    ) -> Iterator[tuple[Probe, Ascent[Probe]]]:
        """The thesis's search, for one resource. It ends when no worth could round to a higher bound."""
        flow = self.flow
        shift = self.problem.shift
        probe = flow.probe(domain, start)
        ascent = Ascent(probe, [resource], stride=2, step=1, most=flow.top)
        low = -1
        high = flow.top + 1
        while True:
            yield probe, ascent
            if ascent.next is None or ascent.highest <= ceil_shift(ascent.best.value, shift) << shift:
                return
            if probe.slope[resource] > 0:
                low = probe.worth[resource]
            else:
                high = probe.worth[resource]
            # A bound is at most the unopposed flow less the worth, so a greater worth cannot beat the best.
            middle = (max(0, low) + min(high, flow.top - (best.bound << shift))) // 2
            probe = flow.probe(domain, flow.shared_out(domain, min(high - 1, max(low + 1, middle))))
            ascent.add(probe)

    def _local_search(self, domain: Domain, worth: Worth, best: Incumbent) -> None:
        """Take back some strikes, clip the other arcs, and plan again from the cuts that this gives."""
        problem = self.problem
        planner = self.planner
        chance = random.Random(self.seed)
        worths = [tuple(min(self.flow.top, int(each * factor)) for each in worth) for factor in (1, 2, 0.5, 4)]
        clips = [group_clips(problem, domain, near).take(problem.groups.group) for near in worths]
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
