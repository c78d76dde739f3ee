"""What the flags and the file's units make of its times: cut into periods, rounded up, or kept for later."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from typing import Any

from ni_tools import limits
from ni_tools.building.time.cutting import require_real_times
from ni_tools.building.time.fields import TIMES, change_times, fill_seconds
from ni_tools.building.time.rates import rescale
from ni_tools.building.time.rounding_up import round_up, whole_periods
from ni_tools.building.time.span import Span, span_of
from ni_tools.errors import InputError, note, warn
from ni_tools.formats.draft import Draft, Rate, filled
from ni_tools.formats.text.absent import ABSENT
from ni_tools.model.numbers import Number, nearest, product
from ni_tools.model.times import MINUTE, Time, exact_period, per, spoken
from ni_tools.options.reading import Defaults, Timing

ORIGINS = {
    "header": "the file's header gives capacities",
    "classes": "the built-in road classes give capacities",
    "format": "the file gives capacities",
}


def settle_time(draft: Draft, timing: Timing, defaults: Defaults, is_changed: bool) -> Span | None:
    """Gives the span that the network is then to be cut to, if any.

    A network that is in periods already is cut again if it `is_changed`, in its routes or in its times.
    """
    if defaults.capacity is not ABSENT:
        draft.arcs["capacity"] = filled(draft.arcs.get("capacity"), defaults.capacity, len(draft.arcs["from"]))
    unit = _unit_of_time(draft, timing)
    for field in ("transit", "repair"):
        if isinstance(given := getattr(defaults, field), Time):
            _fill(draft, field, given.seconds)
    must_cut_again = draft.period_seconds and timing.period is None and (is_changed or defaults.has_real_times)
    if timing.cuts or must_cut_again:
        return _in_real_time(draft, timing, defaults, unit)
    if timing.time_unit and not draft.period_seconds:
        fill_seconds(draft, timing.time_unit.seconds, draft.counts_periods)
    if timing.period is None:
        _keep(draft, timing, unit)
    else:
        assert not isinstance(timing.period, Time)
        round_up(draft, timing.period, unit, _bare_rate(draft, timing, unit))
    return None


def _unit_of_time(draft: Draft, timing: Timing) -> Number | None:
    """The seconds in the unit of a bare --period or --capacity-per. For real times of our own, that is a minute."""
    if timing.time_unit:
        return timing.time_unit.seconds
    if draft.counts_periods and "transit_seconds" in draft.arcs and "transit" not in draft.arcs:
        return MINUTE
    return draft.units.time


def _fill(draft: Draft, field: str, seconds: Number) -> None:
    """Give this time to the arcs that have none. An arc that is struck with another has no repair to be given."""
    arcs = draft.arcs
    blank = [ABSENT] * len(arcs["from"])
    real = arcs.get(f"{field}_seconds", blank)
    leaders = arcs.get("struck_with", blank) if field == "repair" else blank
    rows = zip(arcs.get(field, blank), real, leaders, strict=True)
    lacking = [bare is ABSENT and time is ABSENT and leader in (ABSENT, None) for bare, time, leader in rows]
    if not any(lacking) and set(real) - {ABSENT} != {seconds}:
        warn(f"--{field} is for arcs that give none, and every arc gives its own, so it changed nothing.")
    arcs[f"{field}_seconds"] = [seconds if lacks else time for lacks, time in zip(lacking, real, strict=True)]


def _stated_rate(draft: Draft) -> Rate | None:
    return Rate(draft.rate_seconds, "format") if draft.rate_seconds else draft.units.rate


def _rate(draft: Draft, timing: Timing, unit: Number | None) -> Number | None:
    """The seconds that capacities are per, if the file or the flags say."""
    stated = _stated_rate(draft)
    given = timing.capacity_per
    if given is None or not (isinstance(given, Time) or unit):
        return stated.seconds if stated and given is None else None
    seconds = given.seconds if isinstance(given, Time) else product(given, unit or 1)
    # A bare number has always overruled what a format's rules say.
    yields = stated is None or stated.origin == "habit" or (stated.origin == "format" and not isinstance(given, Time))
    if stated and not yields and stated.seconds != seconds:
        said = (
            spoken(seconds) if isinstance(given, Time) else f"{given} of the file's unit of time, so {spoken(seconds)}"
        )
        cause = f"this is {said}, but {ORIGINS[stated.origin]} {per(stated.seconds)}."
        raise InputError(
            f"{cause} Leave it out, and give --duration in place of --period and --horizon.", "--capacity-per"
        )
    return seconds


def _bare_rate(draft: Draft, timing: Timing, unit: Number | None) -> Fraction | None:
    """For a bare --period: the units of time that capacities are per. Unasked, only a rate that is sure counts."""
    seconds = _rate(draft, timing, unit)
    given = timing.capacity_per
    stated = _stated_rate(draft)
    if given is not None and not isinstance(given, Time):
        return Fraction(given)
    in_periods = draft.counts_periods and "transit" in draft.arcs
    is_unsure = stated and (stated.origin == "habit" or (stated.origin == "header" and unit is None))
    if seconds is None or (given is None and (in_periods or is_unsure)):
        return None
    if unit is None and given is not None:
        raise InputError("this has no unit, but --capacity-per has. Give it one, as in --period 1min.", "--period")
    return Fraction(seconds) / Fraction(unit or MINUTE)


def _keep(draft: Draft, timing: Timing, unit: Number | None) -> None:
    """With no period, real times wait for a later --duration. A bare number of periods stays as it is."""
    if timing.capacity_per and not isinstance(timing.capacity_per, Time):
        remedy = "Give --period, or give this a unit, as in --capacity-per 1h."
        raise InputError(f"this needs the length of a period, in the same unit. {remedy}", "--capacity-per")
    rate = _rate(draft, timing, unit)
    stated = _stated_rate(draft)
    in_periods = timing.horizon is not None and not draft.period_seconds
    if in_periods and stated and stated.origin == "classes":
        raise InputError("a road's times are not in periods. Give --duration in its place, such as 45min.", "--horizon")

    def kept(bare: Any, seconds: Any, field: str) -> tuple[Any, Any]:
        if seconds is ABSENT:
            return (bare if field == "transit" else whole_periods(bare)), seconds
        has_periods = type(bare) is int
        if in_periods and not has_periods and (field != "transit" or timing.needs_times or bare is not ABSENT):
            cause = f"a {field} of {spoken(seconds)} is no number of periods."
            raise InputError(f"{cause} Give --duration in its place, or --period with a unit.", "--horizon")
        return bare if has_periods else ABSENT, ABSENT if in_periods and not draft.counts_periods else seconds

    for field in TIMES:
        change_times(draft, field, partial(kept, field=field))
    if in_periods and not draft.counts_periods:
        draft.flow_unit = None
        if rate and unit and rate != unit and "transit" in draft.arcs:
            has_zones = any(node.supply is not None or node.demand is not None for node in draft.nodes)
            rescale(draft, Fraction(unit) / Fraction(rate), None, has_zones or bool(draft.zones))
            note(f"each period is {spoken(unit)}, so the capacities, which are {per(rate)}, were converted to that.")
    else:
        draft.rate_seconds = rate


def _in_real_time(draft: Draft, timing: Timing, defaults: Defaults, unit: Number | None) -> Span:
    """Leave each time in seconds alone, ready to be cut."""
    span = span_of(timing, draft.period_seconds, draft.horizon, unit)
    if old_period := exact_period(draft.period_seconds):
        fill_seconds(draft, old_period, draft.counts_periods)
    elif timing.time_unit:
        fill_seconds(draft, timing.time_unit.seconds, draft.counts_periods)
    _fill_bare_flags(draft, defaults, span.period)
    require_real_times(draft)
    for field in TIMES:
        change_times(draft, field, partial(_seconds_alone, field=field))
    draft.rate_seconds = _rate(draft, timing, unit)
    return span


def _seconds_alone(bare: Any, seconds: Any, field: str) -> tuple[Any, Any]:
    """An endless travel time is longer than any horizon."""
    if seconds is not ABSENT:
        return ABSENT, seconds
    if field == "transit" and bare is None:
        return limits.PERIODS, seconds
    return bare, seconds


def _fill_bare_flags(draft: Draft, defaults: Defaults, period: Fraction) -> None:
    """A bare --transit or --repair counts periods, which is seldom what is meant beside real times."""
    for field, more in (("transit", 0), ("repair", 1)):
        if type(count := getattr(defaults, field)) is int:
            _fill(draft, field, nearest((count + more) * period))
            if count:
                warn(
                    f"--{field} {count} counts periods, so it lasts {spoken((count + more) * period)}. "
                    f"For real time, give a unit, as in --{field} {count}min."
                )
