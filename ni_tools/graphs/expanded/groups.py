"""Which copies each strike takes down."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ni_tools.graphs.expanded.copies import Copies
from ni_tools.kernels.arrays import Amounts, AnyArray, Index, Mask, as_index, ranges
from ni_tools.model.numbers import Number
from ni_tools.model.results import Strike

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
    resource: Index
    timeless: bool
    """The network is static. Its slots are then layers, and a strike is in all of them, whichever it is filed under."""

    def __len__(self) -> int:
        return len(self.length)

    @cached_property
    def span(self) -> Index:
        """The shortest. A second strike within it could as well wait."""
        return self.tier_span[self.first_tier[:-1]]

    def group_of(self, slots: Iterable[int]) -> Index:
        return as_index(np.searchsorted(self.first_slot, _as_array(slots), "right") - 1)

    def period_of(self, group: int, slot: int) -> int:
        return int(self.first_period[group] + slot - self.first_slot[group])

    def slot_at(self, group: int, period: int) -> int | None:
        """A strike before the group's first copy can as well wait for it. One after its last is none."""
        offset = max(0, period - self.first_period[group])
        return int(self.first_slot[group] + offset) if offset < self.length[group] else None

    def windows(self, starts: Iterable[int]) -> tuple[Index, Index, Index]:
        """For each tier of each strike: the strike's position, the first slot taken down, and the slot after."""
        start = _as_array(starts)
        group_of_strike = self.group_of(start)
        if self.timeless:
            start = self.first_slot[group_of_strike]
        strike, tier = ranges(self.first_tier[group_of_strike + 1] - self.first_tier[group_of_strike])
        group = group_of_strike[strike]
        span = self.tier_span[self.first_tier[group] + tier]
        end_of_first_tier = self.first_slot[group] + self.length[group]
        end = np.minimum(start[strike] + span, end_of_first_tier)
        to_its_tier = tier * self.length[group]
        return strike, start[strike] + to_its_tier, end + to_its_tier

    def down(self, plan: Plan) -> Mask:
        slots = np.zeros(self.first_slot[-1] + 1, bool)
        _, first, end = self.windows(plan)
        window, step = ranges(end - first)
        slots[first[window] + step] = True
        return np.asarray(slots.take(self.slot))

    def held(self, flow: AnyArray, starts: Index) -> AnyArray:
        """How much of this flow each strike would take down."""
        in_slot = np.zeros(self.first_slot[-1] + 2, flow.dtype)
        np.add.at(in_slot, self.slot + 1, flow)
        before_slot = np.cumsum(in_slot)
        strike, first, end = self.windows(starts)
        held = np.zeros(len(starts), flow.dtype)
        np.add.at(held, strike, before_slot[end] - before_slot[first])
        return held

    def covering(self) -> tuple[Index, Index]:
        """For each copy, the first and the last slot in which a strike that takes it down can start."""
        first_slot = self.first_slot[self.group]
        periods_in_group = np.append(self.length, np.int64(1))[self.group]
        tier, period = np.divmod(self.slot - first_slot, periods_in_group)
        span = np.append(self.tier_span, np.int64(1))[self.first_tier[self.group] + tier]
        earliest = np.maximum(0, period - span + 1)
        return as_index(first_slot + earliest), as_index(first_slot + period)

    def without_overlap(self, plan: Plan) -> Plan:
        """The plan with each strike put off until its first tier is back. It takes down no less."""
        slots = sorted(plan)
        starts = []
        first_free = 0
        for slot, group in zip(slots, self.group_of(slots).tolist(), strict=True):
            start = max(slot, first_free)
            end_of_group = int(self.first_slot[group] + self.length[group])
            if start < end_of_group:
                starts.append(start)
                first_free = min(end_of_group, start + int(self.span[group]))
        return tuple(starts)

    def starts(self, wanted: Mask) -> tuple[Index, Index]:
        """The group and slot of every strike on the wanted groups whose shortest window is whole."""
        group, offset = ranges(np.where(wanted, self.length - self.span + 1, 0))
        return group, self.first_slot[group] + offset

    def throughout(self, groups: Iterable[int]) -> Plan:
        """The strikes that keep these groups down for good."""
        slots: list[int] = []
        for group in groups:
            first = self.first_slot[group]
            slots += range(first, first + self.length[group], self.span[group])
        return tuple(slots)


def _as_array(slots: Iterable[int]) -> Index:
    return as_index(slots if isinstance(slots, np.ndarray) else list(slots))


def as_plan(slots: Iterable[int | None]) -> Plan:
    """The slots that `Groups.slot_at` found, in order."""
    return tuple(sorted(slot for slot in slots if slot is not None))


def strikes_of(plan: Plan, groups: Groups, costs: list[Number], copies: Copies) -> tuple[Strike, ...]:
    strikes = []
    for slot, group in zip(plan, groups.group_of(plan).tolist(), strict=True):
        kind, name = copies.links.identity(int(groups.owner[group]))
        period = None if copies.horizon is None else groups.period_of(group, slot)
        strikes.append(Strike(name, period, kind, costs[group]))
    return tuple(strikes)


def closed_by(strikes: Iterable[Strike], copies: Copies) -> Mask:
    """The copies that set out while one of these strikes holds them down."""
    links = copies.links
    closed = np.zeros(len(copies.link), bool)
    first_copy = np.searchsorted(copies.link, np.arange(len(links.tail) + 1, dtype=np.int32))
    for strike in strikes:
        hit_links = np.flatnonzero(links.striker == links.owner_of(strike.kind, strike.id))
        which, offset = ranges(first_copy[hit_links + 1] - first_copy[hit_links])
        link = hit_links[which]
        copy = first_copy[link] + offset
        periods_since = copies.period[copy] - (strike.period or 0)
        closed[copy[(periods_since >= 0) & (periods_since < links.span[link])]] = True
    return closed
