"""Judges a choice by the flow that the worst plan leaves."""

from __future__ import annotations

import io
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import floor, inf
from typing import Any

from ni_tools.model.budget import Budget
from ni_tools.model.network import Network
from ni_tools.model.numbers import nearest
from ni_tools.model.results import Solution
from ni_tools.questions.improving.judge import Judge, Score
from ni_tools.questions.run import Run
from ni_tools.questions.study import Study
from ni_tools.questions.time_check import with_time_check
from ni_tools.solver.control import Control
from ni_tools.solver.improvement.ceilings import Ceiling, Chosen
from ni_tools.solver.improvement.choosing import Level
from ni_tools.solver.request import Outcome, Request


class ByFlow(Judge):
    """A score is a flow, as the user counts it."""

    def __init__(self, network: Network, budget: Budget, run: Run) -> None:
        super().__init__(network, budget, run, is_timeless=run.settings.static or network.horizon is None)
        self._searches: dict[Chosen, Outcome] = {}
        self._tolerances: list[Fraction] = []

    def hope(self, chosen: Chosen) -> Score:
        return min((row.at(chosen) for row in self.rows), default=inf)

    def _worst_known(self, chosen: Chosen, study: Study) -> Outcome:
        """Return what the plan of the lowest ceiling does here."""
        strikes = min(self.rows, key=lambda row: row.at(chosen)).strikes
        return study.engine.outcome_of(study.engine.plan_of(strikes))

    def attack(self, chosen: Chosen, level: Score | None = None) -> None:
        run = self.run
        stream = None if run.proof is None else io.BytesIO()
        describe = run.control.describe
        study = Study(self.built(chosen), run.settings, run.control, stream, warnings=not self.rows)
        engine = study.engine
        enough = -1 if level is None else floor(level / engine.unit)
        start = self._worst_known(chosen, study) if self.rows else None
        outcome = engine.solve(Request(self.budget, start, enough=enough, heading=describe))
        self.learn(chosen, study, outcome)
        self._tolerances.append(engine.tuning.proof_gap)
        if outcome.flow > enough and outcome.bound * engine.unit >= self.guarantees.get(chosen, 0):
            self.guarantees[chosen] = outcome.bound * engine.unit
            self._searches[chosen] = outcome
            self.proofs[chosen] = stream
            if engine.proof:
                engine.proof.finish()

    def level_between(self, hope: Score, upper: Score) -> Score:
        return hope

    def loosest_bound(self) -> Score:
        return min(row.at(project for project, gain in row.gains.items() if gain > 0) for row in self.rows)

    def midway(self, low: Score, high: Score) -> Score | None:
        return Fraction(nearest(Fraction(min(low + high, 4 * low or high)) / 2)) if low < high else None

    def to_pass(self, level: Score) -> tuple[Sequence[Ceiling], Level]:
        return self.rows, Level(Fraction(level))

    def closes(self, upper: Score, guarantee: Score) -> bool:
        tolerance = max(self._tolerances) * Fraction(999, 1000)
        return upper < inf and upper - guarantee <= tolerance * upper and upper - guarantee < 1

    def figures(self, guarantee: Score, upper: Score | None = None) -> dict[str, Any]:
        bound = {} if upper is None else {"upper_bound": nearest(Fraction(upper), round_up=True)}
        return {"guaranteed": nearest(Fraction(guarantee), round_down=True), **bound}

    def about_all(self) -> dict[str, Any]:
        return {"flow_unimproved": nearest(Fraction(self.hope(frozenset())))}

    def worst_case(self, chosen: Chosen) -> Solution:
        run = self.run
        control = Control(None, run.control)
        study = Study(self.built(chosen), run.settings, control, warnings=False)
        searched = self._searches[chosen]
        solution = study.solution(self.budget, self._worst_known(chosen, study).as_searched_in(searched))
        if run.control.interrupt[0]:
            return replace(solution, stopped_by="interrupt") if solution.stopped_by == "time_limit" else solution
        is_checked = solution.horizon is not None and solution.period_seconds and run.settings.time_check
        return with_time_check(solution, run) if is_checked else solution
