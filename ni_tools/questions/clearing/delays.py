"""The single strikes that delay an amount most."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain
from math import inf
from typing import NamedTuple

from ni_tools.errors import InputError, warn
from ni_tools.flows.choice import arrivals_under
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.budget import Budget
from ni_tools.model.documents import Loss, Ranking
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, grouped, nearest
from ni_tools.model.results import Key, Strike
from ni_tools.model.streets import goes_by_refs, streets_of
from ni_tools.model.strikes import struck
from ni_tools.options.questions import WorstDelays
from ni_tools.questions.clearing.clearance import amount_of, posed_for, timer_for
from ni_tools.questions.clearing.reach import reach_of
from ni_tools.questions.clearing.search import last_shown
from ni_tools.questions.clearing.timing import Timer, in_units, is_solved_as_steady, study_at
from ni_tools.questions.run import Run
from ni_tools.solver.choice import Expand
from ni_tools.solver.control import Control


class Delay(NamedTuple):
    """One strike, and the first horizon by which the amount has arrived under it. That is infinite if there is none."""

    horizon: float
    strike: Strike
    shown: int
    """The last horizon by which it is known not to have."""


class Delays:
    """Each round asks which strikes hold the amount back past the last that is listed, and times those."""

    def __init__(self, timer: Timer, amount: Number, before: int, question: WorstDelays, run: Run) -> None:
        self._timer = timer
        self._amount = amount
        self._before = before
        self._top = question.top
        self._run = run
        self.streets = streets_of(timer.network, question.by)
        self._is_steady = is_solved_as_steady(timer.network, run.settings)
        self._timed: set[Key] = set()
        self.worst: dict[Key, Delay] = {}
        """For each street that can delay the amount, by its first target."""

    def listed(self) -> list[Delay]:
        """Return the worst so far, the longest first."""
        return sorted(self.worst.values(), key=lambda delay: -delay.horizon)[: self._top]

    def search(self) -> None:
        """Go on until no strike is left that would enter the list. A limit raises Stopped."""
        while self._top != 0:
            listed = self.listed()
            floor = listed[-1].horizon if len(listed) == self._top else self._before
            if floor == inf or not self._time_those_past(int(floor)):
                break
        for street, delay in list(self.worst.items()):  # a street's own worst may lie below the last round's horizon
            if delay in self.listed():
                self._exhaust(street)

    def _singles(self, horizon: int, among: set[Key] | None = None) -> list[Strike]:
        """Return the worst strikes that hold the amount back past this horizon, of those targets or of the untimed."""
        run = self._run
        study = study_at(self._timer.network, horizon, run.settings, run.control)
        enough = in_units(self._amount, study)
        found: list[Strike] = []

        def is_passed_over(target: int) -> bool:
            key = study.key_of(target)
            return key in self._timed if among is None else key not in among

        for plan, flow in study.engine.worst_singles(is_passed_over):
            if flow >= enough or len(found) == (self._top if among is None else 1):
                break
            found += study.engine.strikes_of(plan)
        return found

    def _time_those_past(self, horizon: int) -> bool:
        strikes = self._singles(horizon)
        for strike in strikes:
            self._run.control.check()
            self._timed.add((strike.kind, strike.id))
            self._time(strike, horizon)
            if not self._is_steady:  # there, a strike comes at its worst time for every horizon
                self._exhaust(self.streets[strike.kind, strike.id].targets[0])
        self._run.control.describe = lambda: f"{len(self._timed):,} timed"
        return bool(strikes)

    def _time(self, strike: Strike, too_short: int) -> None:
        """Keep this strike, if it is its street's worst."""
        timer = self._timer
        street = self.streets[strike.kind, strike.id].targets[0]
        after = timer.first_horizon(self._amount, (strike,), too_short)
        delay = Delay(inf, strike, last_shown(timer)) if after is None else Delay(after, strike, after - 1)
        if street not in self.worst or delay.horizon > self.worst[street].horizon:
            self.worst[street] = delay

    def _exhaust(self, street: Key) -> None:
        """Try a street's strikes at its own horizon, until none holds the amount back past that."""
        targets = set(self.streets[street].targets) - (self._timed if self._is_steady else set())
        while targets and (horizon := self.worst[street].horizon) < inf:
            if not (strikes := self._singles(int(horizon), targets)):
                return
            self._time(strikes[0], int(horizon))
            if self.worst[street].horizon == horizon:
                return


def rank_delays(network: Network, question: WorstDelays, run: Run) -> Ranking:
    """Return the worst strike on each street. A share is of those who are not cut off, as in a clearance."""
    try:
        each_budget = replace(network, budgets=dict.fromkeys(network.resources, 0) | dict(network.budgets))
        posed = posed_for(each_budget, question.amount, Budget(1), question.timing, run)
        in_periods = replace(posed.network, budgets=network.budgets)
        posed = posed._replace(network=_at_one_cost(posed.network))
        timer = timer_for(posed, run)
        reach = (
            reach_of(posed.network, run, posed.start, timer if posed.limit is None else None)
            if network.names_zones
            else None
        )
        amount = amount_of(posed.network, question.amount, reach.cut_off_in_all if reach else 0)
        before = timer.first_horizon(amount)
    except Stopped:
        raise KeyboardInterrupt from None
    if before is None:
        raise InputError(f"even with no strikes, {grouped(amount)} do not arrive in time. Ask for fewer.", "--amount")
    delays = Delays(timer, amount, before, question, run)
    stopped_by = None
    try:
        delays.search()
    except (Stopped, KeyboardInterrupt):
        stopped_by = run.control.reason
        warn("the ranking was stopped, so a strike that it does not list may be worse than those that it does.")
    listed = delays.listed()
    horizon = max([before, *(delay.shown for delay in listed)])
    harmless = () if stopped_by else _harmless(delays, timer, before)
    listed = list(chain(listed, harmless))[: question.top]
    unstopped = Control(None, run.control)
    losses = [_loss(timer, delay, before, horizon, run, unstopped) for delay in listed]
    losses = [loss._replace(cost=struck(in_periods, loss.kind, loss.id).cost or 0) for loss in losses]
    return Ranking(
        network=in_periods,
        horizon=horizon,
        flow_before=nearest(arrivals_under(timer.network, horizon, ())(horizon)),
        amount=amount,
        horizon_before=before,
        targets=tuple(losses),
        protected=timer.study.protected,
        by=question.by,
        by_ref=goes_by_refs(question.by),
        stopped_by=stopped_by,
    )


def _at_one_cost(network: Network) -> Network:
    """Return the network with no strike free, since a plan makes all of those, and here just one is made."""
    if 0 not in (*network.arcs.cost, *(node.cost for node in network.nodes)):
        return network
    arcs = replace(network.arcs, cost=tuple(1 if cost == 0 else cost for cost in network.arcs.cost))
    return replace(
        network, arcs=arcs, nodes=tuple(node._replace(cost=1) if node.cost == 0 else node for node in network.nodes)
    )


def _harmless(delays: Delays, timer: Timer, before: int) -> list[Delay]:
    """Return a strike on each street that cannot delay the amount."""
    immune = set(timer.study.protected)
    open_to_strikes = (key for key in delays.streets if key not in immune)
    first = {delays.streets[key].targets[0]: key for key in reversed(list(open_to_strikes))}
    keys = [key for street, key in reversed(first.items()) if street not in delays.worst]
    return [Delay(before, Strike(name, 0, kind), before) for kind, name in keys]


def _loss(timer: Timer, delay: Delay, before: int, horizon: int, run: Run, control: Control) -> Loss:
    """Return a strike in the period in which it delays the amount so long, with what it leaves by the horizon."""
    network = timer.network
    strike = delay.strike
    if delay.horizon > before and is_solved_as_steady(network, run.settings):
        study = study_at(network, delay.shown, run.settings, control, expand=Expand.IF_NEEDED)
        made = study.engine.strikes_of(study.engine.plan_of([strike]))
        strike = next((own for own in made if (own.kind, own.id) == (strike.kind, strike.id)), strike)
    flow = nearest(arrivals_under(network, horizon, (strike,))(horizon))
    after = None if delay.horizon == inf else int(delay.horizon)
    return Loss(strike.id, strike.period, strike.kind, 1, flow, horizon_after=after)
