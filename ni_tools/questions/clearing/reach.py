"""What could arrive if time were no object, and who is cut off."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ni_tools.errors import InputError
from ni_tools.flows.choice import fair_amounts
from ni_tools.flows.protocol import Taken
from ni_tools.model.budget import Budget
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, from_fraction, nearest
from ni_tools.model.results import Strikes
from ni_tools.model.zones import has_shelters, whole_supply, with_only_supplies, zone_limits
from ni_tools.options.solving import Settings
from ni_tools.questions.clearing.ending import has_ended
from ni_tools.questions.clearing.long_run import changes_with_time, in_the_long_run
from ni_tools.questions.clearing.timing import Timer, in_units
from ni_tools.questions.run import Run
from ni_tools.questions.study import Study
from ni_tools.solver.control import Control
from ni_tools.solver.request import Request

LONG_RUN_SHARE = 0.2
"""Of the time that is left."""


class LongRun:
    """With what is open in any period taken as open for good."""

    def __init__(self, network: Network, amount: Number, settings: Settings, control: Control) -> None:
        self._study = Study(in_the_long_run(network, amount), settings, control, warnings=False)
        self._enough = in_units(amount, self._study)
        self.most = min(amount, self._study.number(self._study.unopposed.flow))
        """With no strikes, and up to the amount."""

    def stopping_plan(self, budget: Budget) -> Strikes | None:
        """Strikes in period 0 under which the amount never arrives, if such are found."""
        study = self._study
        study.control.allow(LONG_RUN_SHARE)
        found = study.engine.solve(Request(budget, goal=self._enough - 1, label="in the long run: "))
        strikes = study.engine.strikes_of(found.plan)
        return tuple(strike._replace(period=0) for strike in strikes) if found.flow < self._enough else None


class Reach(NamedTuple):
    """What can ever leave each zone, with no strikes."""

    supply: dict[str, Number]
    leaves: dict[str, Fraction]

    @property
    def in_all(self) -> Number:
        return nearest(sum(self.leaves.values(), Fraction()))

    def cut_off(self, zone: str) -> Number:
        return nearest(Fraction(self.supply[zone]) - self.leaves[zone])

    @property
    def cut_off_in_all(self) -> Number:
        return from_fraction(sum(map(Fraction, self.supply.values()), Fraction()) - Fraction(self.in_all))


def reach_of(network: Network, run: Run, start: int, timer: Timer | None) -> Reach:
    """Return the fair amounts that can ever leave the zones. `timer` is one with no limit, if there is one already."""
    supplied = with_only_supplies(network)
    supply = {name: zone.supply for name, zone in zone_limits(network).items() if zone.supply is not None}
    everyone = whole_supply(supplied) or 0
    if not changes_with_time(network):
        timeless = in_the_long_run(supplied, everyone)
        return _reach(supply, fair_amounts(timeless, None, (), shares_of=network))
    run.control.describe = lambda: "counting those who are cut off"
    timer = timer if timer and supplied is network else Timer(supplied, run, start, None)
    most = LongRun(supplied, everyone, run.settings, run.control).most
    if timer.first_horizon(most) is None and timer.most_ever is None:
        raise _cannot_tell(timer.limit, timer.ran_out)
    if timer.most_ever is None and most == everyone:
        return Reach(supply, {zone: Fraction(amount) for zone, amount in supply.items()})
    if len(supply) == 1:
        return Reach(supply, dict.fromkeys(supply, Fraction(most) if timer.most_ever is None else timer.most_ever))
    return _reach(supply, _lasting_shares(supplied, timer.horizon, timer.limit, run.control))


def _lasting_shares(network: Network, horizon: int, limit: int, control: Control) -> Taken:
    """Return the fair amounts in the long run, given a horizon by which all have arrived that can.

    Only a shelter can change them after that: it may fill before a far zone has had its share.
    """
    measure = partial(fair_amounts, strikes=(), stop=control.interrupt)
    taken = measure(network, horizon)
    while has_shelters(network) and not has_ended(network, (), horizon, measure, taken):
        if horizon == limit or not control.time_left:
            raise _cannot_tell(limit, ran_out=horizon < limit)
        horizon = min(limit, 2 * horizon + 1)
        taken = measure(network, horizon)
    return taken


def _cannot_tell(limit: int, ran_out: bool) -> InputError:
    cause = "the time ran out" if ran_out else f"{limit + 1:,} periods were too few"
    remedy = "Give a longer --time-limit" if ran_out else "Use longer periods"
    return InputError(f"{cause} to tell how many are cut off. {remedy}, or fewer --periods.")


def _reach(supply: dict[str, Number], taken: Taken) -> Reach:
    return Reach(supply, {zone: taken[0, zone] for zone in supply})
