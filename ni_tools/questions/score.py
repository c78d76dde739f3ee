"""A user's own plan: is it possible, what does it leave, and how far is that from the bound?"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ni_tools.building.time.incidents import in_periods_of
from ni_tools.errors import InputError, quote, warn
from ni_tools.formats.files import FilePath
from ni_tools.model.budget import Budget, by_resource
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, digits, nearest, total
from ni_tools.model.results import Incident, Key, Solution, SolverSolution, Strike
from ni_tools.model.strikes import check_exists, down_periods, resource_of, spending, struck
from ni_tools.options.questions import OwnPlan
from ni_tools.questions.one_study import on_one_study
from ni_tools.questions.run import Run
from ni_tools.questions.study import Study, with_zones_noted


def score_plan(network: Network, question: OwnPlan, run: Run) -> Solution:
    plan: Sequence[Strike]
    if isinstance(question.plan, SolverSolution):
        from ni_tools.questions.imported_plan import strikes_in

        plan = strikes_in(question.plan, network, question.budget, run)
    else:
        plan = in_periods_of(question.plan, network)
    network, budget = with_budgets_for(plan, network, question.budget)
    return on_one_study(network, run, partial(_score, plan=plan, budget=budget, trace=run.trace))


def with_budgets_for(
    plan: Sequence[Strike | Incident], network: Network, budget: Budget | None
) -> tuple[Network, Budget]:
    """Where a resource has no budget, the plan's own cost is the budget."""
    strikes = [item.strike if isinstance(item, Incident) else item for item in plan]
    for number, strike in enumerate(strikes, 1):
        check_exists(network, strike.kind, strike.id, _place(number, strike))
    spent, spent_by = spending(network, strikes)
    if spent_by.keys() - network.budgets.keys():
        network = replace(network, budgets={**spent_by, **network.budgets})
    return network, budget or Budget(spent if network.budget is None else network.budget)


def _score(study: Study, plan: Sequence[Strike], budget: Budget, trace: FilePath | None) -> Solution:
    strikes = checked_plan(study.network, study.horizon, study.protected, plan, budget)
    best = study.best_plan(budget, trace)
    return with_own_plan(study, study.solution(budget, best), strikes, best.bound)


def with_own_plan(study: Study, solution: Solution, strikes: tuple[Strike, ...], bound: int) -> Solution:
    """The solution, with these strikes in place of its own. `bound` is its own, in the engine's unit."""
    flow, cut = study.engine.scored(strikes)
    spent, spent_by = spending(study.network, strikes)
    scored = replace(
        solution,
        status="optimal" if study.engine.tuning.proves(flow / study.engine.unit, bound) else "feasible",
        stopped_by="plan",
        spent=spent,
        spent_by=spent_by,
        flow_after=nearest(flow),
        strikes=strikes,
        **cut._asdict(),
    )
    return with_zones_noted(scored)


def checked_plan(
    network: Network, horizon: int | None, immune: Sequence[Key], plan: Sequence[Strike], budget: Budget
) -> tuple[Strike, ...]:
    """In time order, with their costs."""
    strikes: dict[tuple[str, str, int | None], Strike] = {}
    budgets = by_resource(network, budget)
    spent = dict.fromkeys(budgets, total([]))
    for number, given in enumerate(plan, 1):
        place = _place(number, given)
        cost = _cost(network, immune, given, place)
        strike = given._replace(cost=cost, period=_period(given, horizon, place))
        if (strike.kind, strike.id, strike.period) in strikes:
            raise InputError("the plan has this strike twice. Remove one.", place)
        resource = resource_of(network, strike)
        spent[resource] = total([spent[resource], cost])
        if not budgets[resource].affords(spent[resource]):
            whose = "" if resource is None else f" for {quote(resource)}"
            cause = f"this brings the cost to {digits(spent[resource])}, over the budget of {budgets[resource]}{whose}."
            raise InputError(f"{cause} Remove strikes, or raise --budget.", place)
        strikes[strike.kind, strike.id, strike.period] = strike
    ordered = tuple(sorted(strikes.values(), key=lambda strike: strike.period or 0))
    if not network.layered:
        _warn_of_overlaps(network, horizon, ordered)
    return ordered


def _place(number: int, strike: Strike) -> str:
    when = "" if strike.period is None else f" in period {strike.period}"
    return f"strike {number} of the plan ({strike.kind} {quote(strike.id)}{when})"


def _cost(network: Network, immune: Sequence[Key], strike: Strike, place: str) -> Number:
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
