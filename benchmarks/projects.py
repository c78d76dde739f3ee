"""What to build in real towns, on one thread: by flow, with no strikes, by time with homes, and what to protect."""

import time
from math import inf

import highspy
import numpy as np
from homes import LARGE
from scipy import sparse
from speed import solve

import ni_tools as ni

from timing import process, row, table, target
from towns import reference

CITY = "porto-alegre.osm.pbf"
WIDEN = ("--widen", "all", "--by", "name")
STREETS, STREETS_BY_TIME = 5, 3
HIGHS_PATIENCE = 12
"""HiGHS is stopped after so many times our own seconds, which settles the target."""
GREEDY_SECONDS = 10


def towns(instances, tool, seed, with_the_city=False):
    """Each town's name, and the flags that read its map with a district and a safe area."""
    files = {"krems": tool.EXTRACTS["krems"]} if instances.quick else dict(tool.EXTRACTS)
    for town, file in (files | {"porto-alegre": CITY} if with_the_city and not instances.quick else files).items():
        *_, district, safe = tool.evacuation(town if town in tool.EXTRACTS else file, seed)
        flags = [instances.data / "data/osm" / file, "--repair", "10min"]
        for flag, rings in (("--source-file", district), ("--sink-file", safe)):
            flags += [flag, instances.save(flag[2:], {"type": "Polygon", "coordinates": rings})]
        yield town, flags


def converted(instances, *flags):
    path = instances.scratch / "town.json"
    process("ni-convert", *flags, "-o", path)
    return path


def greedily(instances, ran, count, **keywords):
    """What comes of building the best single street again and again, in the same periods as this run had."""
    (path := instances.scratch / "improvement.json").write_bytes(ran.out)
    network = ni.read(path)
    for _ in range(count):
        found = ni.improve(network, 1, time_limit=GREEDY_SECONDS, time_check=False, **keywords)
        if not found.chosen:
            break
        network = ni.read(found.network, built=found.chosen)
    return found


def by_flow(instances, tool):
    table("Five streets, two closures", "Seed", "Nothing", "Greedy", "Best", "Attacks", "Seconds", "Times one solve")
    ratios = []
    for seed in instances.seeds(1, 2, 3):
        for town, flags in towns(instances, tool, seed):
            path = converted(instances, *flags, "--duration", "60min", "--periods", 120)
            asked = [path, "--budget", 2, "--periods", 120]
            one, ran = solve(*asked), solve(*asked, *WIDEN, "--project-budget", STREETS, command="ni-improve")
            found = ran.json
            ratios.append(ran.seconds / one.seconds if found["status"] == "optimal" else inf)
            flows = (
                found["flow_unimproved"],
                greedily(instances, ran, STREETS, budget=2).guaranteed,
                found["guaranteed"],
            )
            row(town, seed, *map(round, flows), len(found["attacks"]), ran.seconds, ratios[-1])
    target("the proof of five streets, in times one solve", max(ratios), most=10)


def design_program(network, money):
    """A flow for each arc and period, under a capacity that the projects raise. A town's flow need not wait."""
    periods = network.horizon + 1
    arcs = network.arcs
    tails, heads = map(np.array, network.ends)
    transit = np.array(arcs.transit)
    arc, period = np.nonzero(np.arange(periods) + transit[:, None] < periods)
    column = np.arange(len(arc))
    is_source, is_sink = (
        np.isin(np.arange(len(network.node_index)), [network.node_index[name] for name in names])
        for names in (network.sources, network.sinks)
    )
    cells = np.append(heads[arc] * periods + period + transit[arc], tails[arc] * periods + period)
    shape = len(network.node_index) * periods, len(arc)
    balance = sparse.csr_array((np.repeat([1.0, -1.0], len(arc)), (cells, np.tile(column, 2))), shape)
    balance = balance[np.repeat(~is_source & ~is_sink, periods)]
    capacity = np.array(arcs.capacity, float)
    gains = sparse.lil_array((len(arcs), len(network.projects)))
    for number, project in enumerate(network.projects):
        for name, change in project.arcs.items():
            gains[network.arc_index[name], number] = float(change["capacity"]) - capacity[network.arc_index[name]]
    spending = sparse.csr_array(np.ones((1, len(network.projects))))
    matrix = sparse.block_array(
        [[balance, None], [sparse.eye_array(len(arc)), -gains.tocsr()[arc]], [None, spending]]
    ).tocsr()
    program = highspy.HighsLp()
    program.num_row_, program.num_col_ = matrix.shape
    program.sense_ = highspy.ObjSense.kMaximize
    program.col_cost_ = np.append(1.0 * is_sink[heads[arc]] - is_sink[tails[arc]], np.zeros(len(network.projects)))
    program.col_lower_ = np.zeros(matrix.shape[1])
    program.col_upper_ = np.append(np.where(is_sink[tails[arc]], 0, inf), np.ones(len(network.projects)))
    program.row_lower_ = np.append(np.zeros(balance.shape[0]), np.full(len(arc) + 1, -inf))
    program.row_upper_ = np.concatenate([np.zeros(balance.shape[0]), capacity[arc], [money]])
    program.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    program.a_matrix_.start_, program.a_matrix_.index_, program.a_matrix_.value_ = (
        matrix.indptr,
        matrix.indices,
        matrix.data,
    )
    kinds = highspy.HighsVarType
    program.integrality_ = [kinds.kContinuous] * len(arc) + [kinds.kInteger] * len(network.projects)
    return program


def with_no_strikes(instances, tool):
    table("Five streets, no strikes", "Nothing", "Greedy", "Best", "Seconds", "HiGHS, s", "Times faster")
    ratios = []
    for town, flags in towns(instances, tool, 1):
        path = converted(instances, *flags, "--duration", "60min", "--periods", 120)
        ran = solve(path, "--budget", 0, "--periods", 120, *WIDEN, "--project-budget", STREETS, command="ni-improve")
        found = ran.json
        highs = highspy.Highs()
        for option, value in {"output_flag": False, "threads": 1, "time_limit": HIGHS_PATIENCE * ran.seconds}.items():
            highs.setOptionValue(option, value)
        highs.passModel(design_program(ni.read(path, widen="all", by="name"), STREETS))
        started = time.perf_counter()
        highs.run()
        seconds = time.perf_counter() - started
        if is_solved := highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            assert abs(highs.getObjectiveValue() / float(found["guaranteed"]) - 1) < 2e-4, town
        ratios += [seconds / ran.seconds] * (seconds > 1)
        flows = found["flow_unimproved"], greedily(instances, ran, STREETS, budget=0).guaranteed, found["guaranteed"]
        row(
            town,
            *map(round, flows),
            ran.seconds,
            seconds if is_solved else f"over {seconds:.0f}",
            seconds / ran.seconds,
        )
    target("with no strikes, times faster than HiGHS", min(ratios, default=inf), least=5)


def with_homes(instances, flags):
    """The flags for a supply that takes about 36 minutes at the full flow, as the data folder's homes do."""
    flow = solve(*flags, "--duration", "60min", "--budget", 0, "--no-time-check").json["flow_before"]
    return [*flags, "--supply", int(flow * 6 / 10)]


def minutes(horizon, network):
    return "none" if horizon is None else float((horizon + 1) * network["period_seconds"] / 60)


def by_time(instances, tool):
    table("Three streets, one closure", "Nothing, min", "Greedy", "Best", "Bound", "Gap, %", "Attacks", "Seconds")
    gaps = {False: [], True: []}
    for town, flags in towns(instances, tool, 1, with_the_city=True):
        path = converted(instances, *with_homes(instances, flags))
        ran = solve(path, "--budget", 1, *WIDEN, "--project-budget", STREETS_BY_TIME, command="ni-improve")
        found = ran.json
        best, bound = found["horizon_guaranteed"], found["horizon_bound"]
        gaps[town in LARGE].append(inf if best is None else 100 * ((best + 1) / (bound + 1) - 1))
        greedy = greedily(
            instances, ran, STREETS_BY_TIME, budget=1, amount="100%", horizon=2 * found["horizon_unimproved"]
        )
        times = [minutes(horizon, found["network"]) for horizon in (found["horizon_unimproved"], best, bound)]
        times.insert(1, minutes(greedy.horizon_guaranteed, vars(greedy.network)))
        row(town, *times, gaps[town in LARGE][-1], len(found["attacks"]), ran.seconds)
    target("by time, the smaller towns' widest gap, %", max(gaps[False]), most=0)
    target("by time, the large towns' widest gap, %", max(gaps[True], default=0), most=5)


def protected_greedily(path):
    network = ni.read(path)
    immune = []
    for _ in range(2):
        found = ni.protect(network, 1, budget=2, by="name", protect=immune, time_limit=GREEDY_SECONDS, time_check=False)
        immune += [f"arc:{item.id}" for item in found.protected]
    return found.guaranteed


def protection(instances, tool):
    table("Two protected, two closures", "Nothing", "Greedy", "Guaranteed", "Bound", "Gap, %", "Seconds")
    gaps = []
    for town, flags in (pair for pair in towns(instances, tool, 1) if pair[0] not in LARGE):
        path = converted(instances, *with_homes(instances, flags), "--duration", "45min", "--periods", 90)
        ran = solve(path, "--budget", 2, "--protect-budget", 2, "--by", "name", "--periods", 90, command="ni-protect")
        found = ran.json
        gaps.append(float(100 * (found["upper_bound"] / found["guaranteed"] - 1)))
        flows = found["flow_unprotected"], protected_greedily(path), found["guaranteed"], found["upper_bound"]
        row(town, *map(round, flows), gaps[-1], ran.seconds)
    target("protection with homes, the widest gap, %", max(gaps), most=5)


def run(instances):
    if not instances.outside("tools/towns.py"):
        return
    tool = reference(instances)
    for part in (by_flow, with_no_strikes, by_time, protection):
        part(instances, tool)
