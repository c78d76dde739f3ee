"""A first look at a large graph, with longer periods: a plan, and a point for its relaxation to start from."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ni_tools.expansion.coarse import FACTOR, Coarse, coarser
from ni_tools.expansion.flows import Flows
from ni_tools.expansion.graph import FlowGraph
from ni_tools.expansion.groups import Plan
from ni_tools.solver.bounds.window_bound import Iterate
from ni_tools.solver.request import Request
from ni_tools.solver.solving import Solver

LEAST_COPIES, LEAST_PERIODS = 100_000, 16 * FACTOR


class Sketch(NamedTuple):
    plan: Plan
    start: Iterate | None


def sketch(fine: Solver, request: Request) -> Sketch | None:
    """None if the graph is too small to gain by it."""
    if len(fine.graph.tail) < LEAST_COPIES or fine.graph.copies.periods < LEAST_PERIODS:
        return None
    if fine.graph.copies.links.network.zones:  # a total over time is no capacity that longer periods would keep
        return None
    coarse = coarser(fine.graph, fine.groups, fine.flows.unopposed + 1)
    if not len(coarse.graph.tail):
        return None
    tuning = fine.tuning._replace(method="sketch")
    solver = Solver(Flows(coarse.graph), coarse.groups, coarse.costs, fine.control, tuning, proof=None)
    found = solver.solve(Request(request.budget, immune=coarse.immune(request.immune), heading=lambda: "sketching"))
    reached = solver.root_iterate()
    return Sketch(coarse.fine_plan(found.plan), reached and _stretched(reached, coarse, fine.graph))


def _stretched(reached: Iterate, coarse: Coarse, fine: FlowGraph) -> Iterate:
    """Each copy takes the flow of the one that stands for it, and each node the side of that one's tail."""
    sides = np.full(fine.nodes, 0.5)
    known = coarse.copy_for >= 0
    sides[fine.tail[known]] = reached.sides[coarse.graph.tail[coarse.copy_for[known]]]
    strikes = {slot: share for own, share in reached.strikes.items() for slot in coarse.fine_plan((own,))}
    flow = np.where(known, reached.flow[coarse.copy_for], 0)
    return reached._replace(flow=flow, sides=sides, strikes=strikes, worth=FACTOR * reached.worth)
