"""The last touches to a plan, on true flows: drop its idle strikes, and name the cut that it leaves."""

from __future__ import annotations

import numpy as np

from ni_tools.expansion.flows import Flows
from ni_tools.expansion.graph import FlowGraph
from ni_tools.expansion.groups import Groups, Plan
from ni_tools.expansion.links import REVERSE, STORAGE
from ni_tools.kernels.arrays import Mask
from ni_tools.model.numbers import Number
from ni_tools.model.results import CutEntry


def drop_idle(flows: Flows, groups: Groups, costs: list[Number], plan: Plan) -> tuple[Plan, int, Mask]:
    """The plan without the strikes that it does not need, its flow, and the source side of its cut.

    A strike that is needed stays needed as others go, so each is tested at most once, the dearest first.
    """
    graph = flows.graph

    def covering(plan: Plan, near: Mask, not_far: Mask) -> Plan:
        hit = np.zeros(groups.first_slot[-1] + 1, bool)
        hit[groups.slot[near.take(graph.tail) > not_far.take(graph.head)]] = True
        return tuple(window.start for window in groups.windows(plan) if hit[window].any())

    flow = flows.solve(groups.down(plan))
    needed: set[int] = set()
    while True:
        near = flows.source_side()
        kept = covering(plan, near, near)
        if len(kept) < len(plan):
            plan = kept
            flows.solve(groups.down(plan))
            continue
        needed.update(covering(plan, near, flows.source_side(largest=True)))
        pairs = zip(plan, groups.group_of(plan).tolist(), strict=True)
        for _, slot in sorted(((costs[g], slot) for slot, g in pairs if slot not in needed), reverse=True):
            fewer = tuple(other for other in plan if other != slot)
            if flows.solve(groups.down(fewer)) == flow:
                plan = fewer
                break
            needed.add(slot)
        else:
            return plan, flow, near


def name_cut(graph: FlowGraph, source_side: Mask, closed: Mask) -> tuple[CutEntry, ...]:
    copies, links = graph.copies, graph.copies.links
    crossing = np.flatnonzero((source_side.take(graph.tail) > source_side.take(graph.head)) & ~closed)
    link = copies.link[crossing]
    columns = links.owner[link], links.role[link], copies.period[crossing], copies.level[crossing]
    entries = []
    for owner, role, period, level in zip(*(column.tolist() for column in columns), strict=True):
        kind, name = links.identity(owner)
        when = None if copies.horizon is None else period
        entries.append(CutEntry(name, when, kind, copies.values[level], role == REVERSE, role == STORAGE))
    return tuple(entries)
