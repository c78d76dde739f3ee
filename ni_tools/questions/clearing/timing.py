"""When an amount has arrived under one plan. The flow never falls as the horizon grows, so that is a bisection."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil
from typing import IO

from ni_tools import limits
from ni_tools.expansion.groups import Plan
from ni_tools.expansion.steady import is_steady
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number
from ni_tools.model.results import Strike
from ni_tools.model.strikes import identify, struck
from ni_tools.options.solving import Settings
from ni_tools.questions.study import Study
from ni_tools.solver.control import Control
from ni_tools.solver.engines.choice import Expand
from ni_tools.solver.request import Closure

BYTES_PER_COPY = 1000
"""A network is expanded twice over while it is searched."""


def study_at(
    network: Network, horizon: int, settings: Settings, control: Control, proof: IO[bytes] | None = None
) -> Study:
    """Every horizon gets the same engine, since one moves a plan's strikes to their worst times, and one does not."""
    return Study(replace(network, horizon=horizon), settings, control, proof, warnings=False, expand=Expand.IF_NEEDED)


def in_units(amount: Number, study: Study) -> int:
    """The least flow that is enough."""
    return ceil(Fraction(amount) / study.engine.unit)


def is_solved_as_steady(network: Network, settings: Settings) -> bool:
    return settings.method == "exact" and is_steady(network, identify(network, settings.protect or ()))


def longest_horizon(network: Network, settings: Settings) -> int:
    """The last that the limits of size allow."""
    if is_solved_as_steady(network, settings):
        return limits.HORIZON
    parts = 2 * (len(network.arcs) + len(network.node_index))
    return min(limits.HORIZON, min(limits.COPIES, limits.memory() // BYTES_PER_COPY) // parts)


def _settled_after(network: Network, strikes: Sequence[Strike]) -> int:
    """A horizon by which nothing changes any more, and any route has been travelled since."""
    values = [*network.arcs.capacity, *(value for node in network.nodes for value in (node.capacity, node.storage))]
    changes = [len(value) for value in values if isinstance(value, tuple)] + [
        node.deadline or 0 for node in network.nodes
    ]
    delays = 0
    for strike in strikes:
        target = struck(network, strike.kind, strike.id)
        fading = len(target.damage) if isinstance(target.damage, tuple) else 0
        changes.append((strike.period or 0) + max(target.repair or 0, fading) + 1)
        delays += (target.repair or 0) + 1
    return max([delays, *changes]) + sum(network.arcs.transit)


class Timer:
    """It keeps an engine for one long horizon, and closes the arrivals after a shorter one."""

    def __init__(
        self, network: Network, amount: Number, settings: Settings, control: Control, start: int, limit: int | None
    ) -> None:
        """It first expands to the horizon `start`. With no `limit`, it goes on while more arrives and time is left."""
        self.network = network
        self.amount = amount
        self.limit = longest_horizon(network, settings) if limit is None else limit
        self._may_give_up = limit is None
        self._settings = settings
        self._control = control
        self.ran_out = False
        """It gave up for lack of time."""
        self._expand(start)

    def _expand(self, horizon: int) -> None:
        self.horizon = min(horizon, self.limit)
        self.study = study_at(self.network, self.horizon, self._settings, Control(None))
        self._enough = in_units(self.amount, self.study)

    def first_horizon(self, strikes: Sequence[Strike], too_short: int = -1, free: bool = True) -> int | None:
        """None if it has not arrived by the limit, which may have been lowered. `free` strikes are made as well."""
        arrived_earlier = None
        while True:
            if self.horizon > too_short:
                plan = self.study.engine.plan_of(strikes) if free else ()
                flow = self.study.engine.flow_left(Closure(plan), roughly=True)
                if flow < self._enough:
                    flow = self.study.engine.flow_left(Closure(plan))
                if flow >= self._enough:
                    return self._bisect(plan, too_short)
                arrived = flow * self.study.engine.unit
                if self._may_give_up:
                    self._give_up_if(arrived == arrived_earlier and too_short > _settled_after(self.network, strikes))
                arrived_earlier = arrived
                too_short = self.horizon
            if too_short >= self.limit:
                return None
            self._expand(max(2 * self.horizon, too_short) + 1)

    def _give_up_if(self, has_stalled: bool) -> None:
        """Or if the time has run out."""
        self.ran_out = self.horizon < self.limit and not (has_stalled or self._control.time_left)
        if has_stalled or self.ran_out:
            self.limit = self.horizon

    def _bisect(self, plan: Plan, too_short: int) -> int:
        """A quick bound on the flow finds a horizon that is long enough. One true flow confirms that it is first."""

        def arrives(horizon: int, roughly: bool = True) -> bool:
            return self.study.engine.flow_left(Closure(plan, horizon=horizon), roughly) >= self._enough

        long_enough = self.horizon
        while True:
            long_enough = bisect_left(range(long_enough), True, too_short + 1, key=arrives)
            if long_enough - 1 == too_short or not arrives(long_enough - 1, roughly=False):
                return long_enough
            long_enough -= 1
