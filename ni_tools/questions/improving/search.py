"""The search over choices. The attacks so far propose one, and the next attack bears it out or rules it out."""

from __future__ import annotations

import heapq
from contextlib import suppress
from fractions import Fraction
from math import inf
from typing import NamedTuple

from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.improvement import MOST_ALONE
from ni_tools.model.numbers import Number, total
from ni_tools.model.projects import never_harms
from ni_tools.model.results import StopReason
from ni_tools.questions.improving.judge import NEVER, Judge, Score
from ni_tools.solver.improvement.ceilings import Chosen
from ni_tools.solver.improvement.choosing import Chooser

FIRST_SHARE, ATTACK_SHARE, SEARCH_SHARE = 0.2, 0.35, 0.85
"""Of the time that is left: for the network as it is, for one more attack, and for the search before it trims."""
HALVINGS, NODES_PER_HALVING = 12, 100
"""So much work goes into the upper bound of a search that was stopped."""
NOTHING: Chosen = frozenset()


class Found(NamedTuple):
    """The best choice for one allowance."""

    allowance: Number
    chosen: Chosen
    upper: Score
    reason: StopReason


class Search:
    """It first attacks the network as it is. After that, a limit or Ctrl-C leaves it with the best that it has."""

    def __init__(self, judge: Judge) -> None:
        self._judge = judge
        self._control = judge.run.control
        self._upper: Score = inf
        self._finished: set[Chosen] = set()
        """The choices that an attack has had all the time for that there was."""
        with self._control.within(FIRST_SHARE):
            judge.attack(NOTHING)

    def _cost(self, chosen: Chosen) -> Number:
        return total(self._judge.network.projects[project].cost for project in chosen)

    def _tried(self, allowance: Number) -> list[Chosen]:
        """Return the affordable choices that have a guarantee, the cheapest first."""
        affordable = (chosen for chosen in self._judge.guarantees if self._cost(chosen) <= allowance)
        return sorted(affordable, key=lambda chosen: (self._cost(chosen), len(chosen)))

    def _held(self, allowance: Number) -> Chosen:
        return max(self._tried(allowance), key=lambda own: (self._judge.guarantees[own], self._judge.hope(own)))

    def best(self, allowance: Number, share: float) -> Found:
        """Return the best choice that is found in this share of the time."""
        judge = self._judge
        control = self._control
        self._upper = inf
        with control.within(share):
            with control.within(SEARCH_SHARE):
                with suppress(Stopped, KeyboardInterrupt):
                    self._climb(allowance)
                is_late = not control.time_left
            upper = self._upper if self._upper < inf else self._rough_upper(allowance)
            chosen, is_trim = self._trimmed(self._held(allowance), upper)
            is_late |= not control.time_left
        reason: StopReason = control.reason if is_late else "converged"
        if is_trim and judge.closes(upper, judge.guarantees[chosen]):
            reason = "proof"
        elif is_trim and self._is_near(upper, judge.guarantees[chosen]):
            reason = "gap"
        return Found(allowance, chosen, upper, reason)

    def _is_near(self, upper: Score, guarantee: Score) -> bool:
        gap = Fraction(self._judge.run.settings.gap)
        return bool(gap) and guarantee > NEVER and upper - guarantee <= gap * max(guarantee, -guarantee)

    def _climb(self, allowance: Number) -> None:
        """Raise the best hope and lower the upper bound until they meet, and then make that hope a guarantee."""
        judge = self._judge
        control = self._control
        control.describe = lambda: f"{len(judge.rows):,} attacks on choices of projects that cost up to {allowance}"
        while control.time_left:
            hopeful = max(self._tried(allowance), key=judge.hope)
            hope = judge.hope(hopeful)
            guarantee = judge.guarantees[self._held(allowance)]
            if judge.closes(self._upper, guarantee) or self._is_near(self._upper, guarantee):
                return
            if hope >= self._upper:
                if hopeful in self._finished:
                    return
                self._finished.add(hopeful)
                judge.attack(hopeful)
            elif hope == NEVER and self._passing(NEVER, allowance) is None:
                self._upper = NEVER
            elif (level := judge.level_between(hope, self._upper)) is None:
                return
            elif (chosen := self._passing(level, allowance)) is None:
                self._upper = level
            else:
                rows = len(judge.rows)
                with control.within(ATTACK_SHARE):
                    judge.attack(chosen, level)
                if judge.hope(chosen) <= level and len(judge.rows) == rows:  # no cut shows it, so it would come again
                    return

    def _passing(self, level: Score, allowance: Number) -> Chosen | None:
        """Return a choice that no attack so far holds to this level, or None if there is none."""
        rows, height = self._judge.to_pass(level)
        return Chooser(self._judge.ceilings, rows, allowance).best(height, self._control.check)

    def _rough_upper(self, allowance: Number) -> Score:
        """Return a score that no choice passes, as far as a little work on the ceilings shows. Nothing stops this."""
        judge = self._judge
        low = max(map(judge.hope, self._tried(allowance)))
        high = judge.loosest_bound()
        for _ in range(HALVINGS):
            if (level := judge.midway(low, high)) is None:
                break
            rows, height = judge.to_pass(level)
            chooser = Chooser(judge.ceilings, rows, allowance)
            if chooser.best(height, lambda: None, NODES_PER_HALVING) is None and chooser.is_exhausted:
                high = level
            else:
                low = level
        return high

    def _trimmed(self, chosen: Chosen, upper: Score) -> tuple[Chosen, bool]:
        """Return the choice without what it does not need, the dearest first, and whether each part was decided."""
        judge = self._judge
        is_decided = True
        for project in sorted(chosen, key=lambda project: (self._cost(frozenset([project])), project), reverse=True):
            rest = chosen - {project}
            if (
                judge.hope(rest) >= judge.guarantees[chosen]
                and rest not in judge.guarantees
                and self._control.time_left
            ):
                with suppress(Stopped, KeyboardInterrupt), self._control.within(ATTACK_SHARE):
                    judge.attack(rest)
            kept = judge.guarantees.get(rest)
            if kept is not None and (kept >= judge.guarantees[chosen] or judge.closes(upper, kept)):
                return self._trimmed(rest, upper)
            is_decided &= judge.hope(rest) < judge.hope(chosen)
        return chosen, is_decided

    def best_alone(self) -> list[tuple[int, Score]]:
        """Return the best single projects, each with its guarantee. One is attacked only while it could be among them.

        A project that takes nothing away guarantees at least what the network does as it is.
        """
        judge = self._judge
        control = self._control
        control.describe = lambda: "trying the projects one by one"
        projects = judge.network.projects
        lifted = {project for row in judge.rows for project, gain in row.gains.items() if gain > 0}
        unimproved = judge.hope(NOTHING)
        # Each entry has minus a score, and whether that is only a hope.
        waiting: list[tuple[Score, bool, Number, int]] = [
            (-inf if number in lifted else -unimproved, True, project.cost, number)
            for number, project in enumerate(projects)
        ]
        heapq.heapify(waiting)
        scores: dict[int, Score] = {}
        found: list[tuple[int, Score]] = []
        while waiting and len(found) < MOST_ALONE:
            key, _, cost, project = heapq.heappop(waiting)
            if project in scores:
                found.append((project, scores[project]))
            elif (hope := judge.hope(frozenset([project]))) < -key:
                heapq.heappush(waiting, (-hope, True, cost, project))
            elif (score := self._alone(project, hope)) is not None:
                scores[project] = score
                heapq.heappush(waiting, (-score, False, cost, project))
        return found

    def _alone(self, project: int, hope: Score) -> Score | None:
        """Return what one project guarantees, or None if there was no time to find any guarantee."""
        judge = self._judge
        single = frozenset([project])
        is_harmless = never_harms(judge.network, judge.network.projects[project])
        known = [judge.guarantees[NOTHING]] * is_harmless
        is_idle = hope == NEVER or (is_harmless and hope <= judge.hope(NOTHING))
        if not is_idle and single not in judge.guarantees and self._control.time_left:
            with suppress(Stopped, KeyboardInterrupt), self._control.within(ATTACK_SHARE):
                judge.attack(single)
        known += [judge.guarantees[single]] if single in judge.guarantees else [NEVER] * (hope == NEVER)
        return max(known, default=None)
