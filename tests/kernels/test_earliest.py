"""One pass gives the maximum flow by every period."""

import random

import networkx as nx
import numpy as np
import pytest

import ni_tools as ni
from ni_tools.kernels.earliest import arrival_curve

from networks import seeds


@pytest.mark.parametrize("seed", seeds(40))
def test_the_curve_is_that_of_one_maximum_flow_for_each_period(seed):
    r = random.Random(seed)
    nodes = r.randint(3, 25)
    inner = [0, *range(2, nodes)]
    arcs = [(r.choice(inner), r.randrange(1, nodes), r.randint(0, 9), r.randrange(6)) for _ in range(4 * nodes)]
    arcs += [(r.choice(inner), 1, r.randint(0, 9), r.randrange(6)) for _ in range(nodes // 2)]
    right = []
    for period in range(6):
        graph = nx.DiGraph([(0, 1, {"capacity": 0})])
        for tail, head, capacity, due in arcs:
            if head != 1 or due <= period:
                graph.add_edge(tail, head, capacity=capacity + graph.get_edge_data(tail, head, {}).get("capacity", 0))
        right.append(nx.maximum_flow_value(graph, 0, 1))
    tail, head, capacity, due = np.array(arcs, np.int32).T.copy()
    assert arrival_curve(nodes, tail, head, capacity.astype(np.int64), due, 6).tolist() == right


def test_a_long_schedule_is_made_and_checked():
    """Two a period take three periods to arrive, and one strike stops ten periods' worth."""
    arcs = [ni.Arc("s", "j", 5, transit=1, cost=None), ni.Arc("j", "t", 2, transit=2, repair=9)]
    schedule = ni.schedule(ni.solve(ni.Network(arcs, ["s"], ["t"], horizon=5000), budget=1))
    assert schedule.delivered_before == tuple(2 * max(0, period - 2) for period in range(5001))
    assert schedule.delivered_after[-1] == 2 * 4988 and ni.verify(schedule)
