"""Units of time in a table: in a column's header, or in its cells."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from datetime import timedelta
from decimal import Decimal
from functools import partial
from typing import Any

from ni_tools import limits
from ni_tools.building.columns.fields import Fields
from ni_tools.errors import InputError, quote
from ni_tools.formats.draft import Columns, Rate, Units
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.model.numbers import Limit, Number, exact, product, whole
from ni_tools.model.times import DAY, HOUR, UNITS, Time, parse_time, per, spoken

_VEHICLES = r"veh|vehs|vehicles?|cars?|pcus?|pce|vph|vphpl|vpd"
_ABBREVIATED: dict[str, Number] = {"vph": HOUR, "vphpl": HOUR, "hourly": HOUR, "vpd": DAY, "daily": DAY}
_NO_UNITS = {"ab", "ba", "forward", "fwd", "backward", "bwd", "reverse", "rev", "lane", "ln"}


def _words(header: str) -> list[str]:
    """'travelTime_AB (min)' gives travel, time and min. A direction or a lane is no unit, so it is left out."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200]).replace("/", " per ")
    return [word for word in re.findall(r"[^\W\d_]+|\d+(?:\.\d+)?", spaced.casefold()) if word not in _NO_UNITS]


def unit_in(header: str) -> Number | None:
    """The seconds in the unit that the header of a time ends in."""
    *before, last = _words(header) or [""]
    if before and before[-1][0].isdigit():
        return None
    return UNITS.get(last) if before or len(last) > 2 else None


def rate_in(header: str) -> Number | None:
    """The seconds that the header of a capacity says it is per, as 'veh/h', 'vph' and 't per 15 min' do."""
    text = " ".join(_words(header))
    if short := next((seconds for word, seconds in _ABBREVIATED.items() if word in text.split()), None):
        return short
    for amount, word in re.findall(rf"\b(?:per|{_VEHICLES}) (?:per )?(?:([\d.]+) )?([a-z]+)\b", text):
        if word in UNITS and word != "m":
            return product(Decimal(amount or 1), UNITS[word]) or None
    return None


def counts_vehicles(header: str) -> bool:
    return any(re.fullmatch(_VEHICLES, word) for word in _words(header))


def time_cell(cell: Any, mark: str | None) -> Time | Limit:
    """A time with its unit, a bare number, or None for no limit."""
    if isinstance(cell, timedelta):
        return Time(exact(cell.total_seconds(), ""))
    if isinstance(cell, str) and (":" in cell or not cell[-1:].isdigit()):
        seconds = parse_time(cell, partial(cells.number, mark=mark))
        if seconds is not None:
            return Time(seconds)
    return cells.limit(cell, mark)


def unit_of_column(fields: Fields, field: str, flag: Time | None) -> Number | None:
    """The seconds in the unit that its header gives. --time-unit is for the travel times, so those must agree."""
    unit = unit_in(fields.name(field))
    if unit and flag and unit != flag.seconds and field == "transit":
        cause = f"this is {spoken(flag.seconds)}, but the header {quote(fields.name(field))} says {spoken(unit)}."
        raise InputError(f"{cause} Leave it out, or mend the header.", "--time-unit")
    return unit


def apart(field: str, column: Sequence[Any], unit: Number | None) -> Columns:
    """The column as its bare numbers, and as the seconds of those times whose unit is known."""
    if unit is None and Time not in set(map(type, column)):
        return {field: column}

    def seconds(time: Any) -> Any:
        if isinstance(time, Time):
            return time.seconds
        return ABSENT if unit is None or time in (ABSENT, None) else product(time, unit)

    known = {time: seconds(time) for time in set(column)}
    bare = [ABSENT if isinstance(time, Time) else time for time in column]
    return {field: bare, f"{field}_seconds": list(map(known.__getitem__, column))}


def with_seconds(columns: Columns, fields: Fields, flag: Time | None) -> Columns:
    """These columns of a table, with each of its times apart. A column that is in seconds already goes first."""
    found = dict(columns)
    for field in ("transit", "repair", "deadline"):
        if field in fields and field in columns:
            found |= apart(field, columns[field], unit_of_column(fields, field, flag))
            found |= {name: columns[name] for name in [f"{field}_seconds"] if name in columns}
    return found


def require_whole_periods(columns: Columns, place: Callable[[str, int], str], time_unit: Time | None) -> None:
    """A repair or a deadline with no unit counts periods."""
    for field in () if time_unit else columns.keys() & {"repair", "deadline"}:
        bare = columns[field]
        for time in set(bare).difference([ABSENT, None]) if f"{field}_seconds" not in columns else ():
            if type(time) is not int or time > limits.PERIODS:
                whole(time, place(field, bare.index(time)))


def with_rate(units: Units, rate: Rate, what: str) -> Units:
    """The units, once `what` has given capacities at this rate. The capacities of one network share one."""
    old = units.rate
    if old and old.seconds != rate.seconds and {old.origin, rate.origin} <= {"header", "classes"}:
        cause = f"{quote(what)} gives capacities {per(rate.seconds)}, but others are {per(old.seconds)}."
        raise InputError(f"{cause} Give all of them in one unit.")
    if old and old.seconds != rate.seconds and rate.origin == "header":
        return units._replace(rate=rate._replace(origin="format" if old.origin == "format" else "header"))
    firmness = ["habit", "header", "format", "classes"]
    return units._replace(rate=max(filter(None, (old, rate)), key=lambda rate: firmness.index(rate.origin)))
