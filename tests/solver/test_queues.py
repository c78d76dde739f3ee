"""With queues, every algorithm gives the figures of the time-expanded network, under hazards too."""

import random
from decimal import Decimal
from fractions import Fraction
from unittest.mock import patch

import pytest

import ni_tools as ni
from ni_tools.flows.choice import arrivals_under, fair_amounts, queued_graph
from ni_tools.graphs.steady import is_steady
from ni_tools.model.waiting import storages

from engines import on_engine
from networks import document, load, seeds, steady_document, with_homes
from oracle import Oracle


def burning(seed, has_homes=True):
    """Queues, and arcs that open late or shut for good."""
    r = random.Random(f"burning {seed}")
    doc = steady_document(3 * seed + 1, capacities="whole", costs=r.choice(["unit", "whole"]))
    doc["arcs"] = [arc for arc in doc["arcs"] if "struck_with" not in arc]
    doc["nodes"] = [{key: node[key] for key in node.keys() - {"storage", "capacity", "cost"}} for node in doc["nodes"]]
    for arc in (arc for arc in doc["arcs"] if arc["capacity"] and r.random() < 0.6):
        arc["capacity"] = [0] * r.choice([0, 0, 0, 2]) + [arc["capacity"]] * r.randint(1, 7) + [0] * (r.random() < 0.9)
    return (with_homes(doc, seed) if has_homes else doc) | {"version": 5, "queues": True}


def some_strikes(doc, seed):
    r = random.Random(f"strikes {seed}")
    possible = sorted(Oracle(doc).strikes)
    return r.sample(possible, min(len(possible), r.randint(1, 3)))


@pytest.mark.parametrize("seed", seeds(60))
def test_the_worst_strikes_before_a_hazard_are_proved_with_no_expansion(seed, tmp_path):
    doc = burning(seed, has_homes=seed % 3)
    doc["budget"] = min(doc["budget"], 3)
    network = load(doc)
    oracle = Oracle(doc)
    with on_engine("homes"):
        solution = ni.solve(network, proof=tmp_path / "proof", threads=1)
    assert is_steady(network) and not solution.run["work"]["copies"]
    assert Fraction(solution.flow_after) == oracle.flow_after(solution) == oracle.optimum(doc["budget"])
    assert solution.status == "optimal" and ni.verify(solution, proof=tmp_path / "proof")
    with on_engine("homes"), patch("ni_tools.verification.claims.checker.Checker.graphs", None):
        assert ni.verify(solution, proof=tmp_path / "proof")


@pytest.mark.parametrize("seed", seeds(40))
def test_a_given_plan_leaves_the_same_on_every_engine(seed):
    doc = burning(seed, has_homes=seed % 2)
    del doc["budget"]
    plan = some_strikes(doc, seed)
    strikes = [ni.Strike(name, period, kind) for kind, name, period in plan]
    with on_engine("homes"):
        queued = ni.solve(load(doc), plan=strikes, threads=1)
    with on_engine("expanded"):
        copied = ni.solve(load(doc), plan=strikes, threads=1)
    assert Fraction(queued.flow_after) == Oracle(doc).flow(plan) == copied.flow_after
    assert ni.verify(queued)
    if queued.network.names_zones:
        supplied = {node.zone or node.id for node in queued.network.zone_nodes if node.supply is not None}
        assert [zone for zone in queued.zones if zone.id in supplied] == [z for z in copied.zones if z.id in supplied]


@pytest.mark.parametrize("seed", seeds(40))
def test_arrivals_and_fair_shares_are_those_of_the_copies(seed):
    doc = burning(seed)
    doc["sources"] = [node["id"] for node in doc["nodes"] if "supply" in node]
    plan = some_strikes(doc, seed)
    strikes = tuple(ni.Strike(name, period, kind) for kind, name, period in plan)
    network = load(doc)
    oracle = Oracle(doc)
    assert queued_graph(network, network.horizon, strikes)
    arrivals = arrivals_under(network, network.horizon, strikes)
    assert [arrivals(period) for period in oracle.periods] == [oracle.flow(plan, end) for end in oracle.periods]
    supplies = {}
    for node in (node for node in doc["nodes"] if "supply" in node):
        zone = node.get("zone", node["id"])
        supplies[zone] = supplies.get(zone, 0) + node["supply"]
    fair = {zone: float(amount) for (_, zone), amount in fair_amounts(network, network.horizon, strikes).items()}
    assert fair == pytest.approx(oracle.fair_amounts(plan, supplies), abs=1e-5)


@pytest.mark.parametrize("seed", seeds(30))
def test_a_clearance_before_a_hazard_is_the_same_when_time_is_expanded(seed, tmp_path):
    doc = burning(seed)
    doc["sources"] = [node["id"] for node in doc["nodes"] if "supply" in node]
    amount = ("100%", "50%")[seed % 2]
    queued = ni.clear(load(doc), amount, proof=tmp_path / "proof", threads=1)
    with on_engine("expanded"):
        copied = ni.clear(load(doc), amount, threads=1)
    fields = ("cut_off", "horizon_before", "horizon_after", "upper_bound")
    assert [getattr(queued, field) for field in fields] == [getattr(copied, field) for field in fields]
    before = [[(*zone[:4], zone.ninety_before) for zone in own.by_zone] for own in (queued, copied)]
    assert before[0] == before[1]
    assert ni.verify(queued, proof=tmp_path / "proof")


@pytest.mark.parametrize("homes", [5, 25, 1000])
def test_the_number_of_homes_does_not_decide_whether_flow_waits(homes):
    """Flow can wait out the first road's strike at the bridge only if it may queue there."""
    arcs = [ni.Arc(f"home {number}", "gate", None, cost=None) for number in range(homes)]
    arcs += [ni.Arc("gate", "bridge", 10, transit=1, repair=19, id="road"), ni.Arc("bridge", "safe", 1, cost=None)]
    nodes = [ni.Node(arc.tail, supply=Decimal(100) / homes, zone="town") for arc in arcs[:homes]]
    for queues, horizon in ((False, 120), (True, 100)):
        network = ni.Network(arcs, [node.id for node in nodes], ["safe"], nodes=nodes, queues=queues)
        clearance = ni.clear(network, plan=[ni.Strike("road", 10)], threads=1)
        assert clearance.horizon_after == clearance.by_zone[0].horizon_after == horizon


def flooded(until):
    """A wide road leads to a narrow one, and a flood covers both from the third minute."""
    arcs = [
        {"id": "in", "from": "s", "to": "j", "capacity": 10, "transit": 1, "transit_seconds": 60},
        {"id": "out", "from": "j", "to": "t", "capacity": 1, "transit": 1, "transit_seconds": 60},
    ]
    arcs = [arc | {"closed_seconds": [[180, until]], "cost": None} for arc in arcs]
    return document([], ["s"], ["t"], version=5, queues=True, period_seconds=60, horizon=8, budget=0) | {"arcs": arcs}


def test_nothing_waits_at_a_junction_that_a_hazard_covers():
    network = load(flooded(300))
    assert storages(network)[network.node_index["j"]] == (None, None, None, 0, 0, None)
    solution = ni.solve(network)
    assert solution.flow_before == 3  # in periods 1, 6 and 7, since none is there in period 5
    assert ni.verify(solution) and not is_steady(network) and is_steady(load(flooded(None)))


def test_a_storage_of_0_that_is_given_forbids_a_queue(tmp_path):
    arcs = [ni.Arc("s", "j", (5, 0), transit=1), ni.Arc("j", "t", 1)]
    for nodes, flow in (([], 5), ([ni.Node("j", x=1, y=1)], 5), ([ni.Node("j", storage=0)], 1)):
        network = ni.Network(arcs, ["s"], ["t"], nodes=nodes, horizon=9, queues=True)
        for name in ("stored.json", "stored.graphml"):
            ni.write(network, tmp_path / name)
            assert ni.solve(ni.read(tmp_path / name), budget=0).flow_before == flow


def test_other_programs_files_with_real_times_have_queues(cli):
    ends = ["--source", "a", "--sink", "b"]
    roads = "from,to,capacity (veh/h),time (min)\na,b,600,2\n"
    timed = cli("convert", *ends, given=roads)
    assert timed.json["queues"] is True and cli("convert", "--duration", "1h", given=timed).json["queues"] is True
    without = cli("convert", *ends, "--no-queues", given=roads)
    assert "queues" not in without.json and "queues" not in cli("convert", "--duration", "1h", given=without).json
    assert "queues" not in cli("convert", given=cli("convert", "--to", "graphml", given=without)).json
    assert "queues" not in cli("convert", *ends, given="from,to,capacity,transit\na,b,6,2\n").json
    assert cli("convert", "--queues", given=without).json["queues"] is True


def test_a_queue_passes_a_road_with_no_limit_all_at_once():
    arcs = [ni.Arc("s", "j", None, repair=8, id="wide"), ni.Arc("j", "t", 1, cost=None)]
    network = ni.Network(arcs, ["s"], ["t"], horizon=9, queues=True)
    with on_engine("static"):
        assert ni.solve(network, plan=[ni.Strike("wide", 1)]).flow_after == 10
