"""The times and rates of a table, whose units may be in its headers or in its cells."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from datetime import timedelta
from functools import partial
from typing import Any

from ni_tools import limits
from ni_tools.building.columns.fields import Fields
from ni_tools.errors import InputError, quote
from ni_tools.formats.draft import Columns, Draft, Rate, Units
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.model.numbers import Limit, Number, product, whole
from ni_tools.model.times import Time, parse_time, per, spoken


def time_cell(cell: Any, mark: str | None) -> Time | Limit:
    """A time with its unit, a bare number, or None for no limit."""
    if isinstance(cell, timedelta):
        cell = cells.time_text(cell)
    if isinstance(cell, str) and (":" in cell or not cell[-1:].isdigit()):
        seconds = parse_time(cell, partial(cells.number, mark=mark))
        if seconds is not None:
            return Time(seconds)
        if re.fullmatch(r"\d+:\d\d", cell.strip()):
            cause = f"{quote(cell)} could be hours and minutes, or minutes and seconds."
            raise InputError(f"{cause} Put (hh:mm) or (mm:ss) in the header, or write h:mm:ss, as in 0:01:30.")
    return cells.limit(cell, mark)


def unit_of_column(fields: Fields, field: str, flag: Time | None) -> Number | None:
    """The seconds in the unit that its header gives. --time-unit is for the travel times, so those must agree."""
    unit = fields.unit(field).seconds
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


def rate_of(fields: Fields) -> tuple[Rate, str] | None:
    """What the headers of the capacities say that they are per, and the header that says so."""
    rated = [field for field in ("capacity", "lane_capacity") if fields.unit(field).per_seconds]
    if not rated:
        return None
    first, *others = (fields.unit(field).per_seconds or 0 for field in rated)
    if others not in ([], [first]):
        cause = f"this is {per(others[0])}, but {quote(fields.name(rated[0]))} is {per(first)}."
        raise InputError(f"{cause} Give both in one unit.", quote(fields.name(rated[1])))
    return Rate(first, "header"), fields.name(rated[0])


def note_rated_limits(fields: Fields, draft: Draft) -> None:
    for field in ("supply", "demand"):
        if seconds := fields.unit(field).per_seconds:
            draft.rated_limits[fields.name(field)] = seconds
