"""Which copies each strike takes down."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ni_tools.expansion.copies import Copies
from ni_tools.expansion.links import STORAGE
from ni_tools.kernels.arrays import Amounts, Index, Mask, as_index, ranges
from ni_tools.model.numbers import Number
from ni_tools.model.results import Kind, Strike

Plan = tuple[int, ...]
"""The slots in which strikes start."""


@dataclass(frozen=True)
class Groups:
    """A group is an arc or node that can be struck, with a slot for each period from its first copy to its
    last. A strike takes down `span` slots from the one it starts in, or those that remain.
    """

    group: Index
    """For each copy. One past the last where the copy cannot be struck, and likewise `slot`."""
    slot: Index
    first_slot: Index
    first_period: Index
    span: Index
    share: Amounts
    """The most copies under one strike that a flow without cycles can use."""
    owner: Index

    def __len__(self) -> int:
        return len(self.span)

    def group_of(self, slots: Iterable[int]) -> Index:
        return as_index(np.searchsorted(self.first_slot, list(slots), "right") - 1)

    def windows(self, plan: Plan) -> list[slice]:
        groups = self.group_of(plan)
        ends = np.minimum(as_index(plan) + self.span[groups], self.first_slot[groups + 1])
        return list(map(slice, plan, ends.tolist()))

    def down(self, plan: Plan) -> Mask:
        slots = np.zeros(self.first_slot[-1] + 1, bool)
        for window in self.windows(plan):
            slots[window] = True
        return np.asarray(slots.take(self.slot))

    def without_overlap(self, plan: Plan) -> Plan:
        """The plan with each strike put off until its arc is back. It takes down no less."""
        slots, spread, free = sorted(plan), [], 0
        for slot, g in zip(slots, self.group_of(slots).tolist(), strict=True):
            start, end = max(slot, free), int(self.first_slot[g + 1])
            if start < end:
                spread.append(start)
                free = min(end, start + int(self.span[g]))
        return tuple(spread)

    def starts(self, wanted: Mask) -> tuple[Index, Index]:
        """The group and slot of every strike on the wanted groups whose window is whole."""
        group, offset = ranges(np.where(wanted, np.diff(self.first_slot) - self.span + 1, 0))
        return group, self.first_slot[group] + offset

    def throughout(self, groups: Iterable[int]) -> Plan:
        """The strikes that keep these groups down for good."""
        first = self.first_slot
        return tuple(slot for g in groups for slot in range(first[g], first[g + 1], self.span[g]))


def make_groups(copies: Copies, protected: Iterable[tuple[Kind, str]] = ()) -> tuple[Groups, list[Number]]:
    """The groups, and the cost of a strike on each."""
    links, network = copies.links, copies.links.network
    costs = [*network.arcs.cost, *(node.cost for node in network.nodes)]
    repairs = [*network.arcs.repair, *(node.repair for node in network.nodes)]
    for kind, name in protected:
        if (position := links.owner_of(kind, name)) < len(costs):
            costs[position] = None
    priced = np.array([cost is not None for cost in costs], bool)

    count = np.bincount(copies.link, minlength=len(links.tail))
    live = np.flatnonzero((count > 0) & (links.role != STORAGE) & priced[links.owner])
    owner, live_group, runs = np.unique(links.owner[live], return_inverse=True, return_counts=True)
    ends = np.cumsum(count)[live]
    first, last = np.full(len(owner), copies.periods), np.zeros(len(owner), np.int64)
    np.minimum.at(first, live_group, copies.period[ends - count[live]])
    np.maximum.at(last, live_group, copies.period[ends - 1])
    owners = owner.tolist()
    repair = np.array([copies.periods if repairs[o] is None else repairs[o] for o in owners], np.int64)
    span = np.minimum(repair + 1, last - first + 1)
    first_slot = as_index(np.concatenate([[0], np.cumsum(last - first + 1)]))
    # With no transit time, flow in both directions at once is a cycle, even through split nodes.
    cancels = np.zeros(len(owner), bool)
    cancels[live_group] = links.transit[live] == 0

    link_group = np.full(len(links.tail), len(owner), np.int32)
    link_group[live] = live_group
    group = link_group[copies.link]
    slot = as_index(first_slot - np.append(first, 0))[group] + copies.period
    slot[group == len(owner)] = first_slot[-1]
    share = span * np.where(cancels, 1, runs)
    groups = Groups(group, slot, first_slot, as_index(first), as_index(span), share, as_index(owner))
    return groups, [cost for o in owners if (cost := costs[o]) is not None]


def strikes_of(plan: Plan, groups: Groups, costs: list[Number], copies: Copies) -> tuple[Strike, ...]:
    strikes = []
    for slot, g in zip(plan, groups.group_of(plan).tolist(), strict=True):
        kind, name = copies.links.identity(int(groups.owner[g]))
        period = int(groups.first_period[g] + slot - groups.first_slot[g])
        strikes.append(Strike(name, None if copies.horizon is None else period, kind, costs[g]))
    return tuple(strikes)


def closed_by(outages: Iterable[tuple[Kind, str, range]], copies: Copies) -> Mask:
    """The copies that set out while their arc or node is down."""
    links = copies.links
    closed = np.zeros(len(copies.link), bool)
    for kind, name, periods in outages:
        for link in np.flatnonzero((links.owner == links.owner_of(kind, name)) & (links.role != STORAGE)):
            run = slice(*np.searchsorted(copies.link, as_index([link, link + 1])))
            closed[run] |= (copies.period[run] >= periods.start) & (copies.period[run] < periods.stop)
    return closed
