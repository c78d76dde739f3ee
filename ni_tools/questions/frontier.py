"""The best flow for each plain budget. The named ones are held."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from statistics import median

from ni_tools import limits
from ni_tools.errors import warn
from ni_tools.model.budget import Budget
from ni_tools.model.documents import Frontier
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, common_unit, digits, from_fraction
from ni_tools.options.questions import BudgetCurve
from ni_tools.questions.one_study import on_one_study
from ni_tools.questions.run import Run
from ni_tools.questions.study import Study
from ni_tools.solver.request import Outcome, Request

LARGE_COST = 100
LONG_CURVE = 1000
"""Costs are very large when their median reaches LARGE_COST and the curve is longer than this."""
Curve = dict[Number, Outcome]


def solve_frontier(network: Network, question: BudgetCurve, run: Run) -> Frontier:
    return on_one_study(network, run, partial(_frontier, last=question.budget))


def _frontier(study: Study, last: Budget | None) -> Frontier:
    """The curve up to the budget `last`, or else until the flow can fall no more."""
    floor = study.floor_plan(must_be_cheap=last is None)
    top = floor.spent if last is None else last.amount
    costs = [cost for cost in study.plain_costs if cost <= top] or [0]
    large = top > limits.FRONTIER_POINTS or (top > LONG_CURVE and median(map(float, costs)) >= LARGE_COST)
    if large or any(cost != int(cost) for cost in costs):
        curve = _each_fall(study, floor, top)
    else:
        curve = _each_budget(study, floor, int(top), stop_at_floor=last is None)
    points = (study.solution(Budget(budget), outcome) for budget, outcome in sorted(curve.items()))
    return Frontier(network=study.network, points=tuple(points))


def _solve(study: Study, amount: Number, start: Outcome, share: float) -> Outcome:
    study.control.allow(share)
    if study.control.stopped:
        return replace(start, cut_short=True)
    budget = Budget(amount)
    found = study.engine.solve(Request(budget, start, label=f"budget {budget}: "))
    study.described(found)  # now, so that the time limit covers it
    return found


def _each_budget(study: Study, floor: Outcome, top: int, stop_at_floor: bool) -> Curve:
    """Go up the budgets with a share of the time for each, then return to those that ran out of it."""
    curve: list[Outcome] = []
    previous = study.unopposed
    for budget in range(top + 1):
        start = floor if budget >= floor.spent else previous
        start = replace(start, bound=floor.bound, work=Counter(), multipliers=())
        to_come = max(0, min(top, int(floor.spent)) - budget)
        previous = _solve(study, budget, start, 2 / (2 + to_come))
        curve.append(previous)
        if stop_at_floor and previous.flow <= floor.flow:
            break
    while study.control.time_left and (late := [b for b, point in enumerate(curve) if point.cut_short]):
        for done, budget in enumerate(late):
            _share_results(curve, budget - 1, budget + 1)
            curve[budget] = _solve(study, budget, curve[budget], min(1, 2 / (len(late) - done)))
    _share_results(curve, 0, len(curve) - 1)
    while stop_at_floor and len(curve) > 1 and curve[-2].flow <= floor.flow:
        curve.pop()
    return _without_long_repeats(study, dict(enumerate(curve)))


def _without_long_repeats(study: Study, curve: Curve) -> Curve:
    """Leave out the points that a limit has left with the plan before, if to write them would far outlast it."""
    pairs = pairwise(curve.items())
    repeats = {budget for (_, before), (budget, point) in pairs if point.cut_short and point.plan == before.plan}
    entries = sum(len(strikes) + len(cut.cut) for strikes, cut in (study.described(curve[b]) for b in repeats))
    if entries <= limits.REPEATED_ENTRIES:
        return curve
    warn(f"a limit stopped the frontier, so {len(repeats):,} budgets with no plan of their own are left out.")
    return {budget: point for budget, point in curve.items() if budget not in repeats}


def _share_results(curve: list[Outcome], first: int, last: int) -> None:
    """A plan serves every larger budget, and a bound every smaller one."""
    budgets = range(max(0, first), min(last, len(curve) - 1))
    for budget in budgets:
        lower = curve[budget]
        point = curve[budget + 1]
        if lower.flow < point.flow:
            curve[budget + 1] = lower.as_searched_in(point)
    for budget in reversed(budgets):
        curve[budget] = replace(curve[budget], bound=max(curve[budget].bound, curve[budget + 1].bound))


def _each_fall(study: Study, floor: Outcome, top: Number) -> Curve:
    """Go down from the top, each time to just below the cost of the last plan."""
    unit = common_unit(list(set(study.plain_costs)))[0]
    curve: Curve = {}
    found = floor if floor.spent <= top else _solve(study, top, replace(study.unopposed, bound=floor.bound), 0.2)
    while True:
        curve = {budget: point for budget, point in curve.items() if point.flow < found.flow}
        curve[found.spent] = found
        if found.spent == 0:
            return curve
        budget = from_fraction(Fraction(found.spent) - unit)
        if not study.control.time_left or len(curve) >= limits.FRONTIER_POINTS:
            warn(f"a limit stopped the frontier: falls below budget {digits(found.spent)} may be missing.")
            budget = 0
        found = _solve(study, budget, replace(study.unopposed, bound=found.bound), 0.2)
