"""How long the clearing takes under a user's own plan, with each strike at its own time."""

from __future__ import annotations

from collections.abc import Sequence

from ni_tools import limits
from ni_tools.building.time.incidents import in_periods_of
from ni_tools.errors import InputError, quote, warn
from ni_tools.model.budget import Budget
from ni_tools.model.clock import Clock
from ni_tools.model.numbers import Number
from ni_tools.model.results import Incident, Strike
from ni_tools.questions.clearing.search import Worst, last_shown, upper_by_waiting
from ni_tools.questions.clearing.timing import Timer
from ni_tools.questions.score import checked_plan

Plan = Sequence[Strike | Incident]


def refuse_periods(plan: Plan) -> None:
    """For a network whose periods are yet to be chosen."""
    if any(isinstance(item, Strike) and item.period for item in plan):
        cause = "the plan counts periods, but their length is yet to be chosen."
        raise InputError(f"{cause} Give times, such as 0:20 or 20min, in a column 'time', or give --period.", "--plan")


def time_own_plan(timer: Timer, plan: Plan, amount: Number, budget: Budget, before: int | None) -> Worst:
    """The timer keeps each strike in its own period."""
    network = timer.network
    strikes = checked_plan(network, limits.HORIZON, timer.study.protected, in_periods_of(plan, network), budget)
    upper = None if before is None else upper_by_waiting(timer, budget, before)
    after = timer.first_horizon(amount, strikes, -1 if before is None else before - 1, upper)
    last = last_shown(timer) if after is None else max(0, after - 1)
    for late in (strike for strike in strikes if (strike.period or 0) > last):
        clock = Clock(network, last)
        warn(
            f"the strike on {late.kind} {quote(late.id)} at {clock.at(late.period or 0)} comes too late to matter, and "
            "was left out. A plan's times count from the start of the clearing."
        )
    made = tuple(strike for strike in strikes if (strike.period or 0) <= last)
    if after is None:
        return Worst(last, made, "plan", for_good=timer.most_ever is not None)
    return Worst(timer.limit, made, "plan", after, upper)
