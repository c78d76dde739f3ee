"""Judges a choice by the period in which the amount has arrived under the worst plan."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, inf
from typing import Any

from ni_tools import limits
from ni_tools.model.documents import Clearance
from ni_tools.model.results import Strikes
from ni_tools.questions.clearing.clearance import Posed, clearance_of, timer_for, with_times_rechecked, worst_of
from ni_tools.questions.clearing.reach import LongRun, reach_of
from ni_tools.questions.clearing.search import Worst
from ni_tools.questions.clearing.timing import in_units, longest_horizon, study_at
from ni_tools.questions.improving.judge import NEVER, Judge, Score
from ni_tools.questions.run import Run
from ni_tools.solver.control import Control
from ni_tools.solver.improvement.ceilings import Ceiling, Chosen
from ni_tools.solver.improvement.choosing import Level
from ni_tools.solver.request import Request

STRIDE = 12
"""It first tries for a time that is one part in so many shorter than the best."""
QUICK_SHARE = 0.3
"""Of an attack's time, for a plan that holds the amount back at just the horizon in question."""
PATIENCE = 32
"""While no choice is known to get the amount out, it tries horizons up to so many times the first."""


def _score(horizon: int | None) -> Score:
    return NEVER if horizon is None else -horizon


def _horizon(score: Score) -> int | None:
    return None if score == NEVER else -int(score)


class ByTime(Judge):
    """A ceiling that is below the amount at one horizon rules out all earlier ones too."""

    def __init__(self, posed: Posed, run: Run) -> None:
        super().__init__(posed.network, posed.budget, run, is_timeless=False)
        self._posed = posed
        self._amount = Fraction(posed.amount)
        self._last = limits.HORIZON if posed.limit is None else posed.limit
        self._searches: dict[Chosen, tuple[int | None, Worst]] = {}
        """For each choice, its horizon with no strikes, and its worst case."""

    def hope(self, chosen: Chosen) -> Score:
        too_short = max((row.horizon or 0 for row in self.rows if row.at(chosen) < self._amount), default=-1)
        by_rows = NEVER if too_short >= self._last else _score(too_short + 1)
        return min(by_rows, _score(self._searches[chosen][1].after)) if chosen in self._searches else by_rows

    def attack(self, chosen: Chosen, level: Score | None = None) -> None:
        if level is not None:
            with self.run.control.within(QUICK_SHARE):
                if self._holds_back(chosen, self._horizon_above(level)):
                    return
        posed = self._posed._replace(network=self.built(chosen))
        describe = self.run.control.describe
        timer = timer_for(posed, self.run)
        long_run = LongRun(posed.network, posed.amount, self.run.settings, self.run.control)
        before, worst = worst_of(posed, timer, long_run, timer.first_horizon(long_run.most), self.run)
        self.run.control.describe = describe
        if worst.after != 0:
            self._holds_back(chosen, worst.limit if worst.after is None else worst.after - 1, worst.strikes)
        if _score(worst.upper) >= self.guarantees.get(chosen, NEVER):
            self.guarantees[chosen] = _score(worst.upper)
            self._searches[chosen] = before, worst
            self.proofs[chosen] = worst.proof

    def _holds_back(self, chosen: Chosen, horizon: int, strikes: Strikes | None = None) -> bool:
        """Tell whether these strikes, or any that are found, keep the amount from arriving by then, and learn that."""
        run = self.run
        study = study_at(self.built(chosen), horizon, run.settings._replace(gap=0), run.control)
        engine = study.engine
        enough = in_units(self._posed.amount, study)
        if strikes is None:
            known = min(self.rows, key=lambda row: ((row.horizon or 0) < horizon, row.at(chosen)), default=None)
            in_time = [strike for strike in (known.strikes if known else ()) if (strike.period or 0) <= horizon]
            start = engine.outcome_of(engine.plan_of(in_time))
            outcome = engine.solve(Request(self.budget, start, goal=enough - 1, heading=run.control.describe))
        else:
            outcome = engine.outcome_of(engine.plan_of(strikes))
        if outcome.flow < enough:
            self._try_for_good(self.learn(chosen, study, outcome))
        return outcome.flow < enough

    def _try_for_good(self, row: Ceiling) -> None:
        """Keep the ceiling for the last horizon too, if its cut lets nothing more cross as time goes on."""
        if row.horizon is None or row.horizon >= self._last or max(self.guarantees.values(), default=NEVER) > NEVER:
            return
        for at in (row.horizon // 2, 3 * row.horizon // 4):
            cuts = [cut.stretched(at, self._last + 1) for cut in row.cuts]
            lasting = self.ceilings.of(self.built(row.against), row.against, row.strikes, cuts)
            if lasting.at(row.against) < self._amount:
                self.rows.append(lasting)
                return

    def _horizon_above(self, level: Score) -> int:
        """Return the last horizon whose score is above this one."""
        return self._last if level == NEVER else -int(level) - 1

    def level_between(self, hope: Score, upper: Score) -> Score | None:
        earliest = 0 if upper == inf else -int(upper)
        if hope > NEVER:
            return hope + ceil(min(-hope / STRIDE, (-hope - earliest) / 2)) - 1
        horizon = max(self._posed.start, 2 * earliest)
        if horizon >= self._last:
            return NEVER
        most = min(PATIENCE * self._posed.start, longest_horizon(self.network, self.run.settings))
        return _score(horizon + 1) if horizon <= most or self._posed.limit is not None else None

    def loosest_bound(self) -> Score:
        return 0

    def midway(self, low: Score, high: Score) -> Score | None:
        level = (max(low, -self._last) + high) // 2
        return level if level < high else None

    def to_pass(self, level: Score) -> tuple[Sequence[Ceiling], Level]:
        horizon = self._horizon_above(level)
        return [row for row in self.rows if (row.horizon or 0) >= horizon], Level(self._amount, may_equal=True)

    def closes(self, upper: Score, guarantee: Score) -> bool:
        return min(upper, 0) <= guarantee

    def figures(self, guarantee: Score, upper: Score | None = None) -> dict[str, Any]:
        bound = {} if upper is None else {"horizon_bound": _horizon(min(upper, 0))}
        return {"horizon_guaranteed": _horizon(guarantee), **bound}

    def about_all(self) -> dict[str, Any]:
        unimproved = _horizon(self.hope(frozenset()))
        return {"amount": self._posed.amount, "limit": self._last, "horizon_unimproved": unimproved}

    def worst_case(self, chosen: Chosen) -> Clearance:
        posed = self._posed._replace(network=self.built(chosen))
        unstopped = self.run._replace(control=Control(None, self.run.control))
        timer = timer_for(posed, unstopped)
        reach = None
        if posed.network.names_zones:
            reach = reach_of(posed.network, unstopped, posed.start, timer if posed.limit is None else None)
        before, worst = self._searches[chosen]
        return with_times_rechecked(clearance_of(posed, timer, reach, before, worst, self.run), self.run)
