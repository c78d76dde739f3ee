"""A network laid out for the kernel that sends parcels in turn. Each home and each shelter is a node of its own.

Where flow waits freely, the kernel's nodes are the junctions. Elsewhere they are the copies of the junctions for each
period, and the kernel has a single period. Only the network decides which, so its size never changes the flow.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from math import ceil, floor, lcm
from typing import NamedTuple

import numpy as np

from ni_tools.flows.queued import HOP, Roads, last_periods, refuse_oversize, roads_of, suits_the_kernel
from ni_tools.graphs.expanded.graph import SINK, SOURCE, make_graph
from ni_tools.graphs.expanded.groups import closed_by
from ni_tools.graphs.links import ACCESS, LIMIT, POOL, STORAGE, Links
from ni_tools.graphs.steady import NEVER, ROOT, SteadyGraph, steady_graph
from ni_tools.kernels.arrays import MOST_TOTAL, Amounts, AnyArray, Index, as_index
from ni_tools.kernels.paths import quickest
from ni_tools.model.network import Network
from ni_tools.model.results import Strikes

NONE = -1
"""It stands for no link, no home and no gate. As a source, it stands for all those that have no supply."""
PARTS = 100
"""The kernel's unit is at least so many times finer than the network's, so that a home can be cut into parcels."""

Leaving = Mapping[int, Fraction]
"""What leaves each source, by the number of its node. One that is missing sends nothing."""


class Layout(NamedTuple):
    """The arguments of the kernels `Queues` and `Turns`, and what their arcs and nodes stand for."""

    links: Links
    unit: Fraction
    roads: Roads
    """Their `arc` is the link of a road, or NONE."""
    length: Amounts
    due: Index
    first_period: Index
    """For each arc, the network's period that is the kernel's first."""
    leaves: Index
    """For each arc, the source whose home it leaves, or NONE."""
    stock: Amounts
    last: Index
    lead: Index
    by_nearness: Index
    first_shelter: int
    homes: Index
    sources: Index
    amounts: Amounts
    """These three have each home's node in the kernel and in the network, and what is to leave it."""


def layout_of(network: Network, horizon: int, strikes: Strikes, leaving: Leaving | None) -> Layout:
    """Return the network that these strikes leave. With None for `leaving`, every source offers all its supply."""
    if graph := graph_with_queues(network, horizon):
        return _with_queues(graph, strikes, leaving)
    return _with_copies(network, horizon, strikes, leaving)


def graph_with_queues(network: Network, horizon: int) -> SteadyGraph | None:
    """Return the graph of the junctions, or None if flow does not wait freely at them."""
    graph = steady_graph(network, horizon) if network.queues else None
    return graph if graph and suits_the_kernel(graph, has_strikes=True) else None


def _in_parts(ready: dict[int, int], unit: Fraction, leaving: Leaving | None) -> tuple[Fraction, Amounts]:
    """Return how many of the kernel's units make one of these, and what is to leave each source in the former.

    `ready` has what each source could send. Amounts are rounded down only if they would pass 64 bits.
    """
    amounts = [Fraction(most) if leaving is None else leaving.get(source, 0) / unit for source, most in ready.items()]
    room = Fraction(MOST_TOTAL, max(1, sum(ready.values())))
    scale = min(Fraction(lcm(PARTS, *(amount.denominator for amount in amounts))), Fraction(floor(room)) or room)
    return scale, np.array([floor(amount * scale) for amount in amounts], np.int64)


def _scaled(capacities: list[int], level: AnyArray, scale: Fraction, amounts: Amounts) -> Amounts:
    """Return the capacity at each of these positions in the kernel's unit. None is wider than all that is to leave."""
    plenty = int(amounts.sum()) + 1
    return np.asarray(np.array([min(plenty, ceil(capacity * scale)) for capacity in capacities], np.int64)[level])


def _with_queues(graph: SteadyGraph, strikes: Strikes, leaving: Leaving | None) -> Layout:
    """Return the junctions, then the node of the endless sources and the homes, and then the shelters."""
    links = graph.links
    periods = graph.periods
    supplied = graph.sources
    ready = {NONE: graph.plenty * (leaving is not None and NONE in leaving)}
    ready |= dict(zip(supplied.tolist(), graph.ready_in_the_end.tolist(), strict=True))
    scale, amounts = _in_parts(ready, graph.unit, leaving)

    # A shelter's limit becomes a gate to its own node, from which all leave in the last period.
    given = roads_of(graph, strikes)
    homes = as_index(graph.nodes + np.arange(len(ready)))
    first_shelter = graph.nodes + len(homes)
    limits = np.flatnonzero(given.is_total)
    shelters = first_shelter + np.arange(len(limits))
    head, shuts, length = given.head.copy(), given.shuts.copy(), graph.length[given.arc]
    head[limits], shuts[limits], length[limits] = shelters, graph.arcs.closes[given.arc[limits]], 0
    distinct, level = np.unique(given.capacity, return_inverse=True)
    capacity = _scaled(distinct.tolist(), level, scale, amounts)
    link = graph.arcs.link[given.arc]

    def joined(of_roads: AnyArray, of_shelters: AnyArray | int, of_homes: AnyArray | int) -> AnyArray:
        parts = of_roads, np.broadcast_to(of_shelters, len(shelters)), np.broadcast_to(of_homes, len(supplied))
        return np.concatenate(parts).astype(of_roads.dtype)

    roads = Roads(
        arc=joined(np.where(np.append(links.role < STORAGE, False)[link], link, np.int32(NONE)), NONE, NONE),
        tail=joined(given.tail, shelters, homes[1:]),
        head=joined(head, ROOT, graph.arcs.head[graph.supplies]),
        capacity=joined(capacity, capacity[limits], amounts[1:]),
        is_total=joined(np.zeros(len(link), bool), False, False),
        opens=joined(given.opens, periods - 1, 0),
        shuts=joined(shuts, NEVER, NEVER),
    )
    length = joined(length, -periods, 0)
    transit = joined(graph.arcs.transit[given.arc], 0, 0)
    is_gate = joined(given.head == ROOT, False, False)
    nodes = first_shelter + len(shelters)
    refuse_oversize(nodes + len(length), periods)

    stock = np.zeros((nodes, periods), np.int64)
    stock[homes[0]] = amounts[0]
    ready_by_period = graph.ready_by(graph.supplies[:, None], np.arange(periods)) * int(scale)
    stock[homes[1:]] = np.minimum(ready_by_period, amounts[1:, None])
    backwards = nodes, roads.head, roads.tail
    lead = as_index(np.minimum(quickest(*backwards, transit.astype(float), as_index([ROOT])), periods))
    lead[shelters] = -periods
    return Layout(
        links=links,
        unit=graph.unit / scale,
        roads=roads,
        length=length,
        due=as_index(np.where(is_gate, transit, NONE)),
        first_period=np.zeros(len(length), np.int32),
        leaves=joined(np.full(len(link), NONE, np.int32), NONE, supplied),
        stock=stock,
        last=last_periods(nodes, periods, roads, length, roads.shuts),
        lead=lead,
        by_nearness=as_index(np.argsort(quickest(*backwards, transit + HOP, as_index([ROOT])), kind="stable")),
        first_shelter=first_shelter,
        homes=homes,
        sources=as_index(list(ready)),
        amounts=amounts,
    )


def _with_copies(network: Network, horizon: int, strikes: Strikes, leaving: Leaving | None) -> Layout:
    """Return the copies, and then the homes. The graph's sink and source change places, as the kernel wants."""
    graph = make_graph(network, horizon, warnings=False)
    copies = graph.copies
    links = copies.links
    rows = np.flatnonzero(~closed_by(strikes, copies))
    link, level = copies.link[rows], copies.level[rows]
    source = links.owner[link] - len(network.arcs)
    is_supply = (graph.tail[rows] == SOURCE) & (links.role[link] == LIMIT)
    supplied, home_of = np.unique(source[is_supply], return_inverse=True)
    supplies = np.zeros(len(supplied), object)
    np.add.at(supplies, home_of, np.array(graph.amounts, object)[level[is_supply]])
    ready = {NONE: ceil((leaving or {}).get(NONE, 0) / graph.unit)}
    ready |= dict(zip(supplied.tolist(), supplies.tolist(), strict=True))
    scale, amounts = _in_parts(ready, graph.unit, leaving)

    nodes = graph.nodes + len(supplied)
    homes = as_index(np.append(SINK, graph.nodes + np.arange(len(supplied))))
    renumbered = as_index(np.arange(graph.nodes))
    renumbered[[SOURCE, SINK]] = SINK, ROOT
    tail, head = renumbered[graph.tail[rows]], renumbered[graph.head[rows]]
    tail[is_supply] = homes[1 + home_of]
    roads = Roads(
        arc=as_index(np.where(links.role[link] < STORAGE, link, NONE)),
        tail=tail,
        head=head,
        capacity=_scaled(graph.capped(sum(ready.values()) + 1), level, scale, amounts),
        is_total=np.zeros(len(rows), bool),
        opens=np.zeros(len(rows), np.int64),
        shuts=np.ones(len(rows), np.int64),
    )
    stock = np.zeros((nodes, 1), np.int64)
    stock[homes, 0] = amounts

    # A search first waits at home for as long as it can, and then takes the copies that have least time to spare.
    arrival = copies.arrivals()[rows]
    first_horizon = quickest(nodes, head, tail, np.zeros(len(rows)), as_index([ROOT]), arrival.astype(float))
    lead = as_index(np.minimum(first_horizon, copies.periods))
    _, _, stage, period = copies.cell_parts(graph.cell)
    is_on_a_road, periods = np.zeros((2, nodes), np.int32)
    is_on_a_road[2 : graph.nodes], periods[2 : graph.nodes] = stage != POOL, period
    leaves_home = (links.role[link] == ACCESS) & (links.place_stage[links.tail[link]] == POOL)
    return Layout(
        links=links,
        unit=graph.unit / scale,
        roads=roads,
        length=-(head == ROOT).astype(np.int64),
        due=as_index(np.where(arrival > 0, arrival, NONE)),
        first_period=copies.period[rows],
        leaves=as_index(np.where(leaves_home, source, NONE)),
        stock=stock,
        last=np.zeros(nodes, np.int32),
        lead=lead,
        by_nearness=as_index(np.lexsort((-periods, -lead, is_on_a_road))),
        first_shelter=0,
        homes=homes,
        sources=as_index(list(ready)),
        amounts=amounts,
    )
