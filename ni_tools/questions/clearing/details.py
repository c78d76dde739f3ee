"""When each zone is out, and each share of the supply."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from itertools import count
from math import ceil

from ni_tools.flows.choice import arrivals_under
from ni_tools.flows.protocol import Arrivals, Shortfall
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.documents import Clearance, ShareTime, ZoneTime
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, product
from ni_tools.model.results import Strikes
from ni_tools.questions.clearing.ending import has_ended
from ni_tools.questions.clearing.reach import Reach
from ni_tools.questions.clearing.timing import Timer
from ni_tools.solver.control import Control

NINE_TENTHS = Decimal("0.9")
SHARES: tuple[Number, ...] = (Decimal("0.5"), NINE_TENTHS, 1)
"""Those that evacuation studies quote."""


class Course:
    """How the clearing goes under one plan, with each strike in just its own period."""

    def __init__(
        self, timer: Timer, reach: Reach, strikes: Strikes, amount: Number, horizon: int | None, control: Control
    ) -> None:
        """The amount is known to arrive first by that horizon. Raises Stopped if the time runs out."""
        self._leaving = {zone: amount for zone, amount in reach.leaves.items() if amount}
        self._strikes = strikes
        self._interrupt = control.interrupt
        self._known = {amount: horizon}
        everyone = reach.in_all
        all_out = horizon if amount == everyone else timer.first_horizon(everyone, strikes or None)
        if timer.ran_out:
            raise Stopped
        if not strikes:  # the timer may move strikes to times that are worse for all than they are for the amount
            self._known[everyone] = all_out
        self._all_out = self._known.get(everyone)

        # A full shelter may hold a zone up beyond the time by which the most can be out, so this goes on until each is.
        self._last = timer.horizon if all_out is None else all_out
        while True:
            timer.flow(None, self._last, roughly=True)  # so that its engine reaches so far
            self._arrivals = timer.study.engine.arrivals(strikes, self._last, self._leaving)
            self._arrived = {-1: Fraction(), self._last: self._arrivals.by(self._last)}
            shortfall = self._shortfall(self._arrivals, self._last)
            self._never_out = shortfall.zones
            if not shortfall.zones or self._last >= timer.limit:
                break
            if has_ended(timer.network, strikes, self._last, self._flows, (self._arrived[self._last], shortfall)):
                break
            if not control.time_left:
                raise Stopped
            self._last = min(timer.limit, 2 * self._last + 1)

    def _flows(self, network: Network, horizon: int) -> tuple[Fraction, Shortfall]:
        arrivals = arrivals_under(network, horizon, self._strikes, self._leaving, self._interrupt)
        return arrivals.by(horizon), self._shortfall(arrivals, horizon)

    def _shortfall(self, arrivals: Arrivals, horizon: int) -> Shortfall:
        """Return how far the zones have come. If only one can send anything, all that arrives is its own."""
        if len(self._leaving) != 1:
            return arrivals.shortfall(horizon)
        sent = min(arrivals.by(horizon), *self._leaving.values())
        return Shortfall(sent, {zone for zone, amount in self._leaving.items() if sent < amount})

    def by_zone(self) -> dict[str, int]:
        """Return the first horizon by which each zone is out, for those that get out all who could with no strikes."""
        if len(self._leaving) == 1 and self._all_out is not None:
            return dict.fromkeys(self._leaving, self._all_out)
        return self._first_out(self._leaving.keys() - self._never_out, -1, self._last)

    def _first_out(self, zones: set[str], too_short: int, long_enough: int) -> dict[str, int]:
        """One bisection for all of them. It leans to the late side, as flows are quicker to find there."""
        if not zones or long_enough - too_short == 1:
            return dict.fromkeys(zones, long_enough)
        middle = long_enough - ceil((long_enough - too_short) / (4 if too_short < 0 else 2))
        later = zones & self._shortfall(self._arrivals, middle).zones
        self._arrived[middle] = self._arrivals.by(middle)
        return self._first_out(later, middle, long_enough) | self._first_out(zones - later, too_short, middle)

    def first_with(self, amount: Number, control: Control, earliest: int | None = None) -> int | None:
        """Most steps go by the straight line between two horizons. Raises Stopped at the time limit."""
        arrived = self._arrived
        if amount in self._known or arrived[self._last] < amount:
            return self._known.get(amount)
        for step in count():
            too_short = max([(earliest or 0) - 1, *(horizon for horizon in arrived if arrived[horizon] < amount)])
            long_enough = min((horizon for horizon in arrived if horizon > too_short), default=too_short + 1)
            if long_enough - too_short == 1:
                break
            if not control.time_left:
                raise Stopped
            along = Fraction(1, 2) if too_short in arrived else Fraction()
            if along and step % 3 < 2 and (rise := arrived[long_enough] - arrived[too_short]):
                along = (Fraction(amount) - arrived[too_short]) / rise
            horizon = min(long_enough - 1, too_short + max(1, ceil(along * (long_enough - too_short))))
            arrived[horizon] = self._arrivals.by(horizon)
        return long_enough


def courses_of(clearance: Clearance, timer: Timer, reach: Reach, control: Control) -> tuple[Course, Course]:
    """Return the course with no strikes, and that with the plan."""
    before = Course(timer, reach, (), clearance.amount, clearance.horizon_before, control)
    if not (strikes := clearance.solution.strikes):
        return before, before
    return before, Course(timer, reach, strikes, clearance.amount, clearance.horizon_after, control)


def zone_times(reach: Reach, before: Course, after: Course) -> tuple[ZoneTime, ...]:
    unopposed = before.by_zone()
    opposed = unopposed if after is before else after.by_zone()
    return tuple(
        ZoneTime(zone, supply, reach.cut_off(zone), unopposed.get(zone), opposed.get(zone))
        for zone, supply in reach.supply.items()
    )


def share_times(reach: Reach, before: Course, after: Course, control: Control) -> tuple[ShareTime, ...]:
    """The greatest share is timed first, so that each flow is near the last."""
    times = []
    for share in reversed(SHARES):
        amount = product(share, reach.in_all)
        unopposed = before.first_with(amount, control)
        opposed = None if unopposed is None else after.first_with(amount, control, earliest=unopposed)
        times.append(ShareTime(share, unopposed, opposed))
    return tuple(reversed(times))
