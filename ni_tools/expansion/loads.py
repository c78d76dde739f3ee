"""Where the flow goes, for maps. Of all the maximum flows, this is one with the least travel, or near it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ni_tools.expansion.flows import Flows
from ni_tools.expansion.graph import SINK, FlowGraph, make_graph
from ni_tools.expansion.grouping import no_groups
from ni_tools.expansion.groups import closed_by
from ni_tools.expansion.links import FORWARD, REVERSE, STORAGE
from ni_tools.expansion.seed import LEAST_COPIES, steady_links
from ni_tools.expansion.subnetwork import Subnetwork, links_of, rows_on_a_route, subnetwork_of
from ni_tools.kernels.arrays import MOST_TOTAL, Amounts, AnyArray, Mask, Reals
from ni_tools.kernels.reach import cancel_cycles, quickest_flow
from ni_tools.model.numbers import Number
from ni_tools.model.results import Key, Solution

TIME_STEPS = 8
"""In a static network, a typical arc's real time counts as so many steps."""


class Loads(NamedTuple):
    """Both directions of an arc count together. With weights or scenarios it is expected worth, as in the solution."""

    totals: dict[Key, Number]
    """Over all periods. What carries none is left out."""
    moments: dict[Key, Reals]
    """For each period: what an arc carries then, as the mean of what set out on it and is still under way."""


def _times(graph: FlowGraph) -> Amounts:
    """What travel costs on each copy. To wait is no travel."""
    copies = graph.copies
    links = graph.copies.links
    arcs = graph.copies.links.network.arcs
    on_a_road = np.isin(links.role, (FORWARD, REVERSE))
    if copies.horizon is not None:
        return np.asarray((links.transit * on_a_road)[copies.link])
    lengths = np.array(
        [float(time or 0) for time in (arcs.transit_seconds if arcs.uses("transit_seconds") else arcs.transit)]
    )
    steps = np.ones(len(arcs), np.int64)
    if lengths.any():
        typical = np.median(lengths[lengths > 0])
        steps = np.minimum(np.ceil(TIME_STEPS * lengths / typical), 10**6).astype(np.int64)
    return np.asarray(np.where(on_a_road, np.append(steps, 0)[np.minimum(links.owner, len(arcs))], 0)[copies.link])


def _least_travel(graph: FlowGraph, closed: Mask) -> AnyArray:
    amounts = graph.capped(graph.ceiling())
    if graph.total(amounts) > MOST_TOTAL:
        return Flows(graph).arc_flows(closed)
    capacity = np.where(closed, 0, np.array(amounts, np.int64)[graph.copies.level])
    flow = quickest_flow(
        graph.nodes, graph.tail, graph.head, _times(graph), capacity, MOST_TOTAL, MOST_TOTAL, np.zeros(1, np.int8)
    )
    cancel_cycles(graph.nodes, graph.tail, graph.head, flow)
    return flow


class _Router:
    """A large graph is routed on the links of its steady flow, and on as many more as a maximum flow needs."""

    def __init__(self, graph: FlowGraph) -> None:
        self._graph = graph
        is_large = graph.copies.horizon is not None and len(graph.tail) >= LEAST_COPIES
        self._links = steady_links(graph, None) if is_large else None
        self._first_subnetwork = None if self._links is None else self._subnetwork(self._links)

    def _subnetwork(self, links: Mask) -> Subnetwork | None:
        rows = rows_on_a_route(self._graph, links)
        return subnetwork_of(self._graph, *no_groups(self._graph.copies), rows) if len(rows) else None

    def _on(self, subnetwork: Subnetwork | None, closed: Mask) -> AnyArray:
        """With no subnetwork, the whole graph is used."""
        if subnetwork is None:
            return _least_travel(self._graph, closed)
        return subnetwork.spread(_least_travel(subnetwork.graph, subnetwork.closed_by(closed)))

    def _grown_subnetwork(self, links: Mask, flow: AnyArray, closed: Mask) -> Subnetwork | None:
        """It also has the links that it takes to raise this flow to a maximum one."""
        if flow.dtype == object or (whole := Flows(self._graph, guess=flow, closed=closed)).wide:
            return None
        return self._subnetwork(links | links_of(self._graph, whole.kernel.carried() > 0))

    def flow(self, closed: Mask, value: Number) -> AnyArray:
        """`value` is that of a maximum flow."""
        graph = self._graph
        flow = self._on(self._first_subnetwork, closed)
        if self._links is None or self._first_subnetwork is None:
            return flow
        if graph.number(int(flow[graph.head == SINK].sum())) == value:
            return flow
        return self._on(self._grown_subnetwork(self._links, flow, closed), closed)


def _by_arc(graph: FlowGraph, flow: AnyArray) -> Loads:
    copies = graph.copies
    links = graph.copies.links
    used = np.flatnonzero((flow != 0) & (links.role < STORAGE)[copies.link])
    owners, row = np.unique(links.owner[copies.link[used]], return_inverse=True)
    totals = np.zeros(len(owners), flow.dtype)
    np.add.at(totals, row, flow[used])
    keys = list(map(links.identity, owners.tolist()))
    by_key = {key: graph.number(int(total)) for key, total in zip(keys, totals, strict=True)}
    if copies.horizon is None:
        return Loads(by_key, {})
    periods = np.maximum(1, links.transit[copies.link[used]])
    rate = (flow[used] / max(1, totals.max(initial=1))).astype(float) / periods
    changes = np.zeros((len(owners), copies.periods + 1))
    np.add.at(changes, (row, copies.period[used]), rate)
    np.subtract.at(changes, (row, copies.period[used] + periods), rate)
    scale = float(graph.number(int(totals.max(initial=1))))
    return Loads(by_key, dict(zip(keys, scale * changes.cumsum(axis=1)[:, :-1].round(12), strict=True)))


def loads(solution: Solution) -> tuple[Loads, Loads]:
    """Without the strikes, and with them."""
    graph = make_graph(solution.network, solution.horizon, warnings=False)
    router = _Router(graph)
    before = _by_arc(graph, router.flow(closed_by((), graph.copies), solution.flow_before))
    if not solution.strikes:
        return before, before
    return before, _by_arc(graph, router.flow(closed_by(solution.strikes, graph.copies), solution.flow_after))
