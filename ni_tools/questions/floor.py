"""The least flow that any budget can leave, and a cheap plan that leaves it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ni_tools.expansion.flows import two_way_kernel
from ni_tools.expansion.problem import MOST_BUDGET, make_problem
from ni_tools.questions.study import Study
from ni_tools.solver.request import Outcome


def floor_plan(study: Study) -> Outcome:
    """Its bound holds for every budget. Its cost is low, but not proved least."""
    graph, groups = study.graph, study.groups
    strikable = groups.group < len(groups)
    floor = study.solver.floor()
    side = study.flows.source_side()
    problem = make_problem(study.flows, groups, np.ones(len(groups), np.int64), study.flows.unopposed)
    if not problem.rounded and len(groups):
        # The minimum cuts of what cannot be struck are the sets that no residual arc leaves.
        # Take the one that is cheapest to strike.
        capacity = np.where(strikable, 0, problem.capacity)
        flow = problem.max_flow(warm=False).flows(capacity, graph.terminals)[1]
        rate = np.array(study.costs, float) / groups.share
        top = 2**59 // (len(flow) + 1) ** 2
        weight = np.ceil(np.append(rate / (rate.max() or 1), 0) * top).astype(np.int64)[groups.group]
        never = int(weight.sum()) + 1
        both = two_way_kernel(graph.nodes, graph.tail, graph.head)
        both.solve(np.append(np.where(flow < capacity, never, weight), never * (flow > 0)), graph.terminals)
        side = both.source_side()
    windows = replace(problem, capacity=np.ones_like(problem.capacity)).windows()
    plan = windows.best_plan(windows.crossing(side.view(np.uint8)), problem.useful_strikes, MOST_BUDGET)[1]
    return replace(study.solver.finish(plan), bound=floor)
