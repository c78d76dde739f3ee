"""Protections and rankings, against enumeration."""

import random
from dataclasses import replace
from decimal import Decimal
from itertools import combinations

import numpy as np
import pytest
from worth import Worth

import ni_tools as ni
from ni_tools.cli.progress import Progress
from ni_tools.kernels.hitting import HittingSets
from ni_tools.verification.claims.hitting_sets import can_touch_all

from networks import AWKWARD, RIVER, awkward_document, layered_document, load, random_document, seeds

pytestmark = pytest.mark.filterwarnings("ignore::ni_tools.InputWarning")


def near(value):
    return pytest.approx(value, rel=1e-6, abs=1e-7)


@pytest.mark.parametrize("seed", seeds(90))
def test_the_best_protection(seed, tmp_path):
    doc, allowance = layered_document(seed), [1, 2, Decimal("1.4"), 0][seed % 4]
    proof = tmp_path / "proof" if seed % 3 else None
    truth, found = Worth(doc), ni.protect(load(doc), allowance, frontier=seed % 5 == 0, threads=1, proof=proof)
    assert float(found.flow_unprotected) == near(truth.optimum())
    for point in (found, *found.points):
        best, chosen = truth.best_guarantee(point.protect_budget), {(item.kind, item.id) for item in point.protected}
        assert (point.status, float(point.guaranteed), float(point.upper_bound)) == ("optimal", near(best), near(best))
        assert truth.optimum(immune=chosen) == near(best)
        assert all(truth.optimum(immune=chosen - {key}) < best - 1e-9 for key in chosen)
    assert ni.verify(found, proof=proof).findings == ()


@pytest.mark.parametrize("seed", seeds(60))
def test_a_protection_with_numbers_of_any_size_is_verified(seed, tmp_path):
    found = ni.protect(load(random_document(seed, extended=True)), 2, threads=1, proof=tmp_path / "proof")
    assert found.status == "optimal"
    assert ni.verify(found, proof=tmp_path / "proof").findings == ()


@pytest.mark.parametrize("seed", seeds(120))
def test_the_ranking(seed):
    doc, top = layered_document(seed), [None, 1, 3][seed % 3]
    truth, found = Worth(doc), ni.rank(load(doc), top=top)
    worst = {key: min(truth.single(strike) for strike in truth.costs if strike[:2] == key) for key in truth.prices}
    assert [float(target.flow_after) for target in found.targets] == near(sorted(worst.values())[:top])
    assert all(
        truth.after([target]) == near(worst[target.kind, target.id]) == float(target.flow_after)
        for target in found.targets
    )
    assert seed % 2 or ni.verify(found).findings == ()


@pytest.mark.parametrize("seed", seeds(100))
def test_both_searches_for_a_hitting_set(seed):
    r = random.Random(seed)
    cost, budget = [r.choice([0, 1, 1, 2, 3, 5, 5]) for _ in range(9)], r.randint(0, 7)
    sets = [frozenset(r.sample(range(9), r.randint(1, 4))) for _ in range(r.randint(3, 14))]
    choices = (own for size in range(10) for own in combinations(range(9), size))
    true = any(sum(cost[i] for i in own) <= budget and not any(s.isdisjoint(own) for s in sets) for own in choices)
    search = HittingSets(np.array(cost), np.zeros(1, np.int8))

    def accept(chosen):
        missed = next((own for own in sets if own.isdisjoint(chosen)), None)
        return missed is None or search.add(missed)

    assert (search.search(budget, accept), can_touch_all(sets, dict(enumerate(cost)), budget)) == (true, true)


def test_false_claims_are_found(samples):
    network = ni.read(samples / "flood-relief.json")
    found, ranking = ni.protect(network, 1), ni.rank(network)
    first, second, third = ranking.targets
    lies = [
        replace(found, upper_bound=found.upper_bound - 1, status="feasible", stopped_by="gap"),
        replace(found, guaranteed=found.guaranteed + 1),
        replace(found, protect_budget=2),
        replace(found, protect_budget=0),
        replace(found, attacks=found.attacks[:1]),
        replace(found, attacks=(*found.attacks, found.attacks[-1]._replace(leaves_at_most=found.flow_unprotected))),
        replace(found, flow_unprotected=found.flow_unprotected + 1),
        replace(ranking, targets=(second, third)),
        replace(ranking, targets=(second, first)),
        replace(ranking, targets=(first._replace(flow_after=first.flow_after - 1),)),
        replace(ranking, targets=(first._replace(period=8, flow_after=ranking.flow_before),)),
    ]
    assert [bool(ni.verify(claim)) for claim in (found, ranking, *lies)] == [True, True] + [False] * len(lies)


def test_a_limit_leaves_valid_bounds(cli, hard, clock, monkeypatch):
    monkeypatch.setattr(Progress, "show", lambda _, line: clock.run_out_at("guaranteed", line))
    stopped = cli("protect", hard, "--protect-budget", 5)
    found = stopped.json
    assert (found["status"], found["stopped_by"]) == ("feasible", "time_limit")
    assert found["guaranteed"] <= found["solution"]["flow_after"] <= found["upper_bound"]


def test_a_frontier_with_no_budget_ends_at_its_top(cli):
    points = cli("protect", "--frontier", given=RIVER).json["points"]
    assert [point["guaranteed"] for point in points] == [6, 32, 34]
    assert cli("protect", given=RIVER).refused("--protect-budget")


@pytest.mark.parametrize("command", [["protect", "--protect-budget", 2, "--frontier"], ["rank"]])
def test_the_documents_pass_through_every_command(cli, command):
    found = cli(*command, given=awkward_document())
    assert cli("convert", given=found).out == found.out
    assert "jsonschema" in cli("verify", given=found).out
    assert AWKWARD[-1] in cli("report", given=found).out
    assert "<b>x" not in cli("report", "--to", "html", given=found).out
    assert len(cli("report", "--to", "csv", given=found).out.splitlines()) == (4 if command[1:] else 1 + len(AWKWARD))


def test_a_schedule_and_a_map_of_a_protection(cli, samples):
    town = samples / "town"
    flags = [town / "roads.geojson", "--lookup", samples / "osm-classes.csv", "--period", 1, "--capacity-per", 60]
    network = cli(
        "convert",
        *flags,
        "--source-file",
        town / "harbour.geojson",
        "--sink-file",
        town / "hills.geojson",
        "--horizon",
        30,
        "--budget",
        2,
    )
    found, ranking = cli("protect", "--protect-budget", 1, given=network), cli("rank", "--top", 2, given=network)
    assert cli("schedule", given=found).json["solution"] == found.json["solution"]

    def marked(result, key):
        return [
            f["properties"]["id"]
            for f in cli("convert", "--to", "geojson", given=result).json["features"]
            if f["properties"][key]
        ]

    assert marked(found, "protected") == [item["arc"] for item in found.json["protected"]] != []
    assert sorted(marked(ranking, "rank")) == sorted(item["arc"] for item in ranking.json["targets"])
