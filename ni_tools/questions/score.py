"""A user's own plan: is it possible, what does it leave, and how far is that from the bound?"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ni_tools.errors import InputError, quote, warn
from ni_tools.model.budget import Budget
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, digits, nearest, total
from ni_tools.model.results import Key, Solution, Strike
from ni_tools.model.strikes import check_exists, down_periods, struck
from ni_tools.options.questions import OwnPlan
from ni_tools.periods.incidents import in_periods_of
from ni_tools.questions.one_study import on_one_study
from ni_tools.questions.run import Run
from ni_tools.questions.study import Study
from ni_tools.solver.request import Request


def score_plan(network: Network, question: OwnPlan, run: Run) -> Solution:
    """With no budget, the plan's own cost is the budget."""
    budget = question.budget
    if budget is None and network.budget is not None:
        budget = Budget(network.budget)
    return on_one_study(network, run, partial(_score, plan=in_periods_of(question.plan, network), budget=budget))


def _score(study: Study, plan: Sequence[Strike], budget: Budget | None) -> Solution:
    strikes = checked_plan(study.network, study.horizon, study.protected, plan, budget)
    budget = budget or Budget(total(strike.cost or 0 for strike in strikes))
    best = study.engine.solve(Request(budget))
    return with_own_plan(study, study.solution(budget, best), strikes, best.bound)


def with_own_plan(study: Study, solution: Solution, strikes: tuple[Strike, ...], bound: int) -> Solution:
    """The solution, with these strikes in place of its own. `bound` is its own, in the engine's unit."""
    flow, cut = study.engine.scored(strikes)
    return replace(
        solution,
        status="optimal" if study.engine.tuning.proves(flow / study.engine.unit, bound) else "feasible",
        stopped_by="plan",
        spent=total(strike.cost or 0 for strike in strikes),
        flow_after=nearest(flow),
        strikes=strikes,
        **cut._asdict(),
    )


def checked_plan(
    network: Network, horizon: int | None, immune: Sequence[Key], plan: Sequence[Strike], budget: Budget | None
) -> tuple[Strike, ...]:
    """In time order, with their costs."""
    strikes: dict[tuple[str, str, int | None], Strike] = {}
    spent: Number = 0
    for number, given in enumerate(plan, 1):
        when = "" if given.period is None else f" in period {given.period}"
        place = f"strike {number} of the plan ({given.kind} {quote(given.id)}{when})"
        cost = _cost(network, immune, given, place)
        strike = given._replace(cost=cost, period=_period(given, horizon, place))
        if (strike.kind, strike.id, strike.period) in strikes:
            raise InputError("the plan has this strike twice. Remove one.", place)
        spent = total([spent, cost])
        if budget is not None and not budget.affords(spent):
            cause = f"this brings the cost to {digits(spent)}, over the budget of {budget}."
            raise InputError(f"{cause} Remove strikes, or raise --budget.", place)
        strikes[strike.kind, strike.id, strike.period] = strike
    ordered = tuple(sorted(strikes.values(), key=lambda strike: strike.period or 0))
    if not network.layered:
        _warn_of_overlaps(network, horizon, ordered)
    return ordered


def _cost(network: Network, immune: Sequence[Key], strike: Strike, place: str) -> Number:
    check_exists(network, strike.kind, strike.id, place)
    target = struck(network, strike.kind, strike.id)
    if leader := getattr(target, "struck_with", None):
        why = f"is struck with {quote(leader)}"
    elif target.cost is None:
        why = "has no cost"
    elif (strike.kind, strike.id) in immune:
        why = "is protected"
    else:
        return target.cost
    raise InputError(f"this {strike.kind} {why}, so it cannot be struck itself. Remove the strike.", place)


def _period(strike: Strike, horizon: int | None, place: str) -> int | None:
    if horizon is None:
        if strike.period:
            raise InputError("a static solve has no periods. Give --horizon, or remove the period.", place)
        return None
    if strike.period is None or not 0 <= strike.period <= horizon:
        raise InputError(f"the strike needs a period within the horizon. Give 0 to {horizon}.", place)
    return strike.period


def _warn_of_overlaps(network: Network, horizon: int | None, strikes: Sequence[Strike]) -> None:
    restored: dict[tuple[str, str], int] = {}
    for strike in strikes:
        if (strike.period or 0) < restored.get((strike.kind, strike.id), 0):
            warn(f"the plan strikes {strike.kind} {quote(strike.id)} in period {strike.period}, while it is down.")
        restored[strike.kind, strike.id] = down_periods(network, strike, horizon).stop
