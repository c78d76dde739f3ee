"""Weights, damage, shared strikes and scenarios: against HiGHS on the same program, and growth with scenarios."""

from statistics import geometric_mean

from scale import step_seconds

import ni_tools as ni

import peers
from exact import proof
from timing import process, row, table, target


def run(instances):
    table("Network", "Optimum", "Ours, s", "HiGHS, s")
    ratios = []
    for path in instances.outside(f"instances/layered/{'dnet25' * instances.quick}*.json.gz"):
        ran, network = proof(path, 1), ni.read(path)
        theirs, flow = peers.highs(network, network.budget) if instances.peers else (0, None)
        assert flow is None or abs(flow - ran.json["flow_after"]) <= flow / 10**5, path
        row(path.name, ran.json["flow_after"], ran.seconds, theirs)
        ratios += [theirs / ran.seconds] * (theirs > 5)
    if ratios:
        target(
            f"HiGHS's time over ours, on the {len(ratios)} rows where it takes over 5 s",
            geometric_mean(ratios),
            least=20,
        )

    table("Scenarios", "Step, µs a scenario", "Peak, MB", "Seconds", "Status")
    base, steps = instances.generate("snet100.json", "--preset", "snet100"), []
    for count in (10, 100, 1000):
        process("ni-sample", base, "--scenarios", count, "-o", path := instances.scratch / f"sampled{count}.json")
        ran = process("ni-solve", path, "--threads", 1)
        steps.append(1e6 * step_seconds(path) / count)
        row(count, steps[-1], ran.peak_bytes / 1e6, ran.seconds, ran.json["status"])
    target("a step's time for each scenario, at 1,000 over 100", steps[2] / steps[1], most=1.5)
