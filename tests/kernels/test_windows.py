"""The certificate holds for any flow at all, and the plan against a cut is the best one."""

from itertools import combinations

import numpy as np
import pytest

from ni_tools.graphs.expanded.problem import NOTHING_IMMUNE, problem_for
from ni_tools.kernels.arrays import as_index
from ni_tools.model.budget import Budget
from ni_tools.options.solving import Settings
from ni_tools.questions.study import Study
from ni_tools.solver.choice import Expand
from ni_tools.solver.control import Control
from ni_tools.solver.expanded.bounds.restriction import Restriction, ceil_shift

from networks import load, random_document
from oracle import Oracle


def prepared(seed, costs):
    doc = random_document(seed, extended=seed % 2, capacities="whole", costs=costs, horizons=(3, 4))
    study = Study(load(doc), Settings(), Control(None), expand=Expand.ALWAYS)
    return doc, *problem_for(
        study.engine.instance.flows, study.engine.groups, study.engine.costs, Budget(doc["budget"])
    )


@pytest.mark.parametrize("seed", range(60))
def test_no_proposed_flow_certifies_more_than_the_optimum(seed):
    doc, problem, budget = prepared(seed, "whole")
    optimum, chance = Oracle(doc).optimum(doc["budget"]), np.random.default_rng(seed)
    domain, arcs = Restriction().domain(problem, budget, NOTHING_IMMUNE), len(problem.capacity)
    limits = domain.side, domain.least, domain.most, domain.spare
    true_flow = problem.max_flow(warm=False).flows(problem.capacity, problem.graph.terminals)[1].astype(float)
    proposals = [np.minimum(true_flow, clip) for clip in range(1, 31, 3)]
    proposals += [true_flow + chance.normal(0, noise, arcs) for noise in (0.1, 1, 100)]
    proposals.append(chance.choice([np.nan, np.inf, -np.inf, 1e300, 3.0], arcs))
    for flow in proposals:
        hint = [chance.choice([0, 5, 1e30])]
        bound = problem.windows().certify(flow, as_index(np.arange(arcs)), 1.0, problem.shift, *limits, hint, None)[0]
        assert ceil_shift(bound, problem.shift) * problem.unit * problem.graph.unit <= optimum


@pytest.mark.parametrize("costs", ["unit", "decimal", "huge"])
@pytest.mark.parametrize("seed", range(25))
def test_the_plan_against_a_cut_matches_enumeration(seed, costs):
    _, problem, budget = prepared(seed, costs)
    graph = problem.graph
    side = np.random.default_rng(seed).random(graph.nodes) < 0.5
    side[:2] = True, False
    crossing = side[graph.tail] & ~side[graph.head]

    def left(plan):
        return problem.capacity[crossing & ~problem.groups.down(plan)].sum()

    def is_affordable(plan):
        return not problem.left_after(plan, budget).is_overdrawn

    slots = sorted(set(problem.groups.slot[crossing].tolist()) - {problem.groups.first_slot[-1]})
    plans = [plan for size in range(4) for plan in combinations(slots, size) if is_affordable(plan)]
    value, plan = problem.windows().best_plan(
        problem.windows().crossing(side.view(np.uint8)), problem.most_strikes(budget, NOTHING_IMMUNE), budget
    )
    assert value == left(plan) == min(map(left, plans))
    assert is_affordable(plan)
