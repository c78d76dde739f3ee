"""Flows over time on the kernel with queues, which needs no copy of the network for each period.

The kernel lets flow wait at every node. That is the network's own meaning if it `waits_freely`. With no strikes, or
with strikes at their worst times, a steady network has the same flows whether they may wait or not.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ni_tools import limits
from ni_tools.errors import InputError
from ni_tools.flows.cuts import Cut, crossing_capacity, cut_at, short_supplies, zones_of
from ni_tools.flows.protocol import Arrivals
from ni_tools.flows.rations import Rationed
from ni_tools.graphs.steady import NEVER, ROOT, SteadyGraph
from ni_tools.kernels.arrays import MOST_TOTAL, Amounts, Index, Mask, Sides, as_index
from ni_tools.kernels.paths import quickest
from ni_tools.kernels.queues import Queues
from ni_tools.model.clock import merged
from ni_tools.model.results import Strike
from ni_tools.model.strikes import down_periods
from ni_tools.model.waiting import waits_freely

BYTES_PER_CELL = 24
"""For each arc or node in each period. Two kernels may be in use at once."""
HOP = 1e-4
"""Of two routes that are as quick, the one with fewer arcs is the nearer."""


class Roads(NamedTuple):
    """The kernel's arcs. Flow can set out on each from the period in which it opens, until that in which it shuts."""

    arc: Index
    """The graph's arc that it stands for. One that is struck has a road for each spell in which it is open."""
    tail: Index
    head: Index
    capacity: Amounts
    is_total: Mask
    opens: Amounts
    shuts: Amounts


def suits_the_kernel(graph: SteadyGraph, has_strikes: bool) -> bool:
    """Tell whether the kernel gives the network's own flows, with no strikes or with some at their own times.

    It must also hold at once, in 64 bits, all that the sources have to send.
    """
    fits = graph.plenty + int(graph.ready_in_the_end.sum()) <= MOST_TOTAL
    return fits and (not has_strikes or waits_freely(graph.links.network))


def roads_of(graph: SteadyGraph, strikes: Iterable[Strike]) -> Roads:
    """Return the roads that these strikes leave. One more node than the graph has stands for the endless sources."""
    down = periods_down(graph, strikes)
    is_struck = np.isin(graph.target, list(down))
    is_plain = ~is_struck
    is_plain[graph.supplies] = False
    spells: list[tuple[int, int, int]] = []
    for arc in np.flatnonzero(is_struck).tolist():
        spans = merged(down[int(graph.target[arc])])
        starts = [0, *(span.stop for span in spans)]
        spells += zip([arc] * len(starts), starts, [*(span.start for span in spans), NEVER], strict=True)
    struck, opens, shuts = np.array(spells, np.int64).reshape(-1, 3).T
    arcs = as_index(np.append(np.flatnonzero(is_plain), struck))
    tail = graph.arcs.tail[arcs]
    return Roads(
        arcs,
        as_index(np.where(tail == ROOT, graph.nodes, tail)),
        graph.arcs.head[arcs],
        (graph.widest if down else graph.capacity)[arcs],
        graph.is_limit[arcs],
        np.append(graph.opens[is_plain], np.maximum(opens, graph.opens[struck])),
        np.append(graph.shuts[is_plain], np.minimum(shuts, graph.shuts[struck])),
    )


def periods_down(graph: SteadyGraph, strikes: Iterable[Strike]) -> dict[int, list[range]]:
    """Return the periods for which the strikes hold each target down."""
    links = graph.links
    down: dict[int, list[range]] = {}
    for strike in strikes:
        for target in np.flatnonzero(graph.owners == links.owner_of(strike.kind, strike.id)).tolist():
            down.setdefault(target, []).append(down_periods(links.network, strike, graph.periods - 1))
    return down


def _new_kernel(graph: SteadyGraph, roads: Roads, stock: Amounts, to_go: Amounts) -> Queues:
    """Return a kernel on these roads, which searches the nodes that have less time to go first."""
    by_nearness = as_index(np.argsort(to_go, kind="stable"))
    real = roads.capacity[roads.arc >= 0]
    usual_capacity = int(np.sort(real)[len(real) // 2]) if len(real) else 1
    opens = as_index(np.minimum(roads.opens, graph.periods))
    return Queues(roads.tail, roads.head, roads.is_total, opens, stock, by_nearness, 2 * usual_capacity)


def _time_to_go(graph: SteadyGraph) -> Amounts:
    """Return for each node, and for that of the endless sources, about how far it is from a sink."""
    arcs = graph.arcs
    return np.append(quickest(graph.nodes, arcs.head, arcs.tail, arcs.transit + HOP, as_index([ROOT])), np.inf)


def last_periods(nodes: int, periods: int, roads: Roads, length: Amounts, shuts: Amounts) -> Index:
    """Return for each node the last period from which flow can still arrive, or -1."""
    time = length + float(periods) * (roads.head == ROOT)
    to_go = quickest(nodes, roads.head, roads.tail, time, as_index([ROOT]), (periods - shuts).astype(float))
    return as_index(np.maximum(-1, periods - 1 - to_go))


def refuse_oversize(parts: int, periods: int) -> None:
    """Raise an InputError if a kernel with so many arcs and nodes would not fit in memory."""
    if parts * periods * BYTES_PER_CELL > limits.memory():
        cause = f"{parts:,} arcs and nodes over {periods:,} periods would not fit in memory."
        raise InputError(f"{cause} Shorten the horizon, or use longer periods.", "horizon")


class QueuedGraph:
    """One warm kernel. The supplies are stocks at their sources. Its cut and its flow are those of the last solve."""

    def __init__(self, graph: SteadyGraph, strikes: Iterable[Strike] = ()) -> None:
        refuse_oversize(graph.nodes + len(graph.capacity), graph.periods)
        self.graph = graph
        self.solves = 0
        roads = self.roads = roads_of(graph, strikes)
        stock = np.zeros((graph.nodes + 1, graph.periods), np.int64)
        stock[graph.arcs.head[graph.supplies]] = graph.ready_by(graph.supplies[:, None], np.arange(graph.periods))
        stock[graph.nodes] = graph.plenty
        self.kernel = _new_kernel(graph, roads, stock, _time_to_go(graph))
        self._arrived = 0

    def value(
        self, length: Amounts, stop: Sides | None = None, sooner: Amounts | None = None, narrower: Amounts | None = None
    ) -> int:
        """Return the maximum flow, where the graph's arcs have these lengths and shut so many periods sooner.

        `narrower` has capacities that they are held to.
        """
        roads = self.roads
        capacity = roads.capacity if narrower is None else np.minimum(roads.capacity, narrower[roads.arc])
        self.solves += 1
        length = length[roads.arc]
        shuts = roads.shuts if sooner is None else roads.shuts - sooner[roads.arc]
        last = last_periods(self.graph.nodes + 1, self.graph.periods, roads, length, shuts)
        self._arrived = self.kernel.solve(capacity, length, shuts, last, stop)
        return self._arrived

    def joins(self) -> Amounts:
        """Return for each node the period from which it is on the source side of the nearest minimum cut."""
        joins = self.kernel.joins()[:-1]
        joins[ROOT] = 0
        return joins

    def reached(self) -> Mask:
        """Tell for each node whether it is on the source side while flow could still arrive from it unopposed."""
        graph = self.graph
        roads = self.roads
        last = last_periods(graph.nodes + 1, graph.periods, roads, graph.length[roads.arc], roads.shuts)
        return np.asarray(self.joins() <= last[:-1])

    def cut(self) -> Cut:
        """Return that cut, with no regard to strikes."""
        return cut_at(self.graph, self.joins())

    def open_cut(self) -> Cut:
        """Return that cut, without the periods in which the strikes that it was made with hold an arc down."""
        graph = self.graph
        roads = self.roads
        whole = self.cut()
        start, end = np.zeros((2, len(graph.capacity)), np.int64)
        start[whole.arcs] = whole.start
        end[whole.arcs] = whole.start + whole.run
        arcs = np.append(roads.arc, graph.supplies)
        first = np.append(np.maximum(start[roads.arc], roads.opens), start[graph.supplies])
        run = np.append(np.minimum(end[roads.arc], roads.shuts), end[graph.supplies]) - first
        return Cut(as_index(arcs[run > 0]), first[run > 0], run[run > 0])

    def through_limits(self) -> list[int]:
        """Return what the flow takes of each of the graph's limits.

        Where some stay behind, it is exact only in the sum of the supplies that the cut does not cross.
        """
        graph = self.graph
        cut = self.cut()
        amounts = np.zeros(len(graph.capacity), np.int64)
        amounts[cut.arcs] = crossing_capacity(graph, cut)
        if len(short := short_supplies(graph, cut)):
            amounts[short[0]] += self._arrived - int(amounts[graph.supplies].sum())
        shelters = np.flatnonzero(self.roads.is_total)
        amounts[self.roads.arc[shelters]] = self.kernel.flow[shelters].sum(axis=1)
        return list(amounts[graph.limits].tolist())


class QueuedRations(Rationed):
    """Each home is a node of its own, from which what its zone may not send can go straight to the sink.

    That way takes just the zone's supply less its ration, so a maximum flow gains nothing by sending more by road.
    """

    def __init__(self, graph: SteadyGraph, strikes: Iterable[Strike], stop: Sides | None) -> None:
        """All the graph's sources have supplies."""
        names = zones_of(graph, graph.supplies)
        position = {name: number for number, name in enumerate(dict.fromkeys(names))}
        whole_supply = int(graph.ready_in_the_end.sum())
        super().__init__([(0, name) for name in position], [graph.unit] * len(position), whole_supply)
        self.graph = graph
        self._stop = stop
        zone = as_index([position[name] for name in names])
        ready = np.zeros(len(position), np.int64)
        np.add.at(ready, zone, graph.ready_in_the_end)
        self._ready: list[int] = (ready << self.shift).tolist()

        homes = graph.nodes + 1 + np.arange(len(zone))
        self._hubs = graph.nodes + 1 + len(zone) + np.arange(len(position))
        self._nodes = graph.nodes + 1 + len(zone) + len(position)
        self.roads = roads_of(graph, strikes)
        self._all_roads = self._with_homes(homes, self._hubs[zone], whole_supply + 1)
        refuse_oversize(self._nodes + len(self._all_roads.arc), graph.periods)
        stock = np.zeros((self._nodes, graph.periods), np.int64)
        stock[homes] = graph.ready_by(graph.supplies[:, None], np.arange(graph.periods)) << self.shift
        to_go = _time_to_go(graph)
        to_go = np.concatenate([to_go, to_go[graph.arcs.head[graph.supplies]] + HOP, np.full(len(position), np.inf)])
        self.kernel = _new_kernel(graph, self._all_roads, stock, to_go)

    def _with_homes(self, homes: Amounts, hubs: Amounts, plenty: int) -> Roads:
        """Return the roads, then a way from each home to its junction and to its zone's hub, then the hubs' own."""
        graph = self.graph
        roads = self.roads
        ways = 2 * len(homes)
        added = ways + len(self._hubs)
        opens = np.zeros(added, np.int64)
        opens[len(homes) :] = graph.periods - 1
        return Roads(
            as_index(np.append(roads.arc, np.full(added, -1))),
            as_index(np.concatenate([roads.tail, homes, homes, self._hubs])),
            as_index(np.concatenate([roads.head, graph.arcs.head[graph.supplies], hubs, 0 * self._hubs + ROOT])),
            np.append(np.minimum(roads.capacity, plenty), np.full(added, plenty)) << self.shift,
            np.append(roads.is_total, np.arange(added) >= ways),
            np.append(roads.opens, opens),
            np.append(roads.shuts, np.full(added, NEVER)),
        )

    def _carry(self, rations: list[int]) -> tuple[int, Mask]:
        graph = self.graph
        roads = self._all_roads
        first_hub = len(roads.arc) - len(self._hubs)
        withheld = [max(0, ready - ration) for ready, ration in zip(self._ready, rations, strict=True)]
        roads.capacity[first_hub:] = withheld
        length = np.zeros(len(roads.arc), np.int64)
        length[: len(self.roads.arc)] = graph.length[self.roads.arc]
        length[first_hub:] = -graph.periods
        last = last_periods(self._nodes, graph.periods, roads, length, roads.shuts)
        carried = self.kernel.solve(roads.capacity, length, roads.shuts, last, self._stop)
        is_short = self.kernel.joins()[self._hubs] < graph.periods
        lacks_supply = np.array([ration > ready for ready, ration in zip(self._ready, rations, strict=True)], bool)
        return carried - sum(withheld), is_short | lacks_supply

    def _by_source(self, rations: list[int]) -> dict[int, int]:
        graph = self.graph
        self._carry(rations)
        to_hubs = len(self.roads.arc) + len(graph.supplies)
        withheld = self.kernel.flow[to_hubs : to_hubs + len(graph.supplies), -1]
        amounts = (graph.ready_in_the_end << self.shift) - withheld
        return dict(zip(graph.sources.tolist(), amounts.tolist(), strict=True))


def queued_arrivals(graph: SteadyGraph, strikes: Iterable[Strike], stop: Sides | None) -> Arrivals:
    """Return the arrivals that these strikes leave. Each flow starts from the last."""
    queues = QueuedGraph(graph, strikes)
    return lambda horizon: queues.value(graph.lengths_until(horizon), stop) * graph.unit
