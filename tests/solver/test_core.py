"""The core of a static graph guides the search, and must never decide its answer."""

from fractions import Fraction

import numpy as np
import pytest

import ni_tools as ni
from ni_tools.conversion.documents import to_json
from ni_tools.generate.grid import generate
from ni_tools.graphs.expanded.problem import NOTHING_IMMUNE, problem_for
from ni_tools.model.budget import Budget
from ni_tools.options.generating import Grid
from ni_tools.options.solving import Settings
from ni_tools.questions.study import Study
from ni_tools.solver.choice import Expand
from ni_tools.solver.control import Control
from ni_tools.solver.expanded.bounds.clipped import ClippedFlow
from ni_tools.solver.expanded.bounds.core import Core
from ni_tools.solver.expanded.bounds.cost_bound import bound_cost
from ni_tools.solver.expanded.bounds.restriction import Restriction
from ni_tools.solver.expanded.planner import Planner
from ni_tools.solver.expanded.search import tree

from networks import document, load, parse, seeds
from oracle import Oracle


def long_grid(seed):
    return generate(Grid(5, 24, sources=5, sinks=5, cost=(2, 9), undirected=seed % 2, budget=7 + seed % 5, seed=seed))


def prepared(network):
    study = Study(network, Settings(), Control(None), expand=Expand.ALWAYS)
    return study, *problem_for(
        study.engine.instance.flows, study.engine.groups, study.engine.costs, Budget(network.budget)
    )


@pytest.mark.parametrize("seed", range(10))
def test_a_core_overestimates_until_it_learns_the_cut(seed):
    study, problem, budget = prepared(long_grid(seed))
    domain, core = Restriction().domain(problem, budget, NOTHING_IMMUNE), Core(problem.graph)
    whole, merged = ClippedFlow(problem, study.control), core.learn([study.unopposed.source_side])
    assert merged.max() < problem.graph.nodes // 3
    for worth in zip(np.linspace(0, whole.top, 6).astype(int).tolist()):
        truth = whole.probe(domain, worth)
        assert ClippedFlow(problem, study.control, merged).probe(domain, worth).value >= truth.value
        merged = core.learn([truth.source_side])
        assert ClippedFlow(problem, study.control, merged).probe(domain, worth).value == truth.value


@pytest.mark.parametrize("seed", seeds(4))
def test_a_search_in_the_core_agrees_with_highs_and_is_proved(seed, follow, monkeypatch, tmp_path):
    follow(search={"core_copies": 0})
    monkeypatch.setattr(tree, "LAST_PART", 2 * (seed % 4 > 1))
    network, proof = long_grid(seed), tmp_path / "proof"
    solution = ni.solve(network, threads=1 + seed // 8, proof=proof)
    assert solution.flow_after == Oracle(parse(to_json(network))).highs_optimum(network.budget)
    assert str(ni.verify(solution, proof=proof)).endswith("So this plan is optimal.")


@pytest.mark.parametrize("removed", [100, 300, 1000])
def test_the_cost_bound_is_that_of_a_fractional_knapsack(removed):
    """The first strikes remove far more for their cost than the average, so the best rate is high."""
    pairs = [(100 - 3 * i, 1 + i * i) for i in range(30)]
    flow, budget = map(sum, zip(*pairs, strict=True))
    study, problem, _ = prepared(load(document([("s", "t", u, {"cost": r}) for u, r in pairs], budget=budget)))
    cost, left = Fraction(), removed
    for u, r in pairs:
        cost, left = cost + Fraction(min(left, u), u) * r, max(0, left - u)
    bounds = bound_cost(Planner(problem, study.control), flow - removed, budget, 0)
    assert max(bound.least for bound in bounds) == -(-cost // 1)
