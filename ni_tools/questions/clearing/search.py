"""The search over horizons. A plan that holds the amount back gives the next, and only the last needs a proof."""

from __future__ import annotations

import tempfile
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from math import ceil
from types import MappingProxyType
from typing import IO, NamedTuple

from ni_tools.graphs.steady import has_homes, needs_queues
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.budget import Budget
from ni_tools.model.numbers import Number
from ni_tools.model.results import StopReason, Strikes
from ni_tools.questions.clearing.long_run import by_waiting
from ni_tools.questions.clearing.timing import Timer, in_units, is_solved_as_steady, study_at
from ni_tools.questions.run import Run
from ni_tools.solver.control import Control
from ni_tools.solver.request import Request

PROBE_SHARE = 0.5
QUICK_SHARE = 0.12
DESCENT_SHARE = 0.75
IMPROVING_SHARE = 0.2
"""These are of the time that is left."""
IMPROVING_GAP = Fraction(1, 10)
"""A plan that holds the amount back is improved until it is this near its bound. The better it is, the fewer steps."""
STEP, LONG_STEP = Fraction(1, 3), Fraction(2, 3)
"""The bound is lowered by this share of the gap: by the second after a step that needed no branching."""
FIRST_STRIDE = 20
"""Past a horizon that cannot be decided, the next lies one part in so many further."""


class HorizonSearch:
    """Under `strikes` the amount first arrives by `after`, and under every plan by `upper`. None is past the limit."""

    def __init__(self, timer: Timer, amount: Number, budget: Budget, before: int, run: Run) -> None:
        self._timer = timer
        self._amount = amount
        self._budget = budget
        self._run = run
        self._before = before
        self._has_regions = needs_queues(timer.network) and is_solved_as_steady(timer.network, run.settings)
        self.strikes: Strikes = ()
        self.after = timer.first_horizon(amount, (), before - 1) if 0 in timer.study.engine.costs else before
        self.upper = upper_by_waiting(timer, budget, before)
        self.proof: IO[bytes] | None = None
        """That of the upper bound, if it needs one."""
        self.work = Counter[str]()

    def is_near(self) -> bool:
        """Is the gap as small as was asked for?"""
        if self.after is None or self.upper is None:
            return self.after is None
        return self.upper - self.after <= Fraction(self._run.settings.gap) * (self.after + 1)

    def run(self) -> None:
        if has_homes(self._timer.network):
            self._from_the_top()
        else:
            self._from_the_plan()

    def _is_open(self) -> bool:
        return not self.is_near() and self._run.control.time_left

    def _near_enough(self, after: int) -> int:
        """A bound up to this horizon ends the search."""
        return after + int(Fraction(self._run.settings.gap) * (after + 1))

    def _from_the_top(self) -> None:
        """With homes, the later a horizon, the fewer regions matter there, and the sooner it is decided.

        Just under the bound, only the tightest neighbourhood does. Plans come next, and then the bound falls.
        """
        if self._is_open() and self.upper is not None:
            self._decide(self.upper - 1, QUICK_SHARE)
        while self._is_open() and self._decide(min(self._near_enough(self.after or 0), self._timer.limit), QUICK_SHARE):
            pass
        self._find_a_bound()
        self._lower_the_bound()

    def _lower_the_bound(self) -> None:
        """After each failure its steps are shorter. So is the last that there is time for, which gets all of that."""
        control = self._run.control
        share = STEP
        is_last = False
        while self._is_open() and self.upper is not None:
            step = ceil(share * (self.upper - self._near_enough(self.after or 0)) / (2 if is_last else 1))
            nodes = self.work["nodes"]
            started = control.seconds
            if self._decide(self.upper - step, 1 if is_last or step == 1 else DESCENT_SHARE):
                is_easy = self.work["nodes"] <= nodes + 1 and share >= STEP
                share = LONG_STEP if is_easy else min(share, STEP)
                control.allow(1)
                is_last = control.remaining < 2 * (control.seconds - started)
            elif step == 1:
                return
            else:
                share *= STEP

    def _find_a_bound(self) -> None:
        """Where waiting gives none. It tries ever further past the plan's horizon, first by the plan's own delay."""
        limit = self._timer.limit
        stride = 0
        while self._is_open() and self.after is not None and self.upper is None:
            stride = 2 * stride or 1 + max(self.after - self._before, self.after // FIRST_STRIDE)
            horizon = min(limit, self.after + stride)
            if not self._decide(horizon, 1 if horizon == limit else DESCENT_SHARE) and horizon == limit:
                return

    def _from_the_plan(self) -> None:
        """The next horizon is the plan's own. Where that cannot be decided, longer ones are tried for a bound."""
        undecided = -1
        stride = 0
        while self.after is not None and self._is_open():
            open_until = self._timer.limit if self.upper is None else self.upper - 1
            last_try = undecided >= open_until
            if undecided < self.after:
                horizon = self._near_enough(self.after)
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
        control = self._run.control
        timer = self._timer
        stream = tempfile.TemporaryFile() if self._run.proof is not None else None  # noqa: SIM115
        study = study_at(timer.network, horizon, self._run.settings._replace(gap=0), control, stream)
        control.allow(share)
        enough = in_units(self._amount, study)
        label = f"cleared by period {self.after}; trying {horizon}: "
        is_plans_own = horizon <= self._near_enough(self.after or 0)
        found = study.engine.solve(Request(self._budget, goal=enough - 1, label=label, expects_a_plan=is_plans_own))
        if found.flow < enough:
            if not self._has_regions:
                control.allow(IMPROVING_SHARE)
                found = study.engine.solve(Request(self._budget, found, gap=IMPROVING_GAP, label=label))
            strikes = study.engine.strikes_of(found.plan)
            self.after = timer.first_horizon(self._amount, strikes, horizon, self.upper)
            self.strikes = strikes
        elif found.bound >= enough:
            self.upper = horizon
            if study.engine.proof:
                study.engine.proof.finish()
                self.proof, stream = stream, self.proof
        if stream:
            stream.close()
        self.work += found.work + Counter(horizons=1)
        return found.flow < enough or found.bound >= enough


def upper_by_waiting(timer: Timer, budget: Budget, before: int) -> int | None:
    waited = by_waiting(timer.network, budget, timer.study.protected, before)
    return waited if waited is not None and waited <= timer.limit else None


def why_none(timer: Timer) -> StopReason:
    """The timer gave no horizon. That is the whole answer only if the limit is the user's, or none can ever do."""
    if timer.most_ever is not None or not timer.may_give_up:
        return "proof"
    return "time_limit" if timer.ran_out else "converged"


def last_shown(timer: Timer) -> int:
    """The limit to report, after the timer's last search."""
    return timer.limit if timer.most_ever is None else timer.horizon


def _reason(search: HorizonSearch, timer: Timer, control: Control) -> StopReason:
    if search.after is None:
        return why_none(timer)
    if search.after == search.upper:
        return "proof"
    if search.is_near():
        return "gap"
    return "converged" if control.time_left else control.reason


class Worst(NamedTuple):
    """What was found, as HorizonSearch has it."""

    limit: int
    strikes: Strikes
    reason: StopReason
    after: int | None = None
    upper: int | None = None
    work: Mapping[str, int] = MappingProxyType({})
    proof: IO[bytes] | None = None
    for_good: bool = False


def search_horizons(timer: Timer, amount: Number, budget: Budget, before: int, run: Run) -> Worst:
    search = HorizonSearch(timer, amount, budget, before, run)
    with suppress(KeyboardInterrupt, Stopped):  # Ctrl-C while a network is being expanded, or a plan timed
        search.run()
    reason = _reason(search, timer, run.control)
    if search.after is None:
        return Worst(last_shown(timer), search.strikes, reason, work=search.work, for_good=timer.most_ever is not None)
    return Worst(timer.limit, search.strikes, reason, search.after, search.upper, search.work, search.proof)
