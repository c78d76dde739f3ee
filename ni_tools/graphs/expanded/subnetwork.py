"""A subnetwork: some of the links of a flow graph, in all their periods, with each chain of them merged into one.

It only lacks routes, so no plan leaves more of it than of the whole, and its optimum is a lower bound. To merge a
chain changes nothing: docs/method.md says why.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ni_tools.graphs.expanded.copies import Copies
from ni_tools.graphs.expanded.graph import SINK, SOURCE, FlowGraph, graph_of
from ni_tools.graphs.expanded.grouping import make_groups
from ni_tools.graphs.expanded.groups import Groups, Plan, as_plan
from ni_tools.kernels.arrays import FREE, AnyArray, Index, Mask, as_index
from ni_tools.kernels.paths import search
from ni_tools.model.numbers import Number


class Subnetwork(NamedTuple):
    graph: FlowGraph
    groups: Groups
    costs: list[Number]
    rows: Index
    """The copies of the whole graph that it is made of."""
    merged_into: Index
    """For each of those, its own copy."""
    position: Index
    """For each of those, how many come before it in its chain."""
    nodes: Index
    """For each of its nodes, the number in the whole graph."""
    whole_groups: Groups
    stand_in: Index
    """For each group of the whole, the one that has its strikes here. -1 if it has no copy here."""
    delay: Index
    """For each group of the whole, the periods from the start of its chain to its own link."""

    def spread(self, flow: AnyArray) -> AnyArray:
        """A flow on the part, as one on the whole."""
        whole = np.zeros(len(self.whole_groups.group), flow.dtype)
        whole[self.rows] = flow[self.merged_into]
        return whole

    def gathered(self, flow: AnyArray) -> AnyArray:
        """A flow on the whole, as far as it runs on the part."""
        carried = np.zeros(len(self.graph.tail), flow.dtype)
        carried[self.merged_into] = flow[self.rows]
        return carried

    def closed_by(self, closed: Mask) -> Mask:
        """Its copies that are closed, where these of the whole are."""
        closed_here = np.zeros(len(self.graph.tail), bool)
        closed_here[self.merged_into[closed[self.rows]]] = True
        return closed_here

    def threads(self) -> tuple[Index, Mask]:
        """The rows, by their own copies and then along each chain. And which of them continue the row before."""
        order = np.lexsort((self.position, self.merged_into))
        return self.rows[order], self.position[order] > 0

    def _strikable_members(self, immune: Collection[int]) -> Index:
        members = self.stand_in.copy()
        members[list(immune)] = -1
        return members

    def immune(self, immune: Collection[int]) -> frozenset[int]:
        """A chain is immune only if all its links are."""
        touched = set(self.stand_in[list(immune)].tolist())
        return frozenset(touched.difference([-1], self._strikable_members(immune).tolist()))

    def inner_plan(self, plan: Plan) -> Plan:
        """A plan on the whole, as one that takes down no less here."""
        given = self.whole_groups
        slots = set()
        for slot, group in zip(plan, given.group_of(plan).tolist(), strict=True):
            if (stand_in := self.stand_in[group]) >= 0:
                slots.add(self.groups.slot_at(stand_in, given.period_of(group, slot) - self.delay[group]))
        return as_plan(slots)

    def whole_plan(self, plan: Plan, immune: Collection[int]) -> Plan:
        """A strike on a chain is made on its first link that is not immune, as the same flow passes that."""
        members = self._strikable_members(immune)
        slots = set()
        for slot, its_group in zip(plan, self.groups.group_of(plan).tolist(), strict=True):
            in_chain = np.flatnonzero(members == its_group)
            group = int(in_chain[self.delay[in_chain].argmin()])
            slots.add(self.whole_groups.slot_at(group, self.groups.period_of(its_group, slot) + self.delay[group]))
        return as_plan(slots)


def links_of(graph: FlowGraph, copies: Mask) -> Mask:
    links = np.zeros(len(graph.copies.links.tail), bool)
    links[graph.copies.link[copies]] = True
    return links


def _kinds(copies: Copies, links: Index, group: Index, costs: list[Number], resource: Index) -> AnyArray:
    """Links of one kind may be merged: those that cannot be struck, or those with one cost, resource and span.

    A link that shares its strikes with another of these is of a kind of its own.
    """
    numbers: dict[Number, int] = {}
    cost = np.array([numbers.setdefault(costs[g], len(numbers)) if g < len(costs) else -1 for g in group.tolist()])
    cost = cost + len(numbers) * np.append(resource, np.int64(0))[group]
    kind = np.where(cost < 0, -1, cost * (copies.periods + 1) + copies.links.span[links])
    shared = (np.bincount(group)[group] > 1) & (cost >= 0)
    return np.where(shared, -2 - np.arange(len(links)), kind)


def _previous(copies: Copies, links: Index, kind: AnyArray) -> AnyArray:
    """For each of these links, the position of the one before it in its chain, or its own.

    A chain runs through places that have one way in and one way out, and neither supply nor take flow.
    """
    tail = copies.links.tail[links]
    head = copies.links.head[links]
    places = len(copies.links.place_node)
    arriving = np.zeros(places, np.int64)
    arriving[head] = np.arange(len(links))
    passing = (np.bincount(head, minlength=places)[tail] == 1) & (np.bincount(tail, minlength=places)[tail] == 1)
    passing &= (copies.side.reshape(places, -1)[tail] == FREE).all(axis=1)
    return np.where(passing & (kind[arriving[tail]] == kind), arriving[tail], np.arange(len(links)))


def _chains(previous: AnyArray, transit: AnyArray) -> tuple[AnyArray, AnyArray]:
    """For each link, the first of its chain, and the periods from the start of that to its own."""
    first = previous
    delay = np.where(previous == np.arange(len(previous)), 0, transit[previous])
    while (first != first[first]).any():  # each round doubles the reach
        first, delay = first[first], delay + delay[first]
    return first, delay


def merged_copies(whole: FlowGraph, groups: Groups, costs: list[Number], chosen: Mask) -> int:
    """About how many copies a subnetwork on these links has. This is far quicker than to make one."""
    first_copy, sizes = whole.copies.runs
    kept = chosen[whole.copies.link[first_copy]]
    links = whole.copies.link[first_copy[kept]]
    group = groups.group[first_copy[kept]]
    previous = _previous(whole.copies, links, _kinds(whole.copies, links, group, costs, groups.resource))
    return int(sizes[kept][previous == np.arange(len(links))].sum())


def _least_levels(whole: FlowGraph, level: Index, merged_into: Index, count: int) -> Index:
    """The level of the least capacity among the copies that are merged into each."""
    amounts = whole.amounts
    by_size = np.array(sorted(range(len(amounts)), key=lambda i: (amounts[i] is None, amounts[i] or 0)), np.int32)
    least = np.full(count, len(amounts))
    np.minimum.at(least, merged_into, np.argsort(by_size)[level])
    return as_index(by_size[least])


def _without_idle_places(copies: Copies) -> Copies:
    """The places are numbered afresh, in the same order, so that arrays by place stay small."""
    links = copies.links
    periods = copies.periods
    places, ends = np.unique(np.append(links.tail, links.head), return_inverse=True)
    tail, head = map(as_index, np.split(ends, 2))
    return replace(
        copies,
        links=replace(
            links, tail=tail, head=head, place_node=links.place_node[places], place_stage=links.place_stage[places]
        ),
        side=copies.side.reshape(-1, periods)[places].ravel(),
        tail=(tail * periods)[copies.link] + copies.period,
        head=as_index(head * periods + links.transit)[copies.link] + copies.period,
    )


def rows_on_a_route(whole: FlowGraph, links: Mask) -> Index:
    """The copies of these links that lie on a route within them."""
    rows = as_index(np.flatnonzero(links[whole.copies.link]))
    tail = whole.tail[rows]
    head = whole.head[rows]
    near = search(whole.nodes, tail, head, as_index([SOURCE])) >= 0
    far = search(whole.nodes, head, tail, as_index([SINK])) >= 0
    return rows[near[tail] & far[head]]


def subnetwork_of(whole: FlowGraph, groups: Groups, costs: list[Number], rows: Index) -> Subnetwork:
    """Each of these rows lies on a route within them."""
    copies = whole.copies.select(rows)
    first_copy, sizes = copies.runs
    links = copies.link[first_copy]
    group = groups.group[rows[first_copy]]
    transit = copies.links.transit[links]
    previous = _previous(copies, links, _kinds(copies, links, group, costs, groups.resource))
    first, delay = _chains(previous, transit)

    # A chain takes the place of its first link. All its links have as many copies, which follow one another in order.
    leaders, chain = np.unique(first, return_inverse=True)
    is_last = np.bincount(previous, previous != np.arange(len(links)), len(links)) == 0
    last = np.flatnonzero(is_last)[np.argsort(chain[is_last])]
    chained = copies.links.select(
        links[leaders], head=copies.links.head[links[last]], transit=(delay + transit)[last], capacity=[]
    )
    start = np.cumsum(sizes[leaders]) - sizes[leaders]
    merged_into = as_index(np.repeat(start[chain] - first_copy, sizes) + np.arange(len(rows)))
    kept = np.repeat(first == np.arange(len(links)), sizes)
    level = _least_levels(whole, copies.level, merged_into, int(kept.sum()))
    link = as_index(np.repeat(np.arange(len(leaders)), sizes[leaders]))
    merged = replace(copies.select(kept), links=chained, link=link, level=level)
    graph = graph_of(_without_idle_places(merged), whole.unit, whole.amounts)

    position = np.repeat(as_index(_chains(previous, np.ones_like(previous))[1]), sizes)
    nodes = np.full(graph.nodes, SINK, np.int32)
    nodes[graph.tail] = whole.tail[rows[kept]]
    own_groups, own_costs = make_groups(graph.copies, among=groups.owner)
    stand_in = np.full(len(groups) + 1, -1, np.int32)
    group_delay = np.zeros(len(groups) + 1, np.int32)
    stand_in[group] = own_groups.group[start[chain]]
    group_delay[group] = delay
    return Subnetwork(
        graph, own_groups, own_costs, rows, merged_into, position, nodes, groups, stand_in[:-1], group_delay[:-1]
    )
