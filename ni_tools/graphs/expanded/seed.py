"""The links that a large network's flow is likely to use, and a maximum flow that starts from them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ni_tools.graphs.expanded.flows import Flows
from ni_tools.graphs.expanded.graph import SINK, SOURCE, FlowGraph
from ni_tools.graphs.expanded.grouping import no_groups
from ni_tools.graphs.expanded.groups import Groups
from ni_tools.graphs.expanded.subnetwork import merged_copies, rows_on_a_route, subnetwork_of
from ni_tools.graphs.links import LIMIT
from ni_tools.kernels.arrays import SINK_SIDE, SOURCE_SIDE, Amounts, AnyArray, Mask, Sides
from ni_tools.kernels.paths import quickest_flow
from ni_tools.model.numbers import Number
from ni_tools.policy import policy

MOST_ALONE = 8
HOPS_PER_PERIOD = 1000
"""Each link counts for one hop more than its time, so that of two routes that are as quick, the shorter is taken."""
WIDEST = 2**40
"""The capacities are scaled to this."""
WORK_PER_COPY = 60
"""The search for the first links may look at so many nodes for each copy in the graph."""


def steady_links(graph: FlowGraph, stop: Sides | None) -> Mask:
    """The links of a steady flow of least travel, on the routes that arrive in time.

    Where nothing changes with the period, to repeat that flow is a maximum one (Ford and Fulkerson, 1958). Elsewhere it
    is a fair guess.
    """
    copies = graph.copies
    links = graph.copies.links
    first_copy = copies.runs[0]
    live = copies.link[first_copy]
    side = copies.side.reshape(-1, copies.periods)
    node = 2 + np.arange(len(side), dtype=np.int32)
    node[(side == SOURCE_SIDE).any(axis=1)] = SOURCE
    node[(side == SINK_SIDE).any(axis=1)] = SINK
    widest = max(filter(None, graph.amounts), default=1)
    capacity = np.array([WIDEST * amount / widest for amount in graph.capped(1000 * widest)])[copies.level[first_copy]]
    ends = (node[links.tail[live]], node[links.head[live]])
    time = HOPS_PER_PERIOD * links.transit[live] + 1
    stop = np.zeros(1, np.int8) if stop is None else stop
    work = WORK_PER_COPY * len(copies.link)
    steady = links.role >= LIMIT
    for shares in _shares_of_limits(links.role[live] == LIMIT, ends[0] == SOURCE, copies.periods):
        whole = np.ceil(capacity * shares).astype(np.int64)
        flow = quickest_flow(len(side) + 2, *ends, time, whole, HOPS_PER_PERIOD * copies.periods, work, stop)
        steady[live[flow > 0]] = True
    return np.asarray(steady)


def _shares_of_limits(is_limit: Mask, from_source: Mask, periods: int) -> Iterator[AnyArray]:
    """What each link's capacity counts for, in one steady flow after another.

    In the first, a zone may send all its supply at once. Then each of a few zones has the roads to itself, or else all
    send theirs evenly.
    """
    yield np.ones(len(is_limit))
    if np.count_nonzero(is_limit) > MOST_ALONE:
        yield np.where(is_limit, 2 / periods, 1)
        return
    for zone in np.flatnonzero(is_limit).tolist():
        rivals = is_limit & (from_source == from_source[zone])
        rivals[zone] = False
        if rivals.any():
            yield np.where(rivals, 0.0, 1)


class Seed(NamedTuple):
    links: Mask
    flow: Amounts
    """A maximum flow on those links, for each copy of the whole graph."""


def seed_of(graph: FlowGraph, groups: Groups, costs: list[Number], stop: Sides | None) -> Seed | None:
    """The first subnetwork, if one pays."""
    if graph.copies.horizon is None or len(graph.tail) < policy().subnetworks.least_copies:
        return None
    links = steady_links(graph, stop)
    if merged_copies(graph, groups, costs, links) > policy().subnetworks.first_share * len(graph.tail):
        return None
    rows = rows_on_a_route(graph, links)
    if not 0 < len(rows) <= policy().subnetworks.last_share * len(graph.tail):
        return None
    subnetwork = subnetwork_of(graph, groups, costs, rows)
    flows = Flows(subnetwork.graph, stop)
    return None if flows.wide else Seed(links, subnetwork.spread(flows.arc_flows(subnetwork.groups.down(()))))


def seeded_flows(graph: FlowGraph, stop: Sides | None = None) -> Flows:
    """For those who have no groups of their own."""
    seed = seed_of(graph, *no_groups(graph.copies), stop)
    return Flows(graph, stop, seed.flow if seed else None)
