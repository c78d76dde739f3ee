"""A user's own plan: is it possible, what does it leave, and how far is that from the bound?"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ni_tools.errors import InputError, quote, warn
from ni_tools.expansion.groups import closed_by
from ni_tools.model.numbers import Number, digits, total
from ni_tools.model.results import Solution, Strike
from ni_tools.model.strikes import check_exists, down_periods, struck
from ni_tools.questions.study import Study
from ni_tools.solver.request import Request


def score_plan(study: Study, plan: Sequence[Strike], budget: Number | None) -> Solution:
    """With no budget, the plan's own cost is the budget."""
    strikes = _checked(study, plan, budget)
    spent = total(strike.cost or 0 for strike in strikes)
    budget = spent if budget is None else budget
    closed = closed_by(strikes, study.graph.copies)
    flow = study.flows.solve(closed)
    cut = study.named_cut(study.flows.source_side(), closed)
    best = study.solver.solve(Request(budget))
    return replace(
        study.solution(budget, best),
        status="optimal" if study.solver.proved(flow, best.bound) else "feasible",
        stopped_by="plan",
        spent=spent,
        flow_after=study.graph.number(flow),
        strikes=strikes,
        **cut,
    )


def _checked(study: Study, plan: Sequence[Strike], budget: Number | None) -> tuple[Strike, ...]:
    network, horizon = study.network, study.horizon
    strikes: dict[tuple[str, str, int | None], Strike] = {}
    spent: Number = 0
    for number, strike in enumerate(plan, 1):
        when = "" if strike.period is None else f" in period {strike.period}"
        place = f"strike {number} of the plan ({strike.kind} {quote(strike.id)}{when})"
        check_exists(network, strike.kind, strike.id, place)
        cost = struck(network, strike.kind, strike.id).cost
        if cost is None or (strike.kind, strike.id) in study.protected:
            leader = getattr(struck(network, strike.kind, strike.id), "struck_with", None)
            why = f"is struck with {quote(leader)}" if leader else "has no cost" if cost is None else "is protected"
            raise InputError(f"this {strike.kind} {why}, so it cannot be struck itself. Remove the strike.", place)
        if horizon is None and strike.period:
            raise InputError("a static solve has no periods. Give --horizon, or remove the period.", place)
        if horizon is not None and (strike.period is None or not 0 <= strike.period <= horizon):
            raise InputError(f"the strike needs a period within the horizon. Give 0 to {horizon}.", place)
        strike = strike._replace(cost=cost, period=None if horizon is None else strike.period)
        if (strike.kind, strike.id, strike.period) in strikes:
            raise InputError("the plan has this strike twice. Remove one.", place)
        spent = total([spent, cost])
        if budget is not None and spent > budget:
            raise InputError(
                f"this brings the cost to {digits(spent)}, over the budget of {digits(budget)}. "
                "Remove strikes, or raise --budget.",
                place,
            )
        strikes[strike.kind, strike.id, strike.period] = strike
    ordered = sorted(strikes.values(), key=lambda strike: strike.period or 0)
    back: dict[tuple[str, str], int] = {}
    for strike in ordered:
        if (strike.period or 0) < back.get((strike.kind, strike.id), 0) and not network.layered:
            warn(f"the plan strikes {strike.kind} {quote(strike.id)} in period {strike.period}, while it is down.")
        back[strike.kind, strike.id] = down_periods(network, strike, horizon).stop
    return tuple(ordered)
