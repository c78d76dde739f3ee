"""Bounds on the flow over time, with no expansion: "Flows of a steady network" in docs/proofs.md."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from math import lcm

import numpy as np

from ni_tools.model.network import Network
from ni_tools.model.zones import has_uncut_times
from ni_tools.verification.flows import SINK, SOURCE, Edges
from ni_tools.verification.plain_model import THROUGH, Array, PlainLinks

Blocked = Mapping[int, Sequence[range]]
"""For some links, periods in which nothing sets out."""


def is_plainly_steady(network: Network) -> bool:
    """Nothing changes by period, and no terminal has a limit."""
    limits = [*network.arcs.capacity, *(limit for node in network.nodes for limit in (node.capacity, node.storage))]
    return not (network.layered or network.zone_nodes or tuple in map(type, limits) or has_uncut_times(network))


class RepeatedFlows:
    """Its edges are the links that a strike can hit, those of the terminals, and one from the source to the sink."""

    def __init__(self, model: PlainLinks) -> None:
        self.model = model
        network = model.network
        direct = model.links.role <= THROUGH
        role, part, tail, head, self.transit = (column[direct] for column in model.links)
        self.link = {key: link for link, key in enumerate(zip(role.tolist(), part.tolist(), strict=True))}
        """By role and part."""
        self.capacity = [model.parts[number].capacity for number in part.tolist()]
        self._target = model.target[part]

        sources = model.entrance[[network.node_index[name] for name in network.sources]] + 2
        sinks = model.exit[[network.node_index[name] for name in network.sinks]] + 2
        deadlines = (network.node(name).deadline for name in network.sinks)
        closed_for = [0 if last is None else max(0, model.periods - 1 - last) for last in deadlines]
        tails = np.concatenate([tail + 2, 0 * sources + SOURCE, sinks, [SOURCE]])
        heads = np.concatenate([head + 2, sources, 0 * sinks + SINK, [SINK]])
        self._edges = Edges(2 + 2 * len(network.node_index), tails, heads)
        self._length = np.concatenate([self.transit, 0 * sources, closed_for, [model.periods]]).astype(np.int64)

        limits = [*self.capacity, *[None] * (len(tails) - len(tail))]
        distinct = {value: Fraction(value) for value in set(limits) if value is not None}
        self.scale = lcm(*(value.denominator for value in distinct.values()))
        wholes = {value: int(exact * self.scale) for value, exact in distinct.items()}
        plenty = 1 + sum(wholes.get(value, 0) for value in limits)
        self._whole = np.array([wholes.get(value, plenty) for value in limits], np.int64 if plenty < 2**61 else object)
        self._is_unlimited = np.array([value is None for value in limits])

    def down(self, strikes: Iterable[tuple[int, int]]) -> dict[int, list[range]]:
        blocked: dict[int, list[range]] = {}
        for target, start in strikes:
            for link in np.flatnonzero(self._target == target).tolist():
                blocked.setdefault(link, []).append(range(start, start + self.model.span(target)))
        return blocked

    def _repeated(self, length: Array) -> tuple[int, Array, Array]:
        """Return what arrives of one static flow that is repeated, when each vertex joins a cut, and that flow."""
        edges = self._edges
        periods = self.model.periods
        flow, distance = edges.quickest_flow(self._whole, length, periods)
        balance = edges.balance(flow)
        if (flow < 0).any() or (flow > self._whole).any() or balance[2:].any():
            raise RuntimeError("the verifier's own static flow is not feasible")
        return periods * int(balance[SINK]) - _dot(flow, length), distance.clip(0, periods), flow

    def _lengthened(self, targets: Iterable[int]) -> Array:
        length = self._length.copy()
        for target in targets:
            length[np.flatnonzero(self._target == target)] += self.model.span(target)
        return length

    def at_least(self, targets: Iterable[int]) -> Fraction:
        """Return a flow that strikes on these targets always leave, whenever they come."""
        return Fraction(self._repeated(self._lengthened(targets))[0], self.scale)

    def after_one_more(self, targets: list[int]) -> Array:
        """Return for each part a flow, times the scale, that a single strike on it always leaves.

        They all come from the flow that is best against these targets, so theirs are the tightest.
        """
        value, _, flow = self._repeated(self._lengthened(targets))
        carried = np.zeros(len(self.model.parts), object)
        np.add.at(carried, self._target, flow[: len(self._target)].astype(object))
        lost = carried * np.array(list(map(self.model.span, range(len(carried)))), object)
        return np.asarray(value + lost[targets].sum() - lost)

    def exactly(self, strike: tuple[int, int]) -> Fraction | None:
        """Return what one strike leaves, where a flow and a cut of that value are found."""
        value, joins, _ = self._repeated(self._lengthened([strike[0]]))
        return self._if_a_cut_meets(value, joins, self.down([strike]))

    @cached_property
    def unopposed(self) -> Fraction | None:
        """Return the maximum flow, where a cut of the same value is found."""
        value, joins, _ = self._repeated(self._length)
        return self._if_a_cut_meets(value, joins, {})

    def _if_a_cut_meets(self, value: int, joins: Array, blocked: Blocked) -> Fraction | None:
        """Return this value, if it is that of the cut which the vertices join then. A link is blocked once at most."""
        start, end = joins[self._edges.tail], joins[self._edges.head] - self._length
        crossing = np.maximum(0, end - start)
        for link, (down,) in blocked.items():
            crossing[link] -= max(0, min(end[link], down.stop) - max(start[link], down.start))
        is_a_cut = joins[SOURCE] == 0 and joins[SINK] == self.model.periods and not crossing[self._is_unlimited].any()
        return Fraction(value, self.scale) if is_a_cut and _dot(self._whole, crossing) == value else None

    def separates(self, blocked: Blocked) -> bool:
        """Does nothing arrive in time, even if it may wait anywhere?"""
        edges = self._edges
        onward: list[list[tuple[int, int, int]]] = [[] for _ in range(edges.nodes)]
        is_open = np.flatnonzero(self._whole > 0)
        columns = is_open, edges.tail[is_open], edges.head[is_open], self._length[is_open]
        for edge, tail, head, length in zip(*(column.tolist() for column in columns), strict=True):
            onward[tail].append((edge, head, length))
        reached = set()
        waiting = [(0, SOURCE)]
        while waiting and waiting[0][0] < self.model.periods:
            period, vertex = heapq.heappop(waiting)
            if vertex not in reached:
                reached.add(vertex)
                for edge, head, length in onward[vertex]:
                    heapq.heappush(waiting, (_first_free(period, blocked.get(edge, ())) + length, head))
        return SINK not in reached


def _dot(amounts: Array, lengths: Array) -> int:
    used = np.flatnonzero((amounts != 0) & (lengths != 0))
    return int((amounts[used].astype(object) * lengths[used].astype(object)).sum())


def _first_free(period: int, spans: Iterable[range]) -> int:
    for span in sorted(spans, key=lambda span: span.start):
        if period in span:
            period = span.stop
    return period
