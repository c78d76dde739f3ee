"""Routes on the expanded network. Of all the maximum flows, this is one with the least travel, or near it.

Where supplies run out, it is also one that arrives as early as any can.
"""

from __future__ import annotations

from fractions import Fraction
from math import ceil
from typing import NamedTuple

import numpy as np

from ni_tools.flows.copied import limits_of
from ni_tools.flows.loads import Entries, Loads, by_arc, by_home, sums_before
from ni_tools.flows.routes.cases import Case
from ni_tools.graphs.expanded.flows import Flows, two_way_kernel
from ni_tools.graphs.expanded.graph import SINK, SOURCE, FlowGraph
from ni_tools.graphs.expanded.grouping import no_groups
from ni_tools.graphs.expanded.groups import closed_by
from ni_tools.graphs.expanded.seed import steady_links
from ni_tools.graphs.expanded.subnetwork import Subnetwork, links_of, rows_on_a_route, subnetwork_of
from ni_tools.graphs.links import ACCESS, FORWARD, LIMIT, POOL, REVERSE, STORAGE
from ni_tools.kernels.arrays import FREE, MOST_TOTAL, Amounts, AnyArray, Index, Mask, Sides, as_index
from ni_tools.kernels.earliest import arrival_curve
from ni_tools.kernels.paths import cancel_cycles, quickest_flow
from ni_tools.model.network import Network
from ni_tools.model.zones import has_shelters
from ni_tools.policy import policy

TIME_STEPS = 8
"""In a static network, a typical arc's real time counts as so many steps."""
MOST_WORK = 15_000_000
"""The search for least travel may look at so many nodes. What it has not routed by then takes any route."""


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


class _Problem(NamedTuple):
    """The graph's arcs come first."""

    nodes: int
    tail: Index
    head: Index
    capacity: Amounts

    def sides(self, graph: FlowGraph) -> Sides:
        return np.append(graph.terminals, np.full(self.nodes - graph.nodes, FREE, graph.terminals.dtype))

    def completed(self, flow: Amounts, graph: FlowGraph) -> Amounts:
        """That flow, raised to a maximum one."""
        room = np.append(self.capacity - flow, flow)
        forth, back = np.split(two_way_kernel(self.nodes, self.tail, self.head).flows(room, self.sides(graph))[1], 2)
        return np.asarray(flow + forth - back)

    def gathered(self, rows: AnyArray, group: AnyArray, most: AnyArray, terminal: int) -> _Problem:
        """These arcs of a terminal reach it through one more arc for each group, which carries so much at `most`."""
        hubs = self.nodes + np.arange(len(most))
        near, far = (self.tail.copy(), self.head) if terminal == SOURCE else (self.head.copy(), self.tail)
        near[rows] = hubs[group]
        ends = as_index(np.append(near, np.full(len(most), terminal))), as_index(np.append(far, hubs))
        tail, head = ends if terminal == SOURCE else ends[::-1]
        return _Problem(self.nodes + len(most), tail, head, np.append(self.capacity, most))


def _held_to(problem: _Problem, graph: FlowGraph, by_zone: dict[str, Fraction]) -> _Problem:
    """No zone sends more than its amount."""
    limits = limits_of(graph)
    is_supply = graph.tail[limits.rows] == SOURCE
    most = np.array([ceil(by_zone.get(name, 0) / graph.unit) for _, name in limits.keys], np.int64)
    return problem.gathered(limits.rows[is_supply], limits.zone[is_supply], most, SOURCE)


def _earliest(problem: _Problem, graph: FlowGraph) -> _Problem:
    """Each period takes just what it adds to the maximum flow. One flow has the most by every period (Gale, 1959)."""
    rows = np.flatnonzero(graph.head == SINK)
    arrival = graph.copies.arrivals()[rows]
    periods, period_of = np.unique(arrival, return_inverse=True)
    due = np.zeros(len(problem.tail), np.int32)
    due[rows] = period_of
    by_then = arrival_curve(problem.nodes, problem.tail, problem.head, problem.capacity, due, len(periods))
    return problem.gathered(rows, period_of, np.diff(by_then, prepend=0), SINK)


def counts_people(network: Network) -> bool:
    """Are its flows so many that leave their homes? With weights or scenarios they are worth."""
    return not network.has_worth and any(zone.supply is not None for zone in network.zone_nodes)


def _least_travel(graph: FlowGraph, closed: Mask, case: Case) -> AnyArray:
    amounts = graph.capped(graph.ceiling())
    if graph.total(amounts) > MOST_TOTAL:
        return Flows(graph).arc_flows(closed)
    network = graph.copies.links.network
    capacity = np.where(closed, 0, np.array(amounts, np.int64)[graph.copies.level])
    problem = _Problem(graph.nodes, graph.tail, graph.head, capacity)
    if counts_people(network) and case.by_zone:
        problem = _held_to(problem, graph, case.by_zone)
    if counts_people(network) and case.horizon is not None and not has_shelters(network):
        problem = _earliest(problem, graph)
    times = np.zeros(len(problem.tail), np.int64)
    times[: len(graph.tail)] = _times(graph)
    nodes, tail, head, capacity = problem
    flow = quickest_flow(nodes, tail, head, times, capacity, MOST_TOTAL, MOST_WORK, np.zeros(1, np.int8))
    flow = problem.completed(flow, graph)[: len(graph.tail)]
    cancel_cycles(graph.nodes, graph.tail, graph.head, flow)
    return flow


class Router:
    """A large graph is routed on the links of its steady flow, and on as many more as a maximum flow needs.

    One with supplies is routed whole, since a flow on fewer links might not be the earliest.
    """

    def __init__(self, graph: FlowGraph) -> None:
        self._graph = graph
        is_large = graph.copies.horizon is not None and len(graph.tail) >= policy().subnetworks.least_copies
        self._links = steady_links(graph, None) if is_large and not counts_people(graph.copies.links.network) else None
        self._first_subnetwork = None if self._links is None else self._subnetwork(self._links)

    def _subnetwork(self, links: Mask) -> Subnetwork | None:
        rows = rows_on_a_route(self._graph, links)
        return subnetwork_of(self._graph, *no_groups(self._graph.copies), rows) if len(rows) else None

    def _on(self, subnetwork: Subnetwork | None, closed: Mask, case: Case) -> AnyArray:
        """With no subnetwork, the whole graph is used."""
        if subnetwork is None:
            return _least_travel(self._graph, closed, case)
        return subnetwork.spread(_least_travel(subnetwork.graph, subnetwork.closed_by(closed), case))

    def _grown_subnetwork(self, links: Mask, flow: AnyArray, closed: Mask) -> Subnetwork | None:
        """It also has the links that it takes to raise this flow to a maximum one."""
        if flow.dtype == object or (whole := Flows(self._graph, guess=flow, closed=closed)).wide:
            return None
        return self._subnetwork(links | links_of(self._graph, whole.kernel.carried() > 0))

    def _flow(self, case: Case) -> AnyArray:
        graph = self._graph
        closed = closed_by(case.strikes, graph.copies)
        if case.horizon != graph.copies.horizon:
            closed = closed | (graph.copies.arrivals() > (case.horizon or 0))
        flow = self._on(self._first_subnetwork, closed, case)
        if self._links is None or self._first_subnetwork is None:
            return flow
        if graph.number(int(flow[graph.head == SINK].sum())) == case.value:
            return flow
        return self._on(self._grown_subnetwork(self._links, flow, closed), closed, case)

    def loads(self, case: Case) -> Loads:
        graph = self._graph
        copies = graph.copies
        links = copies.links
        flow = self._flow(case)
        used = np.flatnonzero(flow)
        link = copies.link[used]

        def entries(subject: AnyArray, among: Mask) -> Entries:
            return Entries(subject[among], copies.period[used[among]], flow[used[among]])

        periods = None if copies.horizon is None else copies.periods
        loads = by_arc(links, entries(link, links.role[link] < STORAGE), periods, graph.number)
        if links.network.has_worth:
            return loads
        arrival = copies.arrivals()[used]
        arrives = (arrival > 0) | ((graph.head[used] == SINK) & (links.role[link] != LIMIT))
        out = sums_before(arrival[arrives], flow[used[arrives]], copies.periods, graph.unit)
        if not counts_people(links.network):
            return loads._replace(out=out)
        leaves_home = (links.role[link] == ACCESS) & (links.place_stage[links.tail[link]] == POOL)
        leaving = entries(links.owner[link] - len(links.network.arcs), leaves_home)
        return loads._replace(homes=by_home(links, leaving, copies.periods, graph.unit), out=out)
