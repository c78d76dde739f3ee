"""The last touch to a plan, on true flows: drop its idle strikes."""

from __future__ import annotations

import numpy as np

from ni_tools.graphs.expanded.flows import Flows
from ni_tools.graphs.expanded.groups import Groups, Plan
from ni_tools.kernels.arrays import Mask, Sides
from ni_tools.model.numbers import Number


def drop_idle(
    flows: Flows, groups: Groups, costs: list[Number], plan: Plan, stop: Sides | None = None
) -> tuple[Plan, int, Mask]:
    """The plan without the strikes that it does not need, its flow, and the source side of its cut.

    A strike that is needed stays needed as others go, so each is tested at most once, the dearest first.
    """
    graph = flows.graph

    def covering(plan: Plan, near: Mask, not_far: Mask, alone: bool = False) -> Plan:
        hit = np.sort(groups.slot[near.take(graph.tail) > not_far.take(graph.head)])
        strike, first, end = groups.windows(plan)
        if alone:  # where strikes overlap, either would do
            hit = hit[np.sort(first).searchsorted(hit, "right") - np.sort(end).searchsorted(hit, "right") == 1]
        return tuple(
            dict.fromkeys(map(plan.__getitem__, strike[hit.searchsorted(first) < hit.searchsorted(end)].tolist()))
        )

    flow = flows.solve(groups.down(plan), stop)
    needed: set[int] = set()
    while True:
        near = flows.source_side()
        kept = covering(plan, near, near)
        if len(kept) < len(plan):
            plan = kept
            flows.solve(groups.down(plan))
            continue
        needed.update(covering(plan, near, flows.source_side(largest=True), alone=True))
        pairs = zip(plan, groups.group_of(plan).tolist(), strict=True)
        for _, slot in sorted(((costs[g], slot) for slot, g in pairs if slot not in needed), reverse=True):
            fewer = tuple(other for other in plan if other != slot)
            if flows.solve(groups.down(fewer)) == flow:
                plan = fewer
                break
            needed.add(slot)
        else:
            return plan, flow, near
