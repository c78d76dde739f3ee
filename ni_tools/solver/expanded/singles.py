"""The worst single strikes on an expanded network.

A strike removes no more than a maximum flow sends through its window, nor more than it does together with others. So
strikes are scored in batches, the most promising first, and a batch is split only while it could hold one of the top.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from ni_tools.graphs.expanded.groups import Plan
from ni_tools.kernels.arrays import AnyArray
from ni_tools.solver.expanded.instance import Instance
from ni_tools.solver.request import Closure

EXACT, SCORED, UNSCORED = range(3)
"""How well the loss to a batch of strikes is known. The last two give only bounds."""


def worst_singles(
    instance: Instance,
    routing: AnyArray,
    flow_left: Callable[[Closure, bool], int],
    is_passed_over: Callable[[int], bool],
) -> Iterator[tuple[Plan, int]]:
    """`routing` is a maximum flow with no strikes, and `flow_left` the engine's."""
    groups = instance.groups
    before = instance.unopposed.flow
    group, start = groups.starts(np.ones(len(groups), bool))
    most = groups.held(routing, start)
    carrying = most > 0
    group = group[carrying]
    start = start[carrying]
    most = most[carrying].tolist()
    ends = np.flatnonzero(np.diff(group, prepend=-1, append=-1)).tolist()
    heap = [(-max(most[first:end]), UNSCORED, first, end) for first, end in pairwise(ends)]
    heapq.heapify(heap)

    def change_by(plan: Plan, roughly: bool) -> int:
        return flow_left(Closure(plan), roughly) - before

    while heap and heap[0][0]:
        bound, state, first, end = heapq.heappop(heap)
        instance.control.check()
        if is_passed_over(group[first]):
            continue
        plan = tuple(start[first:end].tolist())
        if state == UNSCORED:
            heapq.heappush(heap, (max(bound, change_by(plan, roughly=True)), SCORED, first, end))
        elif len(plan) > 1:
            for low, high in ((first, (first + end) // 2), ((first + end) // 2, end)):
                heapq.heappush(heap, (max(bound, -max(most[low:high])), UNSCORED, low, high))
        elif state == EXACT:
            yield plan, before + bound
        elif (change := change_by(plan, roughly=True)) > bound:  # a subnetwork may have grown since it was scored
            heapq.heappush(heap, (change, SCORED, first, end))
        else:
            heapq.heappush(heap, (change_by(plan, roughly=False), EXACT, first, end))
