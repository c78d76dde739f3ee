"""The relaxation of a goal: what must a plan cost, to leave at most a given flow?

A plan of cost B leaves at least the flow with capacities clipped at rate × cost, less rate × B. So one clipped flow
bounds the cost of every plan at once, and one search over the rate gives the best such bound.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from math import ceil
from typing import NamedTuple

import numpy as np

from ni_tools.graphs.expanded.groups import Plan
from ni_tools.graphs.expanded.problem import NOTHING_IMMUNE, Problem
from ni_tools.graphs.funds import PLAIN, Funds
from ni_tools.kernels.arrays import MOST_TOTAL, Mask
from ni_tools.solver.expanded.bounds.clipped import ClippedFlow
from ni_tools.solver.expanded.bounds.restriction import Restriction
from ni_tools.solver.expanded.planner import Planner
from ni_tools.solver.proof import Certify

MOST_PROBES = 40


class CostBound(NamedTuple):
    least: int
    """No cheaper plan reaches the goal."""
    certify: Certify
    plan: Plan | None
    """One that reaches it, and is cheaper than any before."""


def bound_cost(planner: Planner, goal: int, budget: int, left: int) -> Iterator[CostBound]:
    """Some plan within the budget leaves `left`, which is at most the goal. All are in the problem's units.

    It has only the plain resource.
    """
    problem = planner.problem
    clipped = ClippedFlow(planner.problem, planner.control)
    domain = Restriction().domain(problem, Funds([budget]), NOTHING_IMMUNE)
    scale = 2**problem.shift
    assert domain is not None
    # Each is a cut: what its relaxed plan leaves, and what that costs. The first leaves too much.
    cheap = (float(problem.ceiling), 0.0)
    dear = (float(left), float(budget))
    tried: set[int] = set()
    least = 0
    most = budget
    while len(tried) < MOST_PROBES and least < most and dear[1] > cheap[1]:
        worth = min(MOST_TOTAL, max(1, int((cheap[0] - dear[0]) / (dear[1] - cheap[1]) * budget * scale)))
        if worth in tried:
            return
        tried.add(worth)
        probe = clipped.probe(domain, (worth,))
        flow = probe.value + worth
        share = probe.slope[PLAIN] + 1
        line = (flow - share * worth) / scale, share * budget
        cheap, dear = (line, dear) if line[0] > goal else (cheap, line)
        price = ceil(Fraction((flow - goal * scale) * budget, worth))
        least = max(least, price)
        plan = _cheapest_against(planner, probe.source_side, goal, least, most - 1)
        most = most if plan is None else _cost_of(plan, problem)
        yield CostBound(price, clipped.certify(domain, (worth,)), plan)


def _cheapest_against(planner: Planner, cut: Mask, goal: int, low: int, high: int) -> Plan | None:
    """Bisect on the budget, for a plan that brings this one cut down to the goal."""
    found = None
    trial = high
    arcs = planner.windows.crossing(cut.view(np.uint8))
    while low <= high:
        planner.control.check()
        funds = Funds([trial])
        left, plan = planner.windows.best_plan(arcs, planner.problem.most_strikes(funds, NOTHING_IMMUNE), funds)
        if left <= goal:
            found = plan
            high = _cost_of(plan, planner.problem) - 1
        else:
            low = trial + 1
        trial = (low + high) // 2
    return found


def _cost_of(plan: Plan, problem: Problem) -> int:
    return sum(problem.cost[problem.groups.group_of(plan)].tolist())
