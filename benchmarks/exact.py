"""Proofs on dynamic grids: our whole process against HiGHS's solve alone, and two threads against one."""

from functools import partial
from statistics import geometric_mean

import ni_tools as ni

import peers
from timing import in_turns, process, row, table, target


def proof(path, threads, *flags):
    ran = process("ni-solve", path, "--threads", threads, *flags)
    assert ran.json["status"] == "optimal", (path, flags)
    return ran


def proof_seconds(*arguments):
    return proof(*arguments).seconds


def longer_searches(instances):
    """Set E of the thesis's Table 4, where start-up and the root are a small part."""
    table("Grid", "One thread, s", "Two threads, s", "Gain")
    gains = []
    for path in instances.grids("E-2", "E-3", "E-4", "E-5", seed=1):
        one, two = in_turns(partial(proof_seconds, path, 1), partial(proof_seconds, path, 2))
        row(path.stem, one, two, one / two)
        gains.append(one / two)
    target("the gain from two threads, on longer searches", geometric_mean(gains), least=1.5)


def run(instances):
    table("Grid", "Optimum", "Nodes", "Ours, s", "HiGHS, s", "Ratio", "Two threads, s", "Gain")
    ratios, gains = [], []
    for path in instances.grids(*(("dnet100-2", "dnet100-7") if instances.quick else ("dnet100", "dnet400"))):
        network, solution = ni.read(path), proof(path, 1).json
        theirs, flow = peers.highs(network, network.budget)
        assert flow in (None, solution["flow_after"]), path
        one, two = in_turns(partial(proof_seconds, path, 1), partial(proof_seconds, path, 2))
        nodes = 1 + solution["run"]["work"].get("nodes", 0)
        row(
            path.stem,
            solution["flow_after"],
            nodes,
            one,
            "open" if flow is None else theirs,
            theirs / one,
            two,
            one / two,
        )
        ratios += [theirs / one] * (theirs > 5)
        gains += [one / two] * (nodes > 1)
    target("HiGHS's time over ours, where it takes over 5 s", geometric_mean(ratios or [1]), least=100)
    target("the gain from two threads, on the rows that branch", geometric_mean(gains or [1]), least=1.5)
    if not instances.quick:
        longer_searches(instances)
    others = [
        proof_seconds(path, 1)
        for seed in ((2,) if instances.quick else (2, 3, 4))
        for path in instances.grids(seed=seed)
    ]
    target(f"the slowest proof of {len(others)} grids with other seeds, s", max(others), most=60)
