"""Several resources, in every engine, method and question: against enumeration, HiGHS and the checker."""

import random
from decimal import Decimal
from itertools import count

import numpy as np
import pytest
from worth import Worth

import ni_tools as ni
from ni_tools.solver import ascent

from engines import HANDED_OVER, NEVER_HANDED_OVER, UNEXPANDED, WITH_HOMES
from networks import (
    document,
    layered_document,
    load,
    random_document,
    seeds,
    spread_document,
    steady_document,
    with_homes,
    with_resources,
    with_zones,
)
from oracle import Oracle, quiet_highs
from proofs import accepted, mutate


@pytest.fixture
def engine(request, follow):
    """Sends even the smallest network to the engine that it names, where that can take it."""
    if request.param == "subnetwork":
        request.getfixturevalue("subnetworks")
    elif request.param != "expanded":
        follow(**(WITH_HOMES if request.param == "homes" else UNEXPANDED))
        follow(**(HANDED_OVER if request.param == "handed over" else NEVER_HANDED_OVER))
    return request.param


def on_each_engine(how_many):
    engines = ["expanded", "subnetwork", "static", "handed over", "homes"]
    cases = [(engines[seed % len(engines)], seed) for seed in seeds(how_many)]
    return pytest.mark.parametrize(("engine", "seed"), cases, indirect=["engine"])


def drawn(engine, seed):
    if engine in ("expanded", "subnetwork"):
        doc = spread_document(seed) if seed % 4 == 0 else random_document(seed, extended=True)
        return with_resources(with_zones(doc, seed) if seed % 3 == 0 else doc, seed)
    doc = steady_document(seed)
    doc["arcs"] = [arc for arc in doc["arcs"] if "struck_with" not in arc]  # the oracle knows no shared strikes
    doc["horizon"] = min(doc["horizon"], 5)
    return with_resources(with_homes(doc, seed) if engine == "homes" else doc, seed)


def is_near(found, true):
    """Decimal flows are proved to a millionth."""
    return 0 <= Decimal(found) * true.denominator - true.numerator <= Decimal(true.numerator) / 10**6


@on_each_engine(80)
def test_the_optimum_is_that_of_enumeration_and_its_proof_checks(engine, seed, tmp_path):
    doc, proof = drawn(engine, seed), tmp_path / "proof"
    solution = ni.solve(load(doc), proof=proof, threads=1)
    assert solution.status == "optimal" and is_near(solution.flow_after, Oracle(doc).optimum(doc["budget"]))
    assert ni.verify(solution, proof=proof).findings == ()


@pytest.mark.parametrize("seed", seeds(20))
def test_weights_damage_scenarios_and_shared_strikes_mix_with_them(seed, tmp_path):
    doc, proof = with_resources(layered_document(seed), seed), tmp_path / "proof"
    solution = ni.solve(load(doc), proof=proof)
    assert (solution.status, float(solution.flow_after)) == ("optimal", pytest.approx(Worth(doc).optimum(), abs=1e-5))
    assert ni.verify(solution, proof=proof).findings == ()


@pytest.mark.parametrize("seed", seeds(24))
def test_the_other_methods_keep_to_every_budget(seed, tmp_path):
    doc, proof = with_resources(random_document(seed, extended=True, capacities="whole"), seed), tmp_path / "proof"
    optimum = Oracle(doc).optimum(doc["budget"])
    quick = ni.solve(load(doc), method="lagrangian", proof=proof)
    assert quick.lower_bound <= optimum <= quick.flow_after and ni.verify(quick, proof=proof).findings == ()
    if seed % 4 == 0:
        by_highs = ni.solve(load(doc), method="mip")
        assert (by_highs.status, by_highs.flow_after) == ("optimal", optimum) and ni.verify(by_highs)


@on_each_engine(25)
def test_a_frontier_and_a_target_vary_the_plain_budget_alone(engine, seed, tmp_path):
    doc, proof = drawn(engine, seed), tmp_path / "proof"
    network, oracle = load(doc), Oracle(doc)
    curve = ni.frontier(network, budget=doc["budget"], proof=proof)
    assert all(is_near(point.flow_after, oracle.optimum(point.budget)) for point in curve.points)
    assert ni.verify(curve, proof=proof).findings == ()
    last = curve.points[-1]
    cheapest = ni.solve(network, target=last.flow_after, proof=proof)
    assert cheapest.target.reached and cheapest.spent <= last.spent and ni.verify(cheapest, proof=proof).findings == ()
    whole = ni.frontier(network, proof=proof)
    assert ni.verify(whole, proof=proof).findings == ()
    if floor := whole.points[-1].flow_after:
        beyond = ni.solve(network, target=Decimal(floor) * Decimal("0.9"), proof=proof)
        assert beyond.target[1:3] == (False, None) and ni.verify(beyond, proof=proof).findings == ()


@on_each_engine(15)
def test_a_clearance_is_that_of_trying_every_horizon(engine, seed, tmp_path):
    doc, proof = drawn(engine, seed) | {"horizon": 3}, tmp_path / "proof"
    amount = Oracle(doc).flow() / 2
    amount = Decimal(amount.numerator) / amount.denominator
    found = ni.clear(load(doc), amount, horizon=4, proof=proof)
    is_enough = (Oracle(doc | {"horizon": horizon}).optimum(doc["budget"]) >= amount for horizon in range(5))
    first = next((horizon for horizon, enough in zip(count(), is_enough) if enough), None)
    assert (found.status, found.horizon_after) == ("optimal", first)
    assert ni.verify(found, proof=proof).findings == ()


@pytest.mark.parametrize("seed", seeds(6))
def test_the_best_protection_is_that_of_enumeration(seed, tmp_path):
    doc, proof = with_resources(layered_document(seed), seed), tmp_path / "proof"
    found = ni.protect(load(doc), 1, proof=proof)
    assert float(found.guaranteed) == pytest.approx(Worth(doc).best_guarantee(1), abs=1e-4)
    assert ni.verify(found, proof=proof).findings == ()


@pytest.mark.parametrize("horizon", [None, 14, 250])
def test_a_grid_that_needs_branching(horizon, tmp_path):
    budgets = {"a": 6, "b": 4}
    network = ni.grid(5, 4, cost=(1, 5), transit=(0, 2), budget=5, budgets=budgets, horizon=horizon, seed=4)
    solution = ni.solve(network, proof=tmp_path / "proof", threads=1)
    assert solution.status == "optimal" and ni.verify(solution, proof=tmp_path / "proof").findings == ()
    ni.write(network, tmp_path / "program.mps", compact=horizon == 250)
    highs = quiet_highs()
    highs.readModel(str(tmp_path / "program.mps"))
    highs.run()
    assert round(highs.getObjectiveValue()) == solution.flow_after


@pytest.mark.parametrize("engine", ["expanded", "subnetwork", "static", "homes"], indirect=True)
@pytest.mark.parametrize("budgets", [{"fire": 2, "crash": 1}, {"fire": 1, "crash": 2}, {"fire": 1}])
def test_a_proof_for_other_budgets_is_refused(engine, budgets, cli, tmp_path):
    roads = [("s", "t", 5 + i, {"resource": ("fire", "crash")[i % 2], "repair": 1}) for i in range(6)]
    nodes = [{"id": "s", "supply": 1000}] * (engine == "homes")
    doc = document(roads, version=4, horizon=4, nodes=nodes, budgets={"fire": 1, "crash": 1})
    proof = ["--proof", tmp_path / "proof"]
    solution = cli("solve", *proof, given=doc).json
    assert cli("verify", *proof, given=solution).status == 0
    verdict = cli("verify", *proof, given=solution | {"budgets": budgets})
    assert verdict.status == 1 and "the proof shows only 0" in verdict.out


@on_each_engine(15)
def test_no_damaged_proof_passes_a_false_bound(engine, seed, tmp_path):
    doc, proof = drawn(engine, seed), tmp_path / "proof"
    network = load(doc)
    flow = ni.solve(network, proof=proof, threads=1).flow_after
    for trial in range(25):
        assert accepted(mutate(proof.read_bytes(), random.Random(f"{seed} {trial}")), network, doc["budget"]) <= flow


@pytest.mark.parametrize("seed", range(20))
def test_the_highest_point_under_some_planes_is_a_linear_programs(seed):
    r = random.Random(seed)
    size, planes = r.randint(2, 4), r.randint(1, 12)
    heights = np.array([r.randint(-5, 5) for _ in range(planes)], float)
    slopes = np.array([[r.randint(-4, 4) for _ in range(size)] for _ in range(planes)], float)
    highs = quiet_highs()
    top, point = highs.addVariable(-highs.inf, highs.inf), [highs.addVariable(0, 1) for _ in range(size)]
    for height, slope in zip(heights, slopes, strict=True):
        highs.addConstr(top - highs.qsum(float(s) * x for s, x in zip(slope, point, strict=True)) <= height)
    highs.maximize(top)
    found, weights = ascent._highest_point(heights, slopes)
    assert (heights + slopes @ found).min() == pytest.approx(highs.val(top))
    assert weights @ heights + np.maximum(0, weights @ slopes).sum() == pytest.approx(highs.val(top))
