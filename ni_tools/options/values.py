"""The kinds of value that options take. Each has one parser, for a flag's text and a keyword's value alike."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from functools import partial
from numbers import Integral, Real
from typing import Any, NamedTuple

from ni_tools import limits
from ni_tools.errors import InputError, listing, quote
from ni_tools.model.budget import Budget
from ni_tools.model.numbers import Limit, Number, exact, from_fraction, product
from ni_tools.model.parts import resource_name
from ni_tools.model.times import DATE_EXAMPLE, Time, date_in, time_given
from ni_tools.options.declaring import Value

NO_LIMIT = ("inf", "null", "none", "never")
SCALED = ("capacity", "speed", "supply")
NUMERAL = r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,9})?"


class Amount(NamedTuple):
    number: Number
    in_percent: bool


def wrong_type(given: object, remedy: str, place: str = "") -> InputError:
    return InputError(f"this is of the type {type(given).__name__}. {remedy}", place)


def _is_numeral(text: str) -> bool:
    return bool(re.fullmatch(NUMERAL, text.strip(), re.IGNORECASE | re.ASCII))


def _is_unlimited(given: Any) -> bool:
    if isinstance(given, str):
        return given.lower() in NO_LIMIT
    return given is None or (isinstance(given, Real | Decimal) and given == float("inf"))


def _number(given: Any) -> Number:
    if not isinstance(given, str):
        return exact(given, "")
    if not _is_numeral(given):
        raise InputError(f"{quote(given)} is not a number. Give one like 3 or 2.5.")
    return exact(Decimal(given), "")


def _positive(given: Any) -> Number:
    if (number := _number(given)) == 0:
        raise InputError("0 is too small. Give a number above 0.")
    return number


def _limit(given: Any) -> Limit:
    return None if _is_unlimited(given) else _number(given)


def _whole(given: Any, least: int = 0, most: int = limits.PERIODS) -> int:
    number = _number(given)
    if not isinstance(number, int) or not least <= number <= most:
        raise InputError(f"{quote(given)} is out of range. Give a whole number, {least} to {most:,}.")
    return number


def _whole_or_unlimited(given: Any) -> int | None:
    return None if _is_unlimited(given) else _whole(given)


def _seed(given: Any) -> int:
    if isinstance(given, Integral) or (isinstance(given, str) and re.fullmatch(r"-[0-9]{1,18}", given)):
        return int(given)
    return _whole(given)


def _horizon(given: Any) -> int:
    looks_like_a_time = r"[\d.]+\s*[a-z]{1,8}([\d.]+[a-z]+)*|\d+(:\d\d)+"
    if isinstance(given, str) and re.fullmatch(looks_like_a_time, given.strip(), re.IGNORECASE):
        raise InputError(f"this counts periods. For a length of real time, give --duration {given.strip()}.")
    return _whole(given, 0, limits.HORIZON)


def _is_a_timedelta(given: Any) -> bool:
    return hasattr(given, "total_seconds")


def _time(given: Any, may_be_zero: bool = False) -> Time:
    if _is_a_timedelta(given):
        from ni_tools.formats.text.cells import time_text

        given = time_text(given)
    if may_be_zero and re.fullmatch(r"0+(\.0*)?\s*(s|min|h|d)", str(given)):
        return Time(0)
    return time_given(str(given))


def _datetime(given: Any) -> datetime:
    if (found := date_in(given)) is None:
        raise InputError(f"{quote(given)} is no date with a time. Give one such as {DATE_EXAMPLE}.")
    return found


def _time_or(bare: Callable[[Any], Any], given: Any, may_be_zero: bool = False) -> Any:
    """A time with its unit, or else what `bare` makes of a number."""
    is_words = isinstance(given, str) and not (_is_unlimited(given) or _is_numeral(given))
    return _time(given, may_be_zero) if is_words or _is_a_timedelta(given) else bare(given)


def _seconds(given: Any) -> float | None:
    found = _time_or(_limit, given)
    if found is None:
        return None
    return float(found.seconds if isinstance(found, Time) else found)


def _share(given: Any) -> Number:
    """0.02, or 2%."""
    in_percent = isinstance(given, str) and given.endswith("%")
    return _number(given[:-1] + "e-2" if in_percent else given)


def _fraction(given: Any) -> Number:
    if (share := _share(given)) > 1:
        raise InputError(f"{quote(given)} is more than all. Give a share from 0 to 1.")
    return share


def _amount(given: Any) -> Amount:
    if isinstance(given, str) and given.strip().endswith("%"):
        return Amount(_number(given.strip().removesuffix("%")), in_percent=True)
    if isinstance(given, str) and not _is_numeral(given):
        raise InputError(f"{quote(given)} is not a number, and is no share. Give one such as 500 or 95%.")
    return Amount(_number(given), in_percent=False)


def _range(given: Any) -> tuple[int, int]:
    """LO:HI, a pair, or one number for both ends."""
    listed = given.split(":") if isinstance(given, str) and ":" in given else given
    ends = [_whole(end) for end in (listed if isinstance(listed, tuple | list) else (listed, listed))]
    if len(ends) != 2 or ends[0] > ends[1]:
        example = "1:10" if isinstance(given, str) else "(1, 10)"
        cause = "runs backwards, so it is no range" if len(ends) == 2 else "is no range"
        raise InputError(f"{quote(given)} {cause}. Give the least and the most, as {example}.")
    return ends[0], ends[1]


def _budget(given: Any) -> Budget:
    if isinstance(given, Mapping):
        raise wrong_type(given, "Give a number here, and the named ones as budgets={'crash': 2}.")
    return Budget(_number(given))


def _amounts(text: str) -> list[Number]:
    """LO:HI, LO:HI:STEP, or one number."""
    if ":" not in text:
        return [_number(text)]
    if text.count(":") > 2:
        raise InputError(f"{quote(text)} is no range. Give LO:HI, or LO:HI:STEP, such as 0:20:5.")
    low, high, step = (Fraction(_number(part)) for part in f"{text}:1".split(":")[:3])
    if low > high:
        raise InputError(f"{quote(text)} runs backwards, so it is no range. Give the least and the most, as 1:10.")
    if not step:
        raise InputError(f"the step of {quote(text)} is 0. Give a number above 0.")
    if (steps := (high - low) // step) >= limits.BATCH_SOLVES:
        raise InputError(f"this is over {limits.BATCH_SOLVES:,} budgets, the limit. Give fewer.")
    return [from_fraction(low + count * step) for count in range(steps + 1)]


def _listed(texts: Iterable[str]) -> list[str]:
    return [item.strip() for text in texts for item in text.split(",")]


def _budget_list(texts: Iterable[str]) -> list[Budget]:
    """Each once, in the order given."""
    return list(dict.fromkeys(Budget(amount) for item in _listed(texts) for amount in _amounts(item)))


def _name_and_amount(text: str) -> tuple[str, str]:
    name, _, amount = as_typed(text).rpartition("=")
    return resource_name(name.strip(), ""), amount


def _named_budgets(given: Any) -> dict[str, Number]:
    """A dict, or several of NAME=N."""
    if isinstance(given, Mapping):
        return {resource_name(name, ""): _number(amount) for name, amount in given.items()}
    if not isinstance(given, list):
        raise wrong_type(given, "Give a dict, such as {'crash': 2}.")
    budgets: dict[str, Number] = {}
    for name, text in map(_name_and_amount, map(str, given)):
        if "=" in name and "," in name:
            raise InputError("this has several budgets. Give each its own flag, as --budget fire=1 --budget crash=2.")
        if budgets.setdefault(name, _number(text)) != _number(text):
            raise InputError(f"the resource {quote(name)} is given two budgets. Give it one.")
    return budgets


def _named_budget_lists(texts: Iterable[str]) -> dict[str, list[Budget]]:
    by_name: dict[str, list[str]] = {}
    for name, text in map(_name_and_amount, texts):
        by_name.setdefault(name, []).append(text)
    return {name: _budget_list(listed) for name, listed in by_name.items()}


def as_typed(text: str) -> str:
    """Under an ASCII locale, a name that was typed in UTF-8 arrives as escaped bytes."""
    try:
        return text.encode(errors="surrogateescape").decode(errors="surrogateescape")
    except UnicodeEncodeError:  # it has a surrogate of its own, so it came from no shell
        return text


def _names(given: Any) -> tuple[str, ...]:
    """One id, or several."""
    from ni_tools.formats.text.cells import name_of

    is_several = isinstance(given, Iterable) and not isinstance(given, str)
    return tuple(as_typed(name_of(name)) for name in (given if is_several else [given]))


def _attribute(given: Any) -> str | None:
    if not isinstance(given, str):
        raise wrong_type(given, "Give the name of one attribute, such as 'name'.")
    return as_typed(given) or None


def _columns(given: Any) -> dict[str, str]:
    """A dict, or several of FIELD=NAME."""
    if isinstance(given, Mapping):
        return {str(field): str(name) for field, name in given.items()}
    if not isinstance(given, list):
        raise wrong_type(given, "Give a dict, such as {'capacity': 'lanes'}.")
    chosen = {}
    for text in map(str, given):
        field, equals, name = as_typed(text).partition("=")
        if not equals:
            raise InputError(f"{quote(text)} lacks '='. Give FIELD=NAME, such as capacity=lanes, or in Python a dict.")
        chosen[field.strip().lower()] = name.strip()
    return chosen


def _factors(given: Any) -> dict[str, Number]:
    """A dict, or several of FIELD=FACTOR. Two factors for one field are multiplied."""
    texts = [given] if isinstance(given, str) else given
    pairs = given.items() if isinstance(given, Mapping) else (str(text).partition("=")[::2] for text in texts)
    factors: dict[str, Number] = {}
    for field, factor in pairs:
        if factor == "":
            raise InputError(f"{quote(field)} lacks its factor. Give FIELD=FACTOR, such as capacity=0.8.")
        name = _choice(SCALED, str(field).strip().lower())
        factors[name] = product(factors.get(name, 1), _positive(_share(factor)))
    return factors


def _path(given: Any) -> str | os.PathLike[str]:
    if not isinstance(given, str | os.PathLike):
        raise wrong_type(given, "Give the name of a file.")
    return given


def _function(given: Any) -> Any:
    if not callable(given):
        raise wrong_type(given, "Give a function that takes a line of text, such as print.")
    return given


def _choice(choices: Sequence[str], given: Any) -> str:
    if not isinstance(given, str) or given not in choices:
        raise InputError(f"{quote(given)} is unknown. Use {listing(choices, 30)}.")
    return given


def whole(least: int = 0, most: int = limits.PERIODS) -> Value:
    return Value(partial(_whole, least=least, most=most), "int", "N")


def some_of(choices: Sequence[str]) -> Value:
    def parse(texts: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(_choice(choices, item) for item in _listed(texts)))

    return Value(parse, "str", "A,B", repeats=True)


def one_of(choices: Iterable[str]) -> Value:
    listed = tuple(choices)
    return Value(partial(_choice, listed), "str", choices=listed)


SWITCH = Value(bool, "bool")
TEXT = Value(str, "str", "NAME")
NUMBER = Value(_number, "Amount", "N")
LIMIT = Value(_limit, "Amount | str", "N")
BUDGET = Value(_budget, "Amount", "N")
NAMED_BUDGETS = Value(_named_budgets, "Mapping[str, Amount]", "NAME=N", repeats=True)
BUDGET_LIST = Value(_budget_list, "str", "LIST", repeats=True)
NAMED_BUDGET_LISTS = Value(_named_budget_lists, "str", "NAME=LIST", repeats=True)
RESOURCE = Value(lambda given: resource_name(as_typed(str(given)), ""), "str", "NAME")
SEED = Value(_seed, "int", "N")
COUNT_OR_ALL = Value(_whole_or_unlimited, "int", "N", takes_none=True)
HORIZON = Value(_horizon, "int", "T")
TIME = Value(_time, "RealTime", "TIME")
DATETIME = Value(_datetime, "datetime | str", "DATETIME")
TIME_OR_NUMBER = Value(partial(_time_or, _positive), "Amount | RealTime", "TIME")
TRANSIT = Value(partial(_time_or, _whole, may_be_zero=True), "int | RealTime", "TIME")
REPAIR = Value(partial(_time_or, _whole_or_unlimited), "float | RealTime", "TIME")
SECONDS = Value(_seconds, "Amount | RealTime", "SECONDS", takes_none=True)
SHARE = Value(_share, "Amount | str", "SHARE")
FRACTION = Value(_fraction, "Amount | str", "SHARE")
AMOUNT = Value(_amount, "Amount | str", "N")
RANGE = Value(_range, "int | tuple[int, int] | str", "LO:HI")
NAMES = Value(_names, "Iterable[Any]", "ID", repeats=True)
ATTRIBUTE = Value(_attribute, "str", "ATTRIBUTE")
COLUMNS = Value(_columns, "Mapping[str, str]", "FIELD=NAME", repeats=True)
FACTORS = Value(_factors, "Mapping[str, Amount]", "FIELD=FACTOR", repeats=True)
PATH = Value(_path, "FilePath", "FILE")
FUNCTION = Value(_function, "Callable[[str], None]", "FUNCTION")
