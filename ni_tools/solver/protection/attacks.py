"""The attacks found so far against any protection, and cheap ways to more."""

from __future__ import annotations

from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from ni_tools.graphs.expanded.groups import Plan
from ni_tools.kernels.arrays import Index, Mask
from ni_tools.model.budget import Budget
from ni_tools.solver.engine import Engine, KeptCut
from ni_tools.solver.request import Outcome, Targets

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

    def __init__(self, engine: Engine, budget: Budget, street: Index, protectable: Mask) -> None:
        """`street` has each group's, and `protectable` an entry for each street."""
        self._engine = engine
        self.budget = budget
        self.protectable = protectable
        self._street = street
        self._costs = np.array(engine.costs, float)
        self.known: dict[Targets, Known] = {frozenset(): Known(engine.unopposed.flow, ())}
        self._cuts: dict[bytes, KeptCut] = {}
        """The one that was useful last is at the end."""
        self.learn(engine.unopposed)

    def targets(self, plan: Plan) -> Targets:
        streets = self._street[self._engine.targets_of(plan)]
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
        cut = self._engine.keep_cut(outcome)
        self._cuts[cut.key] = cut
        if len(self._cuts) > KEPT_CUTS:
            narrow = sorted(cut.capacity for cut in self._cuts.values())[NARROWEST]
            del self._cuts[next(cut.key for cut in self._cuts.values() if cut.capacity >= narrow)]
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
        engine = self._engine
        plan_against = engine.planner(self.budget, self.groups_in(immune))
        if plan_against is None:
            return None

        def attack(cut: KeptCut, allowed: Mask) -> Targets | None:
            engine.control.check()
            left, plan = plan_against(cut, allowed)
            if left > level:
                return None
            has_free_strikes = not self._costs[engine.targets_of(plan)].all()
            return self.learn(engine.outcome_of(plan)) if has_free_strikes else self.add(left, plan)

        every = np.ones(len(self._street), bool)
        for cut in sorted(self._cuts.values(), key=lambda cut: cut.capacity):
            if (targets := attack(cut, every)) is None:
                continue
            self._cuts[cut.key] = self._cuts.pop(cut.key, cut)
            cheapest = {street: self._costs[self._street == street].min() for street in targets}
            for street in sorted(targets, key=cheapest.__getitem__):
                if street in targets and cheapest[street]:
                    allowed = ~self.protectable
                    allowed[list(targets - {street})] = True
                    fewer = attack(cut, allowed[self._street])
                    targets = targets if fewer is None else fewer
            return targets
        return None
