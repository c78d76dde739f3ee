"""The integer program in HiGHS. Its plans are scored exactly; its bound counts only where its numbers are safe."""

from __future__ import annotations

import json
import math
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Generator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import numpy as np

from ni_tools.errors import warn
from ni_tools.graphs.expanded.groups import Plan
from ni_tools.graphs.expanded.problem import Problem
from ni_tools.graphs.expanded.program import BudgetRow, Program, make_program
from ni_tools.kernels.arrays import AnyArray
from ni_tools.solver.control import POLL_SECONDS, Control
from ni_tools.solver.expanded.planner import Planner
from ni_tools.solver.incumbent import Incumbent

LARGEST_COEFFICIENT = 1e6
PROPOSING_SECONDS = 20
MARGIN = 1e-7
"""The share of the largest capacity, or of its bound, by which HiGHS's tolerances may have misled it."""
PROOF_ONLY = {
    **dict.fromkeys(["mip_heuristic_run_rins", "mip_heuristic_run_rens", "mip_allow_cut_separation_at_nodes"], False),
    "mip_heuristic_effort": 0.0,
    "mip_pscost_minreliable": 0,
}
"""Given a good plan, HiGHS does best to spend its time on nodes."""


def solve_mip(
    problem: Problem,
    planner: Planner,
    best: Incumbent,
    threads: int,
    seed: int,
    share: float = 1.0,
    over: threading.Event | None = None,
) -> None:
    """Give HiGHS this share of the time that is left, or less if it can only propose plans, or `over` is set."""
    program = make_program(problem, best.funds, best.immune)
    trusted = program.safe_costs and program.safe_capacities and not best.section
    planner.control.check()
    widest = float(problem.capacity.max())
    scale = max(1.0, widest / LARGEST_COEFFICIENT)
    job = make_job(problem, program, scale)
    job["options"] |= {"threads": threads, "random_seed": seed % 2**31}
    if best.plan:
        job["options"] |= PROOF_ONLY if trusted else {}
        job["start"] = _start(program, planner, best.plan)
    seconds = planner.control.remaining
    until = planner.control.seconds + (share * seconds if trusted else min(PROPOSING_SECONDS, share * seconds / 3))
    with closing(run_job(job, planner.control, until)) as messages:
        for message in messages:
            if "plan" in message:
                plan = problem.groups.without_overlap(tuple(program.slot[message["plan"]].tolist()))
                while problem.left_after(plan, best.funds).is_overdrawn:
                    plan = plan[:-1]
                planner.score(plan, best)
            elif "bound" in message and trusted:
                bound = message["bound"]
                bound = math.ceil(bound - 1e-4 - MARGIN * max(widest, bound))
                # A bound above a true flow shows that HiGHS lost its way.
                if best.bound < bound <= best.flow:
                    best.raise_bound(bound)
                    best.count("highs_bounds")
            if best.settled or (over and over.is_set()):
                return


def _start(program: Program, planner: Planner, plan: Plan) -> AnyArray:
    """A value for every column. HiGHS would complete a part by solving a restricted program, and report its bounds."""
    groups = planner.problem.groups
    graph = planner.problem.graph
    group = groups.group_of(plan)
    struck = np.isin(
        program.slot, np.minimum(plan, groups.first_slot[group] + groups.length[group] - groups.span[group])
    )
    down = groups.down(tuple(program.slot[struck].tolist()))
    planner.cut_flow(np.where(down, 0, planner.problem.capacity))
    far = ~planner.kernel.source_side()
    return np.concatenate([struck, (far[graph.head] > far[graph.tail]) & ~down, far[2:]]).astype(float)


def make_job(problem: Problem, program: Program, scale: float = 1.0) -> dict[str, Any]:
    objective = np.zeros(program.columns)
    objective[len(program.slot) :][: len(problem.capacity)] = problem.capacity / scale
    return {
        **{name: getattr(program, name) for name in ("row_start", "column", "sign", "at_least")},
        "objective": objective,
        "strikes": len(program.slot),
        "budgets": [_within_tolerances(row) for row in program.budgets if len(row.columns)],
        "whole": program.columns,
        "start": None,
        # Flows are whole, so a gap below 1 is closed.
        "options": {"mip_abs_gap": max(0.0, 0.99 - MARGIN * max(problem.ceiling, scale)) / scale},
    }


def _within_tolerances(row: BudgetRow) -> tuple[AnyArray, AnyArray, float]:
    scale = max(1.0, row.budget / LARGEST_COEFFICIENT)
    return row.columns, row.cost / scale, row.budget / scale + (1e-4 if scale > 1 else 0)


def run_job(job: dict[str, Any], control: Control, until: float) -> Generator[dict[str, Any], None, None]:
    """HiGHS's messages, and an empty one whenever the caller has a chance to leave."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("process.py"))]
    lines: queue.Queue[bytes] = queue.Queue()
    pipe = subprocess.PIPE
    # Its own session keeps a terminal's Ctrl-C for this process to handle.
    child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT, start_new_session=True)

    def converse() -> None:
        assert child.stdin and child.stdout
        with suppress(BrokenPipeError), child.stdout, child.stdin:
            pickle.dump(job, child.stdin)
            child.stdin.flush()
            for line in child.stdout:
                lines.put(line)
        lines.put(b"")

    threading.Thread(target=converse, daemon=True).start()
    complaint = b"it gave no reason"
    try:
        while control.seconds < until:
            control.check()
            yield {}
            with suppress(queue.Empty):
                line = lines.get(timeout=POLL_SECONDS)
                if line.startswith(b"{") and line.endswith(b"}\n"):
                    yield json.loads(line)
                elif line:
                    complaint = line
                else:
                    if child.wait():
                        warn(f"HiGHS ended early ({complaint.decode(errors='replace').strip()}).")
                    return
    finally:
        child.kill()
        child.wait()
