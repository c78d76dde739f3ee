"""The cheapest plan that leaves at most a given flow. Only the plain budget counts, and the named ones are held."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ni_tools.errors import warn
from ni_tools.model.budget import Budget
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, common_unit, digits, from_fraction
from ni_tools.model.results import Solution, Target
from ni_tools.options.questions import CheapestPlan
from ni_tools.questions.one_study import on_one_study
from ni_tools.questions.run import Run
from ni_tools.questions.study import Study
from ni_tools.solver.request import Outcome, Request

STEP_SHARE = 0.3
"""Of the time that is left."""


class Cheapest(NamedTuple):
    outcome: Outcome
    proved_cost: Fraction
    """No cheaper plan reaches the goal."""
    cut_short: bool


def solve_target(network: Network, question: CheapestPlan, run: Run) -> Solution:
    return on_one_study(network, run, partial(_solve, flow=question.target, most=question.budget))


def _solve(study: Study, flow: Number, most: Budget | None) -> Solution:
    goal = int(Fraction(flow) / study.engine.unit)
    cost_unit, _ = common_unit(list(set(study.plain_costs)))
    floor = study.floor_plan()
    unopposed = replace(study.unopposed, bound=floor.bound)
    best = floor
    if most is not None and not most.affords(floor.spent):
        best = study.engine.solve(Request(most, unopposed, goal))
    if best.flow > goal:
        budget = most or Budget(floor.spent)
        return _out_of_reach(study, flow, budget, study.engine.solve(Request(budget, best)), floor, cost_unit)
    if unopposed.flow <= goal:
        best = unopposed

    cheapest = _bisect(study, goal, best, unopposed, cost_unit)
    budget = Budget(cheapest.outcome.spent)
    study.control.allow(1)
    best = study.engine.solve(Request(budget, cheapest.outcome))
    solution = study.solution(Budget(best.spent), best)
    solution = replace(solution, target=Target(flow, True, from_fraction(cheapest.proved_cost)))
    if cheapest.proved_cost < Fraction(best.spent):
        reason = study.control.reason if cheapest.cut_short else "converged"
        return replace(solution, status="feasible", stopped_by=reason)
    return solution


def _bisect(study: Study, goal: int, best: Outcome, unopposed: Outcome, cost_unit: Fraction) -> Cheapest:
    """On the budget, in units of cost. Each step asks only whether the goal is in reach."""
    control = study.control
    control.allow(STEP_SHARE)
    control.describe = lambda: "bounding the cost"
    best, least = study.engine.least_cost(goal, best)
    proved = low = int(least / cost_unit)
    cut_short = False
    gained = True
    while low < (high := Budget(best.spent).in_units(cost_unit)):
        if not control.time_left:
            return Cheapest(best, proved * cost_unit, cut_short=True)
        # Where costs have many digits, the plan just found is often the cheapest.
        trial = high - 1 if gained and 50 * (high - low) < high else (low + high) // 2
        budget = Budget.of_units(trial, cost_unit)
        control.allow(STEP_SHARE if high - low > 1 else 0.9)
        found = study.engine.solve(Request(budget, unopposed, goal, label=f"budget {budget}: "))
        gained = found.flow <= goal
        if gained:
            best = found
            continue
        low = trial + 1
        cut_short |= found.cut_short
        if found.bound > goal:
            proved = low
    return Cheapest(best, proved * cost_unit, cut_short)


def _out_of_reach(
    study: Study, flow: Number, budget: Budget, best: Outcome, floor: Outcome, cost_unit: Fraction
) -> Solution:
    solution = study.solution(budget, best)
    least = study.number(floor.bound)
    if least > flow:
        warn(f"no plan reaches the target of {digits(flow)}: no budget leaves less than {digits(least)}.")
        return replace(solution, target=Target(flow, False, None))
    if solution.flow_after <= flow:
        return replace(solution, status="feasible", stopped_by="converged", target=Target(flow, True, 0))
    proved = solution.lower_bound > flow
    verdict = "no plan reaches" if proved else "no plan was found that reaches"
    warn(f"within a budget of {budget}, {verdict} the target of {digits(flow)}.")
    cost = from_fraction((budget.in_units(cost_unit) + 1) * cost_unit) if proved else 0
    return replace(solution, target=Target(flow, False, cost))
