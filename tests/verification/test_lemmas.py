"""Answers and proofs that once were false, or were true and rejected. Each breaks a premise of some lemma."""

import zlib
from decimal import Decimal
from itertools import pairwise

import numpy as np
import pytest

import ni_tools as ni

from engines import ENGINES, on_engine
from networks import document, load
from proofs import join


def zoned(arcs, supplies, shelters=None, **more):
    """Each source is a zone of its own, named by its letter in capitals."""
    nodes = [{"id": name, "supply": supply, "zone": name.upper()} for name, supply in supplies.items()]
    nodes += [{"id": name, "demand": demand} for name, demand in (shelters or {}).items()]
    return document(arcs, list(supplies), nodes=nodes, version=4, **{"budget": 0} | more)


def road(tail, head, capacity, transit=1, **more):
    return tail, head, capacity, {"id": tail + head, "transit": transit, **more}


def test_a_static_leaf_cannot_round_up_to_a_unit_of_its_own(cli, tmp_path):
    doc = document([road("s", "t", 6, 0), ("s", "t", 1, {"id": "ford", "cost": None})], horizon=3, budget=0)
    lie = cli("solve", given=doc).json | {"budget": 1}
    data = zlib.compress(np.array([[0], [1], [1]], "<i8").tobytes())  # a thirty-second of a unit, on the ford
    section = {"record": "static", "unit": "28/1", "cost_unit": "1/1", "below": "2/1", "protected": []}
    leaf = {"record": "leaf", "path": [], "shift": 5, "multiplier": "0/1", "count": 1, "bytes": len(data)}
    records = [[section, b""], [leaf, data], [{"record": "end", "bound": 1}, b""], [{"record": "last"}, b""]]
    (tmp_path / "proof").write_bytes(join(records))
    assert cli("verify", "--proof", tmp_path / "proof", given=lie).status == 1


@pytest.mark.parametrize(("followers", "worst"), [(1, 11), (2, 16)])
def test_a_strike_on_arcs_in_series_delays_a_route_once_for_each(cli, tmp_path, followers, worst):
    stops = [*"ab"[:followers], "t"]
    arcs = [road("s", "a", 1, 2, repair=1)]
    arcs += [road(tail, head, 1, 2, struck_with="sa") for tail, head in pairwise(stops)]
    doc = document(arcs, nodes=[{"id": "s", "supply": 4 + followers - 1}], budget=1, version=3)
    proof = ["--proof", tmp_path / "proof"]
    found = cli("clear", *proof, given=doc).json
    assert found["horizon_after"] == found["upper_bound"] == worst == found["horizon_before"] + 2 * (followers + 1)
    assert cli("verify", *proof, given=found).status == 0
    timid = cli("clear", "--budget", 0, *proof, given=doc).json
    timid["solution"]["budget"] = 1
    timid |= {"status": "feasible", "stopped_by": "converged", "upper_bound": timid["horizon_before"] + 2}
    assert "the proof shows only" in cli("verify", *proof, given=timid).out


@pytest.mark.parametrize("field", ["by_zone", "by_share"])
@pytest.mark.parametrize("time", [9, 12, 14, None])
def test_a_time_is_the_first_at_which_they_are_out_with_no_waiting(cli, field, time):
    doc = zoned([road("s", "m", 1, cost=None), road("m", "t", 4, repair=3)], {"s": 8}, budget=1)
    found = cli("clear", given=doc).json
    assert found[field][-1]["horizon_after"] == 13 and cli("verify", given=found).status == 0
    found[field][-1]["horizon_after"] = time
    assert cli("verify", given=found).status == 1


def test_shares_that_are_not_whole_are_not_rounded_down(cli):
    arcs = [road(name, "m", 1) for name in "abc"] + [road("m", "t", 1)]
    found = cli("clear", given=zoned(arcs, dict.fromkeys("abc", 3), {"t": 7})).json
    assert [zone["horizon_before"] for zone in found["by_zone"]] == [found["horizon_before"]] * 3 == [8] * 3
    assert cli("verify", given=found).status == 0


@pytest.mark.parametrize("capacity", [9, [9] * 60 + [0]], ids=["steady", "with a hazard"])
def test_a_far_zone_gets_its_share_of_a_shelter_that_a_near_one_could_fill(cli, capacity):
    found = cli(
        "clear", given=zoned([road("a", "t", capacity), road("b", "t", 9, 40)], {"a": 8, "b": 8}, {"t": 4})
    ).json
    assert [(zone["cut_off"], zone["horizon_before"]) for zone in found["by_zone"]] == [(6, 1), (6, 40)]
    assert cli("verify", given=found).status == 0
    for zone, cut_off in zip(found["by_zone"], (5, 7), strict=True):
        zone["cut_off"] = cut_off
    assert "not fair" in cli("verify", given=found).out


def test_a_share_is_of_the_whole_supply_even_if_some_never_get_ready(cli):
    doc = zoned([road("a", "t", 9), road("b", "t", 9)], {"a": 20, "b": 20}, {"t": 8})
    doc["zones"] = [{"id": "B", "ready": Decimal("0.25")}]
    assert [zone["cut_off"] for zone in cli("clear", given=doc).json["by_zone"]] == [16, 16]
    assert [zone["flow"] for zone in cli("solve", "--horizon", 9, given=doc).json["zones"][:2]] == [4, 4]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_zone_behind_a_source_with_no_limit_goes_first(cli, engine):
    doc = zoned([road("a", "depot", 1), road("depot", "t", 1)], {"a": 3}, horizon=9) | {"sources": ["a", "depot"]}
    with on_engine(engine):
        run = cli("solve", given=doc)
    assert run.json["zones"] == [{"node": "A", "flow": 3}] and cli("verify", given=run).status == 0


def test_flow_may_pass_a_sink_whose_deadline_nothing_meets(cli, tmp_path):
    arcs = [road("s", "a", 2, repair=4), road("a", "early", 1, repair=0), road("early", "t", 1, 0, cost=2, repair=1)]
    doc = zoned(arcs, {"s": 4}, budget=2, horizon=30) | {"sinks": ["early", "t"]}
    doc["nodes"].append({"id": "early", "deadline": 1})
    with on_engine("homes"):
        run = cli("solve", "--proof", tmp_path / "proof", given=doc)
    assert b"regions" in (tmp_path / "proof").read_bytes()
    assert cli("verify", "--proof", tmp_path / "proof", given=run).out.endswith("optimal.\n")


def test_a_budget_that_buys_nothing_proves_all_below_the_cheapest_strike(cli, tmp_path):
    arcs = [road("s", "t", 1, cost=3), ("s", "t", 1, {"id": "ford", "repair": 2, "resource": "crash"})]
    doc = document(arcs, budgets={"crash": 1}, horizon=20, version=4)
    with on_engine("static"):
        run = cli("solve", "--target", 20, "--proof", tmp_path / "proof", given=doc)
    assert run.json["target"]["cost_lower_bound"] == 3
    assert cli("verify", "--proof", tmp_path / "proof", given=run).out.endswith("optimal.\n")


def test_a_lasting_strike_that_has_no_effect_does_not_lengthen_the_horizon():
    arcs = [road("s", "t", 1), road("s", "m", 9, 4, cost=None), road("m", "t", [9, 9, 0])]
    found = ni.clear(load(document(arcs, nodes=[{"id": "s", "supply": 7}], version=3)), budget=2)
    assert found.for_good and found.solution.horizon < 50 and [strike.id for strike in found.solution.strikes] == ["st"]
    assert ni.verify(found)


def test_a_clearance_cannot_slip_in_a_bound_on_a_cost(cli, tmp_path):
    proof = ["--proof", tmp_path / "proof"]
    found = cli("clear", *proof, given=zoned([road("s", "t", 2, repair=1)], {"s": 6}, budget=1)).json
    found["solution"]["target"] = {"flow": 0, "reached": False, "cost_lower_bound": 50}
    assert cli("verify", *proof, given=found).status == 1
