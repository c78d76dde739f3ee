"""The types of a side file's fields. Each gives a column's values, with ABSENT for a blank, or refuses a cell."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Any

from ni_tools.building.columns.fields import Fields
from ni_tools.building.columns.lookalikes import holds_amounts, mostly, words_of
from ni_tools.building.columns.times import time_cell
from ni_tools.errors import InputError, quote
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.model.numbers import product
from ni_tools.model.times import HOUR, UNITS, Time, date_in

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
MILLISECONDS = range(10**12, 4 * 10**12)
"""Esri's dates are these, since 1970. No length of time is so long."""
LATEST_START = 5 * HOUR
"""Times in the form of a clock's that are all later than this are more likely to be times of day."""
CLOCK = r"\s*\d+:\d\d(:\d\d(\.\d+)?)?\s*"
OPEN = {"open", "opened", "active", "activated", "available", "operating", "operational", "ready"}
SHUT = {"closed", "inactive", "full", "unavailable", "standby", "shut"}


def names(fields: Fields, field: str, _: Time | None) -> Sequence[Any]:
    """Return ids, or names, as text."""
    return fields.read(field, lambda cell: ABSENT if cell is None else cells.name_of(cell))


def amounts(fields: Fields, field: str, _: Time | None) -> Sequence[Any]:
    """Return numbers, with None for no limit."""
    return fields.numbers({field: cells.limit})[field]


def periods(fields: Fields, field: str, _: Time | None) -> Sequence[Any]:
    """Return whole periods, or a Time for a cell that has a unit."""
    return _times(fields, field, None, HOUR)


def statuses(fields: Fields, field: str, _: Time | None) -> Sequence[Any]:
    """Return whether each is open."""

    def is_open(cell: Any) -> bool:
        word = str(cell).strip().casefold()
        if word not in (*OPEN, *SHUT, *cells.TRUTH):
            remedy = f"Write open or closed, choose with --only {fields.name(field)}=VALUE, or take all with"
            raise InputError(f"{quote(cell)} is neither open nor closed. {remedy} {fields.flag(field)}")
        return cells.TRUTH.get(word, word in OPEN)

    return fields.read(field, is_open)


def shares(fields: Fields, field: str, _: Time | None) -> Sequence[Any]:
    """Return shares from 0 to 1. A spreadsheet stores 30% as 0.3, even under a heading that says percent."""

    def share(cell: Any, mark: str | None) -> tuple[Any, bool]:
        has_sign = isinstance(cell, str) and cell.rstrip().endswith("%")
        return cells.number(cell.rstrip("% \u00a0\u202f") if has_sign else cell, mark), has_sign

    read = fields.numbers({field: share})[field]
    bare = [cell[0] for cell in read if cell is not ABSENT and not cell[1]]
    could_be_fractions = max(bare, default=0) <= Decimal("1.000001") and sum(bare) < 99
    in_percent = bool(re.search(r"(?i)%|percent|pct", fields.name(field))) and not could_be_fractions
    return [
        cell if cell is ABSENT else product(cell[0], Decimal("0.01")) if cell[1] or in_percent else cell[0]
        for cell in read
    ]


def _moment(cell: Any, mark: str | None, clock: int | None) -> Any:
    if isinstance(cell, str) and re.fullmatch(rf"(?i)({CLOCK}|\d\d?\s*)[ap]\.?m\.?", cell):
        raise InputError(f"{quote(cell)} is a time of day. Times count from the start, so write it as 15min or so.")
    if str(cell).isdecimal() and len(str(cell)) == 13 and int(cell) in MILLISECONDS:
        return EPOCH + timedelta(milliseconds=int(cell))
    if date := date_in(cell):
        return date
    if clock and isinstance(cell, str) and re.fullmatch(r"\d+:\d\d", cell.strip()):
        cell = cells.on_a_clock(cell, clock)
    if isinstance(cell, str) and not re.match(r"\s*[-+−.,\d#]", cell) and not cells.is_unlimited(cell):
        raise InputError(f"{quote(cell)} is no time. Give one such as 20min.")
    return time_cell(cell, mark)


def _times(fields: Fields, field: str, flag: Time | None, clock: int | None = None) -> list[Any]:
    """Return for each cell a Time, a date, None for never, or a bare number if nothing gives that a unit.

    `clock` is the unit of the first part of a time such as 1:30, where the header does not say.
    """
    first_word = "".join(words_of(fields.name(field))[:1])
    by_name = UNITS.get(first_word) if first_word.rstrip("s") in ("hour", "minute", "second") else None
    unit = fields.unit(field).seconds or by_name or (flag and flag.seconds)
    try:
        read = fields.numbers({field: lambda cell, mark: _moment(cell, mark, clock)})[field]
    except InputError as error:
        if "is no time" not in error.message:
            raise
        raise InputError(f"{error.message} To ignore the column, give {fields.flag(field)}", error.place) from None
    return [Time(product(time, unit)) if unit and isinstance(time, int | Decimal) else time for time in read]


def refuse_times_of_day(fields: Fields, field: str, times: Sequence[Any], latest: int = LATEST_START) -> None:
    """Refuse times in the form of a clock's, if even the first is so many seconds late."""
    given = [(time.seconds, row) for row, time in enumerate(times) if isinstance(time, Time)]
    if given and min(given)[0] >= latest and mostly(lambda cell: re.fullmatch(CLOCK, cell), fields.cells(field)):
        row = min(given)[1]
        raise InputError(
            f"{quote(fields.cells(field)[row])} looks like a time of day, but times count from the start. "
            "Subtract the start, or if this is a length, write it with its unit, such as 8h.",
            fields.place(field, row),
        )


def no_unit(fields: Fields, field: str, number: Any) -> str:
    """Return what to say of a time that is a bare number."""
    flag = fields.flag(field, fields.name(field)).removeprefix("--column ")
    return f"{quote(number)} has no unit. Write it as {number}min, or give the unit, as in --column '{flag} (min)'."


def lengths(fields: Fields, field: str, flag: Time | None) -> Sequence[Any]:
    """Return Times, or bare numbers if nothing gives them a unit, or None for never. 1:30 is hours and minutes."""
    return _undated(fields, field, _times(fields, field, flag, HOUR))


def moments(fields: Fields, field: str, flag: Time | None) -> Sequence[Any]:
    """Return dates, or seconds from the start, or None for never."""
    times = _times(fields, field, flag)
    if field != "until":
        refuse_times_of_day(fields, field, times)
    for row, time in enumerate(times):
        if isinstance(time, int | Decimal) and time:
            raise InputError(no_unit(fields, field, time), fields.place(field, row))
    return [time.seconds if isinstance(time, Time) else time for time in times]


def seconds(fields: Fields, field: str, flag: Time | None) -> Sequence[Any]:
    """Return seconds from the start, or None for never."""
    return _undated(fields, field, moments(fields, field, flag))


def _undated(fields: Fields, field: str, times: Sequence[Any]) -> Sequence[Any]:
    for row in (row for row, time in enumerate(times) if isinstance(time, datetime)):
        cause = "this is counted from the start of the evacuation, so it is no date."
        remedy = f"Give a time such as 20min, or ignore it with {fields.flag(field)}"
        raise InputError(f"{cause} {remedy}", fields.place(field, row))
    return times


def holds_times(column: Sequence[Any]) -> bool:
    """Tell whether a column could hold times of any kind."""
    return holds_amounts(column) or mostly(lambda cell: re.search(r"\d:\d\d|\d ?(min|h)", cell), column)
