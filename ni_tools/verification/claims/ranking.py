"""The claims of a ranking.

A strike leaves any flow that was possible, less what that sends through its window. So one maximum flow bounds what
every strike leaves, and few of them need a flow of their own.
"""

from __future__ import annotations

from fractions import Fraction
from itertools import pairwise
from math import lcm
from typing import Any

import numpy as np

from ni_tools.verification.claims.base import Claims
from ni_tools.verification.claims.checker import (
    Checker,
    Findings,
    Json,
    Strikes,
    differs,
    named,
    shown,
    unless_true,
)
from ni_tools.verification.claims.solution import check_immune, check_spending
from ni_tools.verification.claims.streets import Streets
from ni_tools.verification.flows import Graph
from ni_tools.verification.plain_model import STORAGE, Array


class SingleStrikes:
    """Lower bounds on what each strike leaves, by part and period. They are times `scale`, and so whole."""

    def __init__(self, checker: Checker, horizon: Any) -> None:
        self._checker = checker
        self._graphs = checker.graphs(horizon)
        self.periods = self._graphs[0].model.periods
        self.scale = lcm(*map(self._denominator, checker.chances, self._graphs))
        self._window_ends = self._ends_of_windows()
        self.at_least = np.zeros(self._window_ends.shape, object)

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


class RankingClaims(Claims):
    recomputed = "each target's flow is true, and no strike that was passed over does more harm."

    def findings(self) -> Findings:
        return check_ranking(self.checker, self.claim)

    def budgets(self) -> str:
        return "one strike at any cost"


def check_ranking(checker: Checker, claim: Json) -> Findings:
    horizon = claim["horizon"]
    targets = claim["targets"]
    yield from check_immune(checker, claim)
    if impossible := list(check_spending(checker, claim | {"strikes": targets})):
        yield from impossible
        return
    singles = SingleStrikes(checker, horizon)
    before = singles.try_out(())
    yield from unless_true("flow_before", claim["flow_before"], before, "the maximum flow is")

    streets = Streets(checker, claim, checker.models(horizon)[0].parts)
    listed: dict[int, Fraction] = {}
    last = Fraction()
    for item, strike in zip(targets, checker.strikes(targets), strict=True):
        checker.show(f"checking target {len(listed) + 1:,} of {len(targets):,}")
        harmless = singles.at_least[strike] >= before * singles.scale
        flow = before if harmless else checker.flow(horizon, [strike])
        if differs(item["flow_after"], flow):
            yield f"the strike on {named(item)} leaves {shown(flow)}, not {shown(item['flow_after'])}."
        if streets.of(strike[0]) in listed or flow < last:
            yield f"{named(item)} is repeated or out of order."
        listed[streets.of(strike[0])] = last = flow
    yield from _passed_over(checker, claim, singles, streets, listed, last)


def _passed_over(
    checker: Checker, claim: Json, singles: SingleStrikes, streets: Streets, listed: dict[int, Fraction], last: Fraction
) -> Findings:
    """No other strike is worse on a street that is listed, and none elsewhere is worse than the last that is."""
    checker.show("checking what was passed over")
    immune = checker.parts(claim.get("protected", []))
    for number, part in enumerate(checker.models(claim["horizon"])[0].parts):
        if part.cost is None or number in immune:
            continue
        if found := singles.leaving_less(number, listed.get(streets.of(number), last)):
            item: Json = {"arc" if number < len(checker.network.arcs) else "node": part.id}
            item |= {} if claim["horizon"] is None else {"period": found[0]}
            yield f"a strike on {named(item)} leaves {shown(found[1])}, and was passed over."
            return
