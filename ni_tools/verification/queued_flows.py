"""Maximum flows over time with no expansion, where flow may wait: "Flows with queues" in docs/proofs.md.

Each is believed only with a flow and a cut of the same value.
"""

from __future__ import annotations

from collections.abc import Iterable
from copy import copy
from fractions import Fraction
from functools import cache
from math import ceil, lcm
from typing import Any

import numpy as np

from ni_tools import limits
from ni_tools.errors import InputError
from ni_tools.model.network import Network
from ni_tools.model.zones import has_uncut_times, zone_limits, zone_of
from ni_tools.verification.augment import distances
from ni_tools.verification.flows import UNLIMITED_PATH, adjacency
from ni_tools.verification.plain_model import (
    ACCESS,
    LIMIT,
    THROUGH,
    Array,
    PlainLinks,
    as_tuple,
    capacity_in,
    in_period,
    waiting_ends,
)
from ni_tools.verification.waiting_paths import WaitingPaths
from ni_tools.verification.zone_flows import Amounts, finer_by

SINK = 0
MOST = 2**61
"""All the stocks together stay below this, and so does all that one edge carries."""
BYTES_PER_CELL = 16
HOPS = 2**16
"""Of two vertices that are as near in time, the one with fewer edges to go is searched first."""


class QueuedLinks:
    """The edges of a network in which to let flow wait anywhere changes no flow. They serve every horizon.

    A vertex is a place plus 1. After the links come an edge from each sink to vertex 0, an edge from each supply's
    pool to a hub for its zone, and one from each hub to vertex 0. Those carry what a zone is not to send.
    """

    def __init__(self, model: PlainLinks) -> None:
        self.model = model
        network = model.network
        links = model.links
        arcs = len(network.arcs)
        is_edge = (links.role <= THROUGH) | (links.role == ACCESS)
        role, part, tail, head, transit = (column[is_edge] for column in links)
        self.edge_of = {key: edge for edge, key in enumerate(zip(role.tolist(), part.tolist(), strict=True))}
        """By role and part. A shelter's limit is its edge to vertex 0."""
        self.target = np.where(role <= THROUGH, model.target[part], len(model.parts))
        capacities = [capacity_in(role, model.parts[part]) for role, part in self.edge_of]

        sinks = np.array([network.node_index[name] for name in network.sinks])
        demands = [model.parts[arcs + sink].demand for sink in sinks.tolist()]
        is_shelter = np.not_equal(demands, None)  # type: ignore[call-overload]
        exits = len(tail) + np.arange(len(sinks))
        shelters = zip((arcs + sinks[is_shelter]).tolist(), exits[is_shelter].tolist(), strict=True)
        self.edge_of |= {(LIMIT, part): edge for part, edge in shelters}
        self.gates = exits.copy()
        """For each sink, the edge by which flow arrives there."""
        self.gates[is_shelter] = [self.edge_of[ACCESS, part] for part in (arcs + sinks[is_shelter]).tolist()]
        self.open_exits, self.shelter_exits = exits[~is_shelter], exits[is_shelter]
        deadlines = (model.parts[arcs + sink].deadline for sink in sinks.tolist())
        self.deadlines = np.array([limits.HORIZON if last is None else min(last, limits.HORIZON) for last in deadlines])

        sources = np.array([network.node_index[name] for name in network.sources])
        is_home = np.array([model.parts[arcs + source].supply is not None for source in sources.tolist()])
        self.endless = model.entrance[sources[~is_home]] + 1
        home_parts = (arcs + sources[is_home]).tolist()
        self.home_of = {part: home for home, part in enumerate(home_parts)}
        self.homes = model.pool[sources[is_home]] + 1
        self.zones = [name for name, zone in zone_limits(network).items() if zone.supply is not None]
        number = {name: position for position, name in enumerate(self.zones)}
        self.zone_of = np.array([number[zone_of(model.parts[part])] for part in home_parts], int)
        self.hubs = 1 + 4 * len(model.entrance) + np.arange(len(self.zones))

        ends = np.where(is_shelter, model.pool[sinks], model.exit[sinks]) + 1
        self.tail = np.concatenate([tail + 1, ends, self.homes, self.hubs]).astype(np.int32)
        self.head = np.concatenate([head + 1, 0 * ends, self.hubs[self.zone_of], 0 * self.hubs]).astype(np.int32)
        self.length = np.append(transit, np.zeros(len(self.tail) - len(tail))).astype(np.int32)
        self.hub_exits = len(self.tail) - len(self.hubs) + np.arange(len(self.hubs))
        self._roads = len(tail) + len(sinks)
        capacities += [*demands, *[None] * len(self.homes), *[0] * len(self.hubs)]
        self.values, self.kind = _kinds(capacities)
        self.supplies, self.supply_kind = _kinds([_releases(model.parts[part].supply) for part in home_parts])
        self._number_the_vertices_in_use()

        amounts = {value for row in (*self.values, *self.supplies) for value in as_tuple(row) if value}
        shares = {share for damage in {part.damage for part in model.parts} for share in as_tuple(damage)}
        self.scale = lcm(*(Fraction(amount).denominator for amount in amounts))
        self.scale *= lcm(*(Fraction(share).denominator for share in shares))

    def _number_the_vertices_in_use(self) -> None:
        """Close the gaps between the vertices, and find how far each is from vertex 0."""
        in_use = np.unique(np.concatenate([[SINK], self.tail, self.head, self.endless]))
        self.vertices = len(in_use)
        for vertices in (self.tail, self.head, self.endless, self.homes, self.hubs):
            vertices[:] = np.searchsorted(in_use, vertices)
        first, onward, order = adjacency(self.vertices, self.head[: self._roads], self.tail[: self._roads])
        length = self.length[order].astype(np.int64)
        every = np.ones(self._roads, np.uint8)
        self.to_go = distances(first, onward, length, every, limits.PERIODS)
        nearness = distances(first, onward, length * HOPS + 1, every, MOST)
        nearness[self.hubs] = 1
        self.by_nearness = np.argsort(nearness, kind="stable").astype(np.int32)
        tail, head = nearness[self.tail[: self._roads]], nearness[self.head[: self._roads]]
        edges = np.lexsort((head, -tail))
        self.downhill = edges[(head < tail)[edges]].astype(np.int32)
        """The edges that lead nearer to vertex 0, the farthest first."""


def _kinds(values: list[Any]) -> tuple[list[Any], Array]:
    """Return the distinct values, and the position of each among them."""
    positions: dict[Any, int] = {}
    kind = np.array([positions.setdefault(value, len(positions)) for value in values], np.int32)
    return list(positions), kind


def _releases(supply: Any) -> tuple[Any, ...]:
    """Return what is newly ready in each period."""
    return supply if isinstance(supply, tuple) else (supply, 0)


def queued_links(network: Network) -> QueuedLinks | None:
    """Return the network's edges, or None if flow that waits for a link could pass a limit on waiting."""
    may_wait = network.queues or any(node.storage is None for node in network.nodes)
    if not may_wait or network.has_worth or has_uncut_times(network):
        return None
    model = PlainLinks(network, limits.HORIZON)

    @cache
    def last_open(capacity: Any) -> int:
        values = as_tuple(capacity)
        periods = (period for period, value in enumerate(values) if value != 0)
        return limits.PERIODS if values[-1] != 0 else max(periods, default=0)

    direct = model.links.role <= THROUGH
    last = [last_open(model.parts[part].capacity) for part in model.links.part[direct].tolist()]
    return QueuedLinks(model) if (last <= waiting_ends(model)[model.links.tail[direct]]).all() else None


class QueuedFlows:
    """The flows that some strikes leave. Each call must allow more than the last, since it starts from that flow."""

    def __init__(self, links: QueuedLinks, horizon: int, strikes: Iterable[tuple[int, int]], amounts: Amounts) -> None:
        """Its unit is so fine that these amounts are as good as whole in it. It raises OverflowError past 64 bits."""
        self.links = links
        self.periods = horizon + 1
        self.until = 0
        """The last period in which the last flow could arrive."""
        self.scale = links.scale * finer_by(links.scale, amounts)
        if (len(links.tail) + links.vertices) * self.periods * BYTES_PER_CELL > limits.memory():
            raise InputError("this network would not fit in memory here. Verify a shorter horizon.")
        self._releases = self._table(links.supplies, MOST)[links.supply_kind]
        """For each home, what is newly ready in each period."""
        self._plenty = self._more_than_any_flow()
        self._whole = self._table(links.values, self._plenty)
        self._own_rows: dict[int, Array] = {}
        self._strike(strikes)
        self._flow = np.zeros((len(links.tail), self.periods), np.int64)
        self._used_until = np.zeros(len(links.tail), np.int32)
        self._joins = np.zeros(links.vertices, np.int32)

    def _table(self, rows: list[Any], most: int) -> Array:
        """Return each of these series by period, in whole units and held to `most`."""
        whole = cache(lambda value: most if value is None else min(most, int(Fraction(value) * self.scale)))
        table = np.zeros((len(rows), self.periods), np.int64)
        for own, series in zip(table, map(as_tuple, rows), strict=True):
            own[: len(series)] = list(map(whole, series[: self.periods]))
            own[len(series) :] = whole(series[-1])
        return table

    def _more_than_any_flow(self) -> int:
        links = self.links
        plenty = 1 + float(self._releases.sum(dtype=float))
        if len(links.endless):
            widest = [max(filter(None, as_tuple(row)), default=0) for row in links.values]
            plenty += float(np.array(widest, float)[links.kind].sum()) * self.scale * self.periods
        if plenty * max(self.periods, 1 + len(links.endless)) >= MOST / 2:
            raise OverflowError
        return 2 * ceil(plenty)

    def capacity_of(self, role: int, part: int) -> Array | None:
        """Return a link's capacity in each period in which it counts, or None if there is no such link.

        What is changed in it, before the first flow, holds for that link alone.
        """
        links = self.links
        if role == LIMIT and part in links.home_of:
            return np.asarray(self._releases[links.home_of[part]])
        return None if (edge := links.edge_of.get((role, part))) is None else self._own_row(edge)

    def _own_row(self, edge: int) -> Array:
        if edge not in self._own_rows:
            self._own_rows[edge] = self._whole[self.links.kind[edge]].copy()
            self._own_rows[edge][max(0, self.periods - self.links.length[edge]) :] = 0
        return self._own_rows[edge]

    def is_unlimited(self, capacity: Array) -> bool:
        """Tell whether some of these capacities may stand for no limit."""
        return bool((capacity >= self._plenty).any())

    def _strike(self, strikes: Iterable[tuple[int, int]]) -> None:
        """Take from the capacities what these strikes remove, and leave a shelter its room only in the last period."""
        links = self.links
        self._own_rows = {}
        for (target, period), share in links.model.shares_lost(strikes, self.periods).items():
            for edge in np.flatnonzero(links.target == target).tolist():
                capacity = in_period(links.values[links.kind[edge]], period)
                if capacity is not None or share == 1:
                    left = int(Fraction(capacity or 0) * (1 - share) * self.scale)
                    self._own_row(edge)[period] = min(left, self._own_row(edge)[period])
        for edge in links.shelter_exits.tolist():
            self._own_row(edge)[:-1] = 0

    def under_fewer(self, strikes: Iterable[tuple[int, int]]) -> QueuedFlows:
        """Return the flows that some of its strikes leave. They start from its own."""
        other = copy(self)
        other._flow, other._used_until = np.zeros_like(self._flow), self._used_until.copy()
        other._flow[self._used_until > 0] = self._flow[self._used_until > 0]
        other._strike(strikes)
        return other

    def hold_demands(self, amounts: Amounts) -> None:
        """Let each shelter take no more than its amount."""
        for (role, part), edge in self.links.edge_of.items():
            if role == LIMIT:
                self._own_row(edge)[-1] = min(self._plenty, ceil(amounts[self.links.model.parts[part].id] * self.scale))

    def into_shelters(self) -> Fraction:
        """Return the most that the sinks with a demand can take by themselves."""
        other = copy(self)
        other._flow, other._used_until = np.zeros_like(self._flow), 0 * self._used_until
        other._own_rows = self._own_rows | dict.fromkeys(self.links.open_exits.tolist(), 0 * self._whole[0])
        return other.sent(None)

    def sent(self, amounts: Amounts | None, until: int | None = None) -> Fraction:
        """Return the most that arrives by then. If amounts are given, only those zones send, and no more than that."""
        links = self.links
        self.until = self.periods - 1 if until is None else until
        ready = np.zeros(len(links.zones), np.int64)
        np.add.at(ready, links.zone_of, self._releases.sum(axis=1))
        withheld = [
            0 if amounts is None else max(0, most - ceil(amounts.get(zone, 0) * self.scale))
            for zone, most in zip(links.zones, ready.tolist(), strict=True)
        ]
        for edge, amount in zip(links.hub_exits.tolist(), withheld, strict=True):
            self._own_row(edge)[-1] = amount
            self._flow[edge, -1] = min(amount, self._flow[edge, -1])
        arrived = self._maximum_flow() - sum(withheld)
        if arrived >= self._plenty:
            raise InputError(UNLIMITED_PATH)
        return Fraction(arrived, self.scale)

    def short(self) -> set[str]:
        """Return the zones that do not send all that they have ready, in some flow that carries as much as the last."""
        links = self.links
        stays = (self._releases * (np.arange(self.periods) >= self._joins[links.homes, None])).any(axis=1)
        return {links.zones[zone] for zone in np.unique(links.zone_of[stays]).tolist()}

    def _maximum_flow(self) -> int:
        links = self.links
        periods = self.periods
        kind = links.kind.copy()
        kind[list(self._own_rows)] = len(self._whole) + np.arange(len(self._own_rows))
        capacity = np.vstack([self._whole, *self._own_rows.values()])
        closes = np.maximum(0, periods - links.length)
        closes[links.gates] = np.minimum(links.deadlines, self.until) + 1
        too_late = np.clip(self.until + 1 - links.to_go, 0, periods).astype(np.int32)
        too_late[np.concatenate([[SINK], links.homes, links.hubs, links.tail[links.shelter_exits]])] = periods
        ready = np.zeros((links.vertices, periods), np.int64)
        ready[links.homes] = self._releases.cumsum(axis=1)
        ready[links.endless] = self._plenty

        paths = WaitingPaths(
            links.tail, links.head, links.length, kind, self._flow, self._used_until, self._stock(ready)
        )
        rank = np.argsort(links.by_nearness)
        farthest_first = links.by_nearness[:0:-1].copy()
        usual = max(1, int(np.median(capacity[:, 0][kind[: len(links.target)]])) if len(links.target) else 1)
        paths.drift(capacity, closes, too_late, links.downhill)
        for least in sorted({max(1, usual >> shift) for shift in (0, 1, 2, 3, 4, 8, 12, 20, 30, 62)}, reverse=True):
            self._joins = paths.send(capacity, closes, too_late, rank, farthest_first, least)

        used = np.flatnonzero(self._used_until)
        flow = self._flow[used]
        is_open = np.arange(periods) < closes[used, None]
        is_feasible = ((flow >= 0) & (flow <= capacity[kind[used]] * is_open)).all() and (self._stock(ready) >= 0).all()
        arrived = sum(flow[links.head[used] == SINK].sum(axis=1).tolist())
        if not is_feasible or self._cut(capacity, kind, closes, ready) != arrived:
            raise RuntimeError("the verifier's own flow does not meet its cut")
        return int(arrived)

    def _stock(self, ready: Array) -> Array:
        """Return what the flow leaves waiting at each vertex after each period."""
        links = self.links
        used = np.flatnonzero(self._used_until)
        row, period = np.nonzero(self._flow[used])
        edge = used[row]
        amount = self._flow[edge, period]
        change = np.zeros(ready.size, np.int64)
        np.subtract.at(change, links.tail[edge].astype(np.int64) * self.periods + period, amount)
        np.add.at(change, links.head[edge].astype(np.int64) * self.periods + period + links.length[edge], amount)
        stock = change.reshape(ready.shape)
        stock[SINK] = 0
        return np.asarray(np.cumsum(stock, axis=1, out=stock) + ready)

    def _cut(self, capacity: Array, kind: Array, closes: Array, ready: Array) -> int:
        """Return the capacity of the cut whose source side each vertex joins in its period. Vertex 0 never does."""
        links = self.links
        joins = np.clip(self._joins, 0, self.periods)
        joins[SINK] = self.periods
        start, end = joins[links.tail], np.minimum(closes, joins[links.head] - links.length)
        crosses = start < end
        before = np.pad(capacity.cumsum(axis=1), ((0, 0), (1, 0)))
        of_edges = before[kind[crosses], end[crosses]] - before[kind[crosses], start[crosses]]
        of_supplies = ready[joins > 0, joins[joins > 0] - 1]
        return int(sum(of_edges.tolist()) + sum(of_supplies.tolist()))
