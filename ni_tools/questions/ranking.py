"""The worst single strikes.

A strike removes no more than a maximum flow sends through its window, nor more than it does together with others. So
strikes are scored in batches, the most promising first, and a batch is split only while it could hold one of the top.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice, pairwise
from typing import Any

import numpy as np

from ni_tools.errors import note, warn
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.advice import about_a_crowded_ranking
from ni_tools.model.documents import Loss, Ranking
from ni_tools.model.network import Network
from ni_tools.model.results import Key
from ni_tools.model.streets import streets_of
from ni_tools.options.questions import WorstStrikes
from ni_tools.questions.one_study import on_one_study
from ni_tools.questions.run import Run
from ni_tools.questions.study import Study
from ni_tools.solver.request import Closure

EXACT, SCORED, UNSCORED = range(3)
"""How well the loss to a batch of strikes is known. The last two give only bounds."""


def _harmful(study: Study, street_of: Callable[[Key], object]) -> Iterator[Loss]:
    """The worst strike on each street, if that lowers the flow, the greatest loss first."""
    groups = study.groups
    flow_left = study.engine.flow_left
    before = study.unopposed.flow
    group, start = groups.starts(np.ones(len(groups), bool))
    most = groups.held(study.engine.routing(Closure()), start)
    carrying = most > 0
    group = group[carrying]
    start = start[carrying]
    most = most[carrying].tolist()
    ends = np.flatnonzero(np.diff(group, prepend=-1, append=-1)).tolist()
    heap = [(-max(most[first:end]), UNSCORED, first, end) for first, end in pairwise(ends)]
    heapq.heapify(heap)
    done: set[object] = set()
    while heap and heap[0][0]:
        bound, state, first, end = heapq.heappop(heap)
        study.control.check()
        if (street := street_of(study.key_of(group[first]))) in done:
            continue
        plan = tuple(start[first:end].tolist())
        if state == UNSCORED:
            heapq.heappush(heap, (max(bound, flow_left(Closure(plan), roughly=True) - before), SCORED, first, end))
        elif len(plan) > 1:
            for low, high in ((first, (first + end) // 2), ((first + end) // 2, end)):
                heapq.heappush(heap, (max(bound, -max(most[low:high])), UNSCORED, low, high))
        elif state == SCORED:  # a subnetwork may have grown since, and so have a better bound
            if (change := flow_left(Closure(plan), roughly=True) - before) > bound:
                heapq.heappush(heap, (change, SCORED, first, end))
            else:
                heapq.heappush(heap, (flow_left(Closure(plan)) - before, EXACT, first, end))
        else:
            done.add(street)
            study.control.describe = lambda: f"{len(done):,} ranked"
            (strike,) = study.strikes_of(plan)
            yield Loss(strike.id, strike.period, strike.kind, strike.cost or 0, study.graph.number(before + bound))


def _harmless(study: Study, street_of: Callable[[Key], object], listed: set[object]) -> Iterator[Loss]:
    network = study.network
    before = study.graph.number(study.unopposed.flow)
    arcs = ((("arc", name), cost) for name, cost in zip(network.arcs.id, network.arcs.cost, strict=True))
    every: Iterator[Any] = chain(arcs, ((("node", node.id), node.cost) for node in network.nodes))
    immune = set(study.protected)
    for key, cost in every:
        if cost is not None and key not in immune and street_of(key) not in listed:
            listed.add(street_of(key))
            yield Loss(key[1], None if study.horizon is None else 0, key[0], cost, before)


def rank_strikes(network: Network, question: WorstStrikes, run: Run) -> Ranking:
    unchecked = run._replace(settings=run.settings._replace(time_check=False))
    return on_one_study(network, unchecked, partial(ranking_of, top=question.top, by=question.by))


def ranking_of(study: Study, top: int | None, by: str | None) -> Ranking:
    streets = streets_of(study.network, by) if by else {}

    def street_of(key: Key) -> object:
        return streets[key].name or key if by else key

    targets: list[Loss] = []
    stopped_by = None
    try:
        for target in islice(_harmful(study, street_of), top):
            targets.append(target)
        listed = {street_of((target.kind, target.id)) for target in targets}
        targets += islice(_harmless(study, street_of, listed), None if top is None else top - len(targets))
    except Stopped:
        stopped_by = study.control.reason
        warn(f"the ranking was stopped after its first {len(targets):,}. Those are still the worst.")
    ranking = Ranking(
        network=study.network,
        horizon=study.horizon,
        flow_before=study.graph.number(study.unopposed.flow),
        targets=tuple(targets),
        protected=study.protected,
        by=by,
        stopped_by=stopped_by,
    )
    if advice := about_a_crowded_ranking(ranking):
        note(advice)
    return ranking
