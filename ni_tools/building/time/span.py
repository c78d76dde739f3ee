"""The periods that the user's options ask for."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ni_tools import limits
from ni_tools.building.time.cutting import in_periods, parts_of
from ni_tools.building.time.routes import Routes
from ni_tools.building.time.travel import travel_seconds
from ni_tools.errors import InputError, note, warn
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number
from ni_tools.model.times import Time, exact_period, spoken
from ni_tools.options.reading import Timing

USUAL_PERIODS = 120


class Span(NamedTuple):
    period: Fraction
    horizon: int | None


def cut_as_asked(network: Network, timing: Timing) -> Network:
    return cut_to(network, span_of(timing, network.period_seconds, network.horizon), timing)


def span_of(timing: Timing, period_seconds: Number | None, horizon: int | None, unit: Number | None = None) -> Span:
    """For a network that has this period and this horizon now. A bare --period counts units of `unit` seconds."""
    if timing.period is not None and timing.periods:
        raise InputError("this and --period both say how finely to cut. Give one of them.", "--periods")
    if timing.duration and timing.horizon is not None:
        raise InputError("this and --horizon both say how long to study. Give one of them.", "--duration")
    old_period = exact_period(period_seconds)
    wanted = _period_asked(timing, unit)
    duration = _duration(timing, old_period or _time_unit(timing), horizon)
    if duration is not None:
        return _filling(duration, timing.periods, wanted if timing.cuts else old_period)
    period = wanted or old_period
    if timing.periods or not period:
        raise InputError("this needs a span of time to cut. Give --duration, such as 45min.", "--periods")
    return Span(period, horizon if timing.horizon is None else timing.horizon)


def _time_unit(timing: Timing) -> Fraction | None:
    return Fraction(timing.time_unit.seconds) if timing.time_unit else None


def _period_asked(timing: Timing, unit: Number | None) -> Fraction | None:
    if timing.period is None:
        return None
    if isinstance(timing.period, Time):
        return Fraction(timing.period.seconds)
    if unit is None:
        raise InputError("the file gives no unit for this. Give it one, as in 30s, or give --time-unit.", "--period")
    return Fraction(timing.period) * Fraction(unit)


def _duration(timing: Timing, step: Fraction | None, horizon: int | None) -> Fraction | None:
    """The one that is asked for, or else the network's own."""
    if timing.duration:
        return Fraction(timing.duration.seconds)
    if timing.horizon is None and horizon is not None and step:
        return step * (horizon + 1)
    return None


def _filling(duration: Fraction, periods: int | None, wanted: Fraction | None) -> Span:
    count = periods or (max(1, round(duration / wanted)) if wanted else USUAL_PERIODS)
    if count > limits.HORIZON + 1:
        cause = f"this makes {count:,} periods, above the limit of {limits.HORIZON + 1:,}."
        raise InputError(f"{cause} Give fewer.", "--period")
    period = duration / count
    if wanted and period != wanted:
        warn(f"periods of {spoken(wanted)} do not fill {spoken(duration)}, so each of {count:,} is {spoken(period)}.")
    return Span(period, count - 1)


def cut_to(network: Network, span: Span, timing: Timing) -> Network:
    """It says what it did, and refuses a span that the user has made too short."""
    cut = in_periods(network, span.period, span.horizon, _time_unit(timing))
    if span.horizon is None:
        return cut
    duration = span.period * (span.horizon + 1)
    if timing.duration or timing.horizon is not None:
        _refuse_if_nothing_arrives(cut, span.horizon, duration)
    note(f"cut {spoken(duration)} into {span.horizon + 1:,} periods of {spoken(span.period)}.")
    return cut


def _refuse_if_nothing_arrives(network: Network, horizon: int, duration: Fraction) -> None:
    if any("transit" in fields for scenario in network.scenarios for fields in scenario.arcs.values()):
        return
    parts = parts_of(network)
    routes = Routes(parts)
    if routes.shortest(np.array(network.arcs.transit, float)) <= horizon:
        return
    needed = routes.shortest(travel_seconds(parts))
    if needed < np.inf:
        cause = f"nothing can arrive in {spoken(duration)}, as the quickest route takes {spoken(needed)}."
        raise InputError(f"{cause} Give a longer duration.", "--duration")
