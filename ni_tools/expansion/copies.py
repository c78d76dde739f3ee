"""The time-expanded network: a copy of each link for each period in which flow can set out on it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from ni_tools import limits
from ni_tools.errors import InputError, quote
from ni_tools.expansion.links import Links, make_links
from ni_tools.kernels.arrays import FREE, SINK_SIDE, SOURCE_SIDE, Index, Mask, Sides, as_index, ranges
from ni_tools.kernels.reach import search
from ni_tools.model.network import Network
from ni_tools.model.numbers import Limit

BYTES_PER_COPY = 150
BYTES_PER_CELL = 30


@dataclass(frozen=True)
class Copies:
    """Copies by link, then period. Their ends are cells: place × periods + period."""

    links: Links
    horizon: int | None
    side: Sides
    """For each cell: does it supply, take, or only pass flow on?"""
    values: list[Limit]
    """The distinct capacities."""
    link: Index
    period: Index
    tail: Index
    head: Index
    level: Index
    """Each copy's capacity, as a position in `values`."""

    @property
    def periods(self) -> int:
        return (self.horizon or 0) + 1

    def select(self, keep: Mask) -> Copies:
        names = ("link", "period", "tail", "head", "level")
        return replace(self, **{name: getattr(self, name)[keep] for name in names})

    def steps_from(self, side: int, usable: Mask) -> Index:
        """The fewest usable copies from the sources to each cell, or from it to the sinks. -1: no way."""
        ends = self.tail[usable], self.head[usable]
        tail, head = ends if side == SOURCE_SIDE else ends[::-1]
        return search(len(self.side), tail, head, as_index(np.flatnonzero(self.side == side)))

    def on_a_route(self, usable: Mask | None = None) -> Mask:
        """The usable copies that lead from a source to a sink."""
        usable = np.ones(len(self.link), bool) if usable is None else usable
        usable = usable & (self.steps_from(SOURCE_SIDE, usable)[self.tail] >= 0)
        return np.asarray(usable & (self.steps_from(SINK_SIDE, usable)[self.head] >= 0))

    def needed(self) -> Mask:
        """The copies that a maximum flow may need: none enters a source, leaves a sink, or is empty."""
        usable = (self.side[self.head] != SOURCE_SIDE) & (self.side[self.tail] != SINK_SIDE)
        usable &= self.tail != self.head
        if 0 in self.values:
            usable &= self.level != self.values.index(0)
        return self.on_a_route(usable)

    def refuse_unlimited_path(self) -> None:
        if None not in self.values:
            return
        unlimited = self.level == self.values.index(None)
        steps = self.steps_from(SOURCE_SIDE, unlimited)
        reached = np.flatnonzero((steps >= 0) & (self.side == SINK_SIDE))
        if not len(reached):
            return
        tail, head = self.tail[unlimited], self.head[unlimited]
        onward = (steps[tail] >= 0) & (steps[head] == steps[tail] + 1)
        previous = np.zeros(len(self.side), np.int32)
        previous[head[onward]] = tail[onward]
        cell = reached[steps[reached].argmin()]
        path = [self._node_at(cell)]
        while steps[cell]:
            cell = previous[cell]
            if self._node_at(cell) != path[-1]:
                path.append(self._node_at(cell))
        shown = [quote(name) for name in reversed(path)]
        shown = shown if len(shown) <= 30 else [*shown[:15], "...", *shown[-15:]]
        raise InputError(
            f"the path {' -> '.join(shown)} has unlimited capacity, so the flow has no maximum. "
            "Give one of its arcs a capacity."
        )

    def _node_at(self, cell: int) -> str:
        return self.links.node_names[int(self.links.place_node[cell // self.periods])]


def make_copies(network: Network, horizon: int | None) -> Copies:
    """Every copy. A static network (no horizon) is the case of one period."""
    links = make_links(network, dynamic=horizon is not None)
    periods = (horizon or 0) + 1
    lengths = np.maximum(0, periods - links.transit)
    _refuse_oversize(int(lengths.sum()), len(links.place_node) * periods)
    link, period = ranges(lengths)

    listed = tuple in set(map(type, links.capacity))
    if listed and horizon is None:
        first = next(i for i, capacity in enumerate(links.capacity) if isinstance(capacity, tuple))
        kind, name = links.identity(int(links.owner[first]))
        raise InputError(
            "a capacity for each period needs a horizon. Solve with --horizon, or give one number.",
            f"{kind} {quote(name)}",
        )
    series = [c[:periods] if isinstance(c, tuple) else (c,) for c in links.capacity] if listed else []
    flat: list[Limit] = list(chain.from_iterable(series)) if listed else links.capacity  # type: ignore[assignment]
    level_of = {value: level for level, value in enumerate(dict.fromkeys(flat))}
    levels = np.fromiter(map(level_of.__getitem__, flat), np.int32, len(flat))
    sizes = np.array(list(map(len, series)) if listed else [], np.int64)
    position = (np.cumsum(sizes) - sizes)[link] + np.minimum(period, sizes[link] - 1) if listed else link

    side = np.full((len(links.place_node), periods), FREE, np.int8)
    side[[network.node_index[name] for name in network.sources]] = SOURCE_SIDE
    for name in network.sinks:
        deadline = network.node(name).deadline
        last = periods if deadline is None else min(deadline + 1, periods)
        side[links.exit_place[network.node_index[name]], :last] = SINK_SIDE
    arrival = as_index(links.head * periods + np.minimum(links.transit, periods))
    return Copies(
        links=links,
        horizon=horizon,
        side=side.ravel(),
        values=list(level_of),
        link=link,
        period=period,
        tail=as_index(links.tail * periods)[link] + period,
        head=arrival[link] + period,
        level=levels[position],
    )


def _refuse_oversize(copies: int, cells: int) -> None:
    size = f"the expanded network would have {copies:,} arcs and {cells:,} nodes"
    remedy = "Shorten the horizon, or use longer periods."
    if max(copies, cells) > limits.COPIES:
        raise InputError(f"{size}, above the limit of {limits.COPIES:,}. {remedy}", "horizon")
    if copies * BYTES_PER_COPY + cells * BYTES_PER_CELL > limits.memory():
        raise InputError(f"{size}, which would not fit in memory. {remedy}", "horizon")
