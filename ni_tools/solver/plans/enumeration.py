"""A search over single strikes, in integers alone. Slow, but it ends where floating point cannot tell
two plans apart.
"""

from __future__ import annotations

from fractions import Fraction
from functools import partial

import numpy as np

from ni_tools.expansion.flows import two_way_kernel, wide_flow
from ni_tools.expansion.groups import Plan
from ni_tools.expansion.problem import Problem
from ni_tools.kernels.arrays import AnyArray
from ni_tools.solver.control import Control
from ni_tools.solver.incumbent import Incumbent
from ni_tools.solver.proof import Certificate, Choice

Path = tuple[int, bool, "Path"] | None
"""Each strike that was made or ruled out, last first. Siblings share the list."""


def enumerate_plans(
    problem: Problem, control: Control, best: Incumbent, most_flows: float, unrounded: AnyArray | None = None
) -> None:
    """Raise the bound to the cutoff, unless that takes too many maximum flows.

    A plan that beats a flow must strike some of it, and removes no more than its windows hold.
    `unrounded` capacities, as Python integers, stand in for the problem's own.
    """
    graph = problem.graph
    groups = problem.groups
    if unrounded is None:
        capacity = problem.capacity
        max_flow = problem.max_flow(warm=False).flows
    else:
        capacity = unrounded
        max_flow = partial(wide_flow, two_way_kernel(graph.nodes, graph.tail, graph.head))
    group, start = groups.starts(problem.most_strikes(best.budget, best.immune) > 0)
    cost = problem.cost[group]
    stack: list[tuple[Plan, int, Path]] = [((), best.budget, None)]
    closed = best.flow
    section = best.section
    mark = section.proof.mark() if section else 0
    while stack and not best.settled:
        most_flows -= 1
        if most_flows < 0:
            if section:
                section.proof.drop_since(mark)
            return
        control.check()
        plan, spare, path = stack.pop()
        value, flow = max_flow(np.where(groups.down((*plan, *problem.free_plan)), 0, capacity), graph.terminals)
        best.count("max_flows")
        best.offer(groups.without_overlap(plan), value)
        gain = groups.held(flow, start)
        gain[[strike for strike, _ in _steps(path)]] = 0
        useful = np.flatnonzero((gain > 0) & (cost <= spare))
        useful = useful[np.argsort(-(gain[useful] / max(1, value)).astype(float) / cost[useful], kind="stable")]
        gains = gain[useful].tolist()
        costs = cost[useful].tolist()
        children = []
        for rank, strike in enumerate([*useful.tolist(), None]):
            removed, rate = _most_removed(gains[rank:], costs[rank:], spare)
            bound = value - removed
            if strike is None or bound >= best.cutoff:
                closed = min(closed, bound)
                if section:
                    # With so many binary places, rounding each strike's price cannot cost the bound a unit.
                    shift = rate.denominator.bit_length() + len(gains).bit_length()
                    choices: list[Choice] = [("start", int(start[s]), 0, made) for s, made in _steps(path)]
                    section.add(choices, Certificate(flow.astype(object) << shift, shift, rate * 2**shift), bound, True)
                break
            control.check()
            children.append(((*plan, int(start[strike])), spare - costs[rank], (strike, True, path)))
            path = strike, False, path
        stack += reversed(children)
    if not stack:
        best.raise_bound(closed)


def _steps(path: Path) -> list[tuple[int, bool]]:
    steps = []
    while path:
        steps.append(path[:2])
        path = path[2]
    return steps[::-1]


def _most_removed(gains: list[int], costs: list[int], spare: int) -> tuple[int, Fraction]:
    """A Lagrangian bound on the knapsack, and its multiplier. Valid in any order, and best by gain per cost."""
    left = spare
    rate = 0
    per = 1
    for gain, cost in zip(gains, costs, strict=True):
        left -= cost
        if left < 0:
            rate = gain
            per = cost
            break
    surplus = sum(max(0, gain * per - rate * cost) for gain, cost in zip(gains, costs, strict=True))
    return (rate * spare + surplus) // per, Fraction(rate, per)
