"""The kernel against networkx, and against its own certificates."""

import random
import signal

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ni_tools.generate.grid import generate
from ni_tools.graphs.expanded.flows import Flows, two_way_kernel, wide_flow
from ni_tools.graphs.expanded.graph import make_graph
from ni_tools.kernels.arrays import SINK_SIDE, SOURCE_SIDE, as_index
from ni_tools.kernels.maxflow import MaxFlow, Stopped
from ni_tools.kernels.paths import cancel_cycles
from ni_tools.options.generating import Grid

from networks import document, load


def networkx_flow(tail, head, capacity, side):
    graph = nx.DiGraph()
    graph.add_nodes_from("ST")
    for a, b, amount in zip(tail.tolist(), head.tolist(), capacity.tolist(), strict=True):
        graph.add_edge(a, b, capacity=amount + graph.get_edge_data(a, b, {}).get("capacity", 0))
    graph.add_edges_from(("S", node) for node in np.flatnonzero(side == SOURCE_SIDE).tolist())
    graph.add_edges_from((node, "T") for node in np.flatnonzero(side == SINK_SIDE).tolist())
    return nx.maximum_flow_value(graph, "S", "T")


def check(kernel, tail, head, capacity, side):
    value = kernel.solve(capacity, side)
    assert value == networkx_flow(tail, head, capacity, side)
    small, large = kernel.source_side(), kernel.source_side(largest=True)
    assert not (small & ~large).any()
    for cut in (small, large):
        assert cut[side == SOURCE_SIDE].all() and not cut[side == SINK_SIDE].any()
        assert sum(capacity[cut[tail] & ~cut[head]].tolist()) == value


def random_graph(r):
    nodes = r.randint(2, 60)
    arcs = r.randint(0, 6 * nodes)
    tail, head = (as_index([r.randrange(nodes) for _ in range(arcs)]) for _ in range(2))
    side = np.zeros(nodes, np.int8)
    side[:2] = SOURCE_SIDE, SINK_SIDE
    return nodes, tail, head, side


@pytest.mark.parametrize("seed", range(100))
def test_cold_then_warm_as_capacities_and_terminals_change(seed):
    r = random.Random(seed)
    nodes, tail, head, side = random_graph(r)
    most = r.choice([1, 10, 1000, 2**33, 2**52])
    capacity = np.array([r.randint(0, most) for _ in tail], np.int64)
    kernel = MaxFlow(nodes, tail, head)
    for turn in range(6):
        check(kernel, tail, head, capacity, side)
        share = r.choice([0.05, 0.5])
        capacity = np.array(
            [r.choice([0, r.randint(0, most)]) if r.random() < share else c for c in capacity], np.int64
        )
        if turn > 2:
            side[2:] = [r.choice([0] * 12 + [SOURCE_SIDE, SINK_SIDE]) for _ in side[2:]]
        kernel = MaxFlow(nodes, tail, head, kernel) if turn % 2 else kernel


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5), st.integers(0, 2**56)), max_size=20))
def test_flows_are_within_capacity_and_balanced(arcs):
    tail, head, capacity = (np.array([arc[i] for arc in arcs], np.int64) for i in range(3))
    side = np.array([SOURCE_SIDE, SINK_SIDE, 0, 0, 0, 0], np.int8)
    value, flow = MaxFlow(6, as_index(tail), as_index(head)).flows(capacity, side)
    assert value == networkx_flow(tail, head, capacity, side)
    assert ((flow >= 0) & (flow <= capacity)).all()
    assert [flow[head == n].sum() - flow[tail == n].sum() for n in range(6)] == [-value, value, 0, 0, 0, 0]


@pytest.mark.parametrize("seed", range(20))
def test_capacities_of_any_width(seed):
    r = random.Random(seed)
    nodes, tail, head, side = random_graph(r)
    tail, head = as_index([*tail, 0]), as_index([*head, 1])
    capacity = np.array([r.getrandbits(r.choice([3, 70, 300])) for _ in tail], object)
    assert wide_flow(two_way_kernel(nodes, tail, head), capacity, side)[0] == networkx_flow(tail, head, capacity, side)


def test_a_stopped_kernel_can_go_on():
    nodes = 300_000
    tail = as_index(np.arange(nodes - 1))
    side = np.zeros(nodes, np.int8)
    side[[0, -1]] = SOURCE_SIDE, SINK_SIDE
    kernel, capacity = MaxFlow(nodes, tail, tail + 1), np.arange(nodes + 5, 6, -1)
    with pytest.raises(Stopped):
        kernel.solve(capacity, side, np.ones(1, np.int8))
    assert kernel.solve(capacity, side) == 7


@pytest.mark.parametrize(
    ("head", "capacity"), [([2], [1]), ([-1], [1]), ([1], [-1]), ([1], [1, 1]), ([1], [2**62 + 1])]
)
def test_arrays_that_would_corrupt_memory_or_overflow_are_refused(head, capacity):
    with pytest.raises((ValueError, OverflowError)):
        MaxFlow(2, as_index([0]), as_index(head)).solve(np.array(capacity), np.array([SOURCE_SIDE, SINK_SIDE], np.int8))


def test_a_signal_gets_into_a_long_flow():
    """Its handler runs while the flow is unfinished, and the state is still a valid start."""
    graph = make_graph(generate(Grid(24, 24, instant=0.2, horizon=150, seed=1)), 150)
    capacity, kernel = np.array(graph.capped(10**6))[graph.copies.level], MaxFlow(graph.nodes, graph.tail, graph.head)
    stop, before = np.zeros(1, np.int8), signal.signal(signal.SIGVTALRM, lambda *_: stop.fill(1))
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.001, 0.001)
    try:
        with pytest.raises(Stopped):
            kernel.solve(capacity, graph.terminals, stop)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
    assert kernel.solve(capacity, graph.terminals) == Flows(graph).unopposed


def test_a_flow_of_any_width_can_be_stopped():
    graph = make_graph(load(document([("s", "a", 2**80 + 1), ("a", "t", 2**80), ("s", "t", 1)])), None)
    with pytest.raises(Stopped):
        Flows(graph, np.ones(1, np.int8))


@pytest.mark.parametrize("seed", range(20))
def test_cancelling_cycles_keeps_every_balance(seed):
    r = np.random.default_rng(seed)
    (tail, head), flow = r.integers(0, 12, (2, 50), np.int32), r.integers(0, 9, 50)
    left = flow.copy()
    cancel_cycles(12, tail, head, left)
    assert (left >= 0).all() and (np.bincount(head, flow - left, 12) == np.bincount(tail, flow - left, 12)).all()
    assert nx.is_directed_acyclic_graph(nx.DiGraph(list(zip(tail[left > 0], head[left > 0], strict=True))))
