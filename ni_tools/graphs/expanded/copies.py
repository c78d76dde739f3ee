"""The time-expanded network: a copy of each link for each period in which flow can set out on it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from ni_tools import limits
from ni_tools.errors import InputError, quote
from ni_tools.graphs.expanded.layers import Layer, by_period_error, make_layers, sliced, taking
from ni_tools.graphs.links import ACCESS, LIMIT, OUTER, POOL, Links, full_span, make_links
from ni_tools.kernels.arrays import FREE, SINK_SIDE, SOURCE_SIDE, AnyArray, Index, Mask, Sides, as_index, ranges
from ni_tools.kernels.paths import quickest, search
from ni_tools.model.network import Network
from ni_tools.model.numbers import Limit

BYTES_PER_COPY = 150
BYTES_PER_CELL = 30


@dataclass(frozen=True, eq=False, repr=False)
class Copies:
    """Copies by link, then period. Their ends are cells: place × periods + period."""

    links: Links
    horizon: int | None
    periods: int
    """In a static network with several layers, these stand for the layers."""
    side: Sides
    """For each cell: does it supply, take, or only pass flow on?"""
    values: list[Limit]
    """Capacities. No two are equal, unless their factors differ."""
    factors: list[Fraction] | None
    """What a unit of each is worth, if the network has layers."""
    layers: list[Layer]
    link: Index
    period: Index
    tail: Index
    head: Index
    level: Index
    """Each copy's capacity, as a position in `values`."""

    @cached_property
    def runs(self) -> tuple[AnyArray, AnyArray]:
        """For each link that has copies: its first, and how many."""
        first = np.flatnonzero(np.append(len(self.link) > 0, self.link[1:] != self.link[:-1]))
        return first, np.diff(first, append=len(self.link))

    def layer_of(self, copies: AnyArray | slice) -> Index:
        return self.period[copies] if self.horizon is None else self.links.layer[self.link[copies]]

    def cell_parts(self, cells: AnyArray) -> tuple[AnyArray, AnyArray, AnyArray, AnyArray]:
        """Each cell's layer, its node, its stage of that node, and its period."""
        links = self.links
        place, period = np.divmod(cells, self.periods)
        if self.horizon is None:
            return period, links.place_node[place], links.place_stage[place], period * 0
        layer = place // (len(links.place_node) // len(self.layers))
        return layer, links.place_node[place], links.place_stage[place], period

    def with_role(self, role: int) -> Mask:
        return np.asarray((self.links.role == role)[self.link])

    def arrivals(self) -> Index:
        """The period in which each copy brings flow to a sink, or 0 if it does not."""
        links = self.links
        period = self.head % self.periods
        into_pool = ((links.role == ACCESS) & (links.place_stage[links.head] == POOL))[self.link]
        direct = (self.side[self.head] == SINK_SIDE) & ~self.with_role(LIMIT)
        return as_index(np.where((into_pool | direct) & (self.horizon is not None), period, 0))

    def with_value(self, wanted: Limit) -> Mask:
        return np.asarray(np.array([value == wanted for value in self.values], bool)[self.level])

    def select(self, keep: Mask | Index) -> Copies:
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
            usable &= ~self.with_value(0)
        return self.on_a_route(usable)

    def refuse_unlimited_path(self) -> None:
        if None not in self.values:
            return
        unlimited = self.with_value(None)
        steps = self.steps_from(SOURCE_SIDE, unlimited)
        reached = np.flatnonzero((steps >= 0) & (self.side == SINK_SIDE))
        if not len(reached):
            return
        tail = self.tail[unlimited]
        head = self.head[unlimited]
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


class _Levels:
    """Numbers the distinct capacities."""

    def __init__(self, horizon: int | None) -> None:
        self.horizon = horizon
        self.numbers = dict[Limit, int]()

    def of(self, links: Links, link: Index, period: Index) -> Index:
        """For each of these copies, the number of its capacity."""
        distinct = dict.fromkeys(links.capacity)
        periods = (self.horizon or 0) + 1
        listed = tuple in set(map(type, distinct))
        if listed and self.horizon is None:
            kind, name = links.identity(int(links.owner[list(map(type, links.capacity)).index(tuple)]))
            raise by_period_error("capacity", f"{kind} {quote(name)}")
        series = [c[:periods] if isinstance(c, tuple) else (c,) for c in links.capacity] if listed else []
        flat: Any = list(chain.from_iterable(series)) if listed else links.capacity
        for value in dict.fromkeys(flat) if listed else distinct:
            self.numbers.setdefault(value, len(self.numbers))  # type: ignore[arg-type]
        levels = np.fromiter(map(self.numbers.__getitem__, flat), np.int32, len(flat))
        sizes = np.array(list(map(len, series)), np.int64)
        return levels[(np.cumsum(sizes) - sizes)[link] + np.minimum(period, sizes[link] - 1) if listed else link]


def _sides(links: Links, horizon: int | None, worth_enough: Mask | None = None) -> Sides:
    """By place and period. A supply with no curve starts in the first period. A demand is taken in its sink's last."""
    network = links.network
    period = np.arange((horizon or 0) + 1)
    side = np.full((len(links.place_node), len(period)), FREE, np.int8)
    sources, sinks = (
        links.terminal_place[[network.node_index[name] for name in names]] for names in (network.sources, network.sinks)
    )
    limited = (links.place_stage == OUTER)[:, None]
    has_curve = np.array([[network.node(name).zone in network.curves] for name in network.sources])
    side[sources] = np.where(limited[sources] & ~has_curve, period == 0, True) * SOURCE_SIDE
    last = np.array([[full_span(network.node(name).deadline, horizon) - 1] for name in network.sinks])
    takes = np.where(limited[sinks], period == last, period <= last) & (True if worth_enough is None else worth_enough)
    side[sinks] = takes * SINK_SIDE
    return side


def _assembled(links: Links, horizon: int | None, side: Sides, link: Index, period: Index, **more: Any) -> Copies:
    periods = side.shape[1]
    tail = as_index(links.tail * periods)[link] + period
    head = as_index(links.head * periods + np.minimum(links.transit, periods))[link] + period
    return Copies(links, horizon, periods, side.ravel(), link=link, period=period, tail=tail, head=head, **more)


def make_copies(network: Network, horizon: int | None, plain: bool = False, zones: bool = True) -> Copies:
    """Every copy. A static network is the case of one period.

    `plain` leaves out weights, scenarios and damage. Without `zones`, no terminal has a limit.
    """
    links = make_links(network, horizon, zones)
    periods = (horizon or 0) + 1
    if network.layered and not plain:
        return _layered(links, horizon)
    return _one_layer(links, horizon, np.zeros(len(links.tail), np.int32), np.maximum(0, periods - links.transit))


def needed_copies(network: Network, horizon: int | None, among: Mask | None = None) -> Copies:
    """Those that a maximum flow may need. Over time, most of the others are never made.

    A network of one layer over time may be kept `among` some of its links.
    """
    if network.layered or horizon is None:
        copies = make_copies(network, horizon)
        return copies.select(copies.needed())
    links = make_links(network, horizon)
    _refuse_oversize(None, len(links.place_node) * (horizon + 1))
    side = _sides(links, horizon)
    copies = _one_layer(links, horizon, *_in_time(links, side, among))
    alike_in_every_period = (side == side[:, :1]).all() and 0 not in copies.values
    return copies if alike_in_every_period else copies.select(copies.needed())


def _in_time(links: Links, side: Sides, among: Mask | None) -> tuple[Index, Index]:
    """For each link, the first period in which flow can reach it, and for how many it can then still arrive."""
    places, periods = side.shape
    supplies = side[:, 0] == SOURCE_SIDE
    takes = side == SINK_SIDE
    usable = ~supplies[links.head] & ~takes.all(axis=1)[links.tail] & ((links.tail != links.head) | (links.transit > 0))
    if among is not None:
        usable &= among
    tail = links.tail[usable]
    head = links.head[usable]
    time = links.transit[usable].astype(float)
    first = quickest(places, tail, head, time, as_index(np.flatnonzero(supplies)))[links.tail]
    onward = quickest(places, head, tail, time, as_index(np.flatnonzero(takes.any(axis=1))))[links.head]
    count = np.maximum(0, periods - first - links.transit - onward) * usable
    return as_index(np.where(count > 0, first, 0)), as_index(count)


def _one_layer(links: Links, horizon: int | None, first: Index, count: AnyArray) -> Copies:
    """Each link has so many copies, from its first period on."""
    _refuse_oversize(int(count.sum()), len(links.place_node) * ((horizon or 0) + 1))
    link, period = ranges(count)
    period += np.repeat(first, count)
    levels = _Levels(horizon)
    layers = [Layer(0, 1, Fraction(1), Fraction(1))]
    level = levels.of(links, link, period)
    values = list(levels.numbers)
    return _assembled(
        links, horizon, _sides(links, horizon), link, period, layers=layers, values=values, factors=None, level=level
    )


def _layered(plain: Links, horizon: int | None) -> Copies:
    network = plain.network
    periods = (horizon or 0) + 1
    places = len(plain.place_node)
    layers = make_layers(network, horizon)
    scenarios = []
    total = 0
    counts = Counter(layer.scenario for layer in layers)
    for number, (base, in_scenario) in enumerate(sliced(plain, horizon)):
        scenarios.append((base, in_scenario, np.maximum(0, periods - in_scenario.transit)))
        total += int(scenarios[-1][2].sum()) * counts[number]
        _refuse_oversize(total, places * periods * len(layers), len(layers))
    levels = _Levels(horizon)
    factors = {factor: i for i, factor in enumerate(dict.fromkeys(a.factor for a in layers))}
    copied = [(*(found := ranges(lengths)), levels.of(in_scenario, *found)) for _, in_scenario, lengths in scenarios]

    def stacked(part: Callable[[int], AnyArray]) -> AnyArray:
        return np.concatenate([part(layer.scenario) for layer in layers])

    sizes = np.array([len(scenarios[layer.scenario][0]) for layer in layers])
    base = stacked(lambda s: scenarios[s][0])
    layer_of = as_index(np.repeat(np.arange(len(layers)), sizes))
    span = stacked(lambda s: scenarios[s][1].span)
    transit = stacked(lambda s: scenarios[s][1].transit)
    link, period = ranges(stacked(lambda s: scenarios[s][2]))
    factor_of = np.array([factors[layer.factor] for layer in layers])[layer_of]
    pairs, level = np.unique(
        stacked(lambda s: copied[s][2]) * np.int64(len(factors)) + factor_of[link], return_inverse=True
    )
    side = np.stack([_sides(plain, horizon, taking(network, layer, horizon)) for layer in layers])
    if horizon is None:
        # The layers take the place of periods, and a strike spans them all. Vector loops then run along them.
        tracks, link = np.unique(2 * base + (span > 0), return_inverse=True)
        order = np.argsort(link, kind="stable")
        link = link[order]
        period = layer_of[order]
        level = level[order]
        side = side[:, :, 0].T
        links = plain.select(tracks // 2, span=tracks % 2 * np.int64(len(layers)), capacity=[])
    else:
        links = plain.select(base, span=span, transit=transit, layer=layer_of, capacity=[])
        moved = {end: getattr(links, end) + layer_of * places for end in ("tail", "head")}
        tiled: dict[str, Any] = {
            name: np.tile(getattr(plain, name), len(layers)) for name in ("place_node", "place_stage")
        }
        links = replace(links, **tiled, **moved)
        side = side.reshape(-1, periods)
    values = list(levels.numbers)
    by_factor = list(factors)
    return _assembled(
        links,
        horizon,
        side,
        as_index(link),
        period,
        layers=layers,
        values=[values[pair // len(factors)] for pair in pairs.tolist()],
        factors=[by_factor[pair % len(factors)] for pair in pairs.tolist()],
        level=as_index(level),
    )


def _refuse_oversize(copies: int | None, cells: int, layers: int = 1) -> None:
    """The copies are None if they have not been counted yet."""
    arcs, copies = ("", 0) if copies is None else (f"{copies:,} arcs and ", copies)
    size = f"the expanded network would have {arcs}{cells:,} nodes"
    remedy = "Shorten the horizon, or use longer periods."
    if layers > 1:
        size = f"in its {layers:,} layers, {size.replace('have', 'have at least')}"
        remedy = "Use fewer scenarios, fewer distinct weights, or a shorter horizon."
    if max(copies, cells) > limits.COPIES:
        raise InputError(f"{size}, above the limit of {limits.COPIES:,}. {remedy}", "horizon")
    if copies * BYTES_PER_COPY + cells * BYTES_PER_CELL > limits.memory():
        raise InputError(f"{size}, which would not fit in memory. {remedy}", "horizon")
