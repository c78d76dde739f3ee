"""A search over single strikes, in integers alone. Slow, but it ends where floating point cannot tell
two plans apart.
"""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from math import floor
from typing import NamedTuple

import numpy as np

from ni_tools.graphs.expanded.flows import two_way_kernel, wide_flow
from ni_tools.graphs.expanded.groups import Plan
from ni_tools.graphs.expanded.problem import Problem
from ni_tools.graphs.funds import Funds
from ni_tools.kernels.arrays import AnyArray
from ni_tools.solver.control import Control
from ni_tools.solver.incumbent import Incumbent
from ni_tools.solver.proof import Certificate, Choice

Path = tuple[int, bool, "Path"] | None
"""Each strike that was made or ruled out, last first. Siblings share the list."""
MOST_SHIFT = 200
"""The checker takes no more binary places."""


class Candidate(NamedTuple):
    """A strike, and the flow that it would take down."""

    gain: int
    cost: int
    resource: int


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
    group, start = groups.starts(problem.most_strikes(best.funds, best.immune) > 0)
    cost = problem.cost[group]
    resource = groups.resource[group]
    stack: list[tuple[Plan, Funds, Path]] = [((), best.funds, None)]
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
        useful = np.flatnonzero((gain > 0) & (cost <= spare.of(resource)))
        useful = useful[np.argsort(-(gain[useful] / max(1, value)).astype(float) / cost[useful], kind="stable")]
        candidates = list(map(Candidate, gain[useful].tolist(), cost[useful].tolist(), resource[useful].tolist()))
        children = []
        for rank, strike in enumerate([*useful.tolist(), None]):
            removed, rates, shift = _most_removed(candidates[rank:], spare)
            bound = value - removed
            if strike is None or bound >= best.cutoff:
                closed = min(closed, bound)
                if section:
                    choices: list[Choice] = [("start", int(start[s]), 0, made) for s, made in _steps(path)]
                    certificate = Certificate(flow.astype(object) << shift, shift, [rate * 2**shift for rate in rates])
                    section.add(choices, certificate, bound, True)
                break
            control.check()
            left = spare.less(candidates[rank].resource, candidates[rank].cost)
            children.append(((*plan, int(start[strike])), left, (strike, True, path)))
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


def _most_removed(candidates: list[Candidate], spare: Funds) -> tuple[int, list[Fraction], int]:
    """A Lagrangian bound on the knapsacks, its multipliers, and the binary places that its proof needs.

    It is valid in any order, and best by gain per cost.
    """
    rates = []
    removed = Fraction()
    for resource, budget in enumerate(spare):
        items = [item for item in candidates if item.resource == resource]
        rate, per = _rate(items, budget)
        surplus = sum(max(0, gain * per - rate * cost) for gain, cost, _ in items)
        removed += Fraction(rate * budget + surplus, per)
        rates.append(Fraction(rate, per))
    # The checker rounds each strike's price down. With so many places, that hardly ever costs the bound a unit.
    shift = min(MOST_SHIFT, removed.denominator.bit_length() + len(candidates).bit_length())
    return floor(removed + Fraction(len(candidates), 2**shift)), rates, shift


def _rate(items: list[Candidate], budget: int) -> tuple[int, int]:
    """The gain and the cost of the strike at which the budget runs out."""
    for gain, cost, _ in items:
        budget -= cost
        if budget < 0:
            return gain, cost
    return 0, 1
