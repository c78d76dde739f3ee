"""Maximum flows of the plain model in which each zone can be held to an amount."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from math import ceil, lcm
from typing import Protocol

import numpy as np

from ni_tools.model.zones import zone_limits, zone_of
from ni_tools.verification.flows import SOURCE, Edges, Graph
from ni_tools.verification.plain_model import LIMIT, UNLIMITED, Array

Amounts = Mapping[str, Fraction]
"""By zone."""
NEARLY = Fraction(1, 10**9)
"""Of the whole. A fair share need not end in twelve digits."""


class ZoneFlows(Protocol):
    """The flows that some strikes leave. Each call must allow more than the last, since it starts from that flow."""

    def hold_demands(self, amounts: Amounts) -> None:
        """Let each shelter take no more than its amount."""

    def sent(self, amounts: Amounts | None, until: int | None = None) -> Fraction:
        """Return the most that arrives by then. If amounts are given, only those zones send, and no more than that."""

    def short(self) -> set[str]:
        """Return the zones that do not send all that they have ready, in some flow that carries as much as the last."""

    def into_shelters(self) -> Fraction:
        """Return the most that the sinks with a demand can take by themselves."""


def finer_by(scale: int, amounts: Amounts) -> int:
    """Return by how much to multiply this scale, so that these amounts are whole in it, or as good as whole."""
    exact = lcm(*((amount * scale).denominator for amount in amounts.values()))
    return min(exact, ceil(100 * max(1, len(amounts)) / NEARLY / max(1, sum(amounts.values()) * scale)))


class ZoneGraph:
    """A graph with an edge before each zone's supplies, so that their sum can be held to an amount."""

    def __init__(self, graph: Graph, left: Array, scale: int, amounts: Amounts) -> None:
        """The copies have the capacities `left`, which are times `scale`.

        Its own unit is so fine that these amounts are whole in it, or as good as whole.
        """
        model = self._model = graph.model
        self._graph = graph
        finer = finer_by(scale, amounts)
        self._scale = scale * finer
        largest = max(int(left.max(initial=0)) * finer, ceil(max(amounts.values(), default=0) * self._scale))
        if largest * (len(left) + len(amounts) + 1) >= 2**60:
            left = left.astype(object)
        self._left = np.where(left == UNLIMITED, left, left * finer)

        network = model.network
        self._zones = {name: number for number, name in enumerate(zone_limits(network))}
        zone_of_part = np.full(len(model.parts), -1)
        for node in (node for node in network.zone_nodes if node.supply is not None):
            zone_of_part[len(network.arcs) + network.node_index[node.id]] = self._zones[zone_of(node)]
        zone = np.where(model.role[graph.copies] == LIMIT, zone_of_part[model.part[graph.copies]], -1)
        tail = graph.tail.copy()
        tail[np.flatnonzero(zone >= 0)] = graph.nodes + zone[zone >= 0]
        vertices = graph.nodes + np.arange(len(self._zones))
        self._edges = Edges(
            graph.nodes + len(vertices), np.append(tail, 0 * vertices + SOURCE), np.append(graph.head, vertices)
        )
        self._flow = np.zeros(len(self._edges.tail), self._left.dtype)
        self._capacity = self._flow.copy()

    def hold_demands(self, amounts: Amounts) -> None:
        model = self._model
        for node in (node for node in model.network.zone_nodes if node.demand is not None):
            part = len(model.network.arcs) + model.network.node_index[node.id]
            self._left[model.copy(LIMIT, part, np.arange(model.periods))] = ceil(amounts[node.id] * self._scale)

    def sent(self, amounts: Amounts | None, until: int | None = None) -> Fraction:
        held = np.full(len(self._zones), UNLIMITED, self._left.dtype)
        if amounts is not None:
            held[:] = [ceil(amounts.get(name, 0) * self._scale) for name in self._zones]
        self._capacity = np.append(self._graph.edges(self._left, 1, until), held)
        return Fraction(self._edges.raise_flow(self._flow, self._capacity), self._scale)

    def short(self) -> set[str]:
        edges = self._edges
        reached = edges.reached((self._flow < self._capacity) | (self._capacity == UNLIMITED), self._flow > 0)
        is_short = (edges.tail >= self._graph.nodes) & reached[edges.head] & (self._capacity != 0)
        zones = set((edges.tail[is_short] - self._graph.nodes).tolist())
        return {name for name, number in self._zones.items() if number in zones}

    def into_shelters(self) -> Fraction:
        return Fraction(self._graph.into_shelters(self._left), self._scale)
