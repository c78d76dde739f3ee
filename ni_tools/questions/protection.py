"""The protection whose worst attack leaves most. docs/method.md explains the search."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import count
from typing import NamedTuple

import numpy as np

from ni_tools import limits
from ni_tools.errors import InputError
from ni_tools.expansion.groups import strikes_of
from ni_tools.expansion.problem import MOST_BUDGET
from ni_tools.kernels.hitting import HittingSets
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.measures import percent, relative_gap
from ni_tools.model.numbers import Number, common_unit, digits, nearest, total
from ni_tools.model.results import Attack, Protected, Protection, StopReason
from ni_tools.model.strikes import struck
from ni_tools.questions.attacks import Attacks, Groups
from ni_tools.questions.study import Outcome, Study

SOLVE_SHARE, SEARCH_SHARE = 0.2, 0.88
"""Of the time that is left: for one solve, and for the whole search before its protection is trimmed."""
FIRST_ATTACKS, HOPES = 20, 8
FIRST_WORK, ATTACK_WORK = 8_000_000, 20_000
"""In looks at an attack: what the first round may take, and about what it takes to find one."""
SLACK = Fraction(1, 100)
"""While the bounds are far apart, a protection's own search may stop this near its bound."""
NEAR = 200
"""Once the gap is under one part in so many, each round asks for any improvement at all."""


class Held(NamedTuple):
    protection: Groups
    outcome: Outcome


class Defence:
    """Amounts are in the graph's unit."""

    def __init__(self, study: Study, budget: Number) -> None:
        self.study, self.budget, self.control = study, budget, study.control
        self.keys = [study.graph.copies.links.identity(owner) for owner in study.groups.owner.tolist()]
        self.prices = [struck(study.network, *key).protect_cost for key in self.keys]
        self.attacks = Attacks(study, budget, np.array([price is not None for price in self.prices], bool))
        self.evidence: set[Groups] = set()
        self.upper, self.label, self._base = study.unopposed.flow, "", 0
        self.held = Held(frozenset(), study.unopposed)
        """The protection with the best guarantee."""
        self.hopes: list[Groups] = [frozenset()]
        """Those against which a search for the worst plan has run its course."""
        study.heading = self._progress
        self.control.allow(2 * SOLVE_SHARE)
        self.held = Held(frozenset(), self._solve(frozenset(), -1, 0))
        self._base = self.held.outcome.bound

    def _progress(self) -> str:
        low, high, number = self.held.outcome.bound, self.upper, self.study.graph.number
        gap = percent(relative_gap(high, low))
        return f"{self.label}guaranteed {digits(number(low, True))}, upper bound {digits(number(high))}, gap {gap}"

    def _solve(self, protection: Groups, enough: int, wanted: int) -> Outcome:
        """The worst plan, or the first that leaves `enough` or less. Its proof stays if it reaches `wanted`."""
        study = self.study
        study.immune, mark = protection, study.proof.mark() if study.proof else 0
        start = replace(study.finish(self.attacks.worst_against(protection).plan), bound=self._base)
        outcome = study.solve(self.budget, start, enough=enough)
        if study.proof and outcome.bound < wanted:
            study.proof.drop_since(mark)
        self.attacks.learn(outcome)
        return outcome

    def _try(self, protection: Groups, level: int, until: float, share: float = SOLVE_SHARE) -> Groups | None:
        """The targets of an attack on it that leaves at most the level, if one is found."""
        self.study.immune = protection
        if (targets := self.attacks.mend(level)) is not None:
            return targets
        self.control.allow(share, until)
        found = Held(protection, self._solve(protection, level, self.held.outcome.bound + 1))
        self.control.allow(1, until)
        self.held = max(self.held, found, key=lambda own: own.outcome.bound)
        if found.outcome.flow > level:
            self.hopes.append(found.protection)
            return None
        targets = self.attacks.mend(level)
        return self.attacks.targets(found.outcome.plan) if targets is None else targets

    def _exceeds(self, level: int, allowance: Number, until: float, work: int) -> bool | None:
        """Is there a protection against which no plan is found that leaves at most the level? None: undecided."""
        unit, wholes = common_unit(
            [price if price is not None and price <= allowance else None for price in self.prices]
        )
        most = min(int(Fraction(allowance) / unit), sum(filter(None, wholes)))
        coarse = -(-most // MOST_BUDGET) or 1  # rounded down, the costs rule out nothing that can be afforded
        cost = np.array([MOST_BUDGET + 1 if own is None else own // coarse for own in wholes], np.int64)
        self._spread(level)
        found, patience = False, 0

        def accept(chosen: list[int]) -> bool:
            nonlocal found, patience
            if total(self.prices[group] or 0 for group in chosen) > allowance:
                return False
            if (targets := self._try(frozenset(chosen), level, until)) is None:
                found = True
                return True
            search.add(sorted(targets))
            search.work -= ATTACK_WORK
            patience -= 1 + len(more := self._spread(level, frozenset(chosen) | targets))
            for targets in more:
                search.add(sorted(targets))
            return patience < 0

        while not found:  # the first choices were made in ignorance, so start again whenever the attacks have doubled
            search, known = HittingSets(cost, self.control.flag), self.attacks.within(level)
            patience, search.work = len(known) + FIRST_ATTACKS, work
            for targets in known:
                search.add(sorted(targets))
            if not search.search(most // coarse, accept):
                break
            if (work := search.work) < 0 and not found:
                return None
        return found

    def _spread(self, level: int, avoided: Groups = frozenset()) -> list[Groups]:
        """Attacks that share no target with these, nor with each other. Each needs a protection of its own."""
        found: list[Groups] = []
        self.study.immune = avoided
        while len(found) < FIRST_ATTACKS and (targets := self.attacks.mend(level)):
            found.append(targets)
            self.study.immune |= targets
        return found

    def _reason(self) -> StopReason | None:
        low = self.held.outcome.bound
        if self.study.proved(self.upper, low):
            return "proof"
        return "gap" if self.upper - low <= Fraction(self.study.settings.gap) * low else None

    def _hope(self) -> tuple[int, Groups]:
        """The protection that does best against the attacks so far, and its flow."""
        hope = max(self.hopes[-HOPES:], key=lambda own: self.attacks.worst_against(own).flow)
        self.hopes.append(self.hopes.pop(self.hopes.index(hope)))
        flow = self.attacks.worst_against(hope).flow
        return (flow, hope) if flow >= self.held.outcome.bound else (self.held.outcome.bound, self.held.protection)

    def _search(self, allowance: Number, until: float) -> None:
        """Try levels between the best protection's flow and the upper bound. Each that is decided moves one of them.

        The middle can be very hard to decide. Then the rounds take turns at the two ends, with more and more work.
        """
        last, work, turn, strides = None, FIRST_WORK, 0, [2, 2]
        while not self._reason():
            self.control.allow(1, until)
            self.control.check()
            low, hope = self._hope()
            gap = self.upper - low
            self.study.gap = max(Fraction(self.study.settings.gap), min(SLACK, Fraction(gap, 4 * low or 1)))
            if gap <= 0:  # no protection can do better, but this one's own search is unfinished
                if last == (hope, low):
                    return
                last = hope, low
                self._try(hope, low - 1, until, 1)
                continue
            step = gap // strides[turn]
            level = low if NEAR * gap < low else (low + step, self.upper - 1 - step)[turn]
            exceeded = self._exceeds(max(low, level), allowance, until, work)
            if exceeded is False:
                self.upper = max(self.attacks.known[targets].flow for targets in self.attacks.within(max(low, level)))
            if exceeded is None:
                strides[turn], work = min(16, 2 * strides[turn]), work * 3 // 2
            if exceeded is None or max(strides) > 2:
                turn = 1 - turn

    def _trim(self, until: float) -> bool:
        """Drop what the guarantee does not need, the dearest first. Was each part decided?"""
        decided = True
        for group in sorted(self.held.protection, key=lambda g: (self.prices[g], g), reverse=True):
            outcome, rest = self.held.outcome, self.held.protection - {group}
            self.control.allow(0.5, until)
            if self.attacks.worst_against(rest).flow >= outcome.flow and not self.control.stopped:
                found = self._solve(rest, outcome.flow - 1, 0)
                tied = found.flow == outcome.flow and self.study.proved(found.flow, found.bound)
                if tied or found.bound >= outcome.bound:
                    self.held = Held(rest, found)
                    continue
            witness = self.attacks.worst_against(rest)
            decided &= witness.flow < outcome.flow
            self.evidence.add(self.attacks.targets(witness.plan))
        return decided

    def best(self, allowance: Number, share: float) -> Protection:
        """Allowances must rise from call to call."""
        study, control = self.study, self.control
        self.upper, until = self.attacks.known[frozenset()].flow, control.moment(share)
        with suppress(Stopped):
            self._search(allowance, control.moment(share * SEARCH_SHARE))
        late, study.gap = control.stopped, Fraction(study.settings.gap)
        if late and (hope := self._hope())[0] > self.held.outcome.bound:
            control.allow(0.6, until)
            with suppress(Stopped):
                self._try(hope[1], self.held.outcome.bound, until, 0.6)
        protection, outcome = self.held
        if (worst := self.attacks.worst_against(protection)).flow < outcome.flow:
            self.held = Held(protection, replace(study.finish(worst.plan), bound=outcome.bound))
            self.attacks.learn(self.held.outcome)
        reason = self._reason() or (control.reason if late else "converged")
        if not self._trim(until) and reason == "proof":
            reason = control.reason if control.stopped else "converged"
        self.evidence.update(self.attacks.within(self.upper))
        protection, outcome = self.held
        study.immune, number = protection, study.graph.number
        return Protection(
            status="optimal" if reason == "proof" else "feasible",
            stopped_by=reason,
            protect_budget=allowance,
            protected=tuple(Protected(self.keys[g][1], self.keys[g][0], self.prices[g]) for g in sorted(protection)),
            flow_unprotected=0,
            guaranteed=number(outcome.bound, round_down=True),
            upper_bound=nearest(self.upper * study.graph.unit, round_up=True),
            solution=study.solution(self.budget, outcome),
        )

    def carried(self, proved: bool) -> tuple[Number, tuple[Attack, ...]]:
        """What the worst attack leaves. And that attack, followed by those that the answers rest on."""
        study, unit = self.study, self.study.graph.unit
        worst = study.finish(self.attacks.worst_against(frozenset()).plan)
        if proved and not study.proved(worst.flow, self._base):  # another may leave less than it is known to
            scored = (study.finish(self.attacks.known[targets].plan) for targets in self.evidence)
            worst = min([worst, *scored], key=lambda outcome: outcome.flow)
        others = sorted(own for own in map(self.attacks.known.__getitem__, self.evidence) if own.plan != worst.plan)
        return study.graph.number(worst.flow), tuple(
            Attack(strikes_of(plan, study.groups, study.costs, study.graph.copies), nearest(flow * unit, round_up=True))
            for flow, plan in [(worst.flow, worst.plan), *others]
        )


def solve_protection(study: Study, budget: Number, allowance: Number | None, frontier: bool) -> Protection:
    """A frontier with no allowance goes on until the guarantee can rise no more."""
    if frontier and (allowance or 0) > limits.FRONTIER_POINTS:
        raise InputError(
            f"a frontier has at most {limits.FRONTIER_POINTS:,} points. Use larger units of cost.", "--protect-budget"
        )
    defence, points = Defence(study, budget), list[Protection]()
    for whole in count() if frontier else ():
        if whole > (limits.FRONTIER_POINTS if allowance is None else allowance):
            break
        defence.label = f"protection budget {whole}: "
        points.append(defence.best(whole, 0.3 if allowance is None else min(1, 1.5 / float(allowance - whole + 1))))
        topped = defence.held.outcome.flow >= defence.attacks.known[frozenset()].flow
        if allowance is None and (topped or not study.control.time_left):
            break
    last = points[-1] if allowance is None or (points and allowance == int(allowance)) else defence.best(allowance, 1)
    unprotected, attacks = defence.carried(last.status == "optimal")
    points = [replace(point, flow_unprotected=unprotected) for point in points]
    return replace(last, flow_unprotected=unprotected, attacks=attacks, points=tuple(points))
