"""Lengths of real time, as people write and read them. They are kept in seconds."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ni_tools import limits
from ni_tools.errors import InputError, quote
from ni_tools.model.numbers import Number, exact, nearest, product, total


class Time(NamedTuple):
    """A time that was given with its unit, where a bare number would mean something else."""

    seconds: Number


MINUTE = 60
HOUR = 3600
DAY = 86_400
_SPELLINGS: dict[Number, str] = {
    Decimal("0.001"): "ms msec millisecond milliseconds",
    1: "s sec secs second seconds",
    MINUTE: "m min mins minute minutes",
    HOUR: "h hr hrs hour hours",
    DAY: "d day days",
    7 * DAY: "w wk week weeks",
}
UNITS = {word: seconds for seconds, words in _SPELLINGS.items() for word in words.split()}
EXAMPLES = "90s, 45min, 1.5h, 2d or 1h30min"
DATE_EXAMPLE = "2026-08-01T14:30"
_PART = r"\s*([\d.,]+)\s*([a-z]+)\.?"
_CLOCK = r"(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)"


def unit_of_time(word: str) -> Number:
    """The seconds in a unit such as 'min'."""
    if (seconds := UNITS.get(word.strip().rstrip(".").casefold())) is None:
        raise InputError(f"{quote(word)} is no unit of time. Give s, min, h or d.")
    return seconds


def _plain_number(text: str) -> Number:
    if not re.fullmatch(r"\d+\.?\d*|\.\d+", text, re.ASCII):
        raise InputError(f"{quote(text)} is not a number. Give a time such as {EXAMPLES}.")
    return exact(Decimal(text), "")


def parse_time(text: str, number: Callable[[str], Number] = _plain_number) -> Number | None:
    """The seconds in a time with units, or in hh:mm:ss. None if the text is not of that form.

    >>> parse_time("1h30min"), parse_time("1.5 hours"), parse_time("0:01:30"), parse_time("45")
    (5400, 5400, 90, None)
    """
    text = text.strip().casefold()
    if len(text) > 100:
        return None
    if clock := re.fullmatch(_CLOCK, text):
        parts = list(zip(map(Decimal, clock.groups()), (HOUR, MINUTE, 1), strict=True))
        return checked_seconds(total(product(amount, unit) for amount, unit in parts))
    if not re.fullmatch(f"({_PART})+", text):
        return None
    amounts = (product(number(amount), unit_of_time(unit)) for amount, unit in re.findall(_PART, text))
    return checked_seconds(total(amounts))


def time_given(text: str) -> Time:
    """The time in a flag, which is above 0. A unit alone stands for one of it."""
    seconds = unit_of_time(text) if text.strip().isalpha() else parse_time(text)
    if seconds is None:
        raise InputError(f"{quote(text)} is no time with a unit. Give one such as {EXAMPLES}.")
    if not seconds:
        raise InputError(f"{quote(text)} is too short. Give a time above 0.")
    return Time(seconds)


def _offset_of(name: str | None, offset: int | None) -> int | None:
    """A zone's letters are not unique, and the library would take those of this machine's."""
    if name and offset is None:
        raise InputError(f"the time zone {quote(name)} is ambiguous. Give its offset, as in {DATE_EXAMPLE}-07:00.")
    return offset


def date_in(given: object) -> datetime | None:
    """Return the date and time of day that a value gives, or None if it has no year, and so is no date.

    >>> date_in("Sat, 01 Aug 2026 15:00:00 GMT").isoformat(), date_in("20min")
    ('2026-08-01T15:00:00+00:00', None)
    """
    if isinstance(given, datetime):
        return given
    text = re.sub(r"(GMT|UTC)(?=[-+]\d)|\(.*\)$", "", str(given).strip()[:100])  # the library turns GMT+2 round
    if not re.search(r"\d([-/.])\d\d?\1\d|\b(19|20)\d\d\b.*\d:\d|\b(19|20)\d{6}T\d|[a-zA-Z] (19|20)\d\d$", text):
        return None
    from dateutil.parser import parse

    # What the text leaves open comes from these defaults, or from the order of day and month, and so differs.
    first, second = datetime(2000, 1, 1, 0), datetime(2001, 2, 2, 1)
    has_year_first = text[:4].isdigit()
    try:
        readings = {
            parse(text, default=default, dayfirst=is_day_first and not has_year_first, tzinfos=_offset_of)
            for default, is_day_first in ((first, False), (second, True))
        }
    except InputError:
        raise
    except (ValueError, OverflowError):
        raise InputError(f"{quote(given)} is no real date and time. Give one such as {DATE_EXAMPLE}.") from None
    if len(readings) > 1:
        raise InputError(f"{quote(given)} needs the year first, and a time of day. Write it as {DATE_EXAMPLE}.")
    return readings.pop()


def checked_seconds(seconds: Number) -> Number:
    if seconds > limits.SECONDS:
        raise InputError(f"the time is above the limit of {limits.SECONDS:.0e} seconds. Give a shorter one.")
    return seconds


def spoken(seconds: Number | Fraction | float) -> str:
    """A time for a message or a report, to the second or to three digits.

    >>> [spoken(time) for time in (Decimal("22.5"), 2700, 5430, 172_800)]
    ['22.5 s', '45 min', '1 h 30 min 30 s', '2 d']
    """
    if seconds < MINUTE - 0.05:
        return f"{float(seconds):.3g} s"
    words = []
    rest = round(seconds)
    for size, unit in ((DAY, "d"), (HOUR, "h"), (MINUTE, "min"), (1, "s")):
        count, rest = divmod(rest, size)
        if count:
            words.append(f"{count:,} {unit}")
    return " ".join(words)


def per(seconds: Number) -> str:
    """What follows a rate: 'an hour'."""
    usual: dict[Number, str] = {1: "a second", MINUTE: "a minute", HOUR: "an hour", DAY: "a day"}
    return usual.get(seconds) or f"per {spoken(seconds)}"


def exact_period(seconds: Number | None) -> Fraction | None:
    """Return the true length of a stored period. One whose digits do not end was stored with twelve."""
    if not seconds:
        return None
    simple = Fraction(seconds).limit_denominator(2 * limits.HORIZON)
    return simple if nearest(simple) == seconds else Fraction(seconds)
