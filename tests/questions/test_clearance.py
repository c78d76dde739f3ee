"""Clearance times, against trying every plan at every horizon."""

import random
from decimal import Decimal
from fractions import Fraction

import pytest

import ni_tools as ni
from ni_tools.questions.clearing import search

from networks import document, layered_document, load, random_document, seeds, with_zones
from oracle import Oracle

LIMIT = 7


def queue(**more):
    """20 wait to cross a bridge that takes 4 a period, or a ford that takes 1."""
    arcs = [
        ("s", "t", 4, {"id": "bridge", "transit": 1, "repair": 1}),
        ("s", "t", 1, {"id": "ford", "transit": 1, "repair": 0}),
    ]
    return document(arcs, nodes=[{"id": "s", "supply": 20}], budget=2) | more


def first(enough):
    return next(filter(enough, range(LIMIT + 1)), None)


@pytest.mark.parametrize("seed", seeds(70))
def test_the_times_are_those_of_trying_every_horizon(seed, tmp_path, request):
    if seed % 3 == 0:
        request.getfixturevalue("subnetworks")
    kinds = {"capacities": ["whole", "decimal"][seed % 2], "costs": ["unit", "whole", "free"][seed % 3]}
    doc = with_zones(random_document(seed, extended=seed % 4 > 1, size=(3, 4), horizons=(2,), **kinds), seed)
    doc["budget"], oracles = min(doc["budget"], 2), [Oracle(doc | {"horizon": t}) for t in range(LIMIT + 1)]
    most = oracles[random.Random(seed).randint(1, 4)].flow()
    amount = Decimal(most.numerator) / most.denominator
    found = ni.clear(load(doc), amount, horizon=LIMIT, threads=1, proof=tmp_path / "proof")
    worst = first(lambda t: oracles[t].optimum(doc["budget"]) >= most)
    assert found.horizon_before == first(lambda t: oracles[t].flow() >= most)
    assert (found.status, found.horizon_after, found.upper_bound) == ("optimal", worst, worst)
    assert ni.verify(found, proof=tmp_path / "proof").findings == ()


@pytest.mark.parametrize("seed", seeds(19))
def test_with_damage_and_shared_strikes_and_no_limit(seed, tmp_path):
    doc = layered_document(seed)
    doc = with_zones(doc | {"scenarios": [], "nodes": [node | {"weight": 1} for node in doc["nodes"]]}, seed)
    amount = ni.solve(load(doc), horizon=4, budget=0).flow_before
    found = ni.clear(load(doc), amount, threads=1, proof=tmp_path / "proof", time_limit=[60, 60, 0][seed % 3])
    assert found.status == "optimal" or seed % 3 == 2
    assert ni.verify(found, proof=tmp_path / "proof").findings == ()
    if found.for_good:
        assert ni.solve(load(doc), horizon=60, plan=found.solution.strikes).flow_after < amount
    assert ni.report(found)


def test_the_report_opens_with_the_answer(cli):
    run = cli("clear", given=queue())
    assert [run.json[key] for key in ("horizon_before", "horizon_after", "upper_bound")] == [4, 8, 8]
    assert (run.json["solution"]["horizon"], run.json["solution"]["zones"]) == (7, [{"node": "s", "flow": 19}])
    text = " ".join(cli("report", given=run).out.split())
    assert text.startswith("All 20 are out in 5 periods. The worst two strikes make that 9 periods, and no two can")
    assert cli("schedule", given=run).json["delivered_after"][-1] == 19
    assert "horizon_after" in cli("report", "--to", "csv", given=run).out
    assert "How many are out" in cli("report", "--to", "html", given=run).out
    assert cli("convert", given=run).out == run.out


def test_strikes_that_are_never_repaired_stop_it_for_good(cli):
    doc = queue()
    for arc in doc["arcs"]:
        arc["repair"] = None
    run = cli("clear", given=doc)
    assert (run.json["for_good"], run.json["horizon_after"], run.json["status"]) == (True, None, "optimal")
    text = " ".join(cli("report", given=run).out.split())
    assert "two strikes that are never repaired stop that for good" in text and "bridge in period 0" in text
    assert "never arrives" in cli("verify", given=run).out
    lie = cli("clear", "--budget", 1, "--horizon", 6, given=doc).json
    assert not lie["for_good"] and cli("verify", given=lie | {"for_good": True}).status == 1


def test_a_zone_that_is_cut_off_never_clears(cli):
    doc = queue(sources=["s", "island"], nodes=[{"id": "s", "supply": 20}, {"id": "island", "supply": 3}])
    run = cli("clear", given=doc)
    assert (run.json["horizon_before"], run.json["for_good"]) == (None, True) and "'island' to a sink" in run.err
    assert "3 are left behind, in island" in " ".join(cli("report", given=run).out.split())
    assert cli("clear", "--amount", 20, given=doc).json["horizon_before"] == 4


def test_the_networks_own_horizon_is_no_limit_but_the_flag_is(cli):
    assert cli("clear", given=queue(horizon=2)).json["horizon_after"] == 8
    limited = cli("clear", "--horizon", 5, given=queue()).json
    assert [limited[key] for key in ("horizon_before", "horizon_after", "upper_bound")] == [4, None, None]
    assert cli("clear", "--amount", "50%", "--protect", "bridge", given=queue()).json["horizon_after"] == 3


def test_with_no_time_the_bound_is_that_of_waiting(cli, tmp_path):
    run = cli("clear", "--time-limit", 0, "--proof", tmp_path / "proof", given=queue())
    assert (run.json["stopped_by"], run.json["upper_bound"]) == ("time_limit", 4 + 2 * 2)
    assert "not proved optimal" in cli("verify", "--proof", tmp_path / "proof", given=run).out
    assert cli("verify", "--proof", tmp_path / "proof", given=run.json | {"upper_bound": 7}).status == 1


def test_where_a_horizon_cannot_be_decided_longer_ones_give_a_bound(monkeypatch, tmp_path):
    decide = search.HorizonSearch._decide
    monkeypatch.setattr(search.HorizonSearch, "_decide", lambda self, t, share: t != 8 and decide(self, t, share))
    monkeypatch.setattr(search, "by_waiting", lambda *_: None)
    found = ni.clear(load(queue()), proof=tmp_path / "proof")
    assert (found.status, found.horizon_after, found.upper_bound) == ("feasible", 8, 9)
    assert ni.verify(found, proof=tmp_path / "proof")


@pytest.mark.parametrize(("minutes", "vehicles"), [(3, 2400), (50, 70), (Decimal("0.1"), 90_000)])
def test_it_chooses_a_period_that_is_true_to_real_time(cli, minutes, vehicles):
    """On one road, the clearing takes the journey and the queue, and each closure adds its own length."""
    table = f"from,to,capacity (veh/h),time (min)\ns,a,1700,{minutes}\na,t,2000,{minutes}\n"
    flags = ["--source", "s", "--sink", "t", "--supply", vehicles, "--repair", "10min", "--budget", 2]
    found = cli("clear", *flags, given=table).json
    exact = 120 * Fraction(minutes) + Fraction(3600 * vehicles, 1700)
    for key, seconds in (("horizon_before", exact), ("horizon_after", exact + 1200)):
        assert float((found[key] + 1) * found["solution"]["period_seconds"]) == pytest.approx(float(seconds), rel=0.02)
    assert cli("clear", *flags, "--amount", 0, given=table).json["upper_bound"] == 0
    assert cli("clear", *flags, "--period", "5min", given=table).json["solution"]["period_seconds"] == 300
    assert cli("clear", *flags, "--duration", "1min", given=table).json["horizon_before"] is None


@pytest.mark.parametrize(
    ("change", "flags", "words"),
    [
        ({"nodes": []}, [], ["no source has a supply", "--supply"]),
        ({}, ["--amount", 21], ["above the whole supply of 20", "at most 20"]),
        ({}, ["--amount", "101%"], ["above the whole supply"]),
        ({}, ["--demand", 12], ["above the whole demand of 12"]),
        ({"nodes": [{"id": "t", "supply": 3}]}, [], ["nodes[0].supply", "is no source", "Remove it"]),
        ({"nodes": [{"id": "t", "demand": 3, "weight": [2, 1]}]}, [], ["weight that changes by period"]),
        ({"scenarios": [{"name": "wet"}]}, [], ["scenarios", "Remove"]),
        ({}, ["--duration", "1h"], ["has no unit", "--time-unit"]),
    ],
)
def test_bad_input_gets_one_error_with_the_remedy(cli, change, flags, words):
    assert cli("clear", *flags, given=queue(**change)).refused(*words)


def test_a_batch_of_clearances(cli, tmp_path):
    (path := tmp_path / "queue.json").write_text(cli("convert", given=queue()).out)
    flags = [path, "--clear", "--budget", "0:2", "--out-dir", tmp_path / "out", "--proof", "--jobs", 1]
    rows = [line.split(",") for line in cli("batch", *flags, "--to", "csv").out.splitlines()]
    assert [row[rows[0].index("horizon_after")] for row in rows[1:]] == ["4", "6", "8"]
    assert "3 skipped" in cli("batch", *flags).out
    file = rows[-1][rows[0].index("file")]
    assert cli("verify", file, "--proof", file.replace(".json", ".proof")).out.endswith("optimal.\n")


@pytest.mark.parametrize(
    ("seconds", "said"), [(585, "9 min 45 s"), (615, "11 min"), (2955, "50 min"), (3000, "50 min")]
)
def test_a_headline_never_rounds_a_time_down(seconds, said):
    road = ni.Arc("s", "t", 1, transit=seconds // 15 - 1)
    network = ni.Network([road], ["s"], ["t"], nodes=[ni.Node("s", supply=1)], period_seconds=15)
    assert f"are out in {said}." in " ".join(ni.report(ni.clear(network, budget=0, time_check=False)).split())
