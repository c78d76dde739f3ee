"""Rankings against a cold flow for each strike, and protections against a plain loop of cold solves."""

import random
from dataclasses import replace
from decimal import Decimal
from statistics import geometric_mean

import numpy as np
from answers import rail_network

import ni_tools as ni
from ni_tools.options.solving import Settings
from ni_tools.questions.ranking import ranking_of
from ni_tools.questions.study import Study
from ni_tools.solver.choice import Expand
from ni_tools.solver.control import Control

from timing import row, seconds, table, target

SAMPLE = 100
"""Cold flows are timed on so many candidates, and scaled to all."""


def touching(attacks, most):
    """At most so many targets that touch every attack, or None."""
    if not attacks:
        return []
    for name in sorted(min(attacks, key=len)) if most else ():
        if (rest := touching([own for own in attacks if name not in own], most - 1)) is not None:
            return [name, *rest]
    return None


def plain_loop(network, most):
    """Backward sampling, with a cold and full solve at each step."""
    attacks, best, chosen = [], 0, []
    while chosen is not None:
        solution = ni.solve(network, protect=chosen, threads=1)
        attacks.append({f"{strike.kind}:{strike.id}" for strike in solution.strikes})
        best = max(best, solution.flow_after)
        chosen = touching(attacks, most)
    return best


def known_rows(instances):
    paths = {path.stem: path for path in (*instances.grids(), *instances.field(1))}
    table("Network", "Protections", "Guaranteed", "Ours, s", "Plain loop, s")
    gains = []
    for known in instances.answers("instances/protection.csv")[: 4 if instances.quick else None]:
        name, most, found = known["network"], int(known["protect_budget"]), []
        rail = instances.data / "data/harris-ross/rail.txt"
        network = ni.read(paths[name]) if name in paths else replace(rail_network(rail), budget=3)
        ours = seconds(lambda: found.append(ni.protect(network, most, threads=1)))  # noqa: B023
        theirs = seconds(lambda: found.append(plain_loop(network, most)))  # noqa: B023
        assert found[0].status == "optimal" and found[0].solution.flow_after == found[1] == Decimal(
            known["guaranteed"]
        ), name
        row(name, most, found[1], ours, theirs)
        gains += [theirs / ours] * (theirs > 1)
    if gains:
        target(
            f"the plain loop's time over ours, on the {len(gains)} rows where it takes over 1 s",
            geometric_mean(gains),
            least=5,
        )


def ten_protections(instances):
    table("Network", "Guaranteed", "Upper bound", "Gap, %", "Seconds")
    roads = [path for path in instances.field(1, "*-10") if path.stem != "junctions-10"]
    gaps = []
    for path in instances.grids("dnet100-2") if instances.quick else [*instances.grids("dnet100"), *roads]:
        found = ni.protect(ni.read(path), 10, threads=1)
        gaps.append(float(100 * (found.upper_bound / max(1, found.guaranteed) - 1)))
        row(path.stem, found.guaranteed, found.upper_bound, gaps[-1], found.solution.seconds)
    target(f"of {len(gaps)} rows with ten protections, those left open", sum(gap > 1e-4 for gap in gaps), most=2)
    target(f"of {len(gaps)} rows with ten protections, those over 2% after 60 s", sum(gap > 2 for gap in gaps), most=0)


def rankings(instances):
    for path in (*instances.field(1, "chicago-10"), *instances.field(1, "region-static")):
        study = Study(ni.read(path), Settings(), Control(None), expand=Expand.ALWAYS)
        groups, flows, graph = study.engine.groups, study.engine.instance.flows, study.engine.graph
        ours = seconds(lambda: ranking_of(study, 20, by=None))  # noqa: B023
        starts = groups.starts(np.ones(len(groups), bool))[1]
        candidates = starts[groups.held(flows.arc_flows(groups.down(())), starts) > 0].tolist()
        cold = []
        for start in random.Random(1).sample(candidates, min(SAMPLE, len(candidates))):
            kernel, capacity = (
                type(flows.kernel)(graph.nodes, graph.tail, graph.head),
                np.where(groups.down((start,)), 0, flows.capacity),
            )
            cold.append(seconds(lambda: kernel.solve(capacity, graph.terminals)))  # noqa: B023
        theirs = sum(cold) / len(cold) * len(candidates)
        target(
            f"{path.stem}: {len(candidates):,} cold flows ({theirs:.2f} s) over the top 20 ({ours:.3f} s)",
            theirs / ours,
            least=20,
        )


def run(instances):
    rankings(instances)
    known_rows(instances)
    ten_protections(instances)
