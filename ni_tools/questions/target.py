"""The cheapest plan that leaves at most a given flow."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from ni_tools.errors import warn
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.numbers import Number, common_unit, digits, from_fraction
from ni_tools.model.results import Solution, Target
from ni_tools.questions.floor import floor_plan
from ni_tools.questions.study import Study
from ni_tools.solver.bounds.cost_bound import bound_cost
from ni_tools.solver.request import Outcome, Request

STEP_SHARE = 0.3


def solve_target(study: Study, flow: Number, most: Number | None) -> Solution:
    """Bisect on the budget, up to `most` if given. Each step asks only whether the target is in reach."""
    target = int(Fraction(flow) / study.graph.unit)
    unit = common_unit(list(set(study.costs)))[0]
    floor, solve = floor_plan(study), study.solver.solve
    unopposed = replace(study.unopposed, bound=floor.bound)
    best = floor if most is None or floor.spent <= most else solve(Request(most, unopposed, target))
    if best.flow > target:
        budget = floor.spent if most is None else most
        return _out_of_reach(study, flow, budget, solve(Request(budget, best)), floor, unit)
    best = unopposed if unopposed.flow <= target else best

    best, least = _relax(study, target, best)
    proved = low = int(least / unit)  # in units of cost: no plan cheaper than `proved` reaches the target
    cut_short, gained = False, True
    while low < (high := int(Fraction(best.spent) / unit)):
        if not study.control.time_left:
            cut_short = True
            break
        # Where costs have many digits, the plan just found is often the cheapest.
        trial = high - 1 if gained and 50 * (high - low) < high else (low + high) // 2
        budget = from_fraction(trial * unit)
        study.control.allow(STEP_SHARE if high - low > 1 else 0.9)
        found = solve(Request(budget, unopposed, target, label=f"budget {digits(budget)}: "))
        gained = found.flow <= target
        if gained:
            best = found
        else:
            low, cut_short = trial + 1, cut_short or found.cut_short
            proved = low if found.bound > target else proved
    study.control.allow(1)
    best = solve(Request(best.spent, best))
    solution = study.solution(best.spent, best)
    solution = replace(solution, target=Target(flow, True, from_fraction(proved * unit)))
    if proved * unit < Fraction(best.spent):
        return replace(solution, status="feasible", stopped_by=study.control.reason if cut_short else "converged")
    return solution


def _relax(study: Study, target: int, best: Outcome) -> tuple[Outcome, Fraction]:
    """A plan that may be cheaper, and a cost below which none reaches the target."""
    if not best.spent:
        return best, Fraction()
    costs, methods = study.solver.methods(Request(best.spent), study.flows.unopposed)
    problem, plan, top = methods.problem, None, None
    if costs.rounded or problem.rounded:
        return best, Fraction()
    study.control.allow(STEP_SHARE)
    study.control.describe = lambda: "bounding the cost"
    with suppress(Stopped):
        for found in bound_cost(
            methods.planner, target // problem.unit, costs.budget(best.spent), best.flow // problem.unit
        ):
            plan, top = plan if found.plan is None else found.plan, max(top or found, found, key=lambda own: own.least)
    if plan is not None and (cheaper := study.solver.finish(problem.with_free(plan))).flow <= target:
        best = replace(cheaper, bound=best.bound)
    if not top or top.least <= 0:
        return best, Fraction()
    too_little = from_fraction((top.least - 1) * costs.unit)
    if section := study.solver.section(problem.capacity, problem.unit, frozenset(), costs, too_little):
        section.hold(target // problem.unit + 1, top.certify)
        section.end(target // problem.unit + 1)
    return best, top.least * costs.unit


def _out_of_reach(
    study: Study, flow: Number, budget: Number, best: Outcome, floor: Outcome, unit: Fraction
) -> Solution:
    solution = study.solution(budget, best)
    least = study.graph.number(floor.flow)
    if least > flow:
        warn(f"no plan reaches the target of {digits(flow)}: no budget leaves less than {digits(least)}.")
        return replace(solution, target=Target(flow, False, None))
    if solution.flow_after <= flow:
        return replace(solution, status="feasible", stopped_by="converged", target=Target(flow, True, 0))
    proved = solution.lower_bound > flow
    verdict = "no plan reaches" if proved else "no plan was found that reaches"
    warn(f"within a budget of {digits(budget)}, {verdict} the target of {digits(flow)}.")
    cost = from_fraction((Fraction(budget) // unit + 1) * unit) if proved else 0
    return replace(solution, target=Target(flow, False, cost))
