"""The max-flow kernel against SciPy, OR-tools and LEMON, and its warm start."""

import shutil
import time
from functools import partial
from statistics import geometric_mean
from unittest.mock import patch

import numpy as np

import ni_tools as ni
from ni_tools.kernels.arrays import SINK_SIDE, SOURCE_SIDE, as_index
from ni_tools.kernels.maxflow import MaxFlow
from ni_tools.solver.expanded.bounds.clipped import ClippedFlow

import peers
from timing import in_turns, process, row, seconds, table, target

LARGE = 100_000


def arrays_of(path):
    lines = [line.split() for line in path.read_text().splitlines() if line[:1] in ("p", "n", "a")]
    tail, head, capacity = np.array([line[1:4] for line in lines if line[0] == "a"], np.int64).T.copy()
    ends = {line[2]: int(line[1]) - 1 for line in lines if line[0] == "n"}
    return int(lines[0][2]), as_index(tail - 1), as_index(head - 1), capacity, ends["s"], ends["t"]


def our_flow(nodes, tail, head, capacity, source, sink):
    """Set-up is included, as it is in SciPy's and OR-tools' solves."""
    side = np.zeros(nodes, np.int8)
    side[[source, sink]] = SOURCE_SIDE, SINK_SIDE
    started = time.perf_counter()
    value = MaxFlow(nodes, tail, head).solve(capacity, side)
    return time.perf_counter() - started, value


def compare(path, scratch):
    arrays, values = arrays_of(path), set()
    np.savez(scratch / "arcs.npz", tail=arrays[1], head=arrays[2], capacity=arrays[3], ends=arrays[4:])

    def timed(solver, *arguments):
        took, value = solver(*arguments)
        values.add(value)
        return took

    solvers = [(our_flow, *arrays), (peers.scipy_flow, *arrays), (peers.ortools_flow, scratch / "arcs.npz")]
    solvers += [(peers.lemon_flow, path)] if shutil.which("dimacs-solver") else []
    times = in_turns(*(partial(timed, *solver) for solver in solvers))
    assert len(values) == 1, f"the solvers disagree on {path}: {values}"
    row(path.stem, len(arrays[1]), *(1000 * took for took in times))
    return times


def warm_share(path):
    """Over the probes of one bisection but the first: the time from the last flow, over that from none."""
    with patch.object(ClippedFlow, "probe", autospec=True, side_effect=ClippedFlow.probe) as probe:
        ni.solve(ni.read(path), method="lagrangian")
    if probe.call_count < 2:
        return None
    flow, domain, _ = probe.call_args.args
    problem, series = flow.problem, [flow.clipped(*call.args[1:]) for call in probe.call_args_list]

    def total(warm):
        kernel = problem.max_flow(warm=False)
        kernel.solve(series[0], domain.side)
        kernels = [kernel if warm else problem.max_flow(warm=False) for _ in series[1:]]
        return sum(seconds(partial(k.solve, c, domain.side)) for k, c in zip(kernels, series[1:], strict=True))

    warm, cold = in_turns(partial(total, True), partial(total, False))
    return warm / cold


def run(instances):
    files = [path for path in instances.outside("data/dimacs/*.max") if path.stat().st_size > LARGE]
    files.append(instances.scratch / "dnet400 expanded.max")
    process("ni-expand", instances.grids("dnet400-1")[0], "-o", files[-1])
    table("Network", "Arcs", "Ours, ms", "SciPy", "OR-tools", "LEMON")
    times = [compare(path, instances.scratch) for path in files]
    for column, (peer, most) in enumerate([("SciPy", 1), ("OR-tools", 1), ("LEMON", 2)][: len(times[0]) - 1], 1):
        target(f"our time over {peer}'s", geometric_mean(each[0] / each[column] for each in times), most=most)
    shares = list(filter(None, map(warm_share, instances.grids("dnet100", "dnet400"))))
    target(f"a warm solve over a cold one (the worst grid: {max(shares):.2f})", geometric_mean(shares), most=0.333)
