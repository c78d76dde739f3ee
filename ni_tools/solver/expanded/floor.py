"""The least flow that any budget can leave, and a cheap plan that leaves it. The network names no resources."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ni_tools.graphs.expanded.flows import two_way_kernel
from ni_tools.graphs.expanded.problem import MOST_BUDGET, Problem, make_problem
from ni_tools.kernels.arrays import Mask
from ni_tools.solver.expanded.instance import Instance
from ni_tools.solver.proof import Certificate
from ni_tools.solver.request import Outcome


def _floor_flow(instance: Instance) -> int:
    """What no budget can stop. The instance's flows are left with its cut."""
    flows = instance.flows
    groups = instance.groups
    strikable = groups.group < len(groups)
    flow = flows.solve(strikable)
    if section := instance.section(flows.capacity, 1, frozenset()):
        section.hold(flow, lambda: Certificate(flows.arc_flows(strikable)))
        section.end(flow)
        flows.solve(strikable)
    return flow


def floor_plan(instance: Instance) -> Outcome:
    """Its bound holds for every budget. Its cost is low, but not proved least."""
    groups = instance.groups
    floor = _floor_flow(instance)
    source_side = instance.flows.source_side()
    problem = make_problem(instance.flows, groups, np.ones(len(groups), np.int64), instance.flows.unopposed)
    if not problem.rounded and len(groups):
        source_side = _cheapest_cut(instance, problem)
    windows = replace(problem, capacity=np.ones_like(problem.capacity)).windows()
    cut = windows.crossing(source_side.view(np.uint8))
    _, plan = windows.best_plan(cut, problem.useful_strikes, [MOST_BUDGET])
    return replace(instance.outcome_of(plan), bound=floor)


def _cheapest_cut(instance: Instance, problem: Problem) -> Mask:
    """Of the minimum cuts of what cannot be struck, the source side of the one that is cheapest to strike.

    Those cuts are the sets that no residual arc leaves.
    """
    graph = instance.graph
    groups = instance.groups
    capacity = np.where(groups.group < len(groups), 0, problem.capacity)
    _, flow = problem.max_flow(warm=False).flows(capacity, graph.terminals)
    cost_per_copy = np.array(instance.costs, float) / groups.share
    heaviest = 2**59 // (len(flow) + 1) ** 2
    relative_cost = np.append(cost_per_copy / (cost_per_copy.max() or 1), 0)
    weight = np.ceil(relative_cost * heaviest).astype(np.int64)[groups.group]
    never = int(weight.sum()) + 1
    forward = np.where(flow < capacity, never, weight)
    backward = never * (flow > 0)
    kernel = two_way_kernel(graph.nodes, graph.tail, graph.head)
    kernel.solve(np.append(forward, backward), graph.terminals)
    return kernel.source_side()
