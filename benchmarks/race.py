"""Two threads against HiGHS alone, on every network. HiGHS runs only for as long as it could still win."""

import ni_tools as ni

import peers
from instances import flags_for
from timing import process, row, table, target

FACTOR, GRACE = 1.5, 0.5


def networks(instances):
    """Each file, its terminals, and a budget where it has none."""
    for pattern in ("covering/*", "pitfalls/*.json", *(() if instances.quick else ("grids/*", "layered/*.gz"))):
        yield from ((path, {}, None) for path in instances.outside(f"instances/{pattern}"))
    if not instances.quick:
        yield from ((path, {}, None) for path in instances.field(1))
        yield from ((*found, budget) for found in instances.royset_wood() for budget in (3, 10, 20))


def run(instances):
    table("Network", "Ours, s", "HiGHS would win under, s", "HiGHS, s")
    count, lost = 0, []
    for path, terminals, budget in networks(instances):
        network, count = ni.read(path, **terminals), count + 1
        budget = budget or network.budget or 0
        ran = process("ni-solve", path, *flags_for(terminals), "--budget", budget, "--threads", 2)
        if (limit := (ran.seconds - GRACE) / FACTOR) > 0:
            theirs, flow = peers.highs(network, budget, limit)
            row(f"{path.name} at {budget}", ran.seconds, limit, "more" if flow is None else theirs)
            lost += [path.name] * (flow is not None)
    if count:
        target(f"of {count} solves, those over {FACTOR} times HiGHS's time and {GRACE} s {lost}", len(lost), most=0)
