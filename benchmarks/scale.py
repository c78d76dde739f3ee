"""Ten times the thesis's size: the gap, linear growth, and how promptly a limit or Ctrl-C acts."""

from signal import SIGINT

import ni_tools as ni
from ni_tools.graphs.expanded.problem import NOTHING_IMMUNE, problem_for
from ni_tools.model.budget import Budget
from ni_tools.options.solving import METHODS, Settings
from ni_tools.questions.study import Study
from ni_tools.solver.choice import Expand
from ni_tools.solver.control import Control
from ni_tools.solver.expanded.bounds.layout import make_layout
from ni_tools.solver.expanded.bounds.restriction import Restriction
from ni_tools.solver.expanded.bounds.window_bound import WindowBound
from ni_tools.solver.expanded.planner import Planner
from ni_tools.solver.incumbent import Incumbent

from timing import after_signal, process, row, seconds, table, target

STEPS = 200


def grid(instances, side, seed=1):
    """As in the thesis's grids, a fifth of the arcs take no time. From seed 3 on, none does."""
    flags = f"--rows {side} --cols {side} --horizon {side * 256 // 40} --budget 20 --cost 1:10 --seed {seed}"
    flags += " --capacity 0:96 --instant 0.2" * (seed < 3)
    return instances.generate(f"side{side}-{seed}.json", *flags.split())


def step_seconds(path):
    study = Study(ni.read(path), Settings(), Control(None), expand=Expand.ALWAYS)
    problem, budget = problem_for(study.engine.instance.flows, study.engine.groups, study.engine.costs, Budget(20))
    bound = WindowBound(problem, make_layout(problem, double=False), Planner(problem, study.control))
    bound._start(Restriction().domain(problem, budget, NOTHING_IMMUNE), None, Incumbent(budget, problem.ceiling))
    return seconds(lambda: bound.stepper.run(STEPS, 0)) / STEPS


def run(instances):
    table("Grid", "Copies kept", "Step, ns a copy", "Peak, MB", "Bytes a copy", "Gap, %", "Seconds")
    gaps = []
    for side, seed in [(20, 1)] if instances.quick else [(20, 1), (28, 1), (40, 1), (40, 2), (40, 3), (40, 4)]:
        path = grid(instances, side, seed)
        ran = process("ni-solve", path, "--threads", 1, address_space=3 * 10**9)
        solution = ran.json
        copies = solution["run"]["work"]["copies"] or 1
        gaps.append(100 * (solution["flow_after"] / max(1, solution["lower_bound"]) - 1))
        figures = 1e9 * step_seconds(path) / copies, ran.peak_bytes / 1e6, ran.peak_bytes // copies
        row(f"{side} x {side}, seed {seed}", copies, *figures, gaps[-1], ran.seconds)
    target("the widest gap after 60 s in 3 GB, %", max(gaps), most=0.5)

    table("Method", "Most seconds past a time limit", "Most seconds after Ctrl-C")
    path, moments, worst = grid(instances, 40), (2,) if instances.quick else (1, 2, 5, 12), 0
    for method in METHODS:
        late = [process("ni-solve", path, "--method", method, "--time-limit", at).seconds - at for at in moments]
        slow = [after_signal(SIGINT, at, "ni-solve", path, "--method", method) for at in moments]
        row(method, max(late), max(slow))
        worst = max(worst, *late, *slow)
    target("the slowest stop on the 40 x 40 grid, s", worst, most=2)
