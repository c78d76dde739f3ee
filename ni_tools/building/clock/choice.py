"""What the flags and the file's units make of its times: cut into periods, rounded up, or kept for later."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from typing import Any

from ni_tools import limits
from ni_tools.building.clock.cutting import cut, refuse_if_nothing_arrives
from ni_tools.building.clock.parts import change_times, values_of
from ni_tools.building.clock.rates import rescale
from ni_tools.building.clock.rounding_up import round_up, whole_periods
from ni_tools.building.options import Options
from ni_tools.errors import InputError, note, quote, warn
from ni_tools.formats.draft import Draft, Rate, filled
from ni_tools.formats.text.json_text import ABSENT
from ni_tools.model.numbers import Number, nearest, product
from ni_tools.model.times import MINUTE, Time, per, spoken

USUAL_PERIODS = 120
TIMES = ("transit", "repair", "deadline")
ORIGINS = {
    "header": "the file's header gives capacities",
    "classes": "the built-in road classes give capacities",
    "format": "the file gives capacities",
}


def settle_time(draft: Draft, options: Options) -> None:
    if options.capacity is not ABSENT:
        draft.arcs["capacity"] = filled(draft.arcs.get("capacity"), options.capacity, len(draft.arcs["from"]))
    unit = _unit_of_time(draft, options)
    for field in ("transit", "repair"):
        if isinstance(given := getattr(options, field), Time):
            _fill(draft, field, given.seconds)
    if options.cut or (options.period is None and _must_cut_again(draft, options)):
        _cut(draft, options, unit)
        return
    if options.time_unit and not draft.period_seconds:
        _bare_times_in(draft, options.time_unit.seconds)
    if options.period is None:
        _keep(draft, options, unit)
    else:
        assert not isinstance(options.period, Time)
        round_up(draft, options.period, unit, _bare_rate(draft, options, unit))


def _unit_of_time(draft: Draft, options: Options) -> Number | None:
    """The seconds in the unit of a bare --period or --capacity-per. For real times of our own, that is a minute."""
    if options.time_unit:
        return options.time_unit.seconds
    if draft.counts_periods and "transit_seconds" in draft.arcs and "transit" not in draft.arcs:
        return MINUTE
    return draft.units.time


def _must_cut_again(draft: Draft, options: Options) -> bool:
    """New sources have other routes to round along, and new real times have not been rounded at all."""
    new_times = Time in (type(options.transit), type(options.repair)) or options.nodes or options.scenarios
    return bool(draft.period_seconds and (new_times or options.sources or options.source_file or options.closed))


def _fill(draft: Draft, field: str, seconds: Number) -> None:
    """Give this time to the arcs that have none. An arc that is struck with another has no repair to be given."""
    arcs, blank = draft.arcs, [ABSENT] * len(draft.arcs["from"])
    real = arcs.get(f"{field}_seconds", blank)
    leaders = arcs.get("struck_with", blank) if field == "repair" else blank
    rows = zip(arcs.get(field, blank), real, leaders, strict=True)
    lacking = [bare is ABSENT and own is ABSENT and leader in (ABSENT, None) for bare, own, leader in rows]
    if not any(lacking) and set(real) - {ABSENT} != {seconds}:
        warn(f"--{field} is for arcs that give none, and every arc gives its own, so it changed nothing.")
    arcs[f"{field}_seconds"] = [seconds if lacks else own for lacks, own in zip(lacking, real, strict=True)]


def _bare_times_in(draft: Draft, unit: Number | Fraction) -> None:
    """Work out the seconds of each time that has only a bare number."""

    def in_seconds(bare: Any, seconds: Any, more: int) -> tuple[Any, Any]:
        if seconds is ABSENT and bare not in (ABSENT, None):
            return bare, nearest((Fraction(bare) + more) * Fraction(unit))
        return bare, seconds

    for field in TIMES:
        change_times(draft, field, partial(in_seconds, more=int(draft.counts_periods and field != "transit")))


def _stated_rate(draft: Draft) -> Rate | None:
    return Rate(draft.rate_seconds, "format") if draft.rate_seconds else draft.units.rate


def _rate(draft: Draft, options: Options, unit: Number | None) -> Number | None:
    """The seconds that capacities are per, if the file or the flags say."""
    stated, given = _stated_rate(draft), options.capacity_per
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


def _bare_rate(draft: Draft, options: Options, unit: Number | None) -> Fraction | None:
    """For a bare --period: the units of time that capacities are per. Unasked, only a road model's own rate counts."""
    seconds, given, stated = _rate(draft, options, unit), options.capacity_per, _stated_rate(draft)
    if given is not None and not isinstance(given, Time):
        return Fraction(given)
    in_periods = draft.counts_periods and "transit" in draft.arcs
    if seconds is None or (given is None and (in_periods or (stated and stated.origin in ("header", "habit")))):
        return None
    if unit is None and given is not None:
        raise InputError("this has no unit, but --capacity-per has. Give it one, as in --period 1min.", "--period")
    return Fraction(seconds) / Fraction(unit or MINUTE)


def _keep(draft: Draft, options: Options, unit: Number | None) -> None:
    """With no period, real times wait for a later --duration. A bare number of periods stays as it is."""
    if options.capacity_per and not isinstance(options.capacity_per, Time):
        remedy = "Give --period, or give this a unit, as in --capacity-per 1h."
        raise InputError(f"this needs the length of a period, in the same unit. {remedy}", "--capacity-per")
    rate, stated = _rate(draft, options, unit), _stated_rate(draft)
    in_periods = options.horizon is not None and not draft.period_seconds
    if in_periods and stated and stated.origin == "classes":
        raise InputError("a road's times are not in periods. Give --duration in its place, such as 45min.", "--horizon")

    def kept(bare: Any, seconds: Any, field: str) -> tuple[Any, Any]:
        if seconds is ABSENT:
            return (bare if field == "transit" else whole_periods(bare)), seconds
        has_periods = type(bare) is int
        if in_periods and not has_periods and (field != "transit" or options.need_times or bare is not ABSENT):
            cause = f"a {field} of {spoken(seconds)} is no number of periods."
            raise InputError(f"{cause} Give --duration in its place, or --period with a unit.", "--horizon")
        return bare if has_periods else ABSENT, ABSENT if in_periods and not draft.counts_periods else seconds

    for field in TIMES:
        change_times(draft, field, partial(kept, field=field))
    if in_periods and not draft.counts_periods:
        draft.flow_unit = None
        if rate and unit and rate != unit and "transit" in draft.arcs:
            warn(
                f"each period is {spoken(unit)}, but the capacities, which are {per(rate)}, count per period. "
                "--duration, in place of --horizon, converts them."
            )
    else:
        draft.rate_seconds = rate


def _exactly(seconds: Number) -> Fraction:
    """A period whose digits do not end was stored with twelve."""
    simple = Fraction(seconds).limit_denominator(2 * limits.HORIZON)
    return simple if nearest(simple) == seconds else Fraction(seconds)


def _periods(draft: Draft, options: Options, unit: Number | None) -> tuple[Fraction, int | None]:
    """The length of a period, and the horizon."""
    if options.period is not None and options.periods:
        raise InputError("this and --period both say how finely to cut. Give one of them.", "--periods")
    if options.duration and options.horizon is not None:
        raise InputError("this and --horizon both say how long to study. Give one of them.", "--duration")
    wanted = None
    if isinstance(options.period, Time):
        wanted = Fraction(options.period.seconds)
    elif options.period is not None:
        if unit is None:
            raise InputError(
                "the file gives no unit for this. Give it one, as in 30s, or give --time-unit.", "--period"
            )
        wanted = Fraction(options.period) * Fraction(unit)
    old = _exactly(draft.period_seconds) if draft.period_seconds else None
    duration = Fraction(options.duration.seconds) if options.duration else None
    if duration is None and options.horizon is None and draft.horizon is not None:
        step = old or (options.time_unit and Fraction(options.time_unit.seconds))
        duration = step * (draft.horizon + 1) if step else None
    if duration is None:
        if options.periods or not (period := wanted or old):
            raise InputError("this needs a span of time to cut. Give --duration, such as 45min.", "--periods")
        return period, draft.horizon if options.horizon is None else options.horizon
    wanted = wanted if options.cut else old
    count = options.periods or (max(1, round(duration / wanted)) if wanted else USUAL_PERIODS)
    if count > limits.HORIZON + 1:
        raise InputError(
            f"this makes {count:,} periods, above the limit of {limits.HORIZON + 1:,}. Give fewer.", "--period"
        )
    if wanted and duration / count != wanted:
        warn(
            f"periods of {spoken(wanted)} do not fill {spoken(duration)}, so each of {count:,} is "
            f"{spoken(duration / count)}."
        )
    return duration / count, count - 1


def _cut(draft: Draft, options: Options, unit: Number | None) -> None:
    period, draft.horizon = _periods(draft, options, unit)
    old = _exactly(draft.period_seconds) if draft.period_seconds else None
    step = old or (Fraction(options.time_unit.seconds) if options.time_unit else None)
    if step:
        _bare_times_in(draft, step)
    for field in TIMES:
        if values_of(draft, field) - {None}:
            change_times(draft, field, partial(_require_unit, field=field))
    _fill_bare_flags(draft, options, period)
    if "transit_seconds" not in draft.arcs and draft.arcs["from"]:
        raise InputError(
            "the file gives no travel times, nor lengths and speeds. Name them with --column transit=NAME, or give "
            "--transit, such as 2min."
        )
    if not (rate := _rate(draft, options, unit) or draft.period_seconds):
        raise InputError("nothing says what time the capacities are per. Give --capacity-per, such as 1h.")
    cut(draft, period, step)
    if options.duration or options.horizon is not None:
        refuse_if_nothing_arrives(draft, period)
    if period != old:
        rescale(draft, period / Fraction(rate), old and old / Fraction(rate))
    draft.period_seconds, draft.rate_seconds = nearest(period), rate
    if draft.horizon is not None:
        note(f"cut {spoken(period * (draft.horizon + 1))} into {draft.horizon + 1:,} periods of {spoken(period)}.")


def _require_unit(bare: Any, seconds: Any, field: str) -> tuple[Any, Any]:
    if seconds is ABSENT and bare not in (ABSENT, None) and (bare or field != "transit"):
        raise InputError(
            f"a {field} of {quote(bare)} has no unit. Give --time-unit, such as min, or put the unit in its cell or in "
            "its column's header."
        )
    return bare, seconds


def _fill_bare_flags(draft: Draft, options: Options, period: Fraction) -> None:
    """A bare --transit or --repair counts periods, which is seldom what is meant beside real times."""
    for field, more in (("transit", 0), ("repair", 1)):
        if type(count := getattr(options, field)) is int:
            _fill(draft, field, nearest((count + more) * period))
            if count:
                warn(
                    f"--{field} {count} counts periods, so it lasts {spoken((count + more) * period)}. "
                    f"For real time, give a unit, as in --{field} {count}min."
                )
