"""The kinds of value that flags take."""

from __future__ import annotations

import re
from argparse import ArgumentTypeError
from collections.abc import Callable
from decimal import Decimal
from typing import TypeVar

from ni_tools import limits
from ni_tools.errors import InputError, quote
from ni_tools.model.numbers import Limit, Number, exact
from ni_tools.model.times import Time, time_given

NO_LIMIT = ("inf", "null", "none", "never")
NUMBER = r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,9})?"
Value = TypeVar("Value")


def number(text: str) -> Number:
    if not re.fullmatch(NUMBER, text.strip(), re.IGNORECASE | re.ASCII):
        raise ArgumentTypeError(f"{quote(text)} is not a number. Give one like 3 or 2.5")
    try:
        return exact(Decimal(text), "")
    except InputError as error:
        raise ArgumentTypeError(error.message.rstrip(".")) from None


def positive(text: str) -> Number:
    if (value := number(text)) == 0:
        raise ArgumentTypeError("0 is too small. Give a number above 0")
    return value


def limit(text: str) -> Limit:
    return None if text.lower() in NO_LIMIT else number(text)


def whole(least: int = 0, most: int = limits.PERIODS) -> Callable[[str], int]:
    def convert(text: str) -> int:
        value = number(text)
        if not isinstance(value, int) or not least <= value <= most:
            raise ArgumentTypeError(f"{quote(text)} is out of range. Give a whole number, {least} to {most:,}")
        return value

    return convert


def real_time(text: str) -> Time:
    try:
        return time_given(text)
    except InputError as error:
        raise ArgumentTypeError(error.message.rstrip(".")) from None


def time_or(bare: Callable[[str], Value], zero: bool = False) -> Callable[[str], Time | Value]:
    """A time with its unit, or else a bare number. A time of `zero` may be allowed."""

    def convert(text: str) -> Time | Value:
        if text.lower() in NO_LIMIT or re.fullmatch(NUMBER, text.strip(), re.IGNORECASE | re.ASCII):
            return bare(text)
        return Time(0) if zero and re.fullmatch(r"0+\s*(s|min|h|d)", text) else real_time(text)

    return convert


def repair(text: str) -> int | None:
    return None if text.lower() in NO_LIMIT else whole()(text)


def share(text: str) -> Number:
    """0.02, or 2%."""
    return number(text[:-1] + "e-2") if text.endswith("%") else number(text)


def fraction(text: str) -> float:
    if (value := share(text)) > 1:
        raise ArgumentTypeError(f"{quote(text)} is more than all. Give a share from 0 to 1")
    return float(value)


def bounds(text: str) -> tuple[int, int]:
    """LO:HI, or one number for both."""
    first, colon, last = text.partition(":")
    low, high = whole()(first), whole()(last if colon else first)
    if low > high:
        raise ArgumentTypeError(f"{quote(text)} runs backwards. Give LO:HI with LO <= HI")
    return low, high


def budgets(text: str) -> list[Number]:
    """LO:HI for each whole budget between, or one budget."""
    if ":" not in text:
        return [number(text)]
    low, high = bounds(text)
    if high - low >= limits.BATCH_SOLVES:
        raise ArgumentTypeError(f"this is over {limits.BATCH_SOLVES:,} budgets, the limit. Give fewer")
    return list(range(low, high + 1))


def name(text: str) -> str:
    """Under an ASCII locale, a name that was typed in UTF-8 arrives as escaped bytes."""
    return text.encode(errors="surrogateescape").decode(errors="surrogateescape")


def column(text: str) -> tuple[str, str]:
    field, equals, chosen = name(text).partition("=")
    if not equals:
        raise ArgumentTypeError(f"{quote(text)} lacks '='. Give FIELD=NAME, such as capacity=lanes")
    return field.strip().lower(), chosen.strip()


def amount(text: str) -> tuple[Number, bool]:
    """The number, and whether it is in percent."""
    return number(text.strip().removesuffix("%")), text.strip().endswith("%")


def horizon(text: str) -> int:
    if re.fullmatch(r"[\d.]+\s*[a-z]{1,8}([\d.]+[a-z]+)*|\d+(:\d\d)+", text.strip(), re.IGNORECASE):
        raise ArgumentTypeError(f"this counts periods. For a length of real time, give --duration {text.strip()}")
    return whole(0, limits.HORIZON)(text)


def seconds(text: str) -> Limit:
    """A bare number, or a time with its unit."""
    given = time_or(limit)(text)
    return given.seconds if isinstance(given, Time) else given
