"""When an amount has arrived under one plan. The flow never falls as the horizon grows, so that is a bisection."""

from __future__ import annotations

from bisect import bisect_left
from fractions import Fraction
from math import ceil
from typing import IO

from ni_tools import limits
from ni_tools.graphs.steady import is_steady, needs_queues
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number
from ni_tools.model.results import Strikes
from ni_tools.model.strikes import identify
from ni_tools.options.solving import Settings
from ni_tools.questions.clearing.ending import at_its_best_after, settling_periods, time_to_drain
from ni_tools.questions.run import Run
from ni_tools.questions.study import Study
from ni_tools.solver.choice import Expand
from ni_tools.solver.control import Control
from ni_tools.solver.request import Closure

BYTES_PER_COPY = 400
BYTES_PER_CELL = 40
"""A network is held twice over while it is searched: as copies, or if it has homes, as flows by arc and period."""


def study_at(
    network: Network,
    horizon: int,
    settings: Settings,
    control: Control,
    proof: IO[bytes] | None = None,
    expand: Expand = Expand.IF_NEEDED,
) -> Study:
    """Every horizon gets the same engine, since one moves a plan's strikes to their worst times, and one does not."""
    return Study(network.over(horizon), settings, control, proof, warnings=False, expand=expand)


def in_units(amount: Number, study: Study) -> int:
    """The least flow that is enough."""
    return ceil(Fraction(amount) / study.engine.unit)


def is_solved_as_steady(network: Network, settings: Settings) -> bool:
    return settings.method == "exact" and is_steady(network, identify(network, settings.protect or ()))


def longest_horizon(network: Network, settings: Settings) -> int:
    """The last that the limits of size allow."""
    parts = 2 * (len(network.arcs) + len(network.node_index))
    if not is_solved_as_steady(network, settings):
        return min(limits.HORIZON, min(limits.COPIES, limits.memory() // BYTES_PER_COPY) // parts)
    return min(limits.HORIZON, limits.memory() // BYTES_PER_CELL // parts) if needs_queues(network) else limits.HORIZON


class Timer:
    """It keeps an engine for one long horizon, and closes the arrivals after a shorter one. Ctrl-C raises Stopped."""

    def __init__(
        self, network: Network, run: Run, start: int, limit: int | None, expand: Expand = Expand.IF_NEEDED
    ) -> None:
        """It first expands to the horizon `start`. With no `limit`, it goes on while more can arrive and time is left.

        With Expand.FOR_OWN_TIMES, each strike keeps its own period.
        """
        self.network = network
        self.limit = longest_horizon(network, run.settings) if limit is None else limit
        self.may_give_up = limit is None
        self._run = run
        self._expand = expand
        self.ran_out = False
        """It gave up for lack of time."""
        self.most_ever: Fraction | None = None
        """All that can ever arrive under the last plan, if that was found to be too little."""
        self._grow(start)

    def _study(self, network: Network, horizon: int, expand: Expand) -> Study:
        control = self._run.control
        return study_at(network, horizon, self._run.settings, control.stopped_only_by(control.interrupt), expand=expand)

    def _grow(self, horizon: int) -> None:
        self.horizon = min(horizon, self.limit)
        self.study = self._study(self.network, self.horizon, self._expand)

    def _closure(self, study: Study, strikes: Strikes | None) -> Closure:
        if strikes is None or self._expand is Expand.FOR_OWN_TIMES:
            return Closure(strikes=strikes or ())
        return Closure(study.engine.plan_of(strikes))

    def flow(self, strikes: Strikes | None, horizon: int, roughly: bool = False) -> Fraction:
        """With None for the strikes, not even the free ones are made. Likewise the next."""
        if horizon > self.horizon:
            self._grow(horizon)
        closure = self._closure(self.study, strikes)._replace(horizon=None if horizon == self.horizon else horizon)
        return self.study.engine.flow_left(closure, roughly) * self.study.engine.unit

    def first_horizon(
        self, amount: Number, strikes: Strikes | None = None, too_short: int = -1, long_enough: int | None = None
    ) -> int | None:
        """None if it has not arrived by the limit, if it never can, or if the time ran out."""
        self.most_ever = None
        if long_enough is not None and long_enough <= self.horizon:
            return self._bisect(amount, strikes, too_short, long_enough)
        while True:
            if self.horizon > too_short:
                if (
                    self.flow(strikes, self.horizon, roughly=True) >= amount
                    or (arrived := self.flow(strikes, self.horizon)) >= amount
                ):
                    return self._bisect(amount, strikes, too_short, self.horizon)
                too_short = self.horizon
                if self.may_give_up and self._has_ended(strikes, arrived):
                    self.most_ever = arrived
                    return None
                if self.may_give_up and self.horizon < self.limit and not self._run.control.time_left:
                    self.ran_out = True
                    self.limit = self.horizon
            if too_short >= self.limit:
                return None
            self._grow(long_enough or max(2 * self.horizon, too_short) + 1)

    def _has_ended(self, strikes: Strikes | None, arrived: Fraction) -> bool:
        """Is what has arrived by now all that ever can?"""
        made = strikes or ()
        lengths = settling_periods(self.network, made)
        with_free = strikes is not None
        time_to_end = sum(lengths) + time_to_drain(self.network, self.horizon, made, with_free)
        period = max(self.horizon * 3 // 4, self.horizon - time_to_end)
        are_over = all((strike.period or 0) + length <= period for strike, length in zip(made, lengths, strict=True))
        if not are_over or self.flow(strikes, period) < arrived:
            return False
        network = at_its_best_after(self.network, period)
        horizon = period + sum(lengths) + time_to_drain(network, period, made, with_free)
        if network is self.network and horizon <= self.horizon:
            return True
        if horizon > min(self.limit, 2 * self.horizon):
            return False
        # At its best a network may be steady where it was not, but the strikes must keep the times that they had.
        is_steady_now = self._expand is Expand.FOR_OWN_TIMES or is_solved_as_steady(self.network, self._run.settings)
        study = self._study(network, horizon, self._expand if is_steady_now else Expand.ALWAYS)
        return study.engine.flow_left(self._closure(study, strikes)) * study.engine.unit <= arrived

    def _bisect(self, amount: Number, strikes: Strikes | None, too_short: int, long_enough: int) -> int:
        """A quick bound on the flow finds a horizon that is long enough. One true flow confirms that it is first."""

        def arrives(horizon: int, roughly: bool = True) -> bool:
            return self.flow(strikes, horizon, roughly) >= amount

        while True:
            long_enough = bisect_left(range(long_enough), True, too_short + 1, key=arrives)
            if long_enough - 1 == too_short or not arrives(long_enough - 1, roughly=False):
                return long_enough
            long_enough -= 1
