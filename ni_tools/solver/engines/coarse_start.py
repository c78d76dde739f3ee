"""A first look at a large graph, with longer periods: a plan, and a point for its relaxation to start from."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ni_tools.expansion.coarse import FACTOR, Coarse, coarser
from ni_tools.expansion.flows import Flows
from ni_tools.expansion.graph import FlowGraph
from ni_tools.expansion.groups import Plan
from ni_tools.solver.bounds.window_bound import Iterate
from ni_tools.solver.engines.whole_graph import WholeGraph
from ni_tools.solver.instance import Instance
from ni_tools.solver.request import Request

LEAST_COPIES = 100_000
LEAST_PERIODS = 16 * FACTOR


class CoarseStart(NamedTuple):
    plan: Plan
    warm: Iterate | None


def coarse_start(fine: Instance, request: Request) -> CoarseStart | None:
    """None if the graph is too small to gain by it."""
    if len(fine.graph.tail) < LEAST_COPIES or fine.graph.copies.periods < LEAST_PERIODS:
        return None
    if fine.graph.copies.links.network.zones:  # a total over time is no capacity that longer periods would keep
        return None
    coarse = coarser(fine.graph, fine.groups, fine.flows.unopposed + 1)
    if not len(coarse.graph.tail):
        return None
    tuning = fine.tuning._replace(method="coarse")
    instance = Instance(Flows(coarse.graph), coarse.groups, coarse.costs, fine.control, tuning)
    immune = coarse.immune(request.immune)
    found = WholeGraph(instance).solve(Request(request.budget, immune=immune, heading=lambda: "trying longer periods"))
    reached = instance.root_iterate()
    return CoarseStart(coarse.fine_plan(found.plan), reached and _stretched(reached, coarse, fine.graph))


def _stretched(reached: Iterate, coarse: Coarse, fine: FlowGraph) -> Iterate:
    """Each copy takes the flow of the one that stands for it, and each node the side of that one's tail."""
    sides = np.full(fine.nodes, 0.5)
    known = coarse.copy_for >= 0
    sides[fine.tail[known]] = reached.sides[coarse.graph.tail[coarse.copy_for[known]]]
    strikes = {
        slot: share for coarse_slot, share in reached.strikes.items() for slot in coarse.fine_plan((coarse_slot,))
    }
    flow = np.where(known, reached.flow[coarse.copy_for], 0)
    return reached._replace(flow=flow, sides=sides, strikes=strikes, worth=FACTOR * reached.worth)
