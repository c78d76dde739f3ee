"""The towns suite on one thread, beside HiGHS and an earlier release: time, gaps and memory."""

import csv
import json
import sys
from functools import partial
from statistics import geometric_mean

from field import gap

import ni_tools as ni

import peers
from timing import in_turns, process, row, table, target
from towns import zones

TOWNS = ("helsinki", "krems", "monaco", "andorra", "bayreuth", "campo-grande")
LIMIT = 60.0


def solve(path, *flags, command="ni-solve"):
    return process(command, path, "--threads", 1, *flags)


def counted(ran):
    """A row left open counts as the time limit."""
    return ran.seconds if ran.json["status"] == "optimal" else LIMIT


def by_delays(instances, path):
    """HiGHS on the data folder's small program: its plan's flow, and its seconds."""
    _, upper, took = process(sys.executable, instances.data / "tools/delays.py", path).out.split()
    return int(upper), float(took)


def suite(instances, seed):
    """Runs one seed's rows. Returns our run of each, and the earlier release's."""
    known = {own["network"]: own for own in instances.answers("instances/town-answers.csv")} if seed == 1 else {}
    ours, earlier, worse = {}, {}, []
    table("Network", "Flow", "Gap, %", "Ours, s", "MB", "Earlier release, s", "MB", "HiGHS, s")
    for path in sorted(instances.towns(seed).glob("monaco-*.json" if instances.quick else "*.json")):
        ran = ours[path.stem] = solve(path)
        solution, others = ran.json, ["", "", ""]
        if known:
            assert solution["flow_after"] >= int(known[path.stem]["lower_bound"]), path
            assert solution["lower_bound"] <= int(known[path.stem]["best_known"]), path
            worse += [path.stem] * (solution["flow_after"] > int(known[path.stem]["best_known"]))
        if instances.earlier:
            theirs = earlier[path.stem] = solve(path, command=instances.earlier / "ni-solve")
            others[:2] = counted(theirs), theirs.peak_bytes // 10**6
        if instances.peers:
            others[2], flow = peers.highs(network := ni.read(path), network.budget)
            assert flow is None or solution["lower_bound"] <= flow <= solution["flow_after"], path
        row(path.stem, solution["flow_after"], max(0.0, gap(solution)), ran.seconds, ran.peak_bytes // 10**6, *others)
    if known:
        target(f"plans worse than the best known {worse}", len(worse), most=0)
    return ours, earlier


def open_rows(instances, runs):
    """No plan can beat one that is proved, so only the others are put to HiGHS."""
    table("Left open", "Seed", "Flow", "Gap, %", "HiGHS's plan from the small program, in 60 s")
    gaps, worse = [], 0
    for seed, (ours, _) in runs.items():
        for name in (name for name, ran in ours.items() if ran.json["status"] != "optimal"):
            solution = ours[name].json
            theirs = by_delays(instances, instances.towns(seed) / f"{name}.json")[0]
            gaps.append(gap(solution))
            worse += solution["flow_after"] > theirs
            row(name, seed, solution["flow_after"], gaps[-1], theirs)
    target(f"of {sum(len(ours) for ours, _ in runs.values())} rows, those left open", len(gaps), most=2)
    target("their widest gap, %", max(gaps, default=0), most=2)
    target("their plans that are worse than HiGHS's", worse, most=0)


def against_earlier(runs):
    pairs = [(name, ours[name], theirs) for ours, earlier in runs.values() for name, theirs in earlier.items()]
    for label, names, least in (("the six towns", TOWNS, 3), ("Campo Grande", "campo-grande", 4)):
        gains = [counted(theirs) / counted(ours) for name, ours, theirs in pairs if name.startswith(names)]
        if gains:
            target(f"the earlier release's time over ours, on {label}", geometric_mean(gains), least=least)
    peaks = [max(pair[side].peak_bytes for pair in pairs) for side in (1, 2)]
    target(f"our most memory ({peaks[0] // 10**6} MB) over the earlier release's", peaks[0] / peaks[1], most=1)


def from_their_files(instances, runs):
    """With reading and the time check, and with the built-in classes of road."""
    table("Town", "Seed", "Budget", "From its file, s", "The suite's, s")
    over = []
    for seed, (ours, _) in runs.items():
        folder = instances.towns(seed)
        for own in csv.DictReader((folder / "towns.csv").read_text().splitlines()):
            town, minutes = own["town"], int(own["minutes"])
            flags = [*zones(folder, town), "--duration", f"{minutes}min", "--repair", f"{minutes * 10}s"]
            for budget in (budget for budget in (3, 10) if f"{town}-{budget}" in ours):
                took = counted(solve(instances.data / "data/osm" / own["file"], *flags, "--budget", budget))
                row(town, seed, budget, took, ours[f"{town}-{budget}"].seconds)
                over.append(took / (2 * ours[f"{town}-{budget}"].seconds + 2))
    target("the time from a file, over twice the suite's plus 2 s, at worst", max(over), most=1)


def tiled(network, count):
    """So many towns in a row. One road joins each to the next, and the budget is that of one."""
    tiles = range(count)
    arcs = [
        arc | {key: f"{tile}/{arc[key]}" for key in ("id", "from", "to")} for tile in tiles for arc in network["arcs"]
    ]
    terminals = {*network["sources"], *network["sinks"]}
    gate = next(arc for arc in network["arcs"] if terminals.isdisjoint([arc["from"], arc["to"]]))
    arcs += [
        gate | {"id": f"road {tile}", "from": f"{tile - 1}/{gate['from']}", "to": f"{tile}/{gate['to']}"}
        for tile in tiles[1:]
    ]
    ends = {role: [f"{tile}/{node}" for tile in tiles for node in network[role]] for role in ("sources", "sinks")}
    return network | ends | {"arcs": arcs}


def ten_times(instances):
    network, peaks = json.loads((instances.towns(1) / "campo-grande-10.json").read_text()), {}
    table("Tiles", "Copies", "Flow", "Bound", "Seconds", "MB")
    for count in (1, 3, 10):
        (path := instances.scratch / "tiled.json").write_text(json.dumps(tiled(network, count)))
        solution = (ran := solve(path)).json
        assert 0 < solution["lower_bound"] <= solution["flow_after"] < solution["flow_before"], count
        peaks[count] = ran.peak_bytes
        figures = solution["flow_after"], solution["lower_bound"], ran.seconds, ran.peak_bytes // 10**6
        row(count, solution["run"]["work"]["copies"], *figures)
    target("the memory for ten tiles over that for one", peaks[10] / peaks[1], most=10)
    target("the seconds for ten tiles", ran.seconds, most=LIMIT + 2)


def ranking(instances):
    def seconds(command):
        return process(command, instances.towns(1) / "campo-grande-3.json").seconds

    ours, theirs = in_turns(partial(seconds, "ni-rank"), partial(seconds, instances.earlier / "ni-rank"))
    target(f"the earlier release's ni-rank over ours ({ours:.1f} s), on Campo Grande", theirs / ours, least=4)


def run(instances):
    if not instances.outside("tools/towns.py"):
        return
    runs = {seed: suite(instances, seed) for seed in instances.seeds(1, 2, 3)}
    open_rows(instances, runs)
    from_their_files(instances, runs)
    if instances.earlier:
        against_earlier(runs)
    if not instances.quick:
        ten_times(instances)
    if instances.earlier and not instances.quick:
        ranking(instances)
