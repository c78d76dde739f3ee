"""Clearance times with people at every junction, on one thread: all at once, by a curve, and before a hazard."""

import json
import sys

import networkx as nx
from speed import solve

from timing import process, row, table, target

LARGE = ("campo-grande", "porto-alegre")
CURVE_PERIODS = 60
AN_HOUR = 119
"""The repair that closes a road for an hour, in the suite's periods."""
HAZARD_STEPS = ((20, 0.02), (40, 0.06), (60, 0.12))
"""From each of these periods on, the hazard holds the roads of this share of the district's junctions."""


def suite(instances, seed):
    folder = instances.scratch / f"homes{seed}"
    if not folder.exists():
        process(sys.executable, instances.data / "tools/homes.py", seed, folder)
    return sorted(folder.glob("*-10.json" if instances.quick else "*.json"))


def with_a_curve(network):
    """They get ready evenly."""
    ready = [round(period / CURVE_PERIODS, 2) for period in range(CURVE_PERIODS + 1)]
    nodes = [node | {"zone": "district"} for node in network["nodes"]]
    return network | {"version": 4, "nodes": nodes, "zones": [{"id": "district", "ready": ready}]}


def with_long_closures(network):
    """The suite's two rows for a town differ only in their closures, so they become one."""
    return network | {"arcs": [arc | {"repair": AN_HOUR} for arc in network["arcs"]]}


def with_a_hazard(network):
    """It spreads along the streets, from the district's first junction."""
    sources = set(network["sources"])
    streets = nx.Graph((arc["from"], arc["to"]) for arc in network["arcs"])
    nearest = [node for node in nx.bfs_tree(streets, network["sources"][0]) if node in sources]
    reached = {node: period for period, share in HAZARD_STEPS[::-1] for node in nearest[: round(share * len(sources))]}
    arcs = [
        arc | {"capacity": [arc["capacity"]] * max(0, reached[arc["from"]] - arc["transit"]) + [0]}
        if arc["from"] in reached
        else arc
        for arc in network["arcs"]
    ]
    nodes = [node | {"zone": "district"} for node in network["nodes"]]
    return network | {"version": 4, "nodes": nodes, "arcs": arcs}


def gap(clearance):
    """In percent of the time. None where there is no bound."""
    if clearance["status"] == "optimal":
        return 0
    upper, after = clearance["upper_bound"], clearance["horizon_after"]
    return None if None in (upper, after) else 100 * ((upper + 1) / (after + 1) - 1)


def cleared(instances, title, changed, *flags):
    """Each row's clearance, by its seed and name."""
    table(title, "Seed", "No strikes", "Worst found", "Upper bound", "Gap, %", "Seconds", "MB")
    found = {}
    for seed in instances.seeds(1, 2, 3):
        for path in suite(instances, seed)[:: 2 if changed is with_long_closures else 1]:
            posed = instances.save("homes", changed(json.loads(path.read_text())))
            ran = solve(posed, *flags, command="ni-clear")
            clearance = found[seed, path.stem] = {key: value for key, value in ran.json.items() if key != "solution"}
            figures = [*(clearance[key] for key in ("horizon_before", "horizon_after", "upper_bound")), gap(clearance)]
            row(path.stem, seed, *("none" if x is None else x for x in figures), ran.seconds, ran.peak_bytes // 10**6)
    return found


def by_size(found):
    """The gaps of the smaller towns, and of the large ones."""
    gaps = [(name.startswith(LARGE), gap(clearance)) for (_, name), clearance in found.items()]
    return ([float("inf") if each is None else each for is_large, each in gaps if is_large == kind] for kind in (0, 1))


def proofs(instances):
    table("Proof", "Solve, s", "MB", "Check, s")
    for path in (path for path in suite(instances, 1) if not path.stem.startswith(LARGE)):
        proof, answer = instances.scratch / "proof", instances.scratch / "answer.json"
        ran = solve(path, "--proof", proof, command="ni-clear")
        answer.write_bytes(ran.out)
        row(
            path.stem, ran.seconds, proof.stat().st_size / 10**6, process("ni-verify", answer, "--proof", proof).seconds
        )


def run(instances):
    if not instances.outside("tools/homes.py"):
        return
    found = cleared(instances, "All at once", lambda network: network)
    smaller, large = by_size(found)
    target("the smaller towns' widest gap, %", max(smaller), most=5)
    target(f"of their {len(smaller)} rows, those that are proved", smaller.count(0), least=len(smaller) / 2)
    target("the large towns' widest gap, %", max(large), most=10)
    target(f"of their {len(large)} rows, those that are proved", large.count(0), least=len(large) * 3 // 4)
    worse = []
    for known in (known for known in instances.answers("instances/home-answers.csv") if (1, known["name"]) in found):
        ours, worst = found[1, known["name"]], int(known["worst_known"])
        assert ours["horizon_before"] == int(known["horizon_before"]) and worst <= ours["upper_bound"], known
        assert known["proved"] == "no" or ours["horizon_after"] <= worst, known
        worse += [known["name"]] * (ours["horizon_after"] < worst)
    target(f"plans that delay less than the worst known {worse}", len(worse), most=0)
    proofs(instances)

    cases = {"Closures of an hour": with_long_closures, "A curve": with_a_curve, "A hazard": with_a_hazard}
    for title, changed in cases.items():
        sizes = by_size(cleared(instances, f"{title}, 90%", changed, "--amount", "90%"))
        for towns, gaps in zip(("smaller", "large"), sizes, strict=True):
            proved = f"{gaps.count(0)} of {len(gaps)} are proved"
            target(f"{title.lower()}, the {towns} towns' widest gap, % ({proved})", max(gaps), most=10)
