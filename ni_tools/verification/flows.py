"""Maximum flows of the plain model. Each is believed only with a flow and a cut of the same value."""

from __future__ import annotations

from fractions import Fraction
from itertools import pairwise

import numpy as np

from ni_tools.errors import InputError
from ni_tools.verification.augment import augment, distances, pull, steps_from
from ni_tools.verification.plain_model import ACCESS, UNLIMITED, Array, PlainModel

SOURCE = 0
SINK = 1
UNLIMITED_PATH = "a source-sink path has unlimited capacity. Give one of its arcs a capacity."


def adjacency(nodes: int, tail: Array, head: Array) -> tuple[Array, Array, Array]:
    """Return the edges sorted by tail: where each vertex's start, their heads, and their own numbers."""
    order = np.argsort(tail, kind="stable")
    first = np.append(0, np.cumsum(np.bincount(tail, minlength=nodes)))
    return first.astype(np.int32), head[order].astype(np.int32), order


class Edges:
    """Vertex 0 is the source, and vertex 1 the sink."""

    def __init__(self, nodes: int, tail: Array, head: Array) -> None:
        self.nodes = nodes
        self.tail = tail
        self.head = head
        self._first, self._head, self._order = adjacency(nodes, np.append(tail, head), np.append(head, tail))
        self._place = np.empty_like(self._order)
        self._place[self._order] = np.arange(len(self._order))
        self._twin = np.roll(self._place, len(tail))[self._order].astype(np.int32)

    def reached(self, forward: Array, backward: Array | None = None) -> Array:
        """The vertices that the source reaches along these edges, and against those."""
        usable = np.append(forward, forward & False if backward is None else backward)[self._order]
        return steps_from(SOURCE, self._first, self._head, usable.view(np.uint8)) >= 0

    def quickest_flow(self, capacity: Array, length: Array, longest: int) -> tuple[Array, Array]:
        """A flow of least length on the routes under `longest`, and each vertex's distance. Nothing here is checked.

        An edge of that length must lead from the source to the sink.
        """
        both_ways = np.append(length, -length)[self._order]
        room = np.append(capacity, 0 * capacity)[self._order]
        tail = self._head[self._twin]
        while True:
            distance = distances(self._first, self._head, both_ways, (room > 0).view(np.uint8), 2 * longest)
            if distance[SINK] >= longest:
                return room[self._place[len(capacity) :]], distance
            is_tight = distance[tail] + both_ways == distance[self._head]
            tight_room = np.where(is_tight, room, 0)
            augment(self._first, self._head, self._twin, tight_room)
            room = np.where(is_tight, tight_room, room)

    def pull(
        self, flow: Array, capacity: Array, wanting: Array, wanted: Array, first_want: Array
    ) -> tuple[Array, Array]:
        """Change this flow by what vertices draw from the source, as `augment.pull` has it. Nothing here is checked."""
        room = np.append(capacity - flow, flow)[self._order]
        found = pull(self._first, self._head, self._twin, room, wanting, wanted, first_want)
        flow[:] = room[self._place[len(flow) :]]
        return found

    def balance(self, flow: Array) -> Array:
        """Return what enters each vertex, less what leaves it."""
        balance = np.zeros(self.nodes, flow.dtype)
        np.add.at(balance, self.head, flow)
        np.subtract.at(balance, self.tail, flow)
        return balance

    def refuse_unlimited_path(self, is_unlimited: Array) -> None:
        if self.reached(is_unlimited)[SINK]:
            raise InputError(UNLIMITED_PATH)

    def raise_flow(self, flow: Array, capacity: Array) -> int:
        """Make this flow a maximum one, and return its value."""
        unlimited = capacity == UNLIMITED
        self.refuse_unlimited_path(unlimited)
        capacity = np.where(unlimited, np.array(capacity[~unlimited].sum() + 1, capacity.dtype), capacity)
        room = np.append(capacity - flow, flow)[self._order]
        augment(self._first, self._head, self._twin, room)
        flow[:] = room[self._place[len(flow) :]]

        balance = self.balance(flow)
        near = self.reached(flow < capacity, flow > 0)
        feasible = (flow >= 0).all() and (flow <= capacity).all() and not balance[2:].any()
        if not feasible or near[SINK] or capacity[near[self.tail] & ~near[self.head]].sum() != balance[SINK]:
            raise RuntimeError("the verifier's own flow does not meet its cut")
        return int(balance[SINK])


class Graph(Edges):
    """The copies that lie on a route, and then an edge from each sink's cell to the one sink."""

    def __init__(self, model: PlainModel) -> None:
        self.model = model
        vertex = np.arange(2, model.cells + 2)
        vertex[model.sources] = SOURCE
        cells = np.array(list(model.sinks), np.int64)
        tail = np.append(vertex[model.tail], vertex[cells])
        head = np.append(vertex[model.head], 0 * cells + SINK)
        every = np.ones(len(tail), np.uint8)
        near, far = (
            steps_from(start, *adjacency(model.cells + 2, *ends)[:2], every) >= 0
            for start, ends in ((SOURCE, (tail, head)), (SINK, (head, tail)))
        )
        kept = np.flatnonzero(near[tail] & far[head] & (head != SOURCE))
        self.copies = kept[kept < len(model.tail)]
        self._exits = cells[kept[kept >= len(model.tail)] - len(model.tail)]
        number = np.cumsum((near & far) | (np.arange(len(near)) <= SINK)) - 1
        super().__init__(int(number[-1]) + 1, number[tail[kept]], number[head[kept]])
        self.exit_periods = self._exits % model.periods
        self.weights = sorted({0, *model.sinks.values()})
        rank = {weight: number for number, weight in enumerate(self.weights)}
        self._rank = np.array([rank[model.sinks[cell]] for cell in self._exits.tolist()], int)

    def edges(self, left: Array, weight: int, until: int | None = None) -> Array:
        """Each edge's capacity, where only the sinks count that have a weight of this rank or more, up to a period."""
        model = self.model
        copies = left[self.copies]
        counts = self._rank >= weight
        if until is not None:  # flow arrives at a sink that has a demand when it enters the pool
            counts &= (self.exit_periods <= until) | model.is_outer(self._exits)
            to_a_pool = (model.role[self.copies] == ACCESS) & model.is_outer(model.head[self.copies])
            copies[to_a_pool & (model.period[self.copies] > until)] = 0
        return np.append(copies, UNLIMITED * counts)

    def into_shelters(self, left: Array) -> int:
        """The most that the sinks with a demand can take by themselves."""
        capacity = self.edges(left, 1)
        capacity[len(self.copies) :][~self.model.is_outer(self._exits)] = 0
        return self.raise_flow(np.zeros(len(capacity), left.dtype), capacity)

    def best(self, left: Array) -> list[tuple[Fraction, Array]]:
        """For each weight, from the least: the most that can reach the sinks worth at least that, and such a flow.

        Serving the dearest sinks first is best, and no later flow takes from them.
        """
        flow = np.zeros(len(self.tail), left.dtype)
        found = []
        for rank in range(len(self.weights) - 1, 0, -1):
            found.append((Fraction(self.raise_flow(flow, self.edges(left, rank)), self.model.scale), flow.copy()))
        return found[::-1]

    def cuts(self, left: Array) -> list[Array]:
        """For each weight, the copies that cross a minimum cut."""
        found = []
        for rank, (_, flow) in enumerate(self.best(left), 1):
            near = self.reached((flow < (capacity := self.edges(left, rank))) | (capacity == UNLIMITED), flow > 0)
            found.append(self.copies[(near[self.tail] & ~near[self.head])[: len(self.copies)]])
        return found

    def across(self, cuts: list[Array], left: Array) -> Fraction | None:
        """The most worth that those cuts let through with these capacities, if it has a limit."""
        if any((left[cut] == UNLIMITED).any() for cut in cuts):
            return None
        return self.worth([Fraction(int(left[cut].sum()), self.model.scale) for cut in cuts])

    def worth(self, flows: list[Fraction]) -> Fraction:
        steps = (Fraction(weight) - Fraction(below) for below, weight in pairwise(self.weights))
        return sum((step * flow for step, flow in zip(steps, flows, strict=True)), Fraction())

    def most_worth(self, left: Array) -> Fraction:
        return self.worth([flow for flow, _ in self.best(left)])

    def would_raise(self, best: list[tuple[Fraction, Array]], wider: Array) -> bool:
        """Could any of these maximum flows grow, if the copies had these capacities?"""
        edges = (self.edges(wider, rank) for rank in range(1, len(self.weights)))
        return any(
            self.reached((flow < edge_capacity) | (edge_capacity == UNLIMITED), flow > 0)[SINK]
            for (_, flow), edge_capacity in zip(best, edges, strict=True)
        )
