"""The search over protections. Each level that it decides moves the guarantee or the upper bound."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ni_tools.graphs.expanded.problem import MOST_BUDGET
from ni_tools.kernels.arrays import Index
from ni_tools.kernels.hitting import HittingSets
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.budget import Budget
from ni_tools.model.measures import percent, relative_gap
from ni_tools.model.numbers import Number, common_unit, digits, nearest, total
from ni_tools.model.results import StopReason
from ni_tools.solver.engine import Engine
from ni_tools.solver.protection.attacks import Attacks, Known
from ni_tools.solver.request import Outcome, Request, Targets

SOLVE_SHARE, SEARCH_SHARE = 0.2, 0.88
"""Of the time that is left: for one solve, and for the whole search before its protection is trimmed."""
FIRST_ATTACKS = 20
HOPES = 8
FIRST_WORK, ATTACK_WORK = 8_000_000, 20_000
"""In looks at an attack: what the first round may take, and about what it takes to find one."""
SLACK = Fraction(1, 100)
"""While the bounds are far apart, a protection's own search may stop this near its bound."""
NEAR = 200
"""Once the gap is under one part in so many, each round asks for any improvement at all."""


class Held(NamedTuple):
    protection: Targets
    outcome: Outcome


class Found(NamedTuple):
    allowance: Number
    protection: Targets
    outcome: Outcome
    """The worst plan against it."""
    upper: int
    reason: StopReason


class Defence:
    """Amounts are in the graph's unit."""

    def __init__(self, engine: Engine, budget: Budget, street: Index, prices: list[Number | None]) -> None:
        """`street` has each group's. `prices` has what it costs to protect each street, or None where it cannot be."""
        self.budget = budget
        self.control = engine.control
        self._engine = engine
        self.prices = prices
        self.attacks = Attacks(engine, budget, street, np.array([price is not None for price in self.prices], bool))
        self.evidence: set[Targets] = set()
        self.upper = engine.unopposed.flow
        self._label = ""
        self._base = 0
        self._slack = Fraction()
        """How near its bound a search for the worst plan may stop, for now."""
        self.held = Held(frozenset(), engine.unopposed)
        """The protection with the best guarantee."""
        self.hopes: list[Targets] = [frozenset()]
        """Those against which a search for the worst plan has run its course."""
        self.control.allow(2 * SOLVE_SHARE)
        self.held = Held(frozenset(), self._solve(frozenset(), -1, 0))
        self._base = self.held.outcome.bound

    def _progress(self) -> str:
        low = self.held.outcome.bound
        high = self.upper
        unit = self._engine.unit
        gap = percent(relative_gap(high, low))
        guaranteed = digits(nearest(low * unit, round_down=True))
        return f"{self._label}guaranteed {guaranteed}, upper bound {digits(nearest(high * unit))}, gap {gap}"

    def _solve(self, protection: Targets, enough: int, wanted: int) -> Outcome:
        """The worst plan, or the first that leaves `enough` or less. Its proof stays if it reaches `wanted`."""
        engine = self._engine
        mark = engine.proof.mark() if engine.proof else 0
        start = replace(engine.outcome_of(self.attacks.worst_against(protection).plan), bound=self._base)
        immune = self.attacks.groups_in(protection)
        outcome = self._engine.solve(
            Request(self.budget, start, enough=enough, immune=immune, gap=self._slack, heading=self._progress)
        )
        if engine.proof and outcome.bound < wanted:
            engine.proof.drop_since(mark)
        self.attacks.learn(outcome)
        return outcome

    def _try(self, protection: Targets, level: int, until: float, share: float = SOLVE_SHARE) -> Targets | None:
        """The targets of an attack on it that leaves at most the level, if one is found."""
        if (targets := self.attacks.mend(level, protection)) is not None:
            return targets
        self.control.allow(share, until)
        found = Held(protection, self._solve(protection, level, self.held.outcome.bound + 1))
        self.control.allow(1, until)
        self.held = max(self.held, found, key=lambda held: held.outcome.bound)
        if found.outcome.flow > level:
            self.hopes.append(found.protection)
            return None
        targets = self.attacks.mend(level, protection)
        return self.attacks.targets(found.outcome.plan) if targets is None else targets

    def _exceeds(self, level: int, allowance: Number, until: float, work: int) -> bool | None:
        """Is there a protection against which no plan is found that leaves at most the level? None: undecided."""
        unit, wholes = common_unit(
            [price if price is not None and price <= allowance else None for price in self.prices]
        )
        most = min(int(Fraction(allowance) / unit), sum(filter(None, wholes)))
        coarse = -(-most // MOST_BUDGET) or 1  # rounded down, the costs rule out nothing that can be afforded
        cost = np.array([MOST_BUDGET + 1 if whole is None else whole // coarse for whole in wholes], np.int64)
        self._spread(level)
        found = False
        patience = 0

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
            search = HittingSets(cost, self.control.flag)
            known = self.attacks.within(level)
            patience = len(known) + FIRST_ATTACKS
            search.work = work
            for targets in known:
                search.add(sorted(targets))
            if not search.search(most // coarse, accept):
                break
            if (work := search.work) < 0 and not found:
                return None
        return found

    def _spread(self, level: int, avoided: Targets = frozenset()) -> list[Targets]:
        """Attacks that share no target with these, nor with each other. Each needs a protection of its own."""
        found: list[Targets] = []
        while len(found) < FIRST_ATTACKS and (targets := self.attacks.mend(level, avoided)):
            found.append(targets)
            avoided |= targets
        return found

    def _reason(self) -> StopReason | None:
        low = self.held.outcome.bound
        if self._engine.tuning.proves(self.upper, low):
            return "proof"
        return "gap" if self.upper - low <= self._engine.tuning.gap * low else None

    def _hope(self) -> tuple[int, Targets]:
        """The protection that does best against the attacks so far, and its flow."""
        hope = max(self.hopes[-HOPES:], key=lambda hope: self.attacks.worst_against(hope).flow)
        self.hopes.append(self.hopes.pop(self.hopes.index(hope)))
        flow = self.attacks.worst_against(hope).flow
        return (flow, hope) if flow >= self.held.outcome.bound else (self.held.outcome.bound, self.held.protection)

    def _search(self, allowance: Number, until: float) -> None:
        """Try levels between the best protection's flow and the upper bound. Each that is decided moves one of them.

        The middle can be very hard to decide. Then the rounds take turns at the two ends, with more and more work.
        """
        last = None
        work = FIRST_WORK
        turn = 0
        strides = [2, 2]
        while not self._reason():
            self.control.allow(1, until)
            self.control.check()
            low, hope = self._hope()
            gap = self.upper - low
            self._slack = min(SLACK, Fraction(gap, 4 * low or 1))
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
                strides[turn] = min(16, 2 * strides[turn])
                work = work * 3 // 2
            if exceeded is None or max(strides) > 2:
                turn = 1 - turn

    def _trim(self, until: float) -> bool:
        """Drop what the guarantee does not need, the dearest first. Was each part decided?"""
        decided = True
        for group in sorted(self.held.protection, key=lambda g: (self.prices[g], g), reverse=True):
            outcome = self.held.outcome
            rest = self.held.protection - {group}
            self.control.allow(0.5, until)
            if self.attacks.worst_against(rest).flow >= outcome.flow and not self.control.stopped:
                found = self._solve(rest, outcome.flow - 1, 0)
                tied = found.flow == outcome.flow and self._engine.tuning.proves(found.flow, found.bound)
                if tied or found.bound >= outcome.bound:
                    self.held = Held(rest, found)
                    continue
            witness = self.attacks.worst_against(rest)
            decided &= witness.flow < outcome.flow
            self.evidence.add(self.attacks.targets(witness.plan))
        return decided

    def best(self, allowance: Number, share: float, label: str = "") -> Found:
        """Allowances must rise from call to call."""
        engine = self._engine
        control = self.control
        self._label = label
        self.upper = self.attacks.known[frozenset()].flow
        until = control.moment(share)
        with suppress(Stopped):
            self._search(allowance, control.moment(share * SEARCH_SHARE))
        late = control.stopped
        self._slack = Fraction()
        if late and (hope := self._hope())[0] > self.held.outcome.bound:
            control.allow(0.6, until)
            with suppress(Stopped):
                self._try(hope[1], self.held.outcome.bound, until, 0.6)
        protection, outcome = self.held
        if (worst := self.attacks.worst_against(protection)).flow < outcome.flow:
            self.held = Held(protection, replace(engine.outcome_of(worst.plan), bound=outcome.bound))
            self.attacks.learn(self.held.outcome)
        reason = self._reason() or (control.reason if late else "converged")
        if not self._trim(until) and reason == "proof":
            reason = control.reason if control.stopped else "converged"
        self.evidence.update(self.attacks.within(self.upper))
        return Found(allowance, *self.held, self.upper, reason)

    @property
    def stops_everything(self) -> bool:
        return self.held.outcome.flow >= self.attacks.known[frozenset()].flow

    def carried(self, proved: bool) -> list[Known]:
        """The worst attack, with its true flow, followed by those that the answers rest on."""
        engine = self._engine
        known = self.attacks.known
        worst = engine.outcome_of(self.attacks.worst_against(frozenset()).plan)
        if proved and not engine.tuning.proves(worst.flow, self._base):  # another may leave less than it is known to
            scored = (engine.outcome_of(known[targets].plan) for targets in self.evidence)
            worst = min([worst, *scored], key=lambda outcome: outcome.flow)
        others = sorted(known[targets] for targets in self.evidence if known[targets].plan != worst.plan)
        return [Known(worst.flow, worst.plan), *others]
