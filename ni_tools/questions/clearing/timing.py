"""When an amount has arrived under one plan. The flow never falls as the horizon grows, so that is a bisection."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil
from typing import IO

from ni_tools import limits
from ni_tools.kernels.arrays import Mask
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number
from ni_tools.model.results import Strike
from ni_tools.model.strikes import struck
from ni_tools.questions.settings import Settings
from ni_tools.questions.study import Study
from ni_tools.solver.control import Control

BYTES_PER_COPY = 1000
"""A network is expanded twice over while it is searched."""


def study_at(
    network: Network, horizon: int, settings: Settings, control: Control, proof: IO[bytes] | None = None
) -> Study:
    return Study(replace(network, horizon=horizon), settings, control, proof, warnings=False)


def in_units(amount: Number, study: Study) -> int:
    """The least flow that is enough."""
    return ceil(Fraction(amount) / study.graph.unit)


def longest_horizon(network: Network) -> int:
    """The last that the limits of size allow."""
    parts = 2 * (len(network.arcs) + len(network.node_index))
    return min(limits.HORIZON, min(limits.COPIES, limits.memory() // BYTES_PER_COPY) // parts)


def _settled_after(network: Network, strikes: Sequence[Strike]) -> int:
    """A horizon by which nothing changes any more, and any route has been travelled since."""
    values = [*network.arcs.capacity, *(own for node in network.nodes for own in (node.capacity, node.storage))]
    changes = [len(own) for own in values if isinstance(own, tuple)] + [node.deadline or 0 for node in network.nodes]
    for strike in strikes:
        target = struck(network, strike.kind, strike.id)
        fading = len(target.damage) if isinstance(target.damage, tuple) else 0
        changes.append((strike.period or 0) + max(target.repair or 0, fading) + 1)
    return max(changes, default=0) + sum(network.arcs.transit)


class Timer:
    """It keeps the network expanded to one long horizon, and closes the arrivals after a shorter one."""

    def __init__(
        self, network: Network, amount: Number, settings: Settings, control: Control, start: int, limit: int | None
    ) -> None:
        """It first expands to the horizon `start`. With no `limit`, it goes on while more arrives and time is left."""
        self.network, self.amount, self._settings, self._control = network, amount, settings, control
        self._may_give_up, self.limit = limit is None, longest_horizon(network) if limit is None else limit
        self.ran_out = False
        """It gave up for lack of time."""
        self._expand(start)

    def _expand(self, horizon: int) -> None:
        self.horizon = min(horizon, self.limit)
        self.study = study_at(self.network, self.horizon, self._settings, Control(None))
        self._arrival, self._enough = self.study.graph.copies.arrivals(), in_units(self.amount, self.study)

    def first_horizon(self, strikes: Sequence[Strike], too_short: int = -1, free: bool = True) -> int | None:
        """None if it has not arrived by the limit, which may have been lowered. `free` strikes are made as well."""
        arrived = None
        while True:
            down = self.study.groups.down(self.study.plan_of(strikes) if free else ())
            if self.horizon > too_short:
                flow = self.study.solver.left_under_at_least(down)
                if flow >= self._enough or (flow := self.study.solver.left_under(down)) >= self._enough:
                    return self._bisect(down, too_short)
                stalled = arrived == flow * self.study.graph.unit and too_short > _settled_after(self.network, strikes)
                self.ran_out = (
                    self._may_give_up and self.horizon < self.limit and not (stalled or self._control.time_left)
                )
                if self._may_give_up and (stalled or self.ran_out):
                    self.limit = self.horizon
                arrived, too_short = flow * self.study.graph.unit, self.horizon
            if too_short >= self.limit:
                return None
            self._expand(max(2 * self.horizon, too_short) + 1)

    def _bisect(self, down: Mask, too_short: int) -> int:
        """A quick bound on the flow finds a horizon that is long enough. One true flow confirms that it is first."""
        solver, long_enough = self.study.solver, self.horizon

        def closed(horizon: int) -> Mask:
            return down | (self._arrival > horizon)

        def surely_arrives(horizon: int) -> bool:
            return solver.left_under_at_least(closed(horizon)) >= self._enough

        while True:
            long_enough = bisect_left(range(long_enough), True, too_short + 1, key=surely_arrives)
            if long_enough - 1 == too_short or solver.left_under(closed(long_enough - 1)) < self._enough:
                return long_enough
            long_enough -= 1
