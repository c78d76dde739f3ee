"""The worst single strikes.

A strike removes no more than a maximum flow sends through its window, nor more than it does together with others. So
strikes are scored in batches, the most promising first, and a batch is split only while it could hold one of the top.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from itertools import chain, islice, pairwise
from typing import Any

import numpy as np

from ni_tools.expansion.groups import strikes_of
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.documents import Loss, Ranking
from ni_tools.model.results import Key
from ni_tools.questions.study import Study

EXACT, SCORED, UNSCORED = range(3)
"""How well the loss to a batch of strikes is known. The last two give only bounds."""


def _harmful(study: Study) -> Iterator[Loss]:
    """Each target whose strike lowers the flow, the greatest loss first."""
    groups, solver, before = study.groups, study.solver, study.unopposed.flow
    group, start = groups.starts(np.ones(len(groups), bool))
    most = groups.held(solver.flow_under(groups.down(())), start)
    group, start, most = group[most > 0], start[most > 0], most[most > 0].tolist()
    ends = np.flatnonzero(np.diff(group, prepend=-1, append=-1)).tolist()
    heap = [(-max(most[first:end]), UNSCORED, first, end) for first, end in pairwise(ends)]
    heapq.heapify(heap)
    done: set[int] = set()
    while heap and heap[0][0]:
        bound, state, first, end = heapq.heappop(heap)
        if group[first] in done:
            continue
        plan = tuple(start[first:end].tolist())
        if state == UNSCORED:
            heapq.heappush(heap, (max(bound, solver.left_at_least(plan) - before), SCORED, first, end))
        elif len(plan) > 1:
            for low, high in ((first, (first + end) // 2), ((first + end) // 2, end)):
                heapq.heappush(heap, (max(bound, -max(most[low:high])), UNSCORED, low, high))
        elif state == SCORED:  # a thinned network may have grown since, and so have a better bound
            if (change := solver.left_at_least(plan) - before) > bound:
                heapq.heappush(heap, (change, SCORED, first, end))
            else:
                heapq.heappush(heap, (solver.left_by(plan) - before, EXACT, first, end))
        else:
            done.add(int(group[first]))
            study.control.describe = lambda: f"{len(done):,} ranked"
            (strike,) = strikes_of(plan, groups, study.costs, study.graph.copies)
            yield Loss(strike.id, strike.period, strike.kind, strike.cost or 0, study.graph.number(before + bound))


def rank_strikes(study: Study, top: int | None) -> Ranking:
    network, before = study.network, study.graph.number(study.unopposed.flow)
    try:
        targets = list(islice(_harmful(study), top))
    except Stopped:
        raise KeyboardInterrupt from None
    listed: set[Key] = {*study.protected, *((target.kind, target.id) for target in targets)}
    arcs = ((("arc", name), cost) for name, cost in zip(network.arcs.id, network.arcs.cost, strict=True))
    every: Iterator[Any] = chain(arcs, ((("node", node.id), node.cost) for node in network.nodes))
    period = None if study.horizon is None else 0
    harmless = (
        Loss(key[1], period, key[0], cost, before) for key, cost in every if cost is not None and key not in listed
    )
    ranked = tuple(islice(chain(targets, harmless), top))
    return Ranking(
        network=network, horizon=study.horizon, flow_before=before, targets=ranked, protected=study.protected
    )
