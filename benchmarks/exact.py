"""Proofs on dynamic grids: our whole process against HiGHS's solve alone."""

from functools import partial
from statistics import geometric_mean

import ni_tools as ni

import peers
from timing import in_turns, process, row, table, target


def proof(path, threads, *flags, command="ni-solve"):
    ran = process(command, path, "--threads", threads, *flags)
    assert ran.json["status"] == "optimal", (path, flags)
    return ran


def proof_seconds(*arguments, **more):
    return proof(*arguments, **more).seconds


def against_highs(paths, over=5, least=100):
    """Only the rows that take HiGHS over so many seconds count."""
    table("Grid", "Optimum", "Nodes", "Ours, s", "HiGHS, s", "Ratio")
    ratios = []
    for path in paths:
        network, solution = ni.read(path), proof(path, 1).json
        theirs, flow = peers.highs(network, network.budget)
        assert flow in (None, solution["flow_after"]), path
        (ours,), nodes = in_turns(partial(proof_seconds, path, 1)), 1 + solution["run"]["work"].get("nodes", 0)
        row(path.stem, solution["flow_after"], nodes, ours, "open" if flow is None else theirs, theirs / ours)
        ratios += [theirs / ours] * (theirs > over)
    target(
        f"HiGHS's time over ours, on the {len(ratios)} that take it over {over} s",
        geometric_mean(ratios or [1]),
        least=least,
    )


def run(instances):
    hard = ("dnet100-2", "dnet100-7") if instances.quick else ("dnet100", "dnet400")
    for seed in instances.seeds(None, 2, 3) if instances.peers else ():
        against_highs(instances.grids(*hard, seed=seed))
    others = [proof_seconds(path, 1) for seed in instances.seeds(2, 3, 4) for path in instances.grids(seed=seed)]
    target(f"the slowest proof of {len(others)} grids with other seeds, s", max(others), most=60)
