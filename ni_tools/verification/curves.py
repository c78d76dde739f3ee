"""The most that can have arrived by each period. It is believed only with one flow and a cut for each period."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from ni_tools.model.zones import has_shelters
from ni_tools.verification.flows import SINK, SOURCE, Edges, Graph
from ni_tools.verification.plain_model import UNLIMITED, Array


def deliveries(graph: Graph, left: Array) -> list[tuple[Fraction, Fraction]]:
    """Return for each period the most worth that can have arrived with these capacities, and the most tonnage."""
    model = graph.model
    curves = [_curve(graph, left, rank) for rank in range(1, len(graph.weights))]
    by_period = ([Fraction(curve[period], model.scale) for curve in curves] for period in range(model.periods))
    return [(graph.worth(flows), flows[0] if flows else Fraction()) for flows in by_period]


def _curve(graph: Graph, left: Array, rank: int) -> list[int]:
    """Return the maximum flow by each period to the sinks whose weight has this rank or more."""
    periods = graph.model.periods
    capacity = graph.edges(left, rank)
    is_unlimited = capacity == UNLIMITED
    plenty = int(capacity[~is_unlimited].sum()) + 1
    if (
        has_shelters(graph.model.network)
        or left.dtype == object
        or plenty * (periods + 1) * len(graph.model.network.sinks) >= 2**62
    ):
        flow = np.zeros(len(graph.tail), left.dtype)  # a shelter's arrivals compete, so each period is its own flow
        return [graph.raise_flow(flow, graph.edges(left, rank, period)) for period in range(periods)]
    graph.refuse_unlimited_path(is_unlimited)
    return _in_one_pass(graph, np.where(is_unlimited, plenty, capacity))


def _in_one_pass(graph: Graph, capacity: Array) -> list[int]:
    """Return the curve that one pass suggests, once a flow is seen to deliver it and cuts to allow no more.

    Each period has a hub, into which the sinks' cells of that period lead. In its turn, it draws all that it can.
    """
    periods = graph.model.periods
    hubs = graph.nodes + np.arange(periods)
    is_exit = graph.head == SINK
    head = graph.head.copy()
    head[is_exit] = hubs[graph.exit_periods]
    edges = Edges(graph.nodes + periods, np.append(graph.tail, 0 * hubs + SOURCE), np.append(head, hubs))
    wanted = np.zeros(periods, np.int64)
    np.add.at(wanted, graph.exit_periods, capacity[is_exit])
    capacity = np.append(capacity, 0 * wanted)
    flow = np.zeros(len(capacity), np.int64)
    curve, lost_in = edges.pull(flow, capacity, hubs, wanted, np.arange(periods + 1))
    lost_in[hubs] = np.arange(periods)
    lost_in[SOURCE] = periods
    _give_back(edges, flow, capacity, lost_in, wanted)

    balance = edges.balance(flow)
    is_feasible = (flow >= 0).all() and (flow <= capacity).all() and (balance[SINK:] >= 0).all()
    if not is_feasible or (balance[hubs].cumsum() != curve).any() or (_cuts(edges, capacity, lost_in) != curve).any():
        raise RuntimeError("the verifier's own curve does not meet its flow and its cuts")
    return list(curve.tolist())


def _give_back(edges: Edges, flow: Array, capacity: Array, lost_in: Array, wanted: Array) -> None:
    """Take back what hubs drew in vain. That runs among the vertices that were lost in the hub's own period.

    The last edges lead from the source to the hubs. They are open only for this.
    """
    is_within = lost_in[edges.tail] == lost_in[edges.head]
    inner_flow = np.where(is_within, flow, 0)
    inner_capacity = np.where(is_within, capacity, 0)
    inner_capacity[-len(wanted) :] = wanted
    lack = -edges.balance(flow)
    short = SINK + np.flatnonzero(lack[SINK:] > 0)
    edges.pull(inner_flow, inner_capacity, short, lack[short], np.array([0, len(short)]))
    flow[is_within] = inner_flow[is_within]


def _cuts(edges: Edges, capacity: Array, lost_in: Array) -> Array:
    """Return for each period the capacity of the cut that has the vertices which are lost by then on its far side."""
    start, end = lost_in[edges.head], lost_in[edges.tail]
    crosses = start < end
    change = np.zeros(lost_in[SOURCE] + 1, np.int64)
    np.add.at(change, start[crosses], capacity[crosses])
    np.subtract.at(change, end[crosses], capacity[crosses])
    return change.cumsum()[:-1]
