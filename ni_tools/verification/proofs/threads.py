"""Slices that follow one another, taken as one: "Threads" in docs/proofs.md.

In a table that has no threads, each slice is a thread of its own.
"""

from __future__ import annotations

import numpy as np

from ni_tools.verification.plain_model import Array
from ni_tools.verification.proofs.records import FalseProofError
from ni_tools.verification.proofs.slices import Slices, grouped


def _least_levels(slices: Slices, first: Array) -> Array:
    """For each thread, the level of the least capacity along it."""
    values = slices.values
    by_size = np.array(sorted(range(len(values)), key=lambda level: (values[level] is None, values[level] or 0)), int)
    rank = np.argsort(by_size)
    return np.asarray(by_size[np.minimum.reduceat(rank[slices.level], first)])


class Threads:
    """Each of the arrays span, period, target, tail, head and level has a row for each thread."""

    def __init__(self, slices: Slices, continues: Array) -> None:
        later = np.flatnonzero(continues)
        if continues[:1].any() or (slices.tail[later] != slices.head[later - 1]).any():
            raise FalseProofError("its table has a thread whose copies do not follow one another")
        self.parts = slices.parts
        self.periods = slices.periods
        self.values = slices.values
        self.side = slices.side
        self.vertex = slices.vertex
        self.has_zones = slices.has_zones

        first = np.flatnonzero(~continues)
        last = first + np.diff(first, append=len(slices)) - 1
        self.span = slices.span[first]
        self.period = slices.period[first]
        self.target = slices.target[first]
        self.tail = slices.tail[first]
        self.head = slices.head[last]
        self.level = _least_levels(slices, first)
        self._find_stand_ins(slices, thread=np.cumsum(~continues) - 1)

        # A tier is the threads of one target that have one span. Those of span 0 are never down, and in no tier.
        self.tiered = np.flatnonzero(self.span > 0)
        tiers = grouped(self.target[self.tiered], self.span[self.tiered])
        self.tier = tiers.number
        """For each thread that is in a tier."""
        self.tier_target = self.target[self.tiered[tiers.first]]
        self.tier_span = self.span[self.tiered[tiers.first]]

    def __len__(self) -> int:
        return len(self.span)

    def _find_stand_ins(self, slices: Slices, thread: Array) -> None:
        """A target's stand-in leads all the threads that it is in, with its span, by one and the same delay."""
        can_be_down = slices.span > 0
        target = slices.target[can_be_down]
        thread = thread[can_be_down]
        leader = self.target[thread]
        delay = slices.period[can_be_down] - self.period[thread]

        # Each target takes the leader and the delay of one of its slices, and all the others must agree.
        self.stand_in = np.arange(len(self.parts))
        self.stand_in[target] = leader
        usual_delay = np.zeros(len(self.parts), np.int64)
        usual_delay[target] = delay
        agrees = (leader == self.stand_in[target]) & (delay == usual_delay[target])
        agrees &= slices.span[can_be_down] == self.span[thread]
        self.without_stand_in = np.unique(target[~agrees])

    def costs(self, of_thread: Array) -> Array:
        """What a strike costs on each stand-in: the least of those that it stands for. None: it cannot be struck."""
        if any(cost is not None for cost in of_thread[self.without_stand_in]):
            raise FalseProofError("its table has a thread in which one strike cannot stand for another")
        least = of_thread.copy()
        for target in np.flatnonzero(self.stand_in != np.arange(len(of_thread))).tolist():
            leader = self.stand_in[target]
            if of_thread[target] is not None and self.parts[target].resource != self.parts[leader].resource:
                raise FalseProofError("its table has a thread whose strikes draw on different resources")
            if of_thread[target] is not None and (least[leader] is None or of_thread[target] < least[leader]):
                least[leader] = of_thread[target]
        return least
