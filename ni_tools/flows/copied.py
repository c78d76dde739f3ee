"""Flows on the copies of a network for each period. That suits any network, and costs most."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from ni_tools.flows.protocol import Arrivals, Taken
from ni_tools.flows.rations import Rationed
from ni_tools.graphs.expanded.flows import Flows, two_way_kernel, wide_flow
from ni_tools.graphs.expanded.graph import SINK, SOURCE, FlowGraph
from ni_tools.graphs.links import LIMIT
from ni_tools.kernels.arrays import MOST_TOTAL, SINK_SIDE, SOURCE_SIDE, AnyArray, Index, Mask, Sides, as_index
from ni_tools.kernels.maxflow import MaxFlow
from ni_tools.model.zones import zone_of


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


def has_rivals(graph: FlowGraph, source_side: Mask) -> bool:
    """Could two maximum flows differ in what leaves a zone, to judge by this minimum cut?"""
    limits = limits_of(graph)
    is_short = (graph.tail[limits.rows] == SOURCE) & source_side[graph.head[limits.rows]]
    scenarios = [limits.keys[zone][0] for zone in np.unique(limits.zone[is_short]).tolist()]
    return len(set(scenarios)) < len(scenarios)


class CopiedRations(Rationed):
    """The source side of a minimum cut, with a node before each zone's supplies. Every maximum flow fills that cut."""

    def __init__(self, graph: FlowGraph, closed: Mask, source_side: Mask, stop: Sides | None = None) -> None:
        limits = limits_of(graph)
        is_supply = graph.tail[limits.rows] == SOURCE
        whole_supply = graph.total(
            [amount or 0 for amount in graph.amounts], graph.copies.level[limits.rows[is_supply]]
        )
        super().__init__(limits.keys, limits.units, whole_supply)
        self._stop = stop
        self._plenty = (whole_supply + 1) << self.shift
        first_zone = int(source_side.sum()) + 2
        self._zone_nodes = first_zone + np.arange(len(limits.keys))
        self._terminals = np.zeros(first_zone + len(limits.keys), np.int8)
        self._terminals[[SOURCE, SINK]] = SOURCE_SIDE, SINK_SIDE

        node = np.where(source_side, np.cumsum(source_side) + 1, SINK)
        node[SOURCE] = SOURCE
        tail = node[graph.tail]
        tail[limits.rows[is_supply]] = self._zone_nodes[limits.zone[is_supply]]
        rows = np.flatnonzero((tail > SINK) & ~closed)
        self._supplies = np.flatnonzero(tail[rows] >= first_zone)
        self._sources = graph.copies.links.owner[graph.copies.link[rows[self._supplies]]]
        self._sources -= len(graph.copies.links.network.arcs)
        tails = as_index(np.append(tail[rows], np.full(len(limits.keys), SOURCE)))
        heads = as_index(np.append(node[graph.head[rows]], self._zone_nodes))

        amounts = [amount << self.shift for amount in graph.capped(whole_supply + 1)]
        levels = graph.copies.level[rows]
        self._is_wide = graph.total(amounts, levels) + self._plenty * len(limits.keys) > MOST_TOTAL
        self._capacity = np.array(amounts, object if self._is_wide else np.int64)[levels]
        self._kernel = (two_way_kernel if self._is_wide else MaxFlow)(len(self._terminals), tails, heads)

    def _capacities(self, rations: list[int]) -> AnyArray:
        held = np.array([min(ration, self._plenty) for ration in rations], self._capacity.dtype)
        return np.append(self._capacity, held)

    def _carry(self, rations: list[int]) -> tuple[int, Mask]:
        if self._is_wide:
            sent = wide_flow(self._kernel, self._capacities(rations), self._terminals, self._stop)[0]
        else:
            sent = self._kernel.solve(self._capacities(rations), self._terminals, self._stop)
        return sent, self._kernel.source_side()[self._zone_nodes]

    def _by_source(self, rations: list[int]) -> dict[int, int]:
        solve = partial(wide_flow, self._kernel) if self._is_wide else self._kernel.flows
        flow = solve(self._capacities(rations), self._terminals, self._stop)[1]
        amounts = Counter[int]()
        for source, amount in zip(self._sources.tolist(), flow[self._supplies].tolist(), strict=True):
            amounts[source] += amount
        return amounts


def copied_arrivals(graph: FlowGraph, closed: Mask, stop: Sides | None) -> Arrivals:
    """Return the arrivals without the copies that are closed. Each flow starts from the last."""
    arrival = graph.copies.arrivals()
    flows = Flows(graph, stop)
    return lambda horizon: flows.solve(closed | (arrival > horizon), stop) * graph.unit
