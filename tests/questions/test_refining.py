"""Periods that we chose are halved until they pass the time check, and nine tenths get a search of their own."""

import random

import pytest

import ni_tools as ni

from networks import load, seeds, tiny_document

ENDS = ["--source", "s", "--sink", "t"]
SHORT_CLOSURE = "from,to,capacity (veh/h),time (s)\ns,t,3600,3190\n"


def test_periods_that_were_left_to_us_are_made_shorter(cli):
    """The road takes 3,190 s of the hour, so 410 get out. In periods of 30 s that is 420."""
    ran = cli("solve", *ENDS, "--duration", "1h", "--budget", 0, given=SHORT_CLOSURE)
    assert (ran.json["period_seconds"], ran.json["flow_before"]) == (15, 405)
    assert "halved" in ran.err and "too coarse" not in ran.err and cli("verify", given=ran).status == 0


def test_periods_that_the_user_gave_are_kept(cli):
    ran = cli("solve", *ENDS, "--duration", "1h", "--periods", 120, "--budget", 0, given=SHORT_CLOSURE)
    assert ran.json["flow_before"] == 420 and "too coarse" in ran.err


def test_a_clearing_is_timed_again_where_its_periods_matter(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("ni_tools.questions.clearing.periods.USUAL_PERIODS", 6)
    roads = "from,to,capacity (veh/h),time (s)\ns,t,3600,130\n"
    proof = ["--proof", tmp_path / "proof"]
    ran = cli("clear", *ENDS, "--supply", 930, "--budget", 0, *proof, given=roads)
    seconds = (1 + ran.json["horizon_before"]) * ran.json["solution"]["period_seconds"]
    assert float(seconds) == pytest.approx(1060, rel=0.04)
    assert "halved" in ran.err and "too coarse" not in ran.err and cli("verify", *proof, given=ran).status == 0


def test_the_report_leads_with_the_plan_that_delays_nine_tenths(cli, tmp_path):
    """One late farm is held up by its lane. The town is held up by its bridge, but is out long before the farm."""
    arcs = [ni.Arc("town", "safe", 10, repair=4, id="bridge"), ni.Arc("farm", "safe", 10, repair=4, id="lane")]
    nodes = [ni.Node("town", supply=99, zone="Town"), ni.Node("farm", supply=1, zone="Farm")]
    late = ni.Zone("Farm", ready=(0,) * 30 + (1,))
    network = ni.Network(arcs, ["town", "farm"], ["safe"], nodes=nodes, named_zones=[late], budget=1)
    clearance = ni.clear(network)
    worst = clearance.by_share[1].worst
    assert ([strike.id for strike in clearance.solution.strikes], clearance.horizon_after) == (["lane"], 35)
    assert ([strike.id for strike in worst.strikes], worst.horizon_after, worst.upper_bound) == (["bridge"], 13, 13)
    ni.write(clearance, tmp_path / "clearance.json")
    assert ni.read_document(tmp_path / "clearance.json").by_share == clearance.by_share and ni.verify(clearance)
    assert cli("report", tmp_path / "clearance.json").out.startswith("90% of the supply are out in 9 periods. With one")
    assert ni.clear(network, "90%").by_share[1].worst is None


@pytest.mark.parametrize("seed", seeds(40))
def test_the_worst_for_nine_tenths_is_what_a_clearance_of_that_amount_finds(seed):
    others = random.Random(seed).sample(["hazard", "shelters", "two-way", "free", "resources", "deadlines", "nodes"], 2)
    doc = tiny_document(seed, ["curves", *others])
    doc["sources"] = [node["id"] for node in doc["nodes"] if "supply" in node]
    clearance = ni.clear(load(doc), threads=1)
    assert ni.verify(clearance)
    if clearance.amount and clearance.by_share[1].worst:
        alone = ni.clear(load(doc), "90%", threads=1)
        assert clearance.by_share[1].worst.upper_bound == alone.upper_bound
        assert clearance.by_share[1].worst.horizon_after == alone.horizon_after or "free" in others
