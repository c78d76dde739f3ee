"""The course of a clearing: its amount, its periods, its time with no strikes, and then the search."""

from __future__ import annotations

import shutil
from dataclasses import replace
from fractions import Fraction
from math import inf
from typing import IO, NamedTuple

from ni_tools import limits
from ni_tools.errors import InputError, listing, warn
from ni_tools.graphs.diagnose import warn_if_odd
from ni_tools.graphs.steady import has_homes
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.budget import Budget, budget_or_own
from ni_tools.model.documents import Clearance
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, from_fraction, grouped
from ni_tools.model.results import Solution, Strikes
from ni_tools.model.strikes import struck
from ni_tools.model.zones import whole_demand, whole_supply
from ni_tools.options.questions import EVERYONE, WorstClearance
from ni_tools.options.reading import Timing
from ni_tools.options.values import Amount
from ni_tools.questions.clearing.details import courses_of, share_times, zone_times
from ni_tools.questions.clearing.nine_tenths import with_worst_for_nine_tenths
from ni_tools.questions.clearing.overtaken import can_be_overtaken, with_overtaken
from ni_tools.questions.clearing.own_plan import refuse_periods, time_own_plan
from ni_tools.questions.clearing.periods import in_fitting_periods, is_ours_to_cut, periods_for
from ni_tools.questions.clearing.reach import LongRun, Reach, reach_of
from ni_tools.questions.clearing.search import Worst, last_shown, search_horizons, why_none
from ni_tools.questions.clearing.time_check import with_times_checked
from ni_tools.questions.clearing.timing import Timer, is_solved_as_steady, study_at
from ni_tools.questions.run import Run
from ni_tools.questions.score import with_budgets_for, with_own_plan
from ni_tools.solver.choice import Expand
from ni_tools.solver.control import Control
from ni_tools.solver.proof import Proof
from ni_tools.solver.request import Closure

FIRST_HORIZON = 15


class Posed(NamedTuple):
    """A clearing whose periods are settled."""

    network: Network
    amount: Number
    budget: Budget
    start: int
    """The horizon to try first."""
    limit: int | None
    """The last to try, if the user has given one."""


def solve_clearance(network: Network, question: WorstClearance, run: Run) -> Clearance:
    is_own_plan = question.plan is not None
    if question.plan is not None:
        network, budget = with_budgets_for(question.plan, network, question.budget)
    else:
        budget = budget_or_own(question.budget, network)
    try:
        with run.proof_file() as proof:
            clearance = _clear(network, question, budget, run, proof)
    except Stopped:
        raise KeyboardInterrupt from None
    return with_times_rechecked(clearance, run, Expand.FOR_OWN_TIMES if is_own_plan else Expand.IF_NEEDED)


def with_times_rechecked(clearance: Clearance, run: Run, expand: Expand = Expand.IF_NEEDED) -> Clearance:
    """Return the clearance with its time check, if its periods stand for real time and one is wanted."""
    solution = clearance.solution
    if solution.period_seconds and run.settings.time_check and solution.flow_before and not run.control.interrupt[0]:
        return with_times_checked(clearance, run, expand)
    return clearance


def amount_of(network: Network, asked: Amount, cut_off: Number) -> Number:
    """A share is of the supply that is not cut off."""
    supply = whole_supply(network)
    amount = asked.number
    if asked.in_percent:
        if supply is None:
            unlimited = [name for name in network.sources if network.node(name).supply is None]
            have_none = len(unlimited) == len(network.sources)
            cause = "no source has a supply" if have_none else f"{listing(unlimited, 3)} has no supply"
            raise InputError(
                f"{cause}, so there is no whole to take {asked.number}% of. Give --supply N, a supply for each zone, "
                "or a number here.",
                "--amount",
            )
        amount = from_fraction((Fraction(supply) - Fraction(cut_off)) * Fraction(asked.number) / 100)
    for what, most in (("supply", supply), ("demand", whole_demand(network))):
        is_to_be_cut_off = what == "demand" and asked.in_percent and network.names_zones
        if most is not None and amount > most and not is_to_be_cut_off:
            raise InputError(
                f"{grouped(amount)} is above the whole {what} of {grouped(most)}, so it can never arrive. "
                f"Give at most {grouped(most)}, or raise the {what}.",
                "--amount",
            )
    return amount


def _refuse_worth(network: Network) -> None:
    if network.has_worth:
        what = "scenarios" if network.scenarios else "weights"
        raise InputError(
            f"a clearance time counts what arrives in one world, so it has no use for {what}. Remove them."
        )


def posed_for(network: Network, asked: Amount, budget: Budget, timing: Timing, run: Run) -> Posed:
    """Return the clearing in periods that suit it. A share is taken of the whole supply."""
    _refuse_worth(network)
    amount = amount_of(network, asked, cut_off=0)
    run.control.describe = lambda: "timing the clearing with no strikes"
    start = max([FIRST_HORIZON, *(2 * len(curve) for curve in network.curves.values())])  # the last are ready by half
    if is_ours_to_cut(network, timing):
        most = LongRun(network, amount, run.settings, run.control).most
        network = in_fitting_periods(network, most, budget, timing, run)
        start = 2 * periods_for(network, timing)
    return Posed(network, amount, budget, start, _limit(network, timing))


def timer_for(posed: Posed, run: Run, expand: Expand = Expand.IF_NEEDED) -> Timer:
    """Return a timer that keeps to the clearing's limit."""
    return Timer(posed.network, run, posed.start, posed.limit, expand)


def _clear(network: Network, question: WorstClearance, budget: Budget, run: Run, proof: IO[bytes] | None) -> Clearance:
    control = run.control
    if is_ours_to_cut(network, question.timing):
        refuse_periods(question.plan or ())
    posed = posed_for(network, question.amount, budget, question.timing, run)
    network = posed.network
    started = control.seconds
    timer = timer_for(posed, run, Expand.IF_NEEDED if question.plan is None else Expand.FOR_OWN_TIMES)
    reach = reach_of(network, run, posed.start, timer if posed.limit is None else None) if network.names_zones else None
    posed = posed._replace(amount=amount_of(network, question.amount, reach.cut_off_in_all if reach else 0))
    long_run = LongRun(network, posed.amount, run.settings, control)
    before = timer.first_horizon(long_run.most)
    warn_if_odd(timer.study.engine.links, timer.horizon, has_a_route=timer.study.unopposed.flow > 0)

    # The solution, the zones' times and the time check take about so many times as long as all this did.
    stages = 1 + max(has_homes(network), 2 * bool(reach)) + 3 * bool(network.period_seconds and run.settings.time_check)
    reserved = (stages + 2 * can_be_overtaken(network)) * (control.seconds - started)
    seeks_nine_tenths = bool(reach and network.curves) and question.plan is None and question.amount == EVERYONE
    control.reserve(reserved)
    if seeks_nine_tenths and control.remaining < inf:  # the two searches share the time
        control.reserve(control.remaining / 2)
    if question.plan is not None and long_run.most >= posed.amount:
        worst = time_own_plan(timer, question.plan, posed.amount, budget, before)
    else:
        before, worst = worst_of(posed, timer, long_run, before, run)
    control.release()
    write_proof(worst.proof, proof)
    clearance = clearance_of(posed, timer, reach, before, worst, run)
    if reach and seeks_nine_tenths:
        control.reserve(reserved)
        clearance = with_worst_for_nine_tenths(clearance, timer, reach, budget, run._replace(proof=None))
        control.release()
    return clearance


def worst_of(posed: Posed, timer: Timer, long_run: LongRun, before: int | None, run: Run) -> tuple[int | None, Worst]:
    """Return the amount's horizon with no strikes, and its worst case. `before` is that of all that can ever arrive."""
    if long_run.most < posed.amount:
        return None, _for_good(timer, posed.amount, (), before)
    if before is None:
        return None, Worst(last_shown(timer), (), why_none(timer), for_good=timer.most_ever is not None)
    if (stopping := long_run.stopping_plan(posed.budget)) is not None:
        return before, _for_good(timer, posed.amount, stopping, before)
    return before, search_horizons(timer, posed.amount, posed.budget, before, run)


def clearance_of(
    posed: Posed, timer: Timer, reach: Reach | None, before: int | None, worst: Worst, run: Run
) -> Clearance:
    """Return the document for a worst case, with the times of its zones."""
    network, amount = posed.network, posed.amount
    control = run.control
    solution = _solution(network, worst, posed.budget, run)
    is_proved = worst.reason == "proof" or (worst.reason == "plan" and worst.after == worst.upper is not None)
    clearance = Clearance(
        status="optimal" if is_proved else "feasible",
        stopped_by=worst.reason,
        amount=amount,
        limit=worst.limit,
        horizon_before=before,
        horizon_after=worst.after,
        upper_bound=worst.upper,
        solution=solution,
        for_good=worst.for_good and _lasts(timer, amount, worst, solution, run),
        cut_off=reach.cut_off_in_all if reach else None,
    )
    if reach:
        clearance = _with_details(clearance, timer, reach, control)
    if can_be_overtaken(network) and not control.interrupt[0]:
        clearance = with_overtaken(clearance, posed.start, run)
    return clearance


def _for_good(timer: Timer, amount: Number, strikes: Strikes, before: int | None) -> Worst:
    """These strikes stop the clearing. It is shown until each that is needed has had some effect, if the limit allows.

    They were chosen with no regard to time, so the others may stop it without one, which then never has any effect.
    """
    if before is None or not timer.may_give_up:
        return Worst(last_shown(timer), strikes, "proof", for_good=True)
    shown = min(timer.limit, 2 * before + 1)
    needed = strikes
    for strike in strikes:
        others = tuple(other for other in needed if other != strike)
        if timer.flow(others, shown) > timer.flow(needed, shown):
            continue
        if (cleared := timer.first_horizon(amount, others, shown)) is not None:
            shown = cleared
        elif timer.most_ever is not None:
            needed = others
    return Worst(min(shown, timer.limit), needed, "proof", for_good=True)


def _with_details(clearance: Clearance, timer: Timer, reach: Reach, control: Control) -> Clearance:
    """Add the times by zone and by share. Ctrl-C leaves them out, and so does a source whose flow has no end."""
    if control.interrupt[0] or whole_supply(clearance.network) is None:
        return clearance
    control.describe = lambda: "timing each zone"
    try:
        courses = courses_of(clearance, timer, reach, control)
        clearance = replace(clearance, by_share=share_times(*courses))
        return replace(clearance, by_zone=zone_times(reach, *courses))
    except (Stopped, KeyboardInterrupt):
        if not control.interrupt[0]:
            what = "the zones" if clearance.by_share else "the zones, 50% and 90%"
            warn(f"the time ran out before {what} were timed. Give a longer --time-limit.")
        return clearance


def _limit(network: Network, timing: Timing) -> int | None:
    if timing.duration is None:
        return timing.horizon
    if not network.period_seconds:
        raise InputError("the network's periods have no length. Give --horizon in its place.", "--duration")
    periods = Fraction(timing.duration.seconds) / Fraction(network.period_seconds)
    return min(limits.HORIZON, max(0, int(periods + Fraction(1, 10**6)) - 1))


def _solution(network: Network, worst: Worst, budget: Budget, run: Run) -> Solution:
    """The plan, without the strikes that it does not need by then. Nothing stops this, not even Ctrl-C."""
    horizon = worst.limit if worst.after is None else max(0, worst.after - 1)
    control = Control(None, run.control)
    if worst.reason == "plan":
        study = study_at(network, horizon, run.settings, control, expand=Expand.FOR_OWN_TIMES)
        return with_own_plan(study, study.solution(budget, study.unopposed), worst.strikes, 0)
    study = study_at(network, horizon, run.settings, control)
    plan = study.engine.plan_of(worst.strikes)
    study.engine.flow_left(Closure(plan))  # the quickest way to a flow that the rest can start from
    solution = study.solution(budget, study.engine.outcome_of(plan))
    work = {**solution.run["work"], **dict(sorted(worst.work.items()))}
    return replace(solution, run={**solution.run, "work": work})


def _lasts(timer: Timer, amount: Number, worst: Worst, solution: Solution, run: Run) -> bool:
    """Tell whether the solution's own strikes stop the clearing for good, as those that were found do.

    It lists only those that matter by its horizon, each in one period. A search makes every free strike, in every
    period, and may move the others.
    """
    network = timer.network
    listed = solution.strikes
    if worst.reason == "plan":
        return True
    if 0 not in timer.study.engine.costs and _moves(worst.strikes) <= _moves(listed):
        are_lasting = all(struck(network, strike.kind, strike.id).repair is None for strike in worst.strikes)
        if are_lasting or not is_solved_as_steady(network, run.settings):
            return True
    exact = Timer(network, run, worst.limit, None, Expand.FOR_OWN_TIMES)
    return exact.first_horizon(amount, listed) is None and exact.most_ever is not None


def _moves(strikes: Strikes) -> set[tuple[str, str, int | None]]:
    return {(strike.kind, strike.id, strike.period) for strike in strikes}


def write_proof(written: IO[bytes] | None, proof: IO[bytes] | None) -> None:
    """Copy a search's proof to the user's file. Where no horizon needed one, it has no sections."""
    if proof and written:
        with written:
            written.seek(0)
            shutil.copyfileobj(written, proof)
    elif proof:
        Proof(proof, ()).finish()
