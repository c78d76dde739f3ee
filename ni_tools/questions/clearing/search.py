"""The search over horizons. A plan that holds the amount back gives the next, and only the last needs a proof."""

from __future__ import annotations

import shutil
import tempfile
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import IO

from ni_tools import limits
from ni_tools.errors import InputError, listing
from ni_tools.expansion.diagnose import warn_if_odd
from ni_tools.expansion.groups import strikes_of
from ni_tools.model.documents import Clearance
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, from_fraction, grouped
from ni_tools.model.results import Key, Solution, StopReason, Strike
from ni_tools.model.zones import whole_demand, whole_supply
from ni_tools.questions.clearing.lasting import by_waiting, in_the_long_run
from ni_tools.questions.clearing.periods import USUAL_PERIODS, in_periods, is_ours_to_cut
from ni_tools.questions.clearing.timing import Timer, in_units, study_at
from ni_tools.questions.settings import Clearing, Settings
from ni_tools.questions.study import Study
from ni_tools.solver.control import Control
from ni_tools.solver.proof import Proof
from ni_tools.solver.request import Request

Strikes = tuple[Strike, ...]
FIRST_HORIZON = 15
LONG_RUN_SHARE, PROBE_SHARE, IMPROVING_SHARE = 0.2, 0.5, 0.2
"""Of the time that is left."""
IMPROVING_GAP = Fraction(1, 10)
"""A plan that holds the amount back is improved until it is this near its bound. The better it is, the fewer steps."""
FIRST_STRIDE = 20
"""Past a horizon that cannot be decided, the next lies one part in so many further."""


def amount_of(network: Network, asked: Clearing) -> Number:
    supply, demand = whole_supply(network), whole_demand(network)
    if asked.in_percent and supply is None:
        unlimited = [name for name in network.sources if network.node(name).supply is None]
        cause = (
            "no source has a supply"
            if len(unlimited) == len(network.sources)
            else f"{listing(unlimited, 3)} has no supply"
        )
        raise InputError(
            f"{cause}, so there is no whole to take {asked.amount}% of. Give --supply N, a supply for each zone, or a "
            "number here.",
            "--amount",
        )
    amount = from_fraction(Fraction(supply or 0) * Fraction(asked.amount) / 100) if asked.in_percent else asked.amount
    for what, most in (("supply", supply), ("demand", demand)):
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


class LongRun:
    """What could arrive if time were no object."""

    def __init__(self, network: Network, amount: Number, settings: Settings, control: Control) -> None:
        self._study = Study(in_the_long_run(network, amount), settings, control, warnings=False)
        self._enough = in_units(amount, self._study)
        self.most = min(amount, self._study.graph.number(self._study.unopposed.flow))
        """With no strikes, and up to the amount."""

    def stopping_plan(self, budget: Number) -> Strikes | None:
        """Strikes in period 0 under which the amount never arrives, if such are found."""
        study = self._study
        study.control.allow(LONG_RUN_SHARE)
        found = study.solver.solve(Request(budget, target=self._enough - 1, label="in the long run: "))
        strikes = strikes_of(found.plan, study.groups, study.costs, study.graph.copies)
        return tuple(strike._replace(period=0) for strike in strikes) if found.flow < self._enough else None


class HorizonSearch:
    """Under `strikes` the amount first arrives by `after`, and under every plan by `upper`. None is past the limit."""

    def __init__(
        self, timer: Timer, budget: Number, before: int, settings: Settings, control: Control, proving: bool
    ) -> None:
        self._timer, self._budget, self._settings, self._control = timer, budget, settings, control
        self._proving = proving
        self.strikes: Strikes = ()
        self.after = timer.first_horizon((), before - 1) if 0 in timer.study.costs else before
        waited = by_waiting(timer.network, budget, timer.study.protected, before)
        self.upper = waited if waited is not None and waited <= timer.limit else None
        self.proof: IO[bytes] | None = None
        """That of the upper bound, if it needs one."""
        self.work = Counter[str]()

    def is_near(self) -> bool:
        """Is the gap as small as was asked for?"""
        if self.after is None or self.upper is None:
            return self.after is None
        return self.upper - self.after <= Fraction(self._settings.gap) * (self.after + 1)

    def run(self) -> None:
        """The next horizon is the plan's own. Where that cannot be decided, longer ones are tried for a bound."""
        undecided, stride = -1, 0
        while self.after is not None and not self.is_near() and self._control.time_left:
            open_until = self._timer.limit if self.upper is None else self.upper - 1
            last_try = undecided >= open_until
            if undecided < self.after:
                horizon = self.after + int(Fraction(self._settings.gap) * (self.after + 1))
            else:
                stride = 2 * stride or 1 + undecided // FIRST_STRIDE
                horizon = min(undecided + stride, (undecided + 2 + open_until) // 2)
            horizon = min(horizon, open_until)
            if not self._decide(horizon, 1 if last_try else PROBE_SHARE):
                if last_try:
                    return
                undecided = horizon

    def _decide(self, horizon: int, share: float) -> bool:
        """Find a plan that holds the amount back until after this horizon, or prove that there is none."""
        control, timer = self._control, self._timer
        stream = tempfile.TemporaryFile() if self._proving else None  # noqa: SIM115
        control.allow(share)
        study = study_at(timer.network, horizon, replace(self._settings, gap=0), control, stream)
        enough, label = in_units(timer.amount, study), f"cleared by period {self.after}; trying {horizon}: "
        found = study.solver.solve(Request(self._budget, target=enough - 1, label=label))
        if found.flow < enough:
            control.allow(IMPROVING_SHARE)
            found = study.solver.solve(Request(self._budget, found, gap=IMPROVING_GAP, label=label))
            self.strikes = strikes_of(found.plan, study.groups, study.costs, study.graph.copies)
            self.after = timer.first_horizon(self.strikes, too_short=horizon)
        elif found.bound >= enough:
            self.upper = horizon
            if study.solver.proof:
                study.solver.proof.finish()
                self.proof, stream = stream, self.proof
        if stream:
            stream.close()
        self.work += found.work + Counter(horizons=1)
        return found.flow < enough or found.bound >= enough


def _solution(
    network: Network, horizon: int, strikes: Strikes, budget: Number, settings: Settings, control: Control
) -> Solution:
    """The plan, without the strikes that it does not need by then. Nothing stops this, not even Ctrl-C."""
    study = study_at(network, horizon, settings, Control(None, control.started))
    plan = study.plan_of(strikes)
    study.solver.left_under(study.groups.down(plan))  # the quickest way to a flow that the rest can start from
    return study.solution(budget, study.solver.finish(plan))


def _limit(network: Network, asked: Clearing) -> int | None:
    if asked.seconds is None:
        return asked.horizon
    if not network.period_seconds:
        raise InputError("the network's periods have no length. Give --horizon in its place.", "--duration")
    periods = Fraction(asked.seconds) / Fraction(network.period_seconds)
    return min(limits.HORIZON, max(0, int(periods + Fraction(1, 10**6)) - 1))


def _reason(search: HorizonSearch, timer: Timer, control: Control) -> StopReason:
    if timer.ran_out:
        return control.reason
    if search.after in (None, search.upper):
        return "proof"
    return "gap" if search.is_near() else "converged" if control.time_left else control.reason


def solve_clearance(
    network: Network, asked: Clearing, budget: Number, settings: Settings, control: Control, proof: IO[bytes] | None
) -> Clearance:
    _refuse_worth(network)
    amount, start = amount_of(network, asked), FIRST_HORIZON
    control.describe = lambda: "timing the clearing with no strikes"
    if is_ours_to_cut(network, asked):
        network = in_periods(network, LongRun(network, amount, settings, control).most, asked, control)
        start = 2 * (asked.periods or USUAL_PERIODS)
    long_run = LongRun(network, amount, settings, control)
    limit = _limit(network, asked)
    timer = Timer(network, long_run.most, settings, control, start, limit)
    before = timer.first_horizon((), free=False)
    warn_if_odd(timer.study.graph.copies)
    never = long_run.most < amount
    stopping = () if never else long_run.stopping_plan(budget)

    if before is None or stopping is not None:
        limit = timer.limit if before is None or limit is not None else min(timer.limit, 2 * before + 1)
        strikes, after, upper, work, written = stopping or (), None, None, Counter[str](), None
        reason: StopReason = control.reason if timer.ran_out else "proof"
    else:
        search = HorizonSearch(timer, budget, before, settings, control, proving=proof is not None)
        with suppress(KeyboardInterrupt):  # Ctrl-C while a network is being expanded
            search.run()
        limit, strikes, after, work, written = timer.limit, search.strikes, search.after, search.work, search.proof
        upper, reason = None if after is None else search.upper, _reason(search, timer, control)
    del timer
    _write_proof(written, proof)

    solution = _solution(network, limit if after is None else max(0, after - 1), strikes, budget, settings, control)
    solution = replace(solution, run={**solution.run, "work": {**solution.run["work"], **dict(sorted(work.items()))}})
    return Clearance(
        status="optimal" if reason == "proof" else "feasible",
        stopped_by=reason,
        amount=amount,
        limit=limit,
        horizon_before=None if never else before,
        horizon_after=after,
        upper_bound=upper,
        solution=solution,
        for_good=stopping is not None and _targets(stopping) <= _targets(solution.strikes),
    )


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
