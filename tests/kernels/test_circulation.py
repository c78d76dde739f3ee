"""The circulation of least cost, against networkx."""

import random

import networkx as nx
import numpy as np
import pytest

from ni_tools.kernels.circulation import Circulation
from ni_tools.kernels.maxflow import Stopped

from networks import seeds

ENDLESS = 2**40


def least_cost(tail, head, capacity, length):
    graph = nx.MultiDiGraph()
    for *ends, most, weight in np.column_stack([tail, head, capacity, length]).tolist():
        graph.add_edge(*ends, capacity=most, weight=weight)
    return nx.network_simplex(graph)[0]


@pytest.mark.parametrize("seed", seeds(40))
def test_each_warm_solve_is_optimal_and_proves_it(seed):
    r = random.Random(seed)
    nodes, arcs, widest = r.randint(2, 25), r.randint(1, 90), r.choice([3, 50, 2**53])
    tail, head = (np.array([r.randrange(nodes) for _ in range(arcs)], np.int32) for _ in range(2))
    capacity, length = np.zeros((2, arcs), np.int64)
    kernel = Circulation(nodes, tail, head, np.array([r.randint(-9, 9) for _ in range(nodes)]))
    for changed in (arcs, 1, 3, 1, arcs):
        for arc in r.sample(range(arcs), min(arcs, changed)):
            capacity[arc], length[arc] = r.randint(0, widest), r.choice([0, r.randint(-9, 9), r.randint(-9999, 9999)])
        assert kernel.solve(capacity, length) == least_cost(tail, head, capacity, length)

        flow, balance = kernel.flow(), np.zeros(nodes, np.int64)
        np.add.at(balance, head, flow)
        np.subtract.at(balance, tail, flow)
        assert not balance.any() and ((flow >= 0) & (flow <= capacity)).all()
        lowest, some, highest = kernel.extreme_potentials(True), kernel.potentials(), kernel.extreme_potentials(False)
        assert ((lowest <= some) & (some <= highest)).all()
        for potential in (lowest, some, highest):
            reduced = length + potential[tail] - potential[head]
            known = (abs(potential[tail]) < ENDLESS) & (abs(potential[head]) < ENDLESS)
            assert not (known & (((reduced > 0) & (flow > 0)) | ((reduced < 0) & (flow < capacity)))).any()


def test_a_solve_that_was_stopped_can_go_on():
    tail, head = np.array([0, 1], np.int32), np.array([1, 0], np.int32)
    kernel, capacity, length = Circulation(2, tail, head, np.zeros(2, np.int64)), np.array([3, 5]), np.array([1, -4])
    with pytest.raises(Stopped):
        kernel.solve(capacity, length, np.ones(1, np.int8))
    assert kernel.solve(capacity, length) == -9
