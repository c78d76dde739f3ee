"""Which copies each strike takes down."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ni_tools.expansion.copies import Copies
from ni_tools.expansion.links import Links
from ni_tools.kernels.arrays import Amounts, AnyArray, Index, Mask, as_index, ranges
from ni_tools.model.numbers import Number
from ni_tools.model.results import Key, Strike

Plan = tuple[int, ...]
"""The slots in which strikes start."""


@dataclass(frozen=True, eq=False, repr=False)
class Groups:
    """A group is an arc or node that can be struck, with all that is struck with it.

    Its copies fall into tiers, by the span for which a strike takes them down, the shortest first. Most groups have
    one. Each tier has `length` slots, one for each period from the group's first copy to its last. A strike starts in
    a slot of the first tier, and in every tier takes down its span from that period on, or what remains.
    """

    group: Index
    """For each copy. One past the last where the copy cannot be struck, and likewise `slot`."""
    slot: Index
    first_slot: Index
    first_period: Index
    length: Index
    first_tier: Index
    tier_span: Index
    share: Amounts
    """The most copies under one strike that a flow without cycles can use."""
    owner: Index
    timeless: bool
    """The network is static. Its slots are then layers, and a strike is in all of them, whichever it is filed under."""

    def __len__(self) -> int:
        return len(self.length)

    @cached_property
    def span(self) -> Index:
        """The shortest. A second strike within it could as well wait."""
        return self.tier_span[self.first_tier[:-1]]

    def group_of(self, slots: Iterable[int]) -> Index:
        return as_index(
            np.searchsorted(self.first_slot, as_index(slots if isinstance(slots, np.ndarray) else list(slots)), "right")
            - 1
        )

    def period_of(self, group: int, slot: int) -> int:
        return int(self.first_period[group] + slot - self.first_slot[group])

    def slot_at(self, group: int, period: int) -> int | None:
        """A strike before the group's first copy can as well wait for it. One after its last is none."""
        offset = max(0, period - self.first_period[group])
        return int(self.first_slot[group] + offset) if offset < self.length[group] else None

    def windows(self, starts: Iterable[int]) -> tuple[Index, Index, Index]:
        """For each tier of each strike: the strike's position, the first slot taken down, and the slot after."""
        slot = as_index(starts if isinstance(starts, np.ndarray) else list(starts))
        group = self.group_of(slot)
        slot = self.first_slot[group] if self.timeless else slot
        strike, tier = ranges(self.first_tier[group + 1] - self.first_tier[group])
        group, shift = group[strike], tier * self.length[group[strike]]
        end = np.minimum(
            slot[strike] + self.tier_span[self.first_tier[group] + tier], self.first_slot[group] + self.length[group]
        )
        return strike, slot[strike] + shift, end + shift

    def down(self, plan: Plan) -> Mask:
        slots = np.zeros(self.first_slot[-1] + 1, bool)
        _, first, end = self.windows(plan)
        window, step = ranges(end - first)
        slots[first[window] + step] = True
        return np.asarray(slots.take(self.slot))

    def held(self, flow: AnyArray, starts: Index) -> AnyArray:
        """How much of this flow each strike would take down."""
        load, found = np.zeros(self.first_slot[-1] + 2, flow.dtype), np.zeros(len(starts), flow.dtype)
        np.add.at(load, self.slot + 1, flow)
        load, (strike, opening, closing) = np.cumsum(load), self.windows(starts)
        np.add.at(found, strike, load[closing] - load[opening])
        return found

    def covering(self) -> tuple[Index, Index]:
        """For each copy, the first and the last slot in which a strike that takes it down can start."""
        first, length = self.first_slot[self.group], np.append(self.length, 1)[self.group]
        tier, period = np.divmod(self.slot - first, length)
        span = np.append(self.tier_span, 1)[self.first_tier[self.group] + tier]
        return as_index(first + np.maximum(0, period - span + 1)), as_index(first + period)

    def without_overlap(self, plan: Plan) -> Plan:
        """The plan with each strike put off until its first tier is back. It takes down no less."""
        slots, spread, free = sorted(plan), [], 0
        for slot, g in zip(slots, self.group_of(slots).tolist(), strict=True):
            start, end = max(slot, free), int(self.first_slot[g] + self.length[g])
            if start < end:
                spread.append(start)
                free = min(end, start + int(self.span[g]))
        return tuple(spread)

    def starts(self, wanted: Mask) -> tuple[Index, Index]:
        """The group and slot of every strike on the wanted groups whose shortest window is whole."""
        group, offset = ranges(np.where(wanted, self.length - self.span + 1, 0))
        return group, self.first_slot[group] + offset

    def throughout(self, groups: Iterable[int]) -> Plan:
        """The strikes that keep these groups down for good."""
        first = self.first_slot
        return tuple(slot for g in groups for slot in range(first[g], first[g] + self.length[g], self.span[g]))


def make_groups(
    copies: Copies, protected: Iterable[Key] = (), among: Index | None = None
) -> tuple[Groups, list[Number]]:
    """The groups, and the cost of a strike on each. If `among` lists owners, no other can be struck."""
    links, network = copies.links, copies.links.network
    costs = [*network.arcs.cost, *(node.cost for node in network.nodes)]
    costs += [None] * (len(network.node_index) - len(network.nodes))
    for kind, name in protected:
        costs[links.owner_of(kind, name)] = None
    by_owner = np.fromiter(costs, object, len(costs))
    if among is not None:
        by_owner[np.isin(np.arange(len(costs)), among, invert=True)] = None

    count = np.zeros(len(links.tail), np.int64)
    count[copies.link[copies.runs[0]]] = copies.runs[1]
    live = np.flatnonzero((count > 0) & (links.span > 0) & np.not_equal(by_owner, None)[links.striker])  # type: ignore[call-overload]
    runs = np.bincount(links.striker[live], minlength=len(costs))
    owner = np.flatnonzero(runs)
    live_group, ends = (np.cumsum(runs > 0) - 1)[links.striker[live]], np.cumsum(count)[live]
    first, last = np.full(len(owner), copies.periods, np.int32), np.zeros(len(owner), np.int32)
    np.minimum.at(first, live_group, copies.period[ends - count[live]])
    np.maximum.at(last, live_group, copies.period[ends - 1])
    length = last - first + 1
    span = np.minimum(links.span[live], length[live_group])
    if copies.factors is None:
        tier, first_tier, tier_span = live_group, np.arange(len(owner) + 1), np.zeros(len(owner), np.int64)
        tier_span[tier] = span
    else:
        keys, tier = np.unique(live_group * (copies.periods + 1) + span, return_inverse=True)
        first_tier, tier_span = (
            np.searchsorted(keys, np.arange(len(owner) + 1) * (copies.periods + 1)),
            keys % (copies.periods + 1),
        )
    first_slot = as_index(np.concatenate([[0], np.cumsum(length * np.diff(first_tier))]))
    share = np.bincount(live_group, span, len(owner)).astype(np.int64) >> _cancel(
        links, live, live_group, span, runs[owner]
    )

    link_group, offset = np.full(len(links.tail), len(owner), np.int32), np.zeros(len(links.tail), np.int32)
    link_group[live] = live_group
    offset[live] = first_slot[live_group] + (tier - first_tier[live_group]) * length[live_group] - first[live_group]
    group = link_group[copies.link]
    slot = np.where(group < len(owner), offset[copies.link] + copies.period, first_slot[-1])
    tiers = as_index(first_tier), as_index(tier_span)
    groups = Groups(group, slot, first_slot, first, length, *tiers, share, as_index(owner), copies.horizon is None)
    return groups, by_owner[owner].tolist()


def no_groups(copies: Copies) -> tuple[Groups, list[Number]]:
    """As `make_groups`, where nothing can be struck."""
    return make_groups(copies, among=as_index([]))


def as_plan(slots: Iterable[int | None]) -> Plan:
    """The slots that `Groups.slot_at` found, in order."""
    return tuple(sorted(slot for slot in slots if slot is not None))


def _cancel(links: Links, live: AnyArray, group: AnyArray, span: AnyArray, runs: AnyArray) -> Mask:
    """The groups that are two opposite, instant links. Flow on both is a cycle, even through split nodes."""
    pairs = np.flatnonzero(runs[group] == 2)
    pairs = pairs[np.argsort(group[pairs], kind="stable")]
    one, two, node = live[pairs[::2]], live[pairs[1::2]], links.place_node
    opposite = (node[links.tail[one]] == node[links.head[two]]) & (node[links.head[one]] == node[links.tail[two]])
    opposite &= (node[links.tail[one]] != node[links.head[one]]) & (links.layer[one] == links.layer[two])
    found = np.zeros(len(runs), bool)
    found[group[pairs[::2]]] = (
        opposite & (links.transit[one] + links.transit[two] == 0) & (span[pairs[::2]] == span[pairs[1::2]])
    )
    return found


def strikes_of(plan: Plan, groups: Groups, costs: list[Number], copies: Copies) -> tuple[Strike, ...]:
    strikes = []
    for slot, g in zip(plan, groups.group_of(plan).tolist(), strict=True):
        kind, name = copies.links.identity(int(groups.owner[g]))
        period = groups.period_of(g, slot)
        strikes.append(Strike(name, None if copies.horizon is None else period, kind, costs[g]))
    return tuple(strikes)


def closed_by(strikes: Iterable[Strike], copies: Copies) -> Mask:
    """The copies that set out while one of these strikes holds them down."""
    links, closed = copies.links, np.zeros(len(copies.link), bool)
    first = np.searchsorted(copies.link, np.arange(len(links.tail) + 1, dtype=np.int32))
    for strike in strikes:
        hit = np.flatnonzero(links.striker == links.owner_of(strike.kind, strike.id))
        run, step = ranges(first[hit + 1] - first[hit])
        age = copies.period[first[hit[run]] + step] - (strike.period or 0)
        closed[(first[hit[run]] + step)[(age >= 0) & (age < links.span[hit[run]])]] = True
    return closed
