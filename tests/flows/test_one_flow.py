"""A clearance's times, its chart and its map all come from one flow, in which homes take turns."""

import random
from fractions import Fraction

import highspy
import pytest

import ni_tools as ni
from ni_tools.conversion.documents import to_json
from ni_tools.flows.routes.shown import loads_of

from engines import on_engine
from networks import load, seeds, tiny_document
from oracle import Oracle, quiet_highs

BURNS_AT = 12


def two_zones(road_of_a=50, supplies=(100, 300), queues=True, homes=1):
    """Both zones need one bridge, which takes 10 in a period."""
    arcs = [ni.Arc("a", "gate", road_of_a, transit=1), ni.Arc("b", "gate", 50, transit=1)]
    arcs.append(ni.Arc("gate", "safe", 10, transit=1))
    nodes = []
    for zone, supply in zip("ab", supplies, strict=True):
        nodes += [ni.Node(f"{zone}{n}", supply=supply // homes, zone=zone.upper()) for n in range(homes)]
        arcs += [ni.Arc(f"{zone}{n}", zone, None) for n in range(homes)]
    return ni.Network(arcs, [node.id for node in nodes], ["safe"], nodes=nodes, queues=queues)


def times_before(clearance):
    return [(zone.ninety_before, zone.horizon_before) for zone in clearance.by_zone]


@pytest.mark.parametrize("homes", [1, 4, 50])
@pytest.mark.parametrize("queues", [False, True])
def test_zones_share_a_bridge_by_their_numbers(queues, homes):
    clearance = ni.clear(two_zones(queues=queues, homes=homes), budget=0)
    assert times_before(clearance) == [(37, 41), (37, 41)] and ni.verify(clearance)
    flow = loads_of(clearance)[0]
    assert [flow.homes.at_home[zone][20] for zone in "AB"] == pytest.approx([50, 150], abs=3)


@pytest.mark.parametrize("queues", [False, True])
def test_a_zone_whose_road_burns_goes_first(queues):
    clearance = ni.clear(two_zones((50,) * BURNS_AT + (0,), queues=queues), budget=0)
    assert times_before(clearance) == [(10, 11), (38, 41)] and not clearance.cut_off and ni.verify(clearance)


def test_a_zone_that_a_lasting_closure_would_shut_in_goes_first():
    clearance = ni.clear(two_zones(), plan=[ni.Strike("a->gate", BURNS_AT)])
    assert [zone.horizon_after for zone in clearance.by_zone] == [11, 41] and ni.verify(clearance)


def test_nobody_queues_who_could_as_well_wait_at_home():
    flow = loads_of(ni.clear(two_zones(), budget=0))[0]
    on_the_road = 400 - flow.out - sum(flow.homes.at_home.values())
    assert max(on_the_road) == pytest.approx(20)


def test_those_who_must_pass_a_fire_early_queue_beyond_it():
    clearance = ni.clear(two_zones((50, 50, 0)), budget=0)
    assert times_before(clearance)[0] == (10, 11) and loads_of(clearance)[0].homes.at_home["A"][2] == 0


@pytest.mark.parametrize(
    ("zone", "field", "time"),
    [
        (0, "horizon", 40),
        (0, "horizon", 42),
        (1, "ninety", 20),
        (0, "ninety", 42),
        (0, "ninety", 3),
        (1, "horizon", None),
    ],
)
def test_a_time_that_no_such_flow_has_is_refused(cli, zone, field, time):
    found = cli("clear", "--budget", 0, given=to_json(two_zones())).json
    found["by_zone"][zone] |= {f"{field}_before": time, f"{field}_after": time}
    assert cli("verify", given=found).status == 1


def is_one_flow(doc, plan, deadlines, curve):
    """Tell by a linear program whether one flow has so much of each zone out by each time, and meets the curve."""
    oracle = Oracle(doc)
    closed = frozenset().union(*(oracle.strikes[strike][1] for strike in plan if strike in oracle.strikes))
    highs = quiet_highs()
    zones = set(oracle.zone_of.values())
    balance, arrivals = {}, []
    for tail, head, capacity, _ in (edge for edge in oracle.edges if edge[3] not in closed and edge[0] != edge[1]):
        flows = {zone: highs.addVariable(0) for zone in zones if tail != "S" or oracle.zone_of[head[1]] == zone}
        if capacity is not None:
            highs.addConstr(highs.qsum(flows.values()) <= float(capacity))
        for zone, flow in flows.items():
            balance.setdefault((tail, zone), []).append(-flow)
            balance.setdefault((head, zone), []).append(1 * flow)
            arrivals += [(zone, tail[2], flow)] if head[0] == "demand" else []
    for (end, _), flows in balance.items():
        if end not in ("S", "T"):
            highs.addConstr(highs.qsum(flows) == 0)
    for zone, time, amount in [*deadlines, *((None, time, amount) for time, amount in enumerate(curve))]:
        by_then = [flow for own, period, flow in arrivals if period <= time and zone in (None, own)]
        highs.addConstr(highs.qsum([highs.addVariable(0, 0), *by_then]) >= float(amount) - 1e-6)
    highs.run()
    return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal


@pytest.mark.parametrize("seed", seeds(60))
def test_the_zones_times_and_the_chart_are_those_of_one_flow(seed):
    r = random.Random(seed)
    features = {"supplies", *r.sample(["queues", "queues", "hazard", "curves", "shelters", "deadlines", "nodes"], 3)}
    doc = tiny_document(seed, sorted(features))
    homes = [node for node in doc["nodes"] if "supply" in node]
    for node, zone in zip(homes, "ABABA", strict=False):
        node["zone"] = zone
    doc["sources"] = [node["id"] for node in homes]
    doc["zones"] = [zone for zone in doc.get("zones", []) if zone["id"] in {node["zone"] for node in homes}]
    with on_engine(("expanded", "homes")[seed % 2]):
        clearance = ni.clear(load(doc), threads=1)
        assert ni.verify(clearance).findings == ()
    plan = [(strike.kind, strike.id, strike.period) for strike in clearance.solution.strikes]
    for when, strikes, flow in zip(("before", "after"), ([], plan), loads_of(clearance), strict=True):
        deadlines = [
            (zone.zone, time, share * Fraction(zone.supply - zone.cut_off))
            for zone in clearance.by_zone
            for field, share in (("horizon", 1), ("ninety", Fraction(9, 10)))
            if (time := getattr(zone, f"{field}_{when}")) is not None
        ]
        if getattr(clearance.by_share[-1], f"horizon_{when}") is None:
            continue
        timed = doc | {"horizon": len(flow.out) - 2}
        assert is_one_flow(timed, strikes, deadlines, flow.out[1:])
        if "shelters" not in features:
            oracle = Oracle(timed)
            made = [strike for strike in strikes if strike in oracle.strikes]
            assert list(flow.out[1:]) == pytest.approx([float(oracle.flow(made, end)) for end in oracle.periods])
        for share in clearance.by_share:
            time, amount = getattr(share, f"horizon_{when}"), float(share.share) * flow.out[-1]
            assert flow.out[time + 1] > amount - 1e-6 and (flow.out[time] < amount - 1e-6 or not time)
