"""The plan that delays nine tenths most, from a search of its own.

With a departure curve, the last to be ready leave on empty roads. So the plan that is worst for all may only hold up
one late vehicle, while another delays most of the town.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.budget import Budget
from ni_tools.model.documents import Clearance, ShareTime, WorstForShare
from ni_tools.model.numbers import Number, product
from ni_tools.model.zones import has_shelters
from ni_tools.questions.clearing.details import NINE_TENTHS
from ni_tools.questions.clearing.reach import Reach
from ni_tools.questions.clearing.search import search_horizons
from ni_tools.questions.clearing.timing import Timer, study_at
from ni_tools.questions.run import Run
from ni_tools.solver.choice import Expand
from ni_tools.solver.control import Control


def with_worst_for_nine_tenths(clearance: Clearance, timer: Timer, reach: Reach, budget: Budget, run: Run) -> Clearance:
    """Return the clearance with that plan in its `by_share`. Ctrl-C, or a lack of time, may leave it as it is."""
    amount = product(NINE_TENTHS, reach.in_all)
    by_share = list(clearance.by_share)
    for number, item in enumerate(by_share):
        if item.share == NINE_TENTHS and amount and run.control.time_left:
            with suppress(Stopped, KeyboardInterrupt):
                by_share[number] = item._replace(worst=_worst_for(item, amount, clearance, timer, budget, run))
    return replace(clearance, by_share=tuple(by_share))


def _worst_for(
    item: ShareTime, amount: Number, clearance: Clearance, timer: Timer, budget: Budget, run: Run
) -> WorstForShare | None:
    """Return the worst plan that is found for this share, or None if it could not be timed."""
    is_earliest = not has_shelters(timer.network)  # or else the share could be out sooner than in the one flow
    before = item.horizon_before if is_earliest or item.horizon_before is None else timer.first_horizon(amount)
    if before is None:
        return None
    found = search_horizons(timer, amount, budget, before, run)
    if is_earliest and found.after is not None and (item.horizon_after is None or found.after < item.horizon_after):
        return WorstForShare(item.horizon_after, found.upper, clearance.solution.strikes)  # the search was cut short

    # It lists the strikes that matter by the last horizon that is too short, at their worst times for that.
    horizon = found.limit if found.after is None else max(0, found.after - 1)
    engine = study_at(timer.network, horizon, run.settings, Control(None, run.control)).engine
    needed = engine.strikes_of(engine.outcome_of(engine.plan_of(found.strikes)).plan)
    strikes = tuple(sorted(needed, key=lambda strike: strike.period or 0))
    if found.after is not None:
        return WorstForShare(found.after, found.upper, strikes)
    own_times = Timer(timer.network, run, horizon, None if timer.may_give_up else timer.limit, Expand.FOR_OWN_TIMES)
    after = own_times.first_horizon(amount, strikes)
    is_known = after is not None or own_times.most_ever is not None or not timer.may_give_up
    return WorstForShare(after, None, strikes) if is_known else None
