"""The attacks found so far against any protection, and cheap ways to more."""

from __future__ import annotations

from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from ni_tools.expansion.groups import Plan
from ni_tools.kernels.arrays import Amounts, Index, Mask, as_index
from ni_tools.model.budget import Budget
from ni_tools.solver.instance import Instance
from ni_tools.solver.request import Outcome, Request, Targets

KEPT_CUTS, NARROWEST = 128, 48
"""So many cuts are kept. The narrowest stay, since they let an attack do with the fewest targets."""


class Known(NamedTuple):
    flow: int
    """The plan leaves at most this."""
    plan: Plan


class Attacks:
    """Each is filed under its targets that can be protected. To touch one of those is the only way to stop it.

    A target here is a street: the groups that are protected together.
    """

    def __init__(self, instance: Instance, budget: Budget, street: Index, protectable: Mask) -> None:
        """`street` has each group's, and `protectable` an entry for each street."""
        self.instance = instance
        self.budget = budget
        self.protectable = protectable
        self._street = street
        self.known: dict[Targets, Known] = {frozenset(): Known(instance.unopposed.flow, ())}
        self._cuts: dict[bytes, tuple[int, Index]] = {}
        """Each one's capacity and arcs, the one that was useful last at the end."""
        self.learn(instance.unopposed)

    def targets(self, plan: Plan) -> Targets:
        streets = self._street[self.instance.groups.group_of(plan)]
        return frozenset(streets[self.protectable[streets]].tolist())

    def groups_in(self, streets: Targets) -> Targets:
        chosen = np.zeros(len(self.protectable), bool)
        chosen[list(streets)] = True
        return frozenset(np.flatnonzero(chosen[self._street]).tolist())

    def add(self, flow: int, plan: Plan) -> Targets:
        targets = self.targets(plan)
        if targets not in self.known or flow < self.known[targets].flow:
            self.known[targets] = Known(flow, plan)
        return targets

    def learn(self, outcome: Outcome) -> Targets:
        cut = self.instance.graph.crossing(outcome.source_side)
        self._cuts[cut.tobytes()] = int(self.instance.flows.capacity[cut].sum()), cut
        if len(self._cuts) > KEPT_CUTS:
            narrow = sorted(capacity for capacity, _ in self._cuts.values())[NARROWEST]
            del self._cuts[next(key for key, (capacity, _) in self._cuts.items() if capacity >= narrow)]
        return self.add(outcome.flow, outcome.plan)

    def worst_against(self, protection: Targets) -> Known:
        return min(known for targets, known in self.known.items() if protection.isdisjoint(targets))

    def within(self, level: int) -> list[Targets]:
        """The targets of the attacks that leave at most this, the fewest first, and none that hold all of another's."""
        found: list[Targets] = []
        holding: dict[int, int] = {}  # for each target, a bit for each attack found that has it
        for targets in sorted((targets for targets, known in self.known.items() if known.flow <= level), key=len):
            others = reduce(or_, (bits for target, bits in holding.items() if target not in targets), 0)
            if others + 1 == 1 << len(found):  # each has a target that this one lacks
                holding |= {target: holding.get(target, 0) | 1 << len(found) for target in targets}
                found.append(targets)
        return found

    def mend(self, level: int, immune: Targets) -> Targets | None:
        """Spend the budget afresh on a known cut, around what is immune. If that reaches the level, narrow it.

        An attack on fewer targets is harder to touch, so it rules out more protections.
        """
        instance = self.instance
        immune_groups = self.groups_in(immune)
        costs, methods = instance.scaled(Request(self.budget, immune=immune_groups), instance.flows.unopposed)
        problem = methods.problem
        budget = costs.budget(self.budget)
        if costs.rounded or problem.rounded:
            return None

        def attack(cut: Index, most: Amounts) -> Targets | None:
            instance.control.check()
            left, plan = methods.planner.windows.best_plan(cut, most, budget)
            if left * problem.unit > level:
                return None
            if problem.free_plan:
                return self.learn(instance.outcome_of(problem.with_free(plan)))
            return self.add(left * problem.unit, plan)

        most = problem.most_strikes(budget, as_index(list(immune_groups)))
        for key, (capacity, cut) in sorted(self._cuts.items(), key=lambda item: item[1][0]):
            if (targets := attack(cut, most)) is None:
                continue
            self._cuts[key] = self._cuts.pop(key, (capacity, cut))
            cheapest = {street: problem.cost[self._street == street].min() for street in targets}
            for street in sorted(targets, key=cheapest.__getitem__):
                if street in targets and cheapest[street]:
                    allowed = ~self.protectable
                    allowed[list(targets - {street})] = True
                    fewer = attack(cut, most * allowed[self._street])
                    targets = targets if fewer is None else fewer
            return targets
        return None
