"""The flow that maps show is a maximum flow with the least travel."""

import random

import networkx as nx
import pytest

import ni_tools as ni
from ni_tools.expansion.loads import loads

HORIZON = 7


def streets(seed):
    draw = random.Random(seed)
    pairs = draw.sample([(tail, head) for tail in "sabcd" for head in "abcdt" if tail != head], 14)
    pairs = dict.fromkeys([("s", "a"), ("a", "t"), *pairs])
    return [ni.Arc(*pair, draw.randint(1, 6), transit=draw.randint(1, 3), repair=1, id="".join(pair)) for pair in pairs]


def least_travel(arcs, strikes):
    down = {(strike.id, strike.period + later) for strike in strikes for later in (0, 1)}
    graph = nx.DiGraph()
    for period in range(HORIZON + 1):
        graph.add_edges_from([("start", ("s", period)), (("t", period), "end")])
        for arc in arcs:
            if period + arc.transit <= HORIZON and (arc.id, period) not in down:
                ends = (arc.tail, period), (arc.head, period + arc.transit)
                graph.add_edge(*ends, capacity=arc.capacity, weight=arc.transit)
    return nx.cost_of_flow(graph, nx.max_flow_min_cost(graph, "start", "end"))


@pytest.mark.parametrize("seed", range(25))
def test_the_flow_has_the_least_travel(seed):
    arcs = streets(seed)
    solution = ni.solve(ni.Network(arcs, ["s"], ["t"], budget=2, horizon=HORIZON), threads=1)
    cases = zip(loads(solution), ((), solution.strikes), (solution.flow_before, solution.flow_after), strict=True)
    for shown, strikes, flow in cases:
        carried = {arc: shown.totals.get(("arc", arc.id), 0) for arc in arcs}
        assert sum(amount for arc, amount in carried.items() if arc.head == "t") == flow
        assert sum(amount * arc.transit for arc, amount in carried.items()) == least_travel(arcs, strikes)
        assert {key: sum(own) for key, own in shown.moments.items()} == pytest.approx(shown.totals)
