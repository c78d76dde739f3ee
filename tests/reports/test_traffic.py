"""The flow that maps show is a maximum flow with the least travel, or with supplies, the earliest."""

import random

import networkx as nx
import pytest

import ni_tools as ni
from ni_tools.flows.routes import shown as traffic
from ni_tools.flows.routes.shown import loads_of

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
    cases = zip(loads_of(solution), ((), solution.strikes), (solution.flow_before, solution.flow_after), strict=True)
    for shown, strikes, flow in cases:
        carried = {arc: shown.totals.get(("arc", arc.id), 0) for arc in arcs}
        assert sum(amount for arc, amount in carried.items() if arc.head == "t") == flow
        assert sum(amount * arc.transit for arc, amount in carried.items()) == least_travel(arcs, strikes)
        assert {key: sum(own) for key, own in shown.moments.items()} == pytest.approx(shown.totals)


def most_by(arcs, supplies, strikes, horizon, may_queue):
    down = {(strike.id, strike.period + later) for strike in strikes for later in (0, 1)}
    graph = nx.DiGraph()
    graph.add_edges_from(("start", home, {"capacity": supply}) for home, supply in supplies.items())
    for period in range(horizon + 1):
        graph.add_edges_from([*((home, (home, period)) for home in supplies), (("t", period), "end")])
        graph.add_edges_from(((node, period), (node, period + 1)) for node in "sabcd" if may_queue)
        for arc in arcs:
            if period + arc.transit <= horizon and (arc.id, period) not in down:
                graph.add_edge((arc.tail, period), (arc.head, period + arc.transit), capacity=arc.capacity)
    return nx.maximum_flow_value(graph, "start", "end")


@pytest.mark.parametrize("may_queue", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_a_clearing_is_shown_as_early_as_it_can_be(seed, may_queue, monkeypatch):
    monkeypatch.setattr("ni_tools.flows.routes.routing.MOST_WORK", (10**9, 200)[seed % 2])
    arcs = streets(seed)
    supplies = {"s": 5 + seed, "a": 7}
    nodes = [ni.Node(home, supply=supply, zone=home.upper() if seed % 3 else None) for home, supply in supplies.items()]
    clearance = ni.clear(ni.Network(arcs, list(supplies), ["t"], nodes=nodes, queues=may_queue), budget=2, threads=1)
    for shown, strikes in zip(loads_of(clearance), ((), clearance.solution.strikes), strict=True):
        periods = range(clearance.horizon_after + 1)
        assert list(shown.out[1:]) == [most_by(arcs, supplies, strikes, period, may_queue) for period in periods]
        assert {zone.upper(): (stay[0], stay[-1]) for zone, stay in shown.homes.at_home.items()} == {
            "S": (5 + seed, 0),
            "A": (7, 0),
        }
        assert not shown.homes.left


def test_those_who_stay_at_home_are_the_fair_share():
    arcs = [ni.Arc("near", "gate", 9), ni.Arc("far", "gate", 9, transit=1), ni.Arc("gate", "t", 2)]
    nodes = [ni.Node(home, supply=10, zone=home) for home in ("near", "far")]
    solution = ni.solve(ni.Network(arcs, ["near", "far"], ["t"], nodes=nodes, horizon=3), budget=0)
    assert loads_of(solution)[1].homes.left == {"near": 6, "far": 6}


@pytest.mark.parametrize("seed", range(12))
def test_those_who_cannot_arrive_in_time_are_not_shown_on_the_road(seed):
    arcs = streets(seed)
    nodes = [ni.Node(home, supply=900) for home in "sa"]
    solution = ni.solve(ni.Network(arcs, ["s", "a"], ["t"], nodes=nodes, horizon=30, queues=True), budget=0)
    shown = loads_of(solution)[0]
    assert sum(shown.homes.left.values()) == 1800 - solution.flow_before
    for node in "bcd":
        assert not sum(shown.totals.get(("arc", a.id), 0) * ((a.head == node) - (a.tail == node)) for a in arcs)


@pytest.mark.parametrize("seed", range(12))
def test_over_a_long_horizon_a_true_flow_is_shown_with_no_expansion(seed, follow, monkeypatch):
    monkeypatch.setattr(traffic, "Router", None)
    follow(repeated_map_copies=0)
    arcs = [arc._replace(transit=70 * arc.transit, repair=199) for arc in streets(seed)]
    solution = ni.solve(ni.Network(arcs, ["s"], ["t"], horizon=1200), budget=2, threads=1)
    for shown, flow in zip(loads_of(solution), (solution.flow_before, solution.flow_after), strict=True):
        for node, kept in {"t": flow, "a": 0, "b": 0, "c": 0, "d": 0}.items():
            assert kept == sum(shown.totals.get(("arc", a.id), 0) * ((a.head == node) - (a.tail == node)) for a in arcs)
        assert all(max(shown.moments.get(("arc", arc.id), [0])) <= arc.capacity + 1e-6 for arc in arcs)
