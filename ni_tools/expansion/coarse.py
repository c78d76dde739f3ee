"""A graph with several periods taken as one. It only suggests plans and starting points: none of its bounds holds."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ni_tools.expansion.graph import FlowGraph, graph_of
from ni_tools.expansion.grouping import make_groups
from ni_tools.expansion.groups import Groups, Plan, as_plan
from ni_tools.kernels.arrays import SOURCE_SIDE, Index, as_index, ranges
from ni_tools.kernels.reach import quickest
from ni_tools.model.numbers import Number

FACTOR = 4


class Coarse(NamedTuple):
    graph: FlowGraph
    groups: Groups
    costs: list[Number]
    copy_for: Index
    """For each fine copy, the one that stands for it. -1 if there is none."""
    fine_groups: Groups

    def immune(self, fine: frozenset[int]) -> frozenset[int]:
        owners = self.fine_groups.owner[list(fine)]
        return frozenset(np.flatnonzero(np.isin(self.groups.owner, owners)).tolist())

    def fine_plan(self, plan: Plan) -> Plan:
        fine = self.fine_groups
        slots = set()
        for slot, its_group in zip(plan, self.groups.group_of(plan).tolist(), strict=True):
            group = int(np.searchsorted(fine.owner, self.groups.owner[its_group]))
            slots.add(fine.slot_at(group, FACTOR * self.groups.period_of(its_group, slot)))
        return as_plan(slots)


def coarser(fine: FlowGraph, groups: Groups, widest: int) -> Coarse:
    """Times are rounded along routes, as real ones are. Each link keeps its first copy's capacity, up to `widest`."""
    copies = fine.copies
    links = fine.copies.links
    side = copies.side.reshape(-1, copies.periods)[:, ::FACTOR]
    places, periods = side.shape
    sources = as_index(np.flatnonzero(side[:, 0] == SOURCE_SIDE))
    setting_out = np.nan_to_num(
        quickest(places, links.tail, links.head, links.transit.astype(float), sources), posinf=0
    )[links.tail]
    transit = ((setting_out + links.transit) // FACTOR - setting_out // FACTOR).astype(np.int64)
    transit[links.tail == links.head] = 1
    span = np.where(links.span > 0, np.maximum(1, (links.span + FACTOR // 2) // FACTOR), 0)

    first_copy = copies.runs[0]
    run, period = ranges(np.maximum(0, periods - transit[copies.link[first_copy]]))
    link = copies.link[first_copy][run]
    every = replace(
        copies,
        links=replace(links, transit=transit, span=span),
        horizon=periods - 1,
        periods=periods,
        side=side.ravel(),
        link=link,
        period=period,
        tail=as_index(links.tail[link] * periods + period),
        head=as_index(links.head[link] * periods + period + transit[link]),
        level=copies.level[first_copy][run],
    )
    graph = graph_of(every.select(every.needed()), fine.unit, [*fine.capped(widest)])
    position = np.full((len(links.tail), periods), -1, np.int32)
    position[graph.copies.link, graph.copies.period] = np.arange(len(graph.tail))
    copy_for = position[copies.link, copies.period // FACTOR]
    return Coarse(graph, *make_groups(graph.copies, among=groups.owner), copy_for, groups)
