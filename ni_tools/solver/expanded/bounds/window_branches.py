"""What to branch on, where the window bound has ended."""

from __future__ import annotations

import numpy as np

from ni_tools.graphs.expanded.problem import Problem
from ni_tools.kernels.primal_dual import PrimalDual
from ni_tools.solver.expanded.bounds.layout import Layout
from ni_tools.solver.expanded.bounds.restriction import CANDIDATES, WHOLE, Branch, Domain, best_branches

IN_DOUBT = 0.05
"""A zone that lies so far from either side."""
SLIVER = 1e-5
"""The least share of a strike that is worth a branch, when there is no other."""
LEFT_OVER = 0.3
"""Fix whole strikes when the budget that they leave is worth this share of the gap."""


def branches_at(stepper: PrimalDual, problem: Problem, layout: Layout, domain: Domain, gap: float) -> list[Branch]:
    stepper.summarise()
    if on_a_zone := _zone_in_doubt(stepper, problem, layout):
        return on_a_zone
    count = np.clip(stepper.count, domain.least, domain.most)
    resource = problem.groups.resource
    price = stepper.cost * np.maximum(stepper.worth, 1e-9)[resource] * layout.scale
    on_counts = best_branches(True, count, price, CANDIDATES)

    # What the whole strikes leave of the budget buys slivers, until they are fixed and nothing is affordable.
    whole = np.floor(count + WHOLE)
    spent = np.bincount(resource, stepper.cost * whole, len(stepper.worth))
    left_over = float((1 - spent) @ stepper.worth) * layout.scale
    unfixed = np.flatnonzero(whole > domain.least)
    if not on_counts and left_over > LEFT_OVER * gap and unfixed.size:
        dearest = int(unfixed[price[unfixed].argmax()])
        return [Branch(True, dearest, whole[dearest] - 0.5, 0.0)]

    throughput = stepper.throughput.take(layout.cell) * layout.scale
    on_a_side = best_branches(False, stepper.alpha.take(layout.cell), throughput, 1)
    # Where costs have many digits, the last of the budget can buy a mere sliver of a strike.
    return on_counts + on_a_side or best_branches(True, count, price, 1, SLIVER)


def _zone_in_doubt(stepper: PrimalDual, problem: Problem, layout: Layout) -> list[Branch]:
    """The budget can be spent many times over on a zone that is only a little on the source's side."""
    if not (zones := problem.zones):
        return []
    sides = stepper.alpha[layout.cell[zones.nodes]]
    limits = problem.capacity[zones.copies].astype(float)
    found = best_branches(False, sides, limits, 1, IN_DOUBT)
    return [branch._replace(item=int(zones.nodes[branch.item])) for branch in found]
