"""The field suite: networks as analysts pose them. One thread, and HiGHS beside it on the first seed."""

from statistics import geometric_mean

import ni_tools as ni

import peers
from timing import process, row, table, target


def solve(path, *flags):
    return process("ni-solve", path, "--threads", 1, *flags)


def gap(solution):
    return float(100 * (solution["flow_after"] / max(1, solution["lower_bound"]) - 1))


def run(instances):
    proved, worse, ratios = {}, [], []
    known = {own["name"]: own for own in instances.answers("instances/field-answers.csv")}
    table("Network", "Seed", "Flow", "Gap, %", "Ours, s", "HiGHS, s")
    for seed in instances.seeds(1, 2, 3):
        for path in instances.field(seed, "*-static" if instances.quick else "*"):
            ran, theirs = solve(path), ""
            solution = ran.json
            proved[seed, path.stem] = done = solution["status"] == "optimal"
            if seed == 1:
                assert float(solution["lower_bound"]) <= float(known[path.stem]["optimum_at_most"]), path
                assert float(solution["flow_after"]) >= float(known[path.stem]["optimum_at_least"]), path
                early = solution if done else solve(path, "--time-limit", 10).json
                worse += [path.stem] * (float(early["flow_after"]) > float(known[path.stem]["optimum_at_most"]))
            if seed == 1 and instances.peers:
                theirs = peers.highs(network := ni.read(path), network.budget)[0]
                ratios.append(theirs / ran.seconds)
            row(path.stem, seed, solution["flow_after"], 0 if done else gap(solution), ran.seconds, theirs)
    if not proved:
        return
    target(f"the share of {len(proved)} rows proved in 60 s, %", 100 * sum(proved.values()) / len(proved), least=90)
    target("the rows left open on seed 1", sum(not done for (seed, _), done in proved.items() if seed == 1), most=1)
    target(f"open rows whose plan at 10 s is worse than the best known {worse}", len(worse), most=0)
    if ratios:
        target("HiGHS's time over ours, with 60 s where either is open", geometric_mean(ratios), least=1)
