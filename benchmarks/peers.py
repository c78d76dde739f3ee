"""The other solvers, each timed on its solve alone. Run as a script, this is OR-tools in its own process."""

import re
import subprocess
import sys
import time

import numpy as np

from ni_tools.model.budget import Budget

HIGHS_LIMIT = 60.0


def highs(network, budget, limit=HIGHS_LIMIT):
    """Seconds on one thread for the pruned program, and the flow if it was proved in time."""
    from ni_tools.solver.expanded.highs.mip import make_job

    study, problem, program = _program(network, budget)
    found = _solved(study, problem, program, make_job(problem, program), limit)
    if not found:
        return limit, None
    plan = (*program.slot[found["plan"]].tolist(), *problem.free_plan)
    return found["seconds"], study.engine.graph.number(
        study.engine.instance.flows.solve(study.engine.groups.down(plan))
    )


def highs_target(network, flow):
    """Seconds for the cheapest plan: the same program, with its objective and its budget row exchanged."""
    from ni_tools.solver.expanded.highs.mip import make_job

    study, problem, program = _program(network, sum(filter(None, network.arcs.cost)))
    job = make_job(problem, program)
    row, cost = job["objective"], np.zeros(program.columns)
    cost[: len(program.slot)] = program.budgets[0].cost
    goal = float(flow / study.engine.graph.unit / problem.unit)
    job |= {"objective": cost, "budgets": [(np.arange(len(row), dtype=np.int32), row, goal)]}
    return (_solved(study, problem, program, job) or {"seconds": HIGHS_LIMIT})["seconds"]


def _program(network, budget):
    from ni_tools.graphs.expanded.problem import problem_for
    from ni_tools.graphs.expanded.program import make_program
    from ni_tools.options.solving import Settings
    from ni_tools.questions.study import Study
    from ni_tools.solver.choice import Expand
    from ni_tools.solver.control import Control

    study = Study(network, Settings(), Control(None), expand=Expand.ALWAYS)
    problem, units = problem_for(study.engine.instance.flows, study.engine.groups, study.engine.costs, Budget(budget))
    return study, problem, make_program(problem, units)


def _solved(study, problem, program, job, limit=HIGHS_LIMIT):
    from ni_tools.solver.expanded.highs.mip import run_job

    job["options"]["threads"] = 1
    if problem.simple:  # on the static networks HiGHS is faster with only the strikes whole
        job["whole"] = len(program.slot)
    found = {}
    for message in run_job(job, study.control, study.control.seconds + limit + 2):
        found |= message
    return found if found.get("seconds", limit) < limit else None


def scipy_flow(nodes, tail, head, capacity, source, sink):
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_flow

    matrix = csr_array((capacity.astype(np.int32), (tail, head)), shape=(nodes, nodes))
    started = time.perf_counter()
    value = maximum_flow(matrix, source, sink).flow_value
    return time.perf_counter() - started, value


def lemon_flow(path):
    said = subprocess.run(["dimacs-solver", "-long", path], capture_output=True, text=True, check=True).stderr
    return float(re.search(r"Run Preflow:.*real: (\S+)s", said)[1]), int(re.search(r"value: (\d+)", said)[1])


def ortools_flow(arrays_file):
    said = subprocess.run([sys.executable, __file__, arrays_file], capture_output=True, check=True).stdout.split()
    return float(said[0]), int(said[1])


def lemon_circulation(path):
    """Its network simplex, by its own clock."""
    done = subprocess.run(["dimacs-solver", "-long", path], capture_output=True, text=True, check=True)
    said = done.stdout + done.stderr
    took = re.search(r"Run NetworkSimplex:.*real: ([\d.e-]+)s", said)[1]
    return float(took), int(re.search(r"Min flow cost: (-?\d+)", said)[1])


def _ortools_main(arrays_file):
    from ortools.graph.python.max_flow import SimpleMaxFlow
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    arrays = np.load(arrays_file)
    columns = arrays["tail"], arrays["head"], arrays["capacity"]
    if "length" in arrays:
        solver = SimpleMinCostFlow()
        solver.add_arcs_with_capacity_and_unit_cost(*columns, arrays["length"])
        ends, answer = [], solver.optimal_cost
    else:
        solver = SimpleMaxFlow()
        solver.add_arcs_with_capacity(*columns)
        ends, answer = arrays["ends"].tolist(), solver.optimal_flow
    started = time.perf_counter()
    solver.solve(*ends)
    print(time.perf_counter() - started, answer())


if __name__ == "__main__":
    _ortools_main(sys.argv[1])
