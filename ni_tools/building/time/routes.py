"""Quickest times through a network, and travel times rounded along them."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from ni_tools import limits
from ni_tools.formats.draft import Parts
from ni_tools.kernels.arrays import Reals, as_index
from ni_tools.kernels.paths import quickest
from ni_tools.model.names import number_names

HALF = 0.5 + 1e-9
"""A half rounds up, also where floating point puts it a hair below."""


class Routes:
    """The arcs as arrays. Those with no capacity are on no route."""

    def __init__(self, parts: Parts) -> None:
        arcs = parts.arcs
        count = len(arcs["from"])
        index, numbers = number_names((*arcs["from"], *arcs["to"]))
        self.nodes = len(index)
        self.tail = as_index(numbers[:count])
        self.head = as_index(numbers[count:])
        self.sources = as_index([index[name] for name in parts.sources if name in index])
        self.sinks = as_index([index[name] for name in parts.sinks if name in index])
        self._has_supplies = any(node.supply is not None for node in parts.nodes)
        self.usable = np.array([capacity != 0 for capacity in arcs.get("capacity", [None] * count)], bool)
        two_way = np.array([directed is False for directed in arcs.get("directed", [True] * count)], bool)
        forward = np.flatnonzero(self.usable)
        back = np.flatnonzero(self.usable & two_way)
        self._arcs = np.append(forward, back)
        self._tail = np.append(self.tail[forward], self.head[back])
        self._head = np.append(self.head[forward], self.tail[back])

    def from_sources(self, times: Reals) -> Reals:
        return quickest(self.nodes, self._tail, self._head, times[self._arcs], self.sources)

    def to_sinks(self, times: Reals) -> Reals:
        return quickest(self.nodes, self._head, self._tail, times[self._arcs], self.sinks)

    def shortest(self, times: Reals) -> float:
        """The time of the quickest route from a source to a sink, or infinity."""
        return float(self.from_sources(times)[self.sinks].min(initial=np.inf))

    def through_each_arc(self, times: Reals) -> Reals:
        """The time of the quickest route that takes each arc, in each direction that it has."""
        to_sinks = self.to_sinks(times)
        return np.asarray(self.from_sources(times)[self._tail] + times[self._arcs] + to_sinks[self._head])

    def rounded(self, seconds: Reals, period: Fraction) -> list[int]:
        """Each directed arc's time in whole periods.

        An arc runs from the period in which the first flow reaches its tail to that in which this flow leaves it. So
        the errors of a route's arcs cancel, where rounding each by itself would add them up. Where sources have
        supplies, any of them may be the one that matters, so the clock runs back from the sinks instead.
        """
        start = (-self.to_sinks(seconds) if self._has_supplies else self.from_sources(seconds))[self.tail]
        start[abs(start) / float(period) > 2**40] = 0  # it is on no route
        first, last = (np.floor(time / float(period) + HALF) for time in (start, start + seconds))
        return list(np.minimum(last - first, limits.PERIODS).astype(np.int64).tolist())
