"""Solving with no expansion in time, on one thread: the kernel, long horizons, large networks and stopping."""

import json
import shutil
import time
from functools import partial
from signal import SIGINT
from statistics import geometric_mean

import numpy as np
from field import gap
from speed import TOWNS, by_delays, counted, solve, tiled

import ni_tools as ni
from ni_tools.graphs.steady import steady_graph
from ni_tools.kernels.circulation import Circulation

import peers
from timing import after_signal, in_turns, process, row, seconds, table, target
from towns import reference

GRID = "--cols 40 --transit 1:2 --cost 1:1 --repair 20:20 --horizon 119 --budget 3"
FINE = 3600


def grid(instances, rows):
    ends = f"--rows {rows} --sources {rows // 5} --sinks {rows // 5}"
    return instances.generate(f"steady{rows}.json", *ends.split(), *GRID.split())


def our_circulation(graph):
    """Set-up is included."""
    started = time.perf_counter()
    kernel = Circulation(graph.nodes, graph.arcs.tail, graph.arcs.head, graph.first_reached)
    cost = kernel.solve(graph.capacity, graph.length)
    return time.perf_counter() - started, cost


def warm_seconds(graph):
    """A solve after one more of the arcs that carry most has been struck."""
    kernel = Circulation(graph.nodes, graph.arcs.tail, graph.arcs.head, graph.first_reached)
    kernel.solve(graph.capacity, graph.length)
    length, took = graph.length.copy(), 0
    for arc in np.argsort(-kernel.flow() * graph.reach)[:5]:
        length[arc] += graph.arc_span[arc]
        took += seconds(partial(kernel.solve, graph.capacity, length))
    return took / 5


def beside_peers(path, scratch):
    network = ni.read(path)
    graph, costs = steady_graph(network, network.horizon), set()
    columns = {"tail": graph.arcs.tail, "head": graph.arcs.head, "capacity": graph.capacity, "length": graph.length}
    np.savez(scratch / "arcs.npz", **columns)
    arcs = (
        f"a {tail + 1} {head + 1} 0 {most} {cost}\n" for tail, head, most, cost in zip(*columns.values(), strict=True)
    )
    (scratch / "arcs.min").write_text(f"p min {graph.nodes} {len(graph.length)}\n" + "".join(arcs))

    def timed(solver, given):
        took, cost = solver(given)
        costs.add(cost)
        return took

    solvers = [(our_circulation, graph), (peers.ortools_flow, scratch / "arcs.npz")]
    solvers += [(peers.lemon_circulation, scratch / "arcs.min")] if shutil.which("dimacs-solver") else []
    times = in_turns(*(partial(timed, *solver) for solver in solvers))
    assert len(costs) == 1, f"the solvers disagree on {path}: {costs}"
    row(path.stem, len(graph.length), 1000 * warm_seconds(graph), *(1000 * took for took in times))
    return times


def kernel(instances, towns):
    table("Network", "Arcs", "Ours warm, ms", "Ours cold", "OR-tools", "LEMON")
    paths = [*towns, *instances.grids("dnet400-1"), grid(instances, 40), grid(instances, 400)]
    times = [beside_peers(path, instances.scratch) for path in paths]
    for column, peer in enumerate(["OR-tools", "LEMON"][: len(times[0]) - 1], 1):
        target(f"our cold time over {peer}'s", geometric_mean(each[0] / each[column] for each in times), most=1)


def proved_and_checked(instances, path):
    """The solution, and the seconds to write it with its proof, and to check both."""
    proof, answer = instances.scratch / "proof", instances.scratch / "answer.json"
    ran = solve(path, "--proof", proof)
    answer.write_bytes(ran.out)
    return ran.json, ran.seconds, process("ni-verify", answer, "--proof", proof).seconds


def in_shorter_periods(instances):
    table("Seed", "Optimum", "997 times shorter", "Solve, s", "Check, s")
    slowest = 0
    for seed in instances.seeds(*range(1, 9)):
        flags = f"--rows 4 --cols 3 --horizon 15 --budget 3 --cost 1:2 --repair 1:3 --transit 1:2 --seed {seed}"
        path = instances.generate(f"small{seed}.json", *flags.split())
        optimum, network = process("ni-solve", path, "--method", "mip").json["flow_after"], json.loads(path.read_text())
        network["horizon"] = 997 * (network["horizon"] + 1) - 1
        for arc in network["arcs"]:
            arc["transit"] = 997 * arc.get("transit", 0)
            arc["repair"] = None if arc.get("repair") is None else 997 * (arc["repair"] + 1) - 1
        solution, solving, checking = proved_and_checked(instances, instances.save("short", network))
        assert (solution["status"], solution["flow_after"]) == ("optimal", 997 * optimum) and optimum, seed
        row(seed, optimum, solution["flow_after"], solving, checking)
        slowest = max(slowest, solving + checking)
    target("the longest to prove and check one, s", slowest, most=10)


def long_horizons(instances):
    table("Town", "Seed", "At 120 periods, s", "At 3,600, s", "MB", "Check, s", "HiGHS, small program, s")
    tool, growth, over_highs = reference(instances), [], []
    for seed in instances.seeds(1, 2, 3):
        for town in TOWNS:
            path = instances.save(f"{town}-fine", tool.in_periods(town, *tool.evacuation(town, seed)[:4], 3, FINE))
            ran, theirs = solve(path), ""
            paths = instances.towns(seed) / f"{town}-3.json", path
            coarse, fine = in_turns(
                *(partial(lambda own: counted(solve(own)), own) for own in paths), rounds=3 if ran.seconds < 2 else 1
            )
            if instances.peers:
                flow, theirs = by_delays(instances, path)
                assert ran.json["flow_after"] <= flow, (town, seed)
                over_highs += [fine / theirs] * (theirs > 1)
            row(town, seed, coarse, fine, ran.peak_bytes // 10**6, proved_and_checked(instances, path)[2], theirs)
            growth.append(fine / coarse)
    target(f"3,600 periods over 120, at worst (mean {geometric_mean(growth):.2f})", max(growth), most=2)
    if over_highs:
        target(f"our time over HiGHS's, at worst of the {len(over_highs)} that take it 1 s", max(over_highs), most=1)


def large_grid(instances):
    table("Rows", "Flow", "Gap, %", "Seconds", "MB", "To within 0.2%, s")
    near = []
    for rows in (40, 400):
        ran = solve(grid(instances, rows))
        near.append(solve(grid(instances, rows), "--gap", "0.2%").seconds)
        row(rows, ran.json["flow_after"], max(0.0, gap(ran.json)), ran.seconds, ran.peak_bytes // 10**6, near[-1])
    target("the large grid's gap, %", max(0.0, gap(ran.json)), most=0.2)
    target("its time to within 0.2% over that of its tenth", near[1] / near[0], most=15)
    target("its memory, MB", ran.peak_bytes // 10**6, most=400)


def ten_towns(instances):
    path = instances.save("ten", tiled(json.loads((instances.towns(1) / "campo-grande-10.json").read_text()), 10))
    ran = solve(path)
    target(f"the memory for ten copies of Campo Grande ({counted(ran):.1f} s), MB", ran.peak_bytes // 10**6, most=500)
    if instances.earlier:
        earlier = counted(solve(path, command=instances.earlier / "ni-solve"))
        target("the earlier release's time for them over ours", earlier / counted(ran), least=3)
    return path


def stopping(paths):
    table("Network", "Most seconds past a time limit", "Most seconds after Ctrl-C")
    worst = 0
    for path in paths:
        late = max(solve(path, "--time-limit", at).seconds - at for at in (0.5, 1.5, 3))
        slow = max(after_signal(SIGINT, at, "ni-solve", path) for at in (0.5, 1.5, 3))
        row(path.stem, max(0.0, late), slow)
        worst = max(worst, late, slow)
    target("the slowest stop, s", worst, most=2)


def run(instances):
    has_towns = bool(instances.outside("tools/towns.py"))
    kernel(instances, sorted(instances.towns(1).glob("*-3.json")) if has_towns else [])
    in_shorter_periods(instances)
    large_grid(instances)
    hard = [grid(instances, 400)]
    if has_towns and not instances.quick:
        long_horizons(instances)
        hard += [ten_towns(instances), *(instances.towns(1) / f"{name}-10.json" for name in ("campo-grande", "region"))]
    stopping(hard)
