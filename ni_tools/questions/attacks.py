"""The attacks found so far against any protection, and cheap ways to more."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

import numpy as np

from ni_tools import limits
from ni_tools.expansion.groups import Plan
from ni_tools.kernels.arrays import Amounts, Mask
from ni_tools.model.numbers import Number
from ni_tools.questions.study import Outcome, Study

KEPT_CUTS = 48
Groups = frozenset[int]


class Known(NamedTuple):
    flow: int
    """The plan leaves at most this."""
    plan: Plan


class Attacks:
    """Each is filed under its targets that can be protected. To touch one of those is the only way to stop it."""

    def __init__(self, study: Study, budget: Number, protectable: Mask) -> None:
        self.study, self.budget, self.protectable = study, budget, protectable
        self.known: dict[Groups, Known] = {frozenset(): Known(study.unopposed.flow, ())}
        most = max(1, min(KEPT_CUTS, limits.memory() // 50 // study.graph.nodes))
        self._cuts: deque[Mask] = deque([study.unopposed.source_side], most)

    def targets(self, plan: Plan) -> Groups:
        groups = self.study.groups.group_of(plan)
        return frozenset(groups[self.protectable[groups]].tolist())

    def add(self, flow: int, plan: Plan) -> Groups:
        targets = self.targets(plan)
        if targets not in self.known or flow < self.known[targets].flow:
            self.known[targets] = Known(flow, plan)
        return targets

    def learn(self, outcome: Outcome) -> Groups:
        if not any(np.array_equal(outcome.source_side, cut) for cut in self._cuts):
            self._cuts.appendleft(outcome.source_side)
        return self.add(outcome.flow, outcome.plan)

    def worst_against(self, protection: Groups) -> Known:
        return min(known for targets, known in self.known.items() if protection.isdisjoint(targets))

    def within(self, level: int) -> list[Groups]:
        """The targets of the attacks that leave at most this, the fewest first, and none that hold all of another's."""
        found: list[Groups] = []
        for targets in sorted((own for own, known in self.known.items() if known.flow <= level), key=len):
            if not any(map(targets.issuperset, found)):
                found.append(targets)
        return found

    def mend(self, level: int) -> Groups | None:
        """Spend the budget afresh on a known cut, around what is immune now. If that reaches the level, narrow it.

        An attack on fewer targets is harder to touch, so it rules out more protections.
        """
        study = self.study
        costs, methods = study.methods(self.budget, study.flows.unopposed)
        problem, budget = methods.problem, costs.budget(self.budget)
        if costs.rounded or problem.rounded:
            return None

        def attack(cut: Mask, most: Amounts) -> Groups | None:
            study.control.check()
            left, plan = methods.planner.windows.best_plan(cut.view(np.uint8), most, budget)
            if left * problem.unit > level:
                return None
            if problem.free_plan:
                return self.learn(study.finish(tuple(sorted({*plan, *problem.free_plan}))))
            return self.add(left * problem.unit, plan)

        most = problem.most_strikes(budget)
        for index, cut in enumerate(list(self._cuts)):
            if (targets := attack(cut, most)) is None:
                continue
            del self._cuts[index]
            self._cuts.appendleft(cut)
            for group in sorted(targets, key=lambda g: problem.cost[g]):
                if group in targets and problem.cost[group]:
                    allowed = ~self.protectable
                    allowed[list(targets - {group})] = True
                    fewer = attack(cut, most * allowed)
                    targets = targets if fewer is None else fewer
            return targets
        return None
