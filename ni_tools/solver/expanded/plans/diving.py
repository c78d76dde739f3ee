"""Dives for plans: make the strike that the relaxation wants most, solve it again, and so on."""

from __future__ import annotations

import random
from collections.abc import Callable
from math import isqrt

import numpy as np

from ni_tools.graphs.expanded.groups import Plan
from ni_tools.solver.expanded.bounds.restriction import Relaxation, Restriction
from ni_tools.solver.expanded.bounds.window_bound import Point, WindowBound, window_of
from ni_tools.solver.incumbent import Incumbent

WHOLE = 0.85
"""Strikes with this share are all made at once."""
WIDE, HEAD_START = 0.05, 200
"""While the gap is this wide, dives keep pace with the search, so many relaxations behind."""
NOISE = 0.3
SLACK = 0.1
"""Dives go on from a plan that is worse than the best by up to this share of the gap."""
KEPT = (0.5, 0.95)
"""The share of that plan's strikes that a later dive starts from."""


class Diver:
    """The first dive starts from the root. Later ones start from an open node, or from a part of a good plan."""

    def __init__(self, root: object, best: Incumbent, seed: int) -> None:
        """Where zones are decided first, the root has no point, and the best open node that has one stands for it."""
        self.best = best
        self._chance = random.Random(seed)
        self._root = [(Restriction(), root)] if isinstance(root, Point) else []
        self.dives = self._solved = 0
        self._centre = best.plan
        self._record = best.flow

    @property
    def _wide(self) -> bool:
        return self.best.cutoff - self.best.bound > WIDE * self.best.cutoff

    def take_turn(self, starts: list[tuple[Restriction, Point]], make: Callable[[], Relaxation]) -> None:
        """Dives get a share of the work that shrinks as the search goes on, unless a proof is far off."""
        best = self.best
        relaxation = window_of(make())
        starts = [start for start in starts if isinstance(start[1], Point)]
        if not (relaxation and (self._root or starts)):
            return
        searched = 1 + best.work["relaxations"]
        allowance = max(searched**0.75, (searched - HEAD_START) * self._wide)
        while not best.settled and self._solved < allowance:
            solved = self._wander(relaxation, starts)
            self._solved += solved or 1
            best.count("dives")

    def _wander(self, relaxation: WindowBound, starts: list[tuple[Restriction, Point]]) -> int:
        """One dive. Its plan is the next one's centre if it is nearly the best, which leads out of local optima."""
        best = self.best
        if best.flow < self._record:
            self._centre = best.plan
            self._record = best.flow
        nearly_best = best.cutoff + int(SLACK * (best.cutoff - best.bound)) + 1
        attempt = Incumbent(best.funds, nearly_best, immune=best.immune)
        try:
            return self._dive(relaxation, starts, attempt)
        finally:
            if attempt.plan:
                self._centre = attempt.plan
                best.offer(attempt.plan, attempt.flow)
            for what, amount in attempt.work.items():
                best.count(what, amount)

    def _kept(self, relaxation: WindowBound) -> Plan:
        """A part of the centre: strikes at random, whole targets, or those before or after a moment."""
        groups = relaxation.problem.groups
        chance = self._chance
        plan = self._centre
        group = groups.group_of(plan)
        share = chance.uniform(*KEPT)
        keys = [chance.random() for _ in plan]
        if self.dives % 3 == 1:
            keys = [keys[group.tolist().index(g)] for g in group.tolist()]
        elif self.dives % 3 == 2:
            keys = (((np.array(plan) - groups.first_slot[group]) / groups.length[group] + chance.random()) % 1).tolist()
        order = sorted(range(len(plan)), key=keys.__getitem__)
        return tuple(plan[i] for i in order[: int(share * len(plan))] if relaxation.problem.cost[group[i]])

    def _dive(self, relaxation: WindowBound, starts: list[tuple[Restriction, Point]], best: Incumbent) -> int:
        """Returns the number of relaxations that it solved."""
        problem = relaxation.problem
        groups = relaxation.problem.groups
        plan: Plan = ()
        restriction, state = (self._root or starts)[0]
        noise = NOISE if self.dives else 0
        # Where the gap is wide, open nodes say little of the best plan, and dives from them grow rare.
        if starts and (isqrt(self.dives) ** 2 == self.dives > 0 if self._wide else self.dives % 2):
            restriction, state = self._chance.choice(starts)
        elif self.dives:
            plan = self._kept(relaxation)
        self.dives += 1
        within = restriction.domain(problem, best.funds, best.immune)
        assert within is not None
        solved = 0
        spare = problem.left_after(plan, best.funds)
        strikable = problem.most_strikes(best.funds, best.immune) > 0
        while not best.settled and problem.most_strikes(spare, best.immune).any():
            value, slots, shares = relaxation.after(plan, within, None if solved else state, best)
            solved += 1
            if value > best.cutoff:
                return solved
            if not len(slots):
                break
            order = np.argsort([-s * (1 + noise * self._chance.random()) for s in shares.tolist()], kind="stable")
            made = len(plan)
            wanted = (slots[order], groups.group_of(slots[order]), shares[order])
            for slot, g, share in zip(*(column.tolist() for column in wanted), strict=True):
                near = range(max(groups.first_slot[g], slot - groups.span[g] + 1), slot + groups.span[g])
                sure = share > WHOLE and not any(other in near for other in plan[made:])
                left = spare.less(groups.resource[g], int(problem.cost[g]))
                if (len(plan) == made or sure) and strikable[g] and not left.is_overdrawn and slot not in plan:
                    plan = (*plan, slot)
                    spare = left
            if len(plan) == made:
                break
        planner = relaxation.planner
        planner.score(groups.without_overlap(plan), best)
        planner.follow(planner.kernel.source_side(), best)
        return solved
