"""HiGHS is believed only where its tolerances cannot matter.

NI_TOOLS_SEEDS=3000 runs the comparison with enumeration at length.
"""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import ni_tools as ni
from ni_tools.generate.grid import generate
from ni_tools.graphs.expanded.problem import problem_for
from ni_tools.graphs.expanded.program import SAFE_BUDGET, SAFE_CAPACITY, make_program
from ni_tools.model.budget import Budget
from ni_tools.options.generating import Grid
from ni_tools.options.solving import Settings
from ni_tools.questions.study import Study
from ni_tools.solver.choice import Expand
from ni_tools.solver.control import Control
from ni_tools.solver.expanded.highs import mip
from ni_tools.solver.expanded.planner import Planner
from ni_tools.solver.incumbent import Incumbent

from networks import document, load, seeds, spread_document
from oracle import Oracle, quiet_highs

WIDE = [("s", "a", 3, 9), ("a", "t", 9, 10**10 + 4), ("s", "t", 5, 10**10), ("a", "t", 9, 10**10 + 1)]


def priced(arcs, budget):
    return document([(*arc[:3], {"cost": arc[3], "id": f"a{i}"}) for i, arc in enumerate(arcs)], budget=budget)


def test_costs_of_eleven_digits():
    solution = ni.solve(load(priced(WIDE, 10**10 + 10)), method="mip")
    assert (solution.flow_after, solution.status) == (0, "optimal") and "highs_bounds" not in solution.run["work"]


@pytest.mark.parametrize(("capacity", "cost", "trusted"), [(0, 0, True), (1, 0, False), (0, 1, False)])
def test_the_edge_of_the_range(capacity, cost, trusted):
    arcs = [("s", "t", SAFE_CAPACITY + capacity, SAFE_BUDGET - 1), ("s", "t", 70_000, 2), ("s", "t", 30_001, 1)]
    solution = ni.solve(load(priced(arcs, SAFE_BUDGET + cost)), method="mip")
    assert (solution.flow_after, solution.status) == (30_001 if cost else 70_000, "optimal")
    assert ("highs_bounds" in solution.run["work"]) == trusted


@pytest.mark.parametrize("seed", seeds(24))
def test_numbers_of_up_to_18_digits_against_enumeration(seed):
    doc = spread_document(seed)
    oracle = Oracle(doc)
    optimum = oracle.optimum(doc["budget"])
    for method in ("mip", "exact"):
        solution = ni.solve(load(doc), method=method, threads=1)
        assert solution.lower_bound <= optimum <= solution.flow_after == oracle.flow_after(solution)
        assert solution.status == "optimal" and solution.spent <= doc["budget"]
        assert Fraction(solution.flow_after) - optimum <= (0 if oracle.scale == 1 else optimum / 10**6)


@pytest.mark.parametrize("seed", range(4))
def test_a_poor_start_is_whole_and_leaves_the_bound_valid(seed):
    network = generate(Grid(4, 4, cost=(1, 3), transit=(0, 2), repair=(1, 3), budget=5, horizon=10, seed=seed))
    study = Study(network, Settings(), Control(None), expand=Expand.ALWAYS)
    problem, budget = problem_for(
        study.engine.instance.flows, study.engine.groups, study.engine.costs, Budget(network.budget)
    )
    program, planner, best = make_program(problem, budget), Planner(problem, study.control), Incumbent(budget, 10**9)
    poor = (int(program.slot[seed]),)
    flow = planner.score(poor, best)

    start = mip._start(program, planner, poor)
    rows = np.add.reduceat(start[program.column] * program.sign, program.row_start[:-1])
    assert len(start) == program.columns and (rows >= program.at_least).all()
    assert start @ mip.make_job(problem, program)["objective"] == flow

    mip.solve_mip(problem, planner, best, threads=1, seed=0)
    optimum = ni.solve(network, threads=1).flow_after
    assert (
        study.engine.graph.number(best.bound * problem.unit) == optimum < study.engine.graph.number(flow * problem.unit)
    )


@pytest.mark.parametrize("to", ["mps", "lp"])
@pytest.mark.parametrize(
    ("arcs", "budget", "optimum"),
    [
        ([("s", "t", size, Decimal("1e-7")) for size in (5, 6, 7)], Decimal("2e-7"), 5),
        ([("s", "t", Decimal(size).scaleb(-8), 1) for size in (5, 6, 7)], 1, Decimal("11e-8")),
        ([("s", "t", 10**21 * size, 1) for size in (5, 6, 7)], 1, 11 * 10**21),
        ([("s", "t", 9, 10**18), ("s", "t", 5, 1), ("s", "t", 6, 1)], 1, 14),
    ],
)
def test_exported_programs_are_scaled(cli, tmp_path, to, arcs, budget, optimum):
    run, highs = cli("convert", "-o", tmp_path / f"p.{to}", given=priced(arcs, budget)), quiet_highs()
    highs.readModel(str(tmp_path / f"p.{to}"))
    highs.run()
    scale = float(run.err.partition("divide the objective by ")[2].strip().rstrip(".") or 1)
    assert highs.getObjectiveValue() / scale == pytest.approx(float(optimum), rel=1e-9) and "tolerances" not in run.err


@pytest.mark.parametrize(
    ("arcs", "what"),
    [
        ([("s", "t", 9, 10**18), ("s", "t", 5, 1), ("s", "t", 6, 1)], "costs"),
        ([("s", "t", 10**9, 1), ("s", "t", 1, 1)], "capacities"),
    ],
)
def test_what_scaling_cannot_mend_gets_a_warning(cli, arcs, what):
    assert f"the {what} have more digits" in cli("convert", "--to", "lp", "-q", given=priced(arcs, 10**18)).err
