"""Every question, method, limit and feature of the model, drawn together. ni-verify checks each result."""

import gzip
import random
from decimal import Decimal

import pytest

from ni_tools.graphs.expanded.graph import make_graph
from ni_tools.graphs.expanded.grouping import make_groups

from networks import (
    RIVER,
    document,
    layered_document,
    load,
    random_document,
    seeds,
    spread_document,
    with_resources,
    with_zones,
)


def drawn_network(r, seed):
    kind = r.choice([layered_document] * 4 + [spread_document, lambda own: random_document(own, extended=True)])
    doc = kind(seed + 5000)
    if kind is layered_document and "horizon" not in doc and r.random() < 0.7:  # parts that only some scenarios have
        doc["scenarios"] = [
            {"name": f"case {i}", "arcs": {arc["id"]: {"capacity": 0} for arc in r.sample(doc["arcs"], 2)}}
            for i in range(3)
        ]
    doc = with_zones(doc, seed) if seed % 5 < 2 else doc
    return with_resources(doc, seed) if seed % 3 == 0 else doc


def drawn_flags(r, doc):
    flags = ["--method", r.choice(["exact"] * 6 + ["lagrangian"] * 5 + ["mip"]), "--seed", r.randrange(9)]
    flags += r.choice([[], [], ["--gap", r.choice(["0.01", "0.3", "2"])], ["--time-limit", r.choice([0, 0.002])]])
    return [*flags, "--threads", r.choice([1, 1, 2])]


@pytest.mark.parametrize("seed", seeds(250))
def test_whatever_is_asked_the_result_is_true(cli, tmp_path, request, seed):
    if seed % 2:
        request.getfixturevalue("subnetworks")
    r = random.Random(f"together {seed}")
    doc = drawn_network(r, seed)
    strikable = [arc["id"] for arc in doc["arcs"] if arc.get("cost") is not None]
    immune = ["--protect", r.choice(strikable)] if strikable and r.random() < 0.25 else []
    proof = ["--proof", tmp_path / "proof"] if r.random() < 0.6 else []
    flags, question = (
        [*drawn_flags(r, doc), *immune, *proof],
        r.choice(["solve", "target", "frontier", "plan", "protect", "rank"]),
    )
    if question == "target":
        goal = cli("solve", "--budget", 0, given=doc).json["flow_before"] * Decimal(r.randrange(11)) / 10
        flags += ["--target", f"{goal:f}", *r.choice([[], ["--budget", f"{Decimal(doc['budget']):f}"]])]
    elif question == "frontier":
        flags += ["--frontier", "--budget", f"{Decimal(doc['budget']):f}"]
    elif question == "plan":
        (tmp_path / "plan").write_text(cli("solve", "--method", "lagrangian", *immune, given=doc).out)
        flags += ["--plan", tmp_path / "plan"]
    elif question == "protect":
        flags[:2] = [
            "--protect-budget",
            r.choice([0, 1, 2, "1.4"]),
            *r.choice([[], ["--frontier"]]),
        ]  # it has no method
    elif question == "rank":
        flags, proof = [*immune, "--top", r.randint(1, 9)], []
    run = cli(question if question in ("protect", "rank") else "solve", *flags, given=doc)
    if question in ("solve", "target", "plan") and r.random() < 0.4:
        run = cli("schedule", given=run)
    verdict = cli("verify", *proof, given=run)
    assert verdict.status == 0, verdict


def test_a_static_strike_is_in_every_scenario_whichever_slot_it_has():
    doc = document([("s", "t", 9)], version=2, scenarios=[{"name": name} for name in "abc"])
    groups, _ = make_groups(make_graph(load(doc), None).copies)
    assert [groups.down((slot,)).tolist() for slot in range(3)] == [[True] * 3] * 3


def test_a_mean_with_endless_digits_is_optimal(cli, tmp_path):
    scenarios = [{"name": "a"}, *({"name": name, "arcs": {"st": {"capacity": 0}}} for name in "bc")]
    doc = document([("s", "t", 10**14, {"id": "st"})], version=2, scenarios=scenarios, budget=0)
    proof = ["--proof", tmp_path / "proof"]
    assert cli("verify", *proof, given=cli("solve", *proof, given=doc)).out.endswith("is optimal.\n")


def test_the_tolerance_is_said_where_it_was_used(cli, tmp_path):
    arcs = [
        ("s", "t", Decimal("1000000000.5"), {"cost": None}),
        ("s", "t", 700, {"id": "a"}),
        ("s", "t", 1, {"id": "b"}),
    ]
    proof = ["--proof", tmp_path / "proof"]
    run = cli("protect", "--protect-budget", 1, *proof, given=document(arcs, budget=1))
    used = run.json["guaranteed"] < run.json["upper_bound"]
    for text in (cli("verify", *proof, given=run).out, cli("report", given=run).out):
        assert used and "to within a millionth" in " ".join(text.split())


@pytest.mark.parametrize("asked", [["solve"], ["solve", "--frontier"], ["rank"], ["protect", "--protect-budget", 0]])
def test_a_report_states_its_premises(cli, asked):
    doc = document([("s", "t", 5, {"id": "ford"}), ("s", "t", 3, {"id": "lane"})], budget=1, horizon=4)
    text = " ".join(cli("report", given=cli(*asked, "--protect", "ford", given=doc)).out.split())
    assert "for periods 0 to 4, with ford immune beforehand" in text and "nothing protected" not in text


def test_a_proof_that_swells_is_refused(cli, tmp_path):
    run = cli("solve", "--proof", path := tmp_path / "proof", given=RIVER)
    start, leaf = (
        path.read_bytes().split(b'{"record":"leaf"')[0],
        b'{"record":"leaf","path":[],"shift":0,"multiplier":"0/1","width":0}\n',
    )
    path.write_bytes(start + leaf * 200)
    assert cli("verify", "--proof", path, given=run).refused("100 leaves", "limit")
    path.write_bytes(gzip.compress(start + leaf * 200_000))
    assert cli("verify", "--proof", path, given=run).refused("200 times", "limit")


def test_scenarios_have_a_limit_wherever_they_come_from(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("ni_tools.limits.SCENARIOS", 2)
    doc = document([("s", "t", 5, {"id": "st"})], version=2)
    (tmp_path / "table").write_text("scenario,arc,capacity\n" + "".join(f"{name},st,1\n" for name in "abc"))
    assert cli("convert", "--scenarios", tmp_path / "table", given=doc).refused("over 2 scenarios")
    assert cli("convert", given=doc | {"scenarios": [{"name": name} for name in "abc"]}).refused("over 2 scenarios")
