"""How much leaves each zone. Of all maximum flows this is the fair one: the least share is greatest, then the next.

The amounts that zones can send together form a polymatroid, so those are unique (Megiddo, 1974; Fujishige, 1980).
"""

from __future__ import annotations

from collections.abc import Sequence, Set
from fractions import Fraction
from math import floor
from typing import NamedTuple

import numpy as np

from ni_tools.expansion.flows import Flows, two_way_kernel, wide_flow
from ni_tools.expansion.graph import SINK, SOURCE, FlowGraph, make_graph
from ni_tools.expansion.groups import closed_by
from ni_tools.expansion.links import LIMIT
from ni_tools.kernels.arrays import MOST_TOTAL, SINK_SIDE, SOURCE_SIDE, AnyArray, Index, Mask, Sides, as_index
from ni_tools.kernels.maxflow import MaxFlow
from ni_tools.model.network import Network
from ni_tools.model.numbers import nearest
from ni_tools.model.results import Strike, ZoneFlow
from ni_tools.model.zones import with_only_supplies, zone_limits, zone_of

Taken = dict[tuple[int, str], Fraction]
"""By scenario and zone."""
Rations = dict[int, Fraction]
"""By a zone's position, in the graph's unit."""
BITS = 38
"""The whole supply has at least so many, so that a share of a zone's can be rounded to a whole number."""


class Limits(NamedTuple):
    """The copies that are supplies or demands.

    Of a scenario's layers only the first counts, as it has all the sinks.
    """

    rows: Index
    zone: Index
    """For each row, a position in the next two."""
    keys: list[tuple[int, str]]
    units: list[Fraction]
    """What one of the graph's units counts for there."""


class Doubt(NamedTuple):
    """Only these links decide who is left behind. The sources that are not among them all get out."""

    links: Mask
    certain: Taken
    """What those send."""


def limits_of(graph: FlowGraph) -> Limits:
    copies = graph.copies
    links = copies.links
    first_layers = {layer.scenario: number for number, layer in reversed(list(enumerate(copies.layers)))}
    rows = np.flatnonzero(copies.with_role(LIMIT))
    rows = rows[np.isin(copies.layer_of(rows), list(first_layers.values()))]
    nodes = len(links.node_names)
    node = links.owner[copies.link[rows]] - len(links.network.arcs)
    pairs, pair_of_row = np.unique(copies.layer_of(rows).astype(np.int64) * nodes + node, return_inverse=True)
    numbers: dict[tuple[int, str], int] = {}
    keys = ((pair // nodes, zone_of(links.network.nodes[pair % nodes])) for pair in pairs.tolist())
    zone_of_pair = as_index([numbers.setdefault(key, len(numbers)) for key in keys])
    layers = [(copies.layers[layer], name) for layer, name in numbers]
    return Limits(
        as_index(rows),
        zone_of_pair[pair_of_row],
        [(layer.scenario, name) for layer, name in layers],
        [graph.unit / layer.factor for layer, _ in layers],
    )


def taken_by(graph: FlowGraph, flow: AnyArray) -> Taken:
    limits = limits_of(graph)
    sums = np.zeros(len(limits.keys), object)
    np.add.at(sums, limits.zone, flow[limits.rows].astype(object))
    return {key: amount * unit for key, amount, unit in zip(limits.keys, sums, limits.units, strict=True)}


def zone_flows(network: Network, taken: Taken) -> tuple[ZoneFlow, ...]:
    names: list[str | None] = [scenario.name for scenario in network.scenarios] or [None]
    zones = zone_limits(network)
    return tuple(
        ZoneFlow(zone, nearest(taken.get((number, zone), Fraction())), name)
        for number, name in enumerate(names)
        for zone in zones
    )


def fair_afresh(
    network: Network,
    horizon: int | None,
    strikes: Sequence[Strike],
    doubt: Doubt | None = None,
    shares_of: Network | None = None,
) -> Taken:
    """Return what leaves each zone. Zones go before the sources that have no limit, which take what room is left.

    The shares are of the supplies in `shares_of`, where this network holds only the part of them that gets ready.
    """
    zones = [name for name, zone in zone_limits(network).items() if zone.supply is not None]
    if not zones:
        return {}
    nothing = {(number, zone): Fraction() for number in range(len(network.scenarios) or 1) for zone in zones}
    graph = make_graph(with_only_supplies(network), horizon, warnings=False, among=doubt.links if doubt else None)
    closed = closed_by(strikes, graph.copies)
    certain = {key: amount for key, amount in doubt.certain.items() if key in nothing} if doubt else {}
    source_side = Flows(graph, closed=closed).source_side()
    return nothing | certain | fair_shares(graph, closed, source_side, certain, shares_of)


def short_zones(graph: FlowGraph, limits: Limits, source_side: Mask) -> list[tuple[int, str]]:
    """Those of which this cut does not cross all the supply."""
    is_short = (graph.tail[limits.rows] == SOURCE) & source_side[graph.head[limits.rows]]
    return [limits.keys[zone] for zone in np.unique(limits.zone[is_short]).tolist()]


def has_rivals(graph: FlowGraph, source_side: Mask) -> bool:
    """Could two maximum flows differ in what leaves a zone, to judge by this minimum cut?"""
    scenarios = [scenario for scenario, _ in short_zones(graph, limits_of(graph), source_side)]
    return len(set(scenarios)) < len(scenarios)


def fair_shares(
    graph: FlowGraph, closed: Mask, source_side: Mask, certain: Taken | None = None, shares_of: Network | None = None
) -> Taken:
    """Return the fair amounts. Some zones are offered one share, and any that cannot send it are dealt with first.

    Every source has a supply. What is `certain` leaves by other ways, and counts towards the shares.
    """
    limits = limits_of(graph)
    certain = certain or {}
    zones = zone_limits(shares_of or graph.copies.links.network)
    pairs = list(zip(limits.keys, limits.units, strict=True))
    supplies = {zone: Fraction(zones[name].supply or 0) / unit for zone, ((_, name), unit) in enumerate(pairs)}
    supplies = {zone: supply for zone, supply in supplies.items() if supply}
    elsewhere = [certain.get(key, 0) / unit for key, unit in pairs]
    rationed = Rationed(graph, closed, source_side, limits, floor(sum(supplies.values())), elsewhere)
    fair: Rations = {}
    waiting = [_Tier(set(supplies), set(), Fraction(), rationed.sent(supplies)[1])] if supplies else []
    while waiting:
        tier = waiting.pop()
        share = (tier.sent_with - tier.sent_before) / sum(supplies[zone] for zone in tier.zones)
        rations = {zone: share * supplies[zone] for zone in tier.zones}
        short = tier.zones
        if len(tier.zones) > 1 and share < 1:
            short, sent = rationed.sent(rations | {zone: supplies[zone] for zone in tier.before}, tier.zones)
        if short and short != tier.zones:
            waiting.append(_Tier(tier.zones - short, tier.before | short, sent, tier.sent_with))
            waiting.append(_Tier(short, tier.before, tier.sent_before, sent))
        else:
            fair |= rations
    return {limits.keys[zone]: ration * limits.units[zone] for zone, ration in fair.items()}


class _Tier(NamedTuple):
    zones: set[int]
    before: set[int]
    """Those that get a lesser share, and so go first."""
    sent_before: Fraction
    sent_with: Fraction
    """The most that those can send by themselves, and together with this tier."""


class Rationed:
    """The source side of a minimum cut, with a node before each zone's supplies. Every maximum flow fills that cut."""

    def __init__(
        self,
        graph: FlowGraph,
        closed: Mask,
        source_side: Mask,
        limits: Limits,
        whole_supply: int,
        elsewhere: Sequence[Fraction] = (),
    ) -> None:
        """`elsewhere` is what each zone sends outside this graph."""
        self._elsewhere = elsewhere or [Fraction()] * len(limits.keys)
        self._shift = max(0, BITS - whole_supply.bit_length())
        first_zone = int(source_side.sum()) + 2
        self._zone_nodes = first_zone + np.arange(len(limits.keys))
        self._terminals = np.zeros(first_zone + len(limits.keys), np.int8)
        self._terminals[[SOURCE, SINK]] = SOURCE_SIDE, SINK_SIDE

        node = np.where(source_side, np.cumsum(source_side) + 1, SINK)
        node[SOURCE] = SOURCE
        tail = node[graph.tail]
        is_supply = tail[limits.rows] == SOURCE
        tail[limits.rows[is_supply]] = self._zone_nodes[limits.zone[is_supply]]
        rows = self._rows = np.flatnonzero((tail > SINK) & ~closed)
        tails = as_index(np.append(tail[rows], np.full(len(limits.keys), SOURCE)))
        heads = as_index(np.append(node[graph.head[rows]], self._zone_nodes))

        amounts = [amount << self._shift for amount in graph.capped(whole_supply + 1)]
        levels = graph.copies.level[rows]
        self._is_wide = graph.total(amounts, levels) + ((whole_supply + 1) << self._shift) > MOST_TOTAL
        self._capacity = np.array(amounts, object if self._is_wide else np.int64)[levels]
        self._kernel = (two_way_kernel if self._is_wide else MaxFlow)(len(self._terminals), tails, heads)

    def _capacities(self, rations: Rations) -> AnyArray:
        whole = np.zeros(len(self._zone_nodes), self._capacity.dtype)
        rest = (max(0, ration - self._elsewhere[zone]) for zone, ration in rations.items())
        whole[list(rations)] = [floor(ration * 2**self._shift) for ration in rest]
        return np.append(self._capacity, whole)

    def _solve(self, capacity: AnyArray, stop: Sides | None = None) -> int:
        if self._is_wide:
            return wide_flow(self._kernel, capacity, self._terminals, stop)[0]
        return self._kernel.solve(capacity, self._terminals, stop)

    def shortfall(self, rations: Rations, closed: Mask, stop: Sides) -> tuple[list[int], Fraction]:
        """Return the zones that some maximum flow leaves short of their rations, and its value, with more closed."""
        capacity = self._capacities(rations)
        capacity[: len(self._rows)][closed[self._rows]] = 0
        sent = self._solve(capacity, stop)
        is_short = self._kernel.source_side()[self._zone_nodes]
        return np.flatnonzero(is_short).tolist(), Fraction(sent, 2**self._shift)

    def sent(self, rations: Rations, on_trial: Set[int] = frozenset()) -> tuple[set[int], Fraction]:
        """Which of the zones on trial cannot all send their rations. And the most that can be sent without the rest."""
        capacity = self._capacities(rations)
        whole = capacity[len(self._capacity) :]
        flow = self._solve(capacity)
        is_short = self._kernel.source_side()[self._zone_nodes]
        short = {zone for zone in on_trial if is_short[zone]}
        flow -= sum(int(whole[zone]) for zone in on_trial - short)
        senders = rations.keys() - (on_trial - short)
        return short, -(-flow >> self._shift) + sum((self._elsewhere[zone] for zone in senders), Fraction())
