"""Weights, damage, shared strikes and scenarios, against a linear program and enumeration."""

from decimal import Decimal

import pytest
from worth import Worth

import ni_tools as ni

from networks import RIVER, document, layered_document, load, seeds

pytestmark = pytest.mark.filterwarnings("ignore::ni_tools.InputWarning")


def near(value):
    return pytest.approx(value, rel=1e-6, abs=1e-7)


@pytest.mark.parametrize("seed", seeds(180))
def test_the_optimum_is_that_of_enumeration(seed):
    doc = layered_document(seed)
    method = "lagrangian" if seed % 7 == 0 else "mip" if seed % 30 == 1 else "exact"
    truth, solution = Worth(doc), ni.solve(load(doc), method=method, threads=1 + seed % 2)
    best = truth.optimum()
    assert (float(solution.flow_before), float(solution.flow_after)) == (
        near(truth.after()),
        near(truth.after(solution.strikes)),
    )
    assert float(solution.lower_bound) <= best + 1e-7
    assert method == "lagrangian" or (solution.status, float(solution.flow_after)) == ("optimal", near(best))
    assert seed % 5 or ni.verify(ni.schedule(solution)).findings == ()


@pytest.mark.parametrize("seed", seeds(40))
def test_the_other_questions(seed):
    doc = layered_document(seed)
    truth, network = Worth(doc), load(doc)
    for point in ni.frontier(network, budget=doc["budget"], threads=1).points:
        assert float(point.flow_after) == near(truth.optimum(point.budget))
    cheapest = ni.solve(network, target=point.flow_after + Decimal("1e-9"), threads=1)
    assert cheapest.target.reached and cheapest.spent <= point.spent
    assert not cheapest.spent or truth.optimum(cheapest.spent - Decimal("0.001")) > float(point.flow_after)
    assert ni.solve(network, plan=point.strikes).flow_after == point.flow_after


def test_a_fading_strike_leaves_what_the_contract_says():
    doc = document([("s", "t", 10, {"id": "a", "damage": [1, Decimal("0.5")], "repair": 3, "transit": 0})], horizon=8)
    arrived = ni.schedule(ni.solve(load(doc), plan=[ni.Strike("a", 4)])).delivered_after
    assert [arrived[t] - arrived[t - 1] for t in range(3, 9)] == [10, 0, 5, 5, 5, 10]


@pytest.mark.parametrize(
    ("bridge", "more", "words"),
    [
        ({"damage": [Decimal("0.5"), 1]}, {}, ["damage", "rise"]),
        ({"damage": 2}, {}, ["arcs[1].damage"]),
        ({"struck_with": "ferry"}, {}, ["arcs[1].cost", "struck with"]),
        ({}, {"scenarios": [{"name": "wet", "arcs": {"brige": {"capacity": 1}}}]}, ["brige", "bridge"]),
        ({}, {"scenarios": [{"name": "wet", "probability": 0}]}, ["probability"]),
    ],
)
def test_bad_values_are_refused(cli, bridge, more, words):
    road, own, ferry = RIVER["arcs"]
    assert cli("solve", given=RIVER | {"arcs": [road, own | bridge, ferry]} | more).refused(*words)


def test_a_chain_of_shared_strikes_is_refused(cli):
    arcs = [
        ("s", "t", 1, {"id": "a"}),
        ("s", "t", 1, {"id": "b", "struck_with": "a"}),
        ("s", "t", 1, {"id": "c", "struck_with": "b"}),
    ]
    assert cli("solve", given=document(arcs, budget=1)).refused("'b'", "'a'")


def test_a_sample_repeats_and_keeps_within_its_spread(cli):
    flags = ["--scenarios", 50, "--capacity-spread", "0.2", "--success", "0.5", "--seed"]
    first, again, other = (cli("sample", *flags, seed, given=RIVER).json for seed in (1, 1, 2))
    assert first == again != other
    bridge = [scenario["arcs"].get("bridge", {}) for scenario in first["scenarios"]]
    assert all(Decimal("5.6") <= own.get("capacity", 7) <= Decimal("8.4") and "transit" not in own for own in bridge)
    assert 12 < sum(own.get("damage") == 0 for own in bridge) < 38


def test_a_plan_scored_on_a_fresh_sample_gets_a_standard_error(cli, tmp_path):
    cli("solve", "-o", tmp_path / "plan.json", given=cli("sample", "--scenarios", 5, given=RIVER))
    scored = cli(
        "solve", "--plan", tmp_path / "plan.json", given=cli("sample", "--scenarios", 20, "--seed", 9, given=RIVER)
    )
    assert "standard error" in " ".join(cli("report", given=scored).out.split())


def test_both_ways_and_a_table_of_scenarios(cli, tmp_path):
    (tmp_path / "cases.csv").write_text("scenario,arc,capacity\nwet,out,2\ndry,out,6\n")
    table = "id,from,to,capacity\nout,s,t,4\nback,t,s,4\n"
    network = cli(
        "convert", "--source", "s", "--sink", "t", "--both-ways", "--scenarios", tmp_path / "cases.csv", given=table
    )
    assert network.json["arcs"][1]["struck_with"] == "out"
    assert [own["flow_before"] for own in cli("solve", "--budget", 0, given=network).json["scenarios"]] == [2, 6]
    (tmp_path / "cases.csv").write_text("scenario,arc,capacity\nwet,otu,2\n")
    assert cli("convert", "--scenarios", tmp_path / "cases.csv", given=network).refused("cases.csv", "'wet'", "'otu'")


@pytest.mark.parametrize("to", ["json", "csv", "graphml", "node-link", "dimacs", "dimacs-flow"])
@pytest.mark.parametrize("seed", range(8))
def test_no_format_stands_in_silence_for_another_problem(cli, to, seed):
    doc = layered_document(seed)
    written = cli("convert", "--to", to, given=doc)
    if written.status or "warning" in written.err.replace("warning: no ", ""):
        assert written.err
        return
    flags = [word for role in ("source", "sink") for name in doc[f"{role}s"] for word in (f"--{role}", name)]
    flags += ["--budget", doc["budget"], *(["--horizon", doc["horizon"]] if "horizon" in doc else [])]
    again = cli("solve", *flags * (to == "csv"), given=written).json
    assert again["flow_before"] == cli("solve", given=doc).json["flow_before"]


def test_the_limit_on_copies_counts_every_layer(cli):
    scenarios = [{"name": str(number), "arcs": {"road": {"capacity": number}}} for number in range(1000)]
    assert cli("solve", given=RIVER | {"horizon": 50_000, "scenarios": scenarios}).refused("1,000 layers")


@pytest.mark.parametrize("name", ["weights", "damage", "shared", "scenarios"])
def test_in_each_sample_the_field_changes_the_plan(cli, samples, name):
    doc = cli("convert", samples / f"features/{name}.json").json
    plain = {key: value for key, value in doc.items() if key not in ("nodes", "scenarios")}
    plain["arcs"] = [{key: arc[key] for key in arc.keys() - {"damage", "struck_with"}} for arc in doc["arcs"]]
    first, second = (cli("solve", given=own).json["strikes"][0]["arc"] for own in (doc, plain))
    assert first != second
