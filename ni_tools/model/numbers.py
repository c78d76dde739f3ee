"""Exact numbers: an int or a Decimal, never a binary float."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal, localcontext
from fractions import Fraction
from math import gcd, lcm
from numbers import Integral, Real
from typing import TypeVar

from ni_tools import limits
from ni_tools.errors import InputError, quote

Number = int | Decimal
Limit = Number | None
"""None is "without limit"."""
Capacity = Limit | tuple[Limit, ...]
"""One value for all periods, or one for each, the last holding on."""
Series = Number | tuple[Number, ...]
"""Likewise, but never without limit."""

LARGEST = int(sys.float_info.max)
Value = TypeVar("Value", bound=Limit)
_WIDE = Context(prec=2000)


def exact(value: object, place: str) -> Number:
    """A number >= 0 from any Python number. A float counts as the digits that it prints."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{quote(value)} is not a number. Give a number >= 0.", place)
    if isinstance(value, Integral):
        number: Number = int(value)
    else:
        number = value if isinstance(value, Decimal) else Decimal(repr(float(value)))
        if not number.is_finite():
            raise InputError(f"{number} is not a finite number. Give a number >= 0.", place)
    if number < 0:
        raise InputError(f"{quote(number)} is negative. Give a number >= 0.", place)
    if number > LARGEST:
        raise InputError("the number is above 1.8e308, the limit. Use a larger unit.", place)
    if decimal_places(number) > limits.DECIMAL_PLACES:
        raise InputError(f"the number has over {limits.DECIMAL_PLACES} decimal places. Round it.", place)
    return int(number) if number == int(number) else number


def whole(value: object, place: str, most: int = limits.PERIODS) -> int:
    number = exact(value, place)
    if not isinstance(number, int):
        raise InputError(f"{quote(number)} is not a whole number. Round it, or use a finer unit.", place)
    if number > most:
        raise InputError(f"{quote(number)} is above the limit of {most:,}. Give a smaller number.", place)
    return number


def decimal_places(number: Number) -> int:
    return 0 if isinstance(number, int) else max(0, -int(number.as_tuple().exponent))


def terminates(value: Fraction) -> bool:
    """Do its decimal digits end?"""
    return pow(10, value.denominator.bit_length(), value.denominator) == 0


def from_fraction(value: Fraction) -> Number:
    """The number equal to a fraction whose denominator divides a power of ten."""
    if value.denominator == 1:
        return value.numerator
    return _WIDE.divide(Decimal(value.numerator), Decimal(value.denominator))


def nearest(value: Fraction, round_down: bool = False, round_up: bool = False) -> Number:
    """The number itself if its digits end, and else its first 12."""
    if terminates(value):
        return from_fraction(value)
    rounded = Context(12, ROUND_FLOOR if round_down else ROUND_CEILING if round_up else ROUND_HALF_EVEN).divide(
        value.numerator, value.denominator
    )
    return from_fraction(Fraction(rounded))


def total(numbers: Iterable[Number]) -> Number:
    with localcontext(_WIDE):
        return from_fraction(Fraction(sum(numbers)))


def total_of_limits(limits: Sequence[Limit]) -> Limit:
    """Return their sum, which has no limit if any of them has none."""
    return None if None in limits else total(limit or 0 for limit in limits)


def product(one: Number, other: Number) -> Number:
    return one * other if type(one) is int is type(other) else from_fraction(Fraction(one) * Fraction(other))


def difference(larger: Number, smaller: Number) -> Number:
    return from_fraction(Fraction(larger) - Fraction(smaller))


def digits(number: Number) -> str:
    """The number in full, without an exponent."""
    return str(number) if isinstance(number, int) else format(number, "f")


def grouped(number: Number) -> str:
    """The number in full, for people: 3,699,000."""
    return format(number, "," if isinstance(number, int) else ",f")


def at_period(capacity: Value | tuple[Value, ...], period: int) -> Value:
    return capacity[min(period, len(capacity) - 1)] if isinstance(capacity, tuple) else capacity


def with_periods(capacity: Capacity, changes: dict[int, Limit]) -> Capacity:
    """The capacity with some periods changed, and every other as it was."""
    length = max(max(changes) + 2, len(capacity) if isinstance(capacity, tuple) else 0)
    return tuple(changes.get(period, at_period(capacity, period)) for period in range(length))


def common_unit(values: Sequence[Limit | Fraction]) -> tuple[Fraction, list[int | None]]:
    """The largest unit of which each value is a whole multiple, and those multiples."""
    ratios = [None if value is None else value.as_integer_ratio() for value in values]
    denominator = lcm(*{ratio[1] for ratio in ratios if ratio})
    wholes = [ratio and ratio[0] * (denominator // ratio[1]) for ratio in ratios]
    divisor = gcd(*filter(None, wholes)) or 1
    return Fraction(divisor, denominator), [value and value // divisor for value in wholes]
