"""The search over horizons. A plan that holds the amount back gives the next, and only the last needs a proof."""

from __future__ import annotations

import tempfile
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from types import MappingProxyType
from typing import IO, NamedTuple

from ni_tools.model.budget import Budget
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number
from ni_tools.model.results import StopReason, Strike
from ni_tools.options.solving import Settings
from ni_tools.questions.clearing.long_run import by_waiting, in_the_long_run
from ni_tools.questions.clearing.timing import Timer, in_units, study_at
from ni_tools.questions.run import Run
from ni_tools.questions.study import Study
from ni_tools.solver.control import Control
from ni_tools.solver.request import Request

Strikes = tuple[Strike, ...]
LONG_RUN_SHARE = 0.2
PROBE_SHARE = 0.5
IMPROVING_SHARE = 0.2
"""These three are of the time that is left."""
IMPROVING_GAP = Fraction(1, 10)
"""A plan that holds the amount back is improved until it is this near its bound. The better it is, the fewer steps."""
FIRST_STRIDE = 20
"""Past a horizon that cannot be decided, the next lies one part in so many further."""


class LongRun:
    """What could arrive if time were no object."""

    def __init__(self, network: Network, amount: Number, settings: Settings, control: Control) -> None:
        self._study = Study(in_the_long_run(network, amount), settings, control, warnings=False)
        self._enough = in_units(amount, self._study)
        self.most = min(amount, self._study.number(self._study.unopposed.flow))
        """With no strikes, and up to the amount."""

    def stopping_plan(self, budget: Budget) -> Strikes | None:
        """Strikes in period 0 under which the amount never arrives, if such are found."""
        study = self._study
        study.control.allow(LONG_RUN_SHARE)
        found = study.engine.solve(Request(budget, goal=self._enough - 1, label="in the long run: "))
        strikes = study.engine.strikes_of(found.plan)
        return tuple(strike._replace(period=0) for strike in strikes) if found.flow < self._enough else None


class HorizonSearch:
    """Under `strikes` the amount first arrives by `after`, and under every plan by `upper`. None is past the limit."""

    def __init__(
        self, timer: Timer, budget: Budget, before: int, settings: Settings, control: Control, proving: bool
    ) -> None:
        self._timer = timer
        self._budget = budget
        self._settings = settings
        self._control = control
        self._proving = proving
        self.strikes: Strikes = ()
        self.after = timer.first_horizon((), before - 1) if 0 in timer.study.engine.costs else before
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
        undecided = -1
        stride = 0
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
        control = self._control
        timer = self._timer
        stream = tempfile.TemporaryFile() if self._proving else None  # noqa: SIM115
        control.allow(share)
        study = study_at(timer.network, horizon, self._settings._replace(gap=0), control, stream)
        enough = in_units(timer.amount, study)
        label = f"cleared by period {self.after}; trying {horizon}: "
        found = study.engine.solve(Request(self._budget, goal=enough - 1, label=label))
        if found.flow < enough:
            control.allow(IMPROVING_SHARE)
            found = study.engine.solve(Request(self._budget, found, gap=IMPROVING_GAP, label=label))
            self.strikes = study.engine.strikes_of(found.plan)
            self.after = timer.first_horizon(self.strikes, too_short=horizon)
        elif found.bound >= enough:
            self.upper = horizon
            if study.engine.proof:
                study.engine.proof.finish()
                self.proof, stream = stream, self.proof
        if stream:
            stream.close()
        self.work += found.work + Counter(horizons=1)
        return found.flow < enough or found.bound >= enough


def _reason(search: HorizonSearch, timer: Timer, control: Control) -> StopReason:
    if timer.ran_out:
        return control.reason
    if search.after in (None, search.upper):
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


def search_horizons(timer: Timer, budget: Budget, before: int, run: Run) -> Worst:
    search = HorizonSearch(timer, budget, before, run.settings, run.control, proving=run.proof is not None)
    with suppress(KeyboardInterrupt):  # Ctrl-C while a network is being expanded
        search.run()
    upper = None if search.after is None else search.upper
    reason = _reason(search, timer, run.control)
    return Worst(timer.limit, search.strikes, reason, search.after, upper, search.work, search.proof)
