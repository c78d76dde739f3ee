"""The whole curve of what can have arrived by each period."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from ni_tools.flows.choice import queued_graph
from ni_tools.flows.queued import queued_arrivals
from ni_tools.graphs.expanded.graph import SINK, FlowGraph, make_graph
from ni_tools.graphs.expanded.groups import closed_by
from ni_tools.graphs.expanded.seed import seeded_flows
from ni_tools.graphs.steady import needs_queues
from ni_tools.kernels.arrays import MOST_TOTAL
from ni_tools.kernels.earliest import arrival_curve
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, nearest
from ni_tools.model.results import Strikes


def curves_under(network: Network, horizon: int | None, plans: Sequence[Strikes]) -> Iterator[tuple[Number, ...]]:
    """Yield for each plan the most that can have arrived by each period. A static network has one period."""
    periods = range((horizon or 0) + 1)
    steady = queued_graph(network, horizon, max(plans, key=len)) if needs_queues(network) else None
    if steady:
        for strikes in plans:
            yield tuple(map(nearest, map(queued_arrivals(steady, strikes, None), periods)))
        return
    graph = make_graph(network, horizon, warnings=False)
    for amounts in _copied_curves(graph, plans):
        numbers = {amount: nearest(Fraction(amount) * graph.unit) for amount in set(amounts)}
        yield tuple(map(numbers.__getitem__, amounts))


def _copied_curves(graph: FlowGraph, plans: Sequence[Strikes]) -> Iterator[list[int]]:
    """Yield for each plan the maximum flow by each period, in the graph's unit.

    That is one pass, unless the numbers pass 64 bits, or arrivals in different periods compete for a shelter.
    """
    periods = (graph.copies.horizon or 0) + 1
    arrival = graph.copies.arrivals()
    amounts = graph.capped(graph.ceiling())
    closures = (closed_by(strikes, graph.copies) for strikes in plans)
    if graph.total(amounts) <= MOST_TOTAL and not arrival[graph.head != SINK].any():
        whole = np.array(amounts, np.int64)[graph.copies.level]
        for closed in closures:
            capacity = np.where(closed, 0, whole)
            yield arrival_curve(graph.nodes, graph.tail, graph.head, capacity, arrival, periods).tolist()
        return
    flows = seeded_flows(graph)
    has_arrivals = np.bincount(arrival, minlength=periods) > 0
    for closed in closures:
        curve = [flows.solve(closed | (arrival > 0))]
        for period in range(1, periods):
            curve.append(flows.solve(closed | (arrival > period)) if has_arrivals[period] else curve[-1])
        yield curve
