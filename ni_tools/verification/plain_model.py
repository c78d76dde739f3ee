"""The model, read as plainly as it is written: one Python object for each arc in each period."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from fractions import Fraction
from itertools import accumulate
from math import lcm
from typing import Any, NamedTuple

import networkx as nx

from ni_tools import limits
from ni_tools.errors import InputError
from ni_tools.model.network import Network

SOURCE, SINK = "all sources", "all sinks"
BYTES_PER_EDGE = 2000


class Key(NamedTuple):
    kind: str
    id: str
    period: int
    reverse: bool = False
    storage: bool = False


class Edge(NamedTuple):
    tail: Any
    head: Any
    capacity: Fraction | None


def _in_period(capacity: Any, period: int) -> Fraction | None:
    if isinstance(capacity, tuple):
        capacity = capacity[period] if period < len(capacity) else capacity[-1]
    return None if capacity is None else Fraction(capacity)


class PlainModel:
    def __init__(self, network: Network, horizon: int | None) -> None:
        self.network, self.horizon, self.last = network, horizon, horizon or 0
        if (len(network.arcs) + len(network.nodes)) * (self.last + 1) * BYTES_PER_EDGE > limits.memory():
            raise InputError("networkx could not hold this network in memory. Verify a shorter horizon.")
        self._gated = {node.id for node in network.nodes if node.capacity is not None or node.cost is not None}
        self.edges = dict(self._edges())
        self._ends = [Edge(SOURCE, ("in", name, t), None) for name in network.sources for t in range(self.last + 1)]
        for name in network.sinks:
            deadline = network.node(name).deadline
            last = self.last if deadline is None else min(deadline, self.last)
            self._ends += [Edge(self._exit(name, t), SINK, None) for t in range(last + 1)]
        # networkx is exact on integers, and far quicker on them than on fractions.
        self._scale = lcm(*{edge.capacity.denominator for edge in self.edges.values() if edge.capacity})

    def _exit(self, node: str, period: int) -> tuple[str, str, int]:
        return "out" if node in self._gated else "in", node, period

    def _edges(self) -> Iterator[tuple[Key, Edge]]:
        for arc in self.network.arcs:
            transit = 0 if self.horizon is None else arc.transit
            for t in range(self.last - transit + 1):
                capacity = _in_period(arc.capacity, t)
                yield (Key("arc", arc.id, t), Edge(self._exit(arc.tail, t), ("in", arc.head, t + transit), capacity))
                if not arc.directed:
                    back = Edge(self._exit(arc.head, t), ("in", arc.tail, t + transit), capacity)
                    yield Key("arc", arc.id, t, reverse=True), back
        for node in self.network.nodes:
            for t in range(self.last + 1):
                entrance = ("in", node.id, t)
                if node.id in self._gated:
                    yield (
                        Key("node", node.id, t),
                        Edge(entrance, self._exit(node.id, t), _in_period(node.capacity, t)),
                    )
                if t < self.last and node.storage != 0:
                    wait = Edge(entrance, ("in", node.id, t + 1), _in_period(node.storage, t))
                    yield Key("node", node.id, t, storage=True), wait

    def stopped_by(self, kind: str, name: str, period: int, repair: int | None) -> set[Key]:
        end = self.last if repair is None else min(self.last, period + repair)
        keys = (Key(kind, name, t, reverse) for t in range(period, end + 1) for reverse in (False, True))
        return {key for key in keys if key in self.edges}

    def graph(self, closed: Collection[Key]) -> Any:
        """An edge without a capacity is unlimited, as networkx has it. Parallel edges are summed."""
        totals: dict[tuple[Any, Any], int | None] = {}
        for tail, head, capacity in [*(e for key, e in self.edges.items() if key not in closed), *self._ends]:
            if tail != head and capacity != 0:
                held = totals.get((tail, head), 0)
                totals[tail, head] = None if held is None or capacity is None else held + int(capacity * self._scale)
        graph: Any = nx.DiGraph()
        graph.add_edges_from((*ends, {} if c is None else {"capacity": c}) for ends, c in totals.items())
        return graph

    def max_flow(self, closed: Collection[Key]) -> tuple[Fraction, Any]:
        """The maximum flow, and the graph of the edges along which it could still change."""
        graph = self.graph(closed)
        try:
            value, flows = nx.maximum_flow(_on_routes(graph), SOURCE, SINK)
        except nx.NetworkXUnbounded:
            raise InputError("a source-sink path has unlimited capacity. Give one of its arcs a capacity.") from None
        residual: Any = nx.DiGraph()
        residual.add_nodes_from([SOURCE, SINK])
        for tail, head, capacity in graph.edges(data="capacity"):
            flow = flows.get(tail, {}).get(head, 0)
            if capacity is None or flow < capacity:
                residual.add_edge(tail, head)
            if flow:
                residual.add_edge(head, tail)
        return Fraction(int(value), self._scale), residual

    def would_raise(self, residual: Any, reopened: Collection[Key]) -> bool:
        edges = (self.edges[key] for key in reopened)
        new = {(tail, head) for tail, head, capacity in edges if capacity != 0 and not residual.has_edge(tail, head)}
        residual.add_edges_from(new)
        found = nx.has_path(residual, SOURCE, SINK)
        residual.remove_edges_from(new)
        return bool(found)

    def connected(self, closed: Collection[Key]) -> bool:
        return bool(nx.has_path(self.graph(closed), SOURCE, SINK))

    def deliveries(self, closed: Collection[Key]) -> list[Fraction]:
        """The flow that earns most when earlier arrivals earn more is the most by every period at once."""
        graph = _on_routes(self.graph(closed))
        arrivals = list(graph.predecessors(SINK))
        for node in arrivals:
            graph[node][SINK]["weight"] = node[2] - self.last - 1
        # network_simplex is exact only where every capacity is a whole number.
        ample = 1 + sum(capacity for *_, capacity in graph.edges(data="capacity", default=0))
        graph.add_edge(SINK, SOURCE)
        for *_, data in graph.edges(data=True):
            data.setdefault("capacity", ample)
        flows = nx.network_simplex(graph)[1]
        arrived = [Fraction()] * (self.last + 1)
        for node in arrivals:
            arrived[node[2]] += Fraction(flows[node][SINK], self._scale)
        return list(accumulate(arrived))


def _on_routes(graph: Any) -> Any:
    return graph.subgraph(nx.descendants(graph, SOURCE) & nx.ancestors(graph, SINK) | {SOURCE, SINK}).copy()
