"""When each zone is out, and each share of the supply, in the one flow of the evacuation."""

from __future__ import annotations

from bisect import bisect_left
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from itertools import count
from math import ceil

from ni_tools.flows.choice import arrivals_under, fair_amounts
from ni_tools.flows.evacuation.flow import Evacuation, Progress
from ni_tools.flows.protocol import Arrivals, Taken
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.documents import Clearance, ShareTime, ZoneTime
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number
from ni_tools.model.results import Strikes
from ni_tools.model.zones import has_shelters
from ni_tools.questions.clearing.ending import has_ended
from ni_tools.questions.clearing.reach import Reach
from ni_tools.questions.clearing.timing import Timer
from ni_tools.solver.control import Control

NINE_TENTHS = Decimal("0.9")
SHARES: tuple[Number, ...] = (Decimal("0.5"), NINE_TENTHS, 1)
"""Those that evacuation studies quote."""


class Course:
    """How the clearing goes under one plan, with each strike in just its own period.

    Unless shelters fill, the flow has the most out by every period. So a share's time follows from a few maximum
    flows, and the flow itself is needed only to tell zones apart. Each method raises Stopped if the time runs out.
    """

    def __init__(
        self, timer: Timer, reach: Reach, strikes: Strikes, amount: Number, horizon: int | None, control: Control
    ) -> None:
        """The amount is known to arrive first by that horizon."""
        self._network = timer.network
        self._reach = reach
        self._strikes = strikes
        self._control = control
        self._everyone = Fraction(reach.in_all)
        self._known = {Fraction(amount): horizon}
        all_out = horizon if amount == reach.in_all else timer.first_horizon(reach.in_all, strikes or None)
        if timer.ran_out:
            raise Stopped
        if not strikes:  # the timer may move strikes to times that are worse for all than they are for the amount
            self._known[self._everyone] = all_out

        self._last = timer.horizon if all_out is None else all_out
        """By this horizon all have arrived that will, or else it is the limit."""
        while True:
            self._arrivals: Arrivals = partial(timer.flow, None)
            if strikes:
                self._arrivals = arrivals_under(self._network, self._last, strikes, control.interrupt)
            self._arrived = {-1: Fraction(), self._last: self._arrivals(self._last)}
            self._in_the_end = self._outcome(self._network, self._last)
            if self._last >= timer.limit or self._is_over():
                break
            self._check_the_time()
            self._last = min(timer.limit, 2 * self._last + 1)

    @cached_property
    def _vie_for_shelters(self) -> bool:
        """A near zone may then fill a shelter in which a far one is still to get its share."""
        return has_shelters(self._network) and len(self._reach.supply) > 1

    def _outcome(self, network: Network, horizon: int) -> Taken | Fraction:
        """Return what stops changing once the clearing is over: all that arrives, or what each zone gets out."""
        if self._vie_for_shelters:
            return fair_amounts(network, horizon, self._strikes, stop=self._control.overdue)
        if network is self._network and horizon in self._arrived:
            return self._arrived[horizon]
        return arrivals_under(network, horizon, self._strikes, self._control.overdue)(horizon)

    def _is_over(self) -> bool:
        unopposed = {(0, zone): amount for zone, amount in self._reach.leaves.items()}
        if self._in_the_end in (unopposed, self._everyone):
            return True
        return has_ended(self._network, self._strikes, self._last, self._outcome, self._in_the_end)

    def _check_the_time(self) -> None:
        if not self._control.time_left:
            raise Stopped

    def _first_with(self, amount: Fraction) -> int | None:
        """Return the first horizon by which so much can have arrived. Most steps go by the line between two."""
        arrived = self._arrived
        if amount in self._known or arrived[self._last] < amount:
            return self._known.get(amount)
        for step in count():
            too_short = max([-1, *(horizon for horizon in arrived if arrived[horizon] < amount)])
            long_enough = min(horizon for horizon in arrived if horizon > too_short)
            if long_enough - too_short == 1:
                break
            self._check_the_time()
            along = Fraction(1, 2)
            if step % 3 < 2 and (rise := arrived[long_enough] - arrived[too_short]):
                along = (amount - arrived[too_short]) / rise
            horizon = min(long_enough - 1, too_short + max(1, ceil(along * (long_enough - too_short))))
            arrived[horizon] = self._arrivals(horizon)
        return long_enough

    @cached_property
    def _flow(self) -> tuple[Progress, dict[str, Progress]]:
        """Return the arrivals of all and of each zone, in the flow over the shortest horizon that gets them out."""
        arrived = self._arrived[self._last]
        horizon = self._first_with(arrived) or 0
        all_leave = arrived == sum(map(Fraction, self._reach.supply.values()))

        def has_fair_shares(horizon: int) -> bool:
            return self._outcome(self._network, horizon) == self._in_the_end

        if self._vie_for_shelters and not all_leave and horizon < self._last and not has_fair_shares(horizon):
            horizon = bisect_left(range(self._last), True, horizon + 1, key=has_fair_shares)
        return Evacuation(self._network, horizon, self._strikes, all_leave, self._control.overdue).progress()

    def of_share(self, share: Number) -> int | None:
        """Return the first horizon by which this share has arrived of those who can get out with no strikes."""
        amount = Fraction(share) * self._everyone
        earliest = self._first_with(amount)
        if earliest is None or not amount or not has_shelters(self._network):
            return earliest
        everyone = self._flow[0]
        return max(earliest, everyone.last if share == 1 else everyone.first_with(amount) or 0)

    def of_zone(self, zone: str) -> tuple[int | None, int | None]:
        """Return when the zone's last vehicle arrives, and when nine tenths have. None is not by the limit."""
        leaving = self._reach.leaves[zone]
        if not leaving:
            return None, None
        if len(self._reach.supply) == 1:
            return self.of_share(1), self.of_share(NINE_TENTHS)
        own = self._flow[1][zone]
        return None if own.first_with(leaving) is None else own.last, own.first_with(Fraction(NINE_TENTHS) * leaving)


def courses_of(clearance: Clearance, timer: Timer, reach: Reach, control: Control) -> tuple[Course, Course]:
    """Return the course with no strikes, and that with the plan."""
    before = Course(timer, reach, (), clearance.amount, clearance.horizon_before, control)
    if not (strikes := clearance.solution.strikes):
        return before, before
    return before, Course(timer, reach, strikes, clearance.amount, clearance.horizon_after, control)


def zone_times(reach: Reach, before: Course, after: Course) -> tuple[ZoneTime, ...]:
    """Return a clearance's `by_zone`."""
    times = []
    for zone, supply in reach.supply.items():
        last_before, ninety_before = before.of_zone(zone)
        last_after, ninety_after = after.of_zone(zone)
        times.append(ZoneTime(zone, supply, reach.cut_off(zone), last_before, last_after, ninety_before, ninety_after))
    return tuple(times)


def share_times(before: Course, after: Course) -> tuple[ShareTime, ...]:
    """Return a clearance's `by_share`. The greatest share is timed first, so that each flow is near the last."""
    times = [ShareTime(share, before.of_share(share), after.of_share(share)) for share in reversed(SHARES)]
    return tuple(reversed(times))
