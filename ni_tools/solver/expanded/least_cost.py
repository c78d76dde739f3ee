"""What a plan must cost to reach a goal, by one relaxation that serves every budget."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from ni_tools.graphs.funds import PLAIN
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.budget import Budget
from ni_tools.solver.expanded.bounds.cost_bound import CostBound, bound_cost
from ni_tools.solver.expanded.instance import Instance
from ni_tools.solver.request import Outcome, Request


def least_cost(instance: Instance, goal: int, best: Outcome) -> tuple[Outcome, Fraction]:
    """`best` leaves at most the goal. Gives such a plan that may be cheaper, and a cost below which none does."""
    if not best.spent or instance.graph.copies.links.network.resources:
        return best, Fraction()
    budget = Budget(best.spent)
    costs, methods = instance.scaled(Request(budget), instance.flows.unopposed)
    problem = methods.problem
    scale = costs.scales[PLAIN]
    if scale.rounded or scale.is_endless or problem.rounded:
        return best, Fraction()
    scaled_goal = goal // problem.unit
    cheapest_plan = None
    highest: CostBound | None = None
    with suppress(Stopped):
        for found in bound_cost(methods.planner, scaled_goal, scale.budget(budget), best.flow // problem.unit):
            if found.plan is not None:
                cheapest_plan = found.plan
            if highest is None or found.least > highest.least:
                highest = found
    if cheapest_plan is not None:
        cheaper = instance.outcome_of(problem.with_free(cheapest_plan))
        if cheaper.flow <= goal:
            best = replace(cheaper, bound=best.bound)
    if highest is None or highest.least <= 0:
        return best, Fraction()
    too_little = Budget.of_units(highest.least - 1, scale.unit)
    if section := instance.section(problem.capacity, problem.unit, frozenset(), (costs, too_little)):
        section.hold(scaled_goal + 1, highest.certify)
        section.end(scaled_goal + 1)
    return best, highest.least * scale.unit
