"""A search over single strikes, in integers alone. Slow, but it ends where floating point cannot tell
two plans apart.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ni_tools.expansion.flows import two_way_kernel, wide_flow
from ni_tools.expansion.groups import Plan
from ni_tools.expansion.problem import Problem
from ni_tools.kernels.arrays import AnyArray
from ni_tools.solver.control import Control
from ni_tools.solver.incumbent import Incumbent

Banned = tuple[int, "Banned"] | None
"""A linked list of the strikes ruled out, so that siblings share it."""


def enumerate_plans(
    problem: Problem, control: Control, best: Incumbent, most_flows: float, unrounded: AnyArray | None = None
) -> None:
    """Raise the bound to the cutoff, unless that takes too many maximum flows.

    A plan that beats a flow must strike some of it, and removes no more than its windows hold.
    `unrounded` capacities, as Python integers, stand in for the problem's own.
    """
    graph, groups = problem.graph, problem.groups
    if unrounded is None:
        capacity, max_flow = problem.capacity, problem.max_flow(warm=False).flows
    else:
        capacity, max_flow = unrounded, partial(wide_flow, two_way_kernel(graph.nodes, graph.tail, graph.head))
    group, start = groups.starts(problem.most_strikes(best.budget) > 0)
    end, cost = start + groups.span[group], problem.cost[group]
    stack: list[tuple[Plan, int, Banned]] = [((), best.budget, None)]
    closed = best.flow
    while stack and not best.settled:
        most_flows -= 1
        if most_flows < 0:
            return
        control.check()
        plan, spare, banned = stack.pop()
        value, flow = max_flow(np.where(groups.down((*plan, *problem.free_plan)), 0, capacity), graph.terminals)
        best.count("max_flows")
        best.offer(groups.without_overlap(plan), value)
        load = np.zeros(groups.first_slot[-1] + 2, capacity.dtype)
        np.add.at(load, groups.slot + 1, flow)
        gain = np.cumsum(load)[end] - np.cumsum(load)[start]
        link = banned
        while link:
            gain[link[0]], link = 0, link[1]
        useful = np.flatnonzero((gain > 0) & (cost <= spare))
        useful = useful[np.argsort(-(gain[useful] / max(1, value)).astype(float) / cost[useful], kind="stable")]
        gains, costs = gain[useful].tolist(), cost[useful].tolist()
        children = []
        for rank, strike in enumerate([*useful.tolist(), None]):
            bound = value - _most_removed(gains[rank:], costs[rank:], spare)
            if strike is None or bound >= best.cutoff:
                closed = min(closed, bound)
                break
            control.check()
            children.append(((*plan, int(start[strike])), spare - costs[rank], banned))
            banned = strike, banned
        stack += reversed(children)
    if not stack:
        best.raise_bound(closed)


def _most_removed(gains: list[int], costs: list[int], spare: int) -> int:
    """A Lagrangian bound on the knapsack. It is valid in any order, and best in order of gain per cost."""
    left, rate, per = spare, 0, 1
    for gain, cost in zip(gains, costs, strict=True):
        left -= cost
        if left < 0:
            rate, per = gain, cost
            break
    surplus = sum(max(0, gain * per - rate * cost) for gain, cost in zip(gains, costs, strict=True))
    return (rate * spare + surplus) // per
