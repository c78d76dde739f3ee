"""Evacuations with queues, while people get ready and a front crosses the district. Ours runs on one thread."""

import json
import sys

from homes import LARGE, gap
from speed import solve, tiled

from timing import process, row, table, target

PEER = """
import json, sys
sys.dont_write_bytecode = True
sys.path.insert(0, sys.argv[1])
import fires
print(json.dumps(fires.clearing(json.load(open(sys.argv[2])))))
"""
"""It prints what can ever arrive, the first horizon for nine tenths of that, and the seconds of OR-tools' solves."""
NINE_TENTHS = ("--amount", "90%")
CLOSURE_PERIOD = 20


def suite(instances):
    """Each town's seed and file."""
    for seed in instances.seeds(1, 2, 3):
        folder = instances.scratch / f"fires{seed}"
        if not folder.exists():
            process(sys.executable, "-B", instances.data / "tools/fires.py", seed, folder)
        yield from ((seed, path) for path in sorted(folder.glob("*.json")))


def one_closure(instances, clearance):
    """A plan that closes a bottleneck of the clearing."""
    arc = next(entry["arc"] for entry in clearance["solution"]["cut"] if "arc" in entry)
    path = instances.scratch / "closure.csv"
    path.write_text(f"arc,period\n{arc},{CLOSURE_PERIOD}\n")
    return path


def with_no_search(instances):
    table("No strikes", "Seed", "Horizon", "Seconds", "MB", "OR-tools, s", "A given plan, s", "Page, s", "Verify, s")
    shares, memory, afterwards = [], [], {"a given plan": [], "the page": [], "ni-verify": []}
    for seed, path in (each for each in suite(instances) if each[1].stem in LARGE):
        ran = solve(path, "--budget", 0, *NINE_TENTHS, command="ni-clear")
        clearance = ran.json
        most, horizon, peer = process(sys.executable, "-c", PEER, instances.data / "tools", path).json
        supply = sum(node["supply"] for node in json.loads(path.read_text())["nodes"])
        assert (supply - clearance["cut_off"], clearance["horizon_before"]) == (most, horizon), path
        saved = instances.scratch / "clearance.json"
        saved.write_bytes(ran.out)
        later = [
            solve(path, "--plan", one_closure(instances, clearance), *NINE_TENTHS, command="ni-clear").seconds,
            process("ni-report", saved, "--to", "html").seconds,
            process("ni-verify", saved).seconds,
        ]
        row(path.stem, seed, horizon, ran.seconds, ran.peak_bytes // 10**6, float(peer), *later)
        shares.append(ran.seconds / float(peer))
        memory.append(ran.peak_bytes // 10**6)
        for ratios, seconds in zip(afterwards.values(), later, strict=True):
            ratios.append((seconds - 1) / ran.seconds)
    target("ni-clear's time over that of OR-tools' solves, at worst", max(shares), most=0.2)
    target("its memory in MB", max(memory), most=400)
    for name, ratios in afterwards.items():
        target(f"the time of {name} less a second, over that of ni-clear", max(ratios), most=2)


def with_two_closures(instances):
    table("Two closures", "Seed", "No strikes", "Worst found", "Upper bound", "Gap, %", "Seconds", "MB")
    gaps, memory = {True: [], False: []}, []
    for seed, path in suite(instances):
        ran = solve(path, *NINE_TENTHS, command="ni-clear")
        clearance = ran.json
        figures = [*(clearance[key] for key in ("horizon_before", "horizon_after", "upper_bound")), gap(clearance)]
        row(path.stem, seed, *("none" if x is None else x for x in figures), ran.seconds, ran.peak_bytes // 10**6)
        gaps[path.stem in LARGE].append(float("inf") if figures[-1] is None else float(figures[-1]))
        memory.append(ran.peak_bytes // 10**6)
    target("the widest gap of a smaller town, in percent", max(gaps[False]), most=5)
    target("that of a large one", max(gaps[True]), most=10)
    target("the most memory in MB", max(memory), most=1000)


def ten_times(instances):
    town = json.loads(next(path for _, path in suite(instances) if path.stem == "campo-grande").read_text())
    table("Copies of Campo Grande", "Seconds", "MB")
    runs = []
    for count in (1, 10):
        homes = [node | {"id": f"{tile}/{node['id']}"} for tile in range(count) for node in town["nodes"]]
        path = instances.save("tiled", tiled(town, count) | {"nodes": homes})
        runs.append(ran := solve(path, "--budget", 0, *NINE_TENTHS, command="ni-clear"))
        row(count, ran.seconds, ran.peak_bytes // 10**6)
    target("the time for ten over that for one", runs[1].seconds / runs[0].seconds, most=15)
    target("the same for memory", runs[1].peak_bytes / runs[0].peak_bytes, most=15)


def run(instances):
    if instances.data:
        with_no_search(instances)
        with_two_closures(instances)
        ten_times(instances)
