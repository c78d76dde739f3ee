"""When each zone is out, and each share of the supply."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from itertools import count
from math import ceil

from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.documents import Clearance, ShareTime, ZoneTime
from ni_tools.model.numbers import Number, product
from ni_tools.questions.clearing.reach import Reach
from ni_tools.questions.clearing.search import last_shown
from ni_tools.questions.clearing.timing import Strikes, Timer
from ni_tools.solver.control import Control

SHARES: tuple[Number, ...] = (Decimal("0.5"), Decimal("0.9"), 1)
"""Those that evacuation studies quote."""


class Course:
    """How the clearing goes under one plan."""

    def __init__(self, timer: Timer, reach: Reach, strikes: Strikes, amount: Number, horizon: int | None) -> None:
        """The amount is known to arrive first by that horizon."""
        self._reach = reach
        self._known = {amount: horizon}
        everyone = reach.in_all
        self._all_out = horizon if amount == everyone else timer.first_horizon(everyone, strikes or None)
        self._last = min(last_shown(timer), timer.horizon) if self._all_out is None else self._all_out
        if not strikes:  # the timer may move strikes to times that are worse for all than they are for the amount
            self._known[everyone] = self._all_out
        timer.flow(None, self._last, roughly=True)  # so that its engine reaches so far
        self._arrivals = timer.study.engine.arrivals(strikes, self._last)
        self._arrived = {-1: Fraction(), self._last: self._arrivals.by(self._last)}

    def by_zone(self) -> dict[str, int]:
        """Of those that get out whoever could with no strikes."""
        could = self._reach.leaves
        leaves = could if self._all_out is not None else self._arrivals.by_zone()
        zones = {zone for zone, amount in could.items() if 0 < amount <= leaves.get(zone, Fraction())}
        if len(zones) == 1 and (all_out := self._known.get(self._reach.in_all)) is not None:
            return dict.fromkeys(zones, all_out)
        return self._first_out(zones, -1, self._last)

    def _first_out(self, zones: set[str], too_short: int, long_enough: int) -> dict[str, int]:
        """One bisection for all of them. It leans to the late side, as flows are quicker to find there."""
        if not zones or long_enough - too_short == 1:
            return dict.fromkeys(zones, long_enough)
        middle = long_enough - ceil((long_enough - too_short) / (4 if too_short < 0 else 2))
        later = zones & self._arrivals.not_out_by(middle)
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


def courses_of(clearance: Clearance, timer: Timer, reach: Reach) -> tuple[Course, Course]:
    """With no strikes, and with the plan."""
    before = Course(timer, reach, (), clearance.amount, clearance.horizon_before)
    strikes = clearance.solution.strikes
    return before, Course(timer, reach, strikes, clearance.amount, clearance.horizon_after) if strikes else before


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
