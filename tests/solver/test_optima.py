"""Every method against enumeration and HiGHS, on seeded networks."""

from fractions import Fraction

import pytest

import ni_tools as ni
from ni_tools.conversion.documents import to_json
from ni_tools.generate.grid import generate
from ni_tools.options.generating import Grid
from ni_tools.verification.claims.checker import Checker
from ni_tools.verification.claims.solution import check_solution

from networks import RIVER, document, load, parse, random_document, seeds
from oracle import Oracle


def check(doc, solution, oracle, optimum):
    """All that any solution promises."""
    assert solution.flow_before == oracle.flow()
    assert solution.flow_after == oracle.flow_after(solution)
    assert solution.lower_bound <= optimum <= solution.flow_after
    assert solution.spent == sum(Fraction(strike.cost) for strike in solution.strikes) <= doc["budget"]
    assert all(oracle.flow_after(solution, without=strike) > solution.flow_after for strike in solution.strikes)
    assert not list(check_solution(Checker(solution.network, lambda _: None), parse(to_json(solution))))


def check_proved(doc, solution, oracle, optimum):
    check(doc, solution, oracle, optimum)
    assert (solution.status, solution.stopped_by) == ("optimal", "proof")
    whole = oracle.scale == 1
    assert Fraction(solution.flow_after) - optimum <= (0 if whole else optimum / 10**6)


@pytest.mark.parametrize("extended", [False, True])
@pytest.mark.parametrize("seed", [*seeds(60), *range(120, 160), 3029, 3709, 4371, 7577])
def test_exact_and_lagrangian_against_enumeration(seed, extended):
    doc = random_document(seed, extended=extended)
    oracle, network = Oracle(doc), load(doc)
    optimum = oracle.optimum(doc["budget"])
    check_proved(doc, ni.solve(network, threads=1 + seed % 2), oracle, optimum)
    check(doc, ni.solve(network, method="lagrangian"), oracle, optimum)


@pytest.mark.parametrize("seed", range(1000, 1060))
def test_mip_against_enumeration(seed):
    doc = random_document(seed, extended=seed % 2)
    oracle = Oracle(doc)
    check_proved(doc, ni.solve(load(doc), method="mip", threads=1), oracle, oracle.optimum(doc["budget"]))


@pytest.mark.parametrize("seed", range(2000, 2080))
def test_exact_against_highs_on_larger_networks(seed):
    doc = random_document(
        seed, extended=seed % 2, capacities="whole", costs="whole", size=(8, 12), horizons=(None, 8, 12)
    )
    doc["budget"] = 3 + seed % 5
    oracle = Oracle(doc)
    check_proved(doc, ni.solve(load(doc), threads=1), oracle, oracle.highs_optimum(doc["budget"]))


@pytest.mark.parametrize("seed", range(5))
def test_grids_that_branch_against_highs(seed, monkeypatch):
    repair, horizon = ((25, 30), 36) if seed == 7 else ((1, 4), 12)
    grid = Grid(
        4, 4, cost=(1, 4), transit=(0, 3), repair=repair, undirected=seed % 2, budget=7, horizon=horizon, seed=seed
    )
    doc = parse(to_json(generate(grid)))
    oracle = Oracle(doc)
    optimum = oracle.highs_optimum(7)
    for portable in ("", "1"):
        monkeypatch.setenv("NI_TOOLS_PORTABLE", portable)
        check_proved(doc, ni.solve(load(doc), threads=2), oracle, optimum)


@pytest.mark.parametrize("method", ["exact", "lagrangian", "mip"])
def test_the_river(method):
    solution = ni.solve(load(RIVER), method=method)
    assert (solution.flow_before, solution.flow_after) == (34, 6)
    assert [(strike.id, strike.period) for strike in solution.strikes] == [("bridge", 1), ("bridge", 3)]
    static = ni.solve(load(RIVER), method=method, static=True)
    assert (static.flow_before, static.flow_after, static.horizon) == (9, 2, None)


@pytest.mark.parametrize("method", ["exact", "lagrangian", "mip"])
def test_figure_2_of_the_thesis(method):
    """Equal arcs, so that no multiplier picks just the strikes that the budget affords."""
    solution = ni.solve(load(document([("s", "t", 10)] * 5, budget=3)), method=method)
    assert (solution.flow_before, solution.flow_after, solution.status) == (50, 20, "optimal")


def test_the_root_goes_on_along_a_long_valley():
    """Its relaxation is tight, but the steps are slow to cross so many arcs. A search there would never end."""
    arcs = []
    for i in range(150):
        ends = [(f"v{i}", f"v{i + 1}"), (f"v{i + 1}", f"v{i}")]
        arcs += [(*way, [32] * 119 + [33], {"transit": int(i % 4 == 0), "repair": 19}) for way in ends]
    solution = ni.solve(load(document(arcs, ["v0"], ["v150"], budget=3, horizon=119)), threads=1)
    assert (solution.flow_after, solution.status) == (32 * (120 - 38 - 60), "optimal")
    assert "nodes" not in solution.run["work"]
