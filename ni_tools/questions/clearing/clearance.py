"""The course of a clearing: its amount, its periods, its time with no strikes, and then the search."""

from __future__ import annotations

import shutil
from dataclasses import replace
from fractions import Fraction
from typing import IO

from ni_tools import limits
from ni_tools.errors import InputError, listing
from ni_tools.expansion.diagnose import warn_if_odd
from ni_tools.model.budget import Budget
from ni_tools.model.documents import Clearance
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, from_fraction, grouped
from ni_tools.model.results import Key, Solution
from ni_tools.model.zones import whole_demand, whole_supply
from ni_tools.options.questions import WorstClearance, budget_or_own
from ni_tools.options.reading import Timing
from ni_tools.options.solving import Settings
from ni_tools.options.values import Amount
from ni_tools.questions.clearing.periods import USUAL_PERIODS, in_fitting_periods, is_ours_to_cut
from ni_tools.questions.clearing.search import LongRun, Strikes, Worst, search_horizons
from ni_tools.questions.clearing.timing import Timer, study_at
from ni_tools.questions.run import Run
from ni_tools.questions.time_check import with_time_check
from ni_tools.solver.control import Control
from ni_tools.solver.proof import Proof
from ni_tools.solver.request import Closure

FIRST_HORIZON = 15


def solve_clearance(network: Network, question: WorstClearance, run: Run) -> Clearance:
    budget = budget_or_own(question.budget, network.budget)
    _refuse_worth(network)
    amount = amount_of(network, question.amount)
    with run.proof_file() as proof:
        clearance = _clear(network, amount, budget, question.timing, run, proof)
    solution = clearance.solution
    if solution.period_seconds and run.settings.time_check and solution.flow_before and not run.control.interrupt[0]:
        return with_time_check(clearance, run)
    return clearance


def amount_of(network: Network, asked: Amount) -> Number:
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
        amount = from_fraction(Fraction(supply) * Fraction(asked.number) / 100)
    for what, most in (("supply", supply), ("demand", whole_demand(network))):
        if most is not None and amount > most:
            raise InputError(
                f"{grouped(amount)} is above the whole {what} of {grouped(most)}, so it can never arrive. "
                f"Give at most {grouped(most)}, or raise the {what}.",
                "--amount",
            )
    return amount


def _refuse_worth(network: Network) -> None:
    if network.scenarios or any(node.weight != 1 for node in network.nodes):
        what = "scenarios" if network.scenarios else "weights"
        raise InputError(
            f"a clearance time counts what arrives in one world, so it has no use for {what}. Remove them."
        )


def _clear(
    network: Network, amount: Number, budget: Budget, timing: Timing, run: Run, proof: IO[bytes] | None
) -> Clearance:
    settings = run.settings
    control = run.control
    control.describe = lambda: "timing the clearing with no strikes"
    start = FIRST_HORIZON
    if is_ours_to_cut(network, timing):
        network = in_fitting_periods(network, LongRun(network, amount, settings, control).most, timing, run)
        start = 2 * (timing.periods or USUAL_PERIODS)
    long_run = LongRun(network, amount, settings, control)
    limit = _limit(network, timing)
    timer = Timer(network, long_run.most, settings, control, start, limit)
    before = timer.first_horizon((), free=False)
    warn_if_odd(timer.study.engine.links, timer.horizon, has_a_route=timer.study.unopposed.flow > 0)
    never = long_run.most < amount
    stopping = () if never else long_run.stopping_plan(budget)

    if before is not None and stopping is None:
        worst = search_horizons(timer, budget, before, run)
    else:
        shown_until = timer.limit if before is None or limit is not None else min(timer.limit, 2 * before + 1)
        worst = Worst(shown_until, stopping or (), control.reason if timer.ran_out else "proof")
    del timer
    _write_proof(worst.proof, proof)

    last_too_short = worst.limit if worst.after is None else max(0, worst.after - 1)
    solution = _solution(network, last_too_short, worst.strikes, budget, settings, control)
    work = {**solution.run["work"], **dict(sorted(worst.work.items()))}
    return Clearance(
        status="optimal" if worst.reason == "proof" else "feasible",
        stopped_by=worst.reason,
        amount=amount,
        limit=worst.limit,
        horizon_before=None if never else before,
        horizon_after=worst.after,
        upper_bound=worst.upper,
        solution=replace(solution, run={**solution.run, "work": work}),
        for_good=stopping is not None and _targets(stopping) <= _targets(solution.strikes),
    )


def _limit(network: Network, timing: Timing) -> int | None:
    if timing.duration is None:
        return timing.horizon
    if not network.period_seconds:
        raise InputError("the network's periods have no length. Give --horizon in its place.", "--duration")
    periods = Fraction(timing.duration.seconds) / Fraction(network.period_seconds)
    return min(limits.HORIZON, max(0, int(periods + Fraction(1, 10**6)) - 1))


def _solution(
    network: Network, horizon: int, strikes: Strikes, budget: Budget, settings: Settings, control: Control
) -> Solution:
    """The plan, without the strikes that it does not need by then. Nothing stops this, not even Ctrl-C."""
    study = study_at(network, horizon, settings, Control(None, control.started))
    plan = study.engine.plan_of(strikes)
    study.engine.flow_left(Closure(plan))  # the quickest way to a flow that the rest can start from
    return study.solution(budget, study.engine.outcome_of(plan))


def _targets(strikes: Strikes) -> set[Key]:
    return {(strike.kind, strike.id) for strike in strikes if strike.period == 0}


def _write_proof(written: IO[bytes] | None, proof: IO[bytes] | None) -> None:
    """Where no horizon needed one, the proof has no sections."""
    if proof and written:
        with written:
            written.seek(0)
            shutil.copyfileobj(written, proof)
    elif proof:
        Proof(proof, ()).finish()
