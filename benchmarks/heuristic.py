"""The thesis's heuristics on the 36 grids."""

from statistics import mean

from timing import process, row, table, target


def run(instances):
    table("Grids", "Mean share of the best fall, %", "Least share", "Slowest, s")
    shares, slowest = [], []
    for seed in (None,) if instances.quick else (None, 2, 3):
        found, times = [], []
        for path in instances.grids(seed=seed):
            ran, best = process("ni-solve", path, "--method", "lagrangian"), process("ni-solve", path).json
            solution, before = ran.json, best["flow_before"]
            assert best["status"] == "optimal", path
            assert solution["lower_bound"] <= best["flow_after"] <= solution["flow_after"], path
            found.append(100 * (before - solution["flow_after"]) / (before - best["flow_after"] or 1))
            times.append(ran.seconds)
        row(f"seed {seed}" if seed else "the 36", mean(found), min(found), max(times))
        shares.append(mean(found))
        slowest.append(max(times))
    target("the least mean share of the best fall, %", min(shares), least=97)
    target("the slowest heuristic run, s", max(slowest), most=10)
