"""What each single strike leaves, for the check of a ranking.

A strike leaves any flow that was possible, less what that sends through its window. So one maximum flow bounds what
every strike leaves, and few of them need a flow of their own.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from math import ceil, lcm
from typing import Any

import numpy as np

from ni_tools.verification.claims.checker import Checker, Strikes
from ni_tools.verification.flows import Graph
from ni_tools.verification.plain_model import STORAGE, Array
from ni_tools.verification.steady_flows import RepeatedFlows


class SingleStrikes:
    """Lower bounds on what each strike leaves, by part and period. They are times `scale`, and so whole."""

    def __init__(self, checker: Checker, horizon: Any) -> None:
        self._checker = checker
        self._graphs = checker.graphs(horizon)
        self.periods = self._graphs[0].model.periods
        self.scale = lcm(*map(self._denominator, checker.chances, self._graphs))
        self._window_ends = self._ends_of_windows()
        self.at_least = np.zeros(self._window_ends.shape, object)
        self._horizon = horizon
        self.before = self.try_out(())

    def left_by(self, strike: tuple[int, int]) -> Fraction:
        """Return what this strike leaves."""
        is_harmless = self.at_least[strike] >= self.before * self.scale
        return self.before if is_harmless else self._checker.flow(self._horizon, [strike])

    @staticmethod
    def _denominator(chance: Fraction, graph: Graph) -> int:
        return chance.denominator * graph.model.scale * lcm(*(Fraction(weight).denominator for weight in graph.weights))

    def _ends_of_windows(self) -> Array:
        """For each part and start, the first period in which it is whole again in every scenario."""
        periods = self.periods
        repairs = [
            [periods if part.repair is None else min(periods, part.repair) for part in graph.model.parts]
            for graph in self._graphs
        ]
        longest: Array = np.max(repairs, axis=0)
        return np.asarray(np.minimum(np.arange(periods) + longest[:, None] + 1, periods))

    def try_out(self, strikes: Strikes) -> Fraction:
        """What these strikes leave together. The flow that is left raises the bounds."""
        load = np.zeros((len(self.at_least), self.periods + 1), object)
        worths = []
        for chance, graph in zip(self._checker.chances, self._graphs, strict=True):
            flows = graph.best(graph.model.left_by(strikes))
            worths.append(graph.worth([value for value, _ in flows]))
            for (below, weight), (_, flow) in zip(pairwise(graph.weights), flows, strict=True):
                factor = chance * (Fraction(weight) - Fraction(below)) * self.scale / graph.model.scale
                _add_load(load, graph, flow, int(factor))
        worth = self._checker.expected(worths)
        before = load.cumsum(axis=1)
        through_window = np.take_along_axis(before, self._window_ends, axis=1) - before[:, :-1]
        self.at_least = np.maximum(self.at_least, int(worth * self.scale) - through_window)
        return worth

    def leaving_less(self, part: int, floor: Fraction) -> tuple[int, Fraction] | None:
        """A period in which a strike on this part leaves less than the floor, and what it leaves.

        If strikes in several periods together leave enough, each alone does. Otherwise the batch is halved.
        """
        batches = [np.arange(self.periods)]
        while batches:
            batch = batches.pop()
            batch = batch[self.at_least[part, batch] < int(floor * self.scale)]
            if len(batch) and (worth := self.try_out([(part, period) for period in batch.tolist()])) < floor:
                if len(batch) == 1:
                    return int(batch[0]), worth
                batches += np.array_split(batch, 2)
        return None


def _add_load(load: Array, graph: Graph, flow: Array, factor: int) -> None:
    """Column t + 1 gets what passes each target in period t. What is stored is never lost."""
    model = graph.model
    used = np.flatnonzero((flow[: len(graph.copies)] != 0) & (model.role[graph.copies] < STORAGE))
    rows = graph.copies[used]
    np.add.at(load, (model.target[model.part[rows]], model.period[rows] + 1), flow[used].astype(object) * factor)


class RepeatedSingles:
    """The same for a steady network, where one static flow serves a target in all its periods.

    Whatever that does not settle is left to the copies.
    """

    def __init__(self, checker: Checker, horizon: Any, flows: RepeatedFlows) -> None:
        self._checker = checker
        self._horizon = horizon
        self._flows = flows
        self._at_least = flows.after_one_more([])
        self.before = checker.flow(horizon, ())

    @cached_property
    def _on_copies(self) -> SingleStrikes:
        return SingleStrikes(self._checker, self._horizon)

    def left_by(self, strike: tuple[int, int]) -> Fraction:
        """Return what this strike leaves."""
        if int(self._at_least[strike[0]]) >= self.before * self._flows.scale:
            return self.before
        found = self._flows.exactly(strike)
        return self._checker.flow(self._horizon, [strike]) if found is None else found

    def leaving_less(self, part: int, floor: Fraction) -> tuple[int, Fraction] | None:
        """Return a period in which a strike on this part leaves less than the floor, and what it leaves."""
        least = ceil(floor * self._flows.scale)
        if self._at_least[part] < least:
            self._at_least = np.maximum(self._at_least, self._flows.after_one_more([part]))
        return None if self._at_least[part] >= least else self._on_copies.leaving_less(part, floor)


def singles_of(checker: Checker, horizon: Any) -> SingleStrikes | RepeatedSingles:
    """Return the quicker of the two that suits this network."""
    steady = checker.steady(horizon)
    return RepeatedSingles(checker, horizon, steady) if steady else SingleStrikes(checker, horizon)
