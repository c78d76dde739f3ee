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
from ni_tools.expansion.graph import common_unit
from ni_tools.expansion.groups import strikes_of
from ni_tools.expansion.problem import MOST_BUDGET
from ni_tools.kernels.hitting import HittingSets
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.measures import percent, relative_gap
from ni_tools.model.numbers import Number, digits, nearest, total
from ni_tools.model.results import Attack, Protected, Protection, StopReason
from ni_tools.model.strikes import struck
from ni_tools.questions.attacks import Attacks, Groups
from ni_tools.questions.study import Outcome, Study

SOLVE_SHARE, SEARCH_SHARE = 0.2, 0.9
"""Of the time that is left: for one solve, and for the whole search before its protection is trimmed."""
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
        self.held = self.hope = Held(frozenset(), study.unopposed)
        """The protections with the best guarantee, and with the best flow under the worst plan found."""
        study.heading = self._progress
        self.control.allow(2 * SOLVE_SHARE)
        self.held = self.hope = Held(frozenset(), self._solve(frozenset(), -1, 0))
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
            self.hope = found
            return None
        targets = self.attacks.mend(level)
        return self.attacks.targets(found.outcome.plan) if targets is None else targets

    def _exceeds(self, level: int, allowance: Number, until: float) -> bool:
        """Is there a protection against which no plan is found that leaves at most the level?"""
        unit, wholes = common_unit(
            [price if price is not None and price <= allowance else None for price in self.prices]
        )
        most = min(int(Fraction(allowance) / unit), sum(filter(None, wholes)))
        coarse = -(-most // MOST_BUDGET) or 1  # rounded down, the costs rule out nothing that can be afforded
        cost = np.array([MOST_BUDGET + 1 if own is None else own // coarse for own in wholes], np.int64)
        search = HittingSets(cost, self.control.flag)
        for targets in self.attacks.within(level):
            search.add(sorted(targets))

        def accept(chosen: list[int]) -> bool:
            if total(self.prices[group] or 0 for group in chosen) > allowance:
                return False
            targets = self._try(frozenset(chosen), level, until)
            if targets is not None:
                search.add(sorted(targets))
            return targets is None

        return search.search(most // coarse, accept)

    def _reason(self) -> StopReason | None:
        low = self.held.outcome.bound
        if self.study.proved(self.upper, low):
            return "proof"
        return "gap" if self.upper - low <= Fraction(self.study.settings.gap) * low else None

    def _search(self, allowance: Number, until: float) -> None:
        """Bisect between the best protection's flow and the upper bound. Each round moves one of them."""
        while not self._reason():
            self.control.allow(1, until)
            self.control.check()
            low = self.attacks.worst_against(self.hope.protection).flow
            if low >= self.upper:  # no protection can do better, but this one's own search was cut short
                if not self.hope.outcome.cut_short:
                    return
                self._try(self.hope.protection, low - 1, until, 1)
                continue
            level = low if NEAR * (self.upper - low) < low else (low + self.upper) // 2
            if not self._exceeds(level, allowance, until):
                self.upper = max(self.attacks.known[targets].flow for targets in self.attacks.within(level))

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
        late = control.stopped
        protection, outcome = self.held
        if (worst := self.attacks.worst_against(protection)).flow < outcome.flow:
            self.held = Held(protection, replace(study.finish(worst.plan), bound=outcome.bound))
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

    def carried(self) -> list[Attack]:
        """The attacks that the answers rest on, with their true flows, the worst first."""
        study, found = self.study, []
        plans = {self.attacks.known[targets].plan for targets in self.evidence} | {
            self.attacks.worst_against(frozenset()).plan
        }
        for plan in sorted(plans):
            strikes = strikes_of(plan, study.groups, study.costs, study.graph.copies)
            found.append(Attack(strikes, study.graph.number(study.flows.solve(study.groups.down(plan)))))
        return sorted(found, key=lambda attack: attack.flow_after)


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
    attacks = defence.carried()
    points = [replace(point, flow_unprotected=attacks[0].flow_after) for point in points]
    return replace(last, flow_unprotected=attacks[0].flow_after, attacks=tuple(attacks), points=tuple(points))
