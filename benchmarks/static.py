"""The networks of Royset and Wood: single budgets and the frontier, against HiGHS."""

from statistics import geometric_mean

import ni_tools as ni

import peers
from exact import proof
from instances import flags_for
from timing import in_turns, process, row, table, target

LAST = 20


def measure(path, terminals, rival_budgets):
    flags, network = flags_for(terminals), ni.read(path, **terminals)
    ours = [proof(path, 1, *flags, "--budget", budget) for budget in range(LAST + 1)]
    flows = [ran.json["flow_after"] for ran in ours]
    theirs = {budget: peers.highs(network, budget) for budget in rival_budgets}
    assert all(flow in (None, flows[budget]) for budget, (_, flow) in theirs.items()), path

    def frontier():
        ran = process("ni-solve", path, *flags, "--frontier", "--budget", LAST, "--threads", 1)
        assert [(p["flow_after"], p["status"]) for p in ran.json["points"]] == [(f, "optimal") for f in flows], path
        return ran.seconds

    times, (curve,) = [ran.seconds for ran in ours], in_turns(frontier)
    ratios = [took / times[budget] for budget, (took, _) in theirs.items() if took > 1]
    rival = sum(took for took, _ in theirs.values())
    row(path.stem, max(times), len(ratios), min(ratios, default=""), sum(times), rival, curve)
    return max(times), ratios, sum(times) / curve, rival / curve


def run(instances):
    files = list(instances.royset_wood("net20*" if instances.quick else "*"))
    if not files:
        return
    table("Network", "Slowest, s", "Rows over 1 s in HiGHS", "Least ratio", "All 21, s", "HiGHS, s", "Frontier, s")
    results = {path: measure(path, terminals, range(LAST + 1)) for path, terminals in files}
    target("the slowest proof, s", max(result[0] for result in results.values()), most=60)
    if ratios := [ratio for result in results.values() for ratio in result[1]]:
        target(f"HiGHS's time over ours, at worst (mean {geometric_mean(ratios):.1f})", min(ratios), least=1)
    grids = [result for path, result in results.items() if path.suffix == ".csv"]
    for column, rival, least in ((2, "our separate solves", 3), (3, "HiGHS's solves", 10)):
        gains = [result[column] for result in grids]
        target(f"{rival} over the frontier (the worst grid: {min(gains):.1f})", geometric_mean(gains), least=least)
