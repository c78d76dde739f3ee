"""The values in tables, as people type them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from datetime import timedelta
from decimal import Decimal
from numbers import Real
from typing import Any

from ni_tools.errors import InputError, quote
from ni_tools.formats.text.json_text import TOO_DEEP, inline, parse, too_deep
from ni_tools.model.numbers import Limit, Number, exact, product, whole
from ni_tools.model.parts import checked_damage
from ni_tools.model.times import HOUR

UNLIMITED = {"inf", "+inf", "infinity", "infinite", "unlimited", "null", "none", "never", "∞"}
TRUTH = dict.fromkeys(["true", "yes", "y", "t", "1", "1.0"], True)
TRUTH |= dict.fromkeys(["false", "no", "n", "f", "0", "0.0"], False)
MARKS = {"point": ".", "comma": ","}
_GROUPERS = " '’\u00a0\u202f\u2009"
LONGEST_NUMBER = 1000
UNCOMPUTED = "a formula with no stored value"
"""What stands in such a cell of a workbook."""
_ASCII = {ord("−"): "-"} | {ord(c) + 0xFEE0: c for c in "0123456789.,+-"}
"""The minus sign, and full-width forms."""
CURRENCY = re.compile(r"[$¢£¥\u20a0-\u20bf]")


def _pattern(mark: str, grouper: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{grouper}{_GROUPERS}]\d{{3}})+|[1-9]\d?(?:[{grouper}]\d\d)+[{grouper}]\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d{{1,9}})?", re.ASCII)


PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_CLEAN = {
    ".": str.maketrans(dict.fromkeys("," + _GROUPERS)),
    ",": str.maketrans({**dict.fromkeys("." + _GROUPERS), ",": "."}),
}


def marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell can only be read with."""
    shown = set()
    for cell in cells:
        fitting = [
            m for m, pattern in PATTERNS.items() if pattern.fullmatch(cell[:LONGEST_NUMBER].strip().translate(_ASCII))
        ]
        if len(fitting) == 1:
            shown.add(fitting[0])
    return shown


def is_number(cell: str) -> bool:
    text = CURRENCY.sub("", cell[:LONGEST_NUMBER]).strip().translate(_ASCII)
    return is_unlimited(text) or any(pattern.fullmatch(text) for pattern in PATTERNS.values())


def signed_number(cell: Any, mark: str | None = ".") -> Any:
    """Text as a number, and anything else as it is. With no decimal mark, ambiguous text is refused."""
    if not isinstance(cell, str):
        return cell
    text = cell.strip().translate(_ASCII)
    if len(text) > LONGEST_NUMBER:
        raise InputError(f"a number of over {LONGEST_NUMBER} characters is too long. Round it.")
    if text.isascii() and text.isdigit():
        return int(text)
    readings = {m: Decimal(text.translate(_CLEAN[m])) for m in mark or ".," if PATTERNS[m].fullmatch(text)}
    if len(set(readings.values())) > 1:
        raise InputError(
            f"{quote(text)} is ambiguous: it could be {readings['.']} or {readings[',']}. "
            "Say which mark is the decimal one, with --decimal point or --decimal comma."
        )
    if text == UNCOMPUTED:
        raise InputError(f"this is {text}. Open the workbook and save it, to store the values.")
    if not readings and text.startswith("#"):
        raise InputError(f"{quote(text)} is a spreadsheet's error value. Mend the formula, or clear the cell.")
    if not readings:
        how = " with a decimal comma, as the others are" if mark == "," else ""
        raise InputError(f"{quote(text)} is not a number{how}. Give digits alone, or 'inf' for no limit.")
    return next(iter(readings.values()))


def number(cell: Any, mark: str | None = ".") -> Number:
    return exact(signed_number(cell, mark), "")


def is_unlimited(cell: Any) -> bool:
    if isinstance(cell, str):
        return cell.strip().casefold() in UNLIMITED
    if isinstance(cell, Decimal):
        return not cell.is_nan() and cell >= Decimal("1e999")
    return cell is None or (isinstance(cell, float) and cell == float("inf"))


def limit(cell: Any, mark: str | None = ".") -> Limit:
    return None if is_unlimited(cell) else number(cell, mark)


def periods(cell: Any, mark: str | None = ".") -> int | None:
    return None if is_unlimited(cell) else whole(signed_number(cell, mark), "")


def series(cell: Any, mark: str | None, one: Callable[[Any, str | None], Any] = limit) -> Any:
    """One value, or a list of them."""
    value = embedded(cell) if isinstance(cell, str) and cell.startswith("[") else cell
    if isinstance(value, list | tuple) and value and not any(isinstance(item, str) for item in value):
        return tuple(map(limit, value))
    return one(cell, mark)


def damage(cell: Any, mark: str | None) -> Any:
    """A share, a percentage, or a list of shares."""
    if isinstance(cell, str) and cell.endswith("%"):
        return checked_damage(Decimal(number(cell[:-1], mark)).scaleb(-2), "")
    return checked_damage(series(cell, mark, number), "")


def weight(cell: Any, mark: str | None) -> Any:
    return series(cell, mark, number)


def signed(cell: Any, mark: str | None = ".") -> Limit:
    """An exact number of either sign."""
    if is_unlimited(cell):
        return None
    value = signed_number(cell, mark)
    if isinstance(value, Real | Decimal) and str(value).startswith("-"):
        return Decimal(exact(Decimal(str(value)[1:]), "")).copy_negate()
    return exact(value, "")


def scaled(value: Any, factor: Number) -> Any:
    """A number or a list of them. What has no limit keeps none."""
    if isinstance(value, tuple):
        return tuple(scaled(item, factor) for item in value)
    return product(value, factor) if isinstance(value, int | Decimal) else value


def on_a_clock(cell: Any, first_part: int) -> Any:
    """A time under a header such as hh:mm, with its units written in. The header's first part has so many seconds."""
    text = str(cell).strip()
    if found := re.fullmatch(r"(\d+):([0-5]\d(?:[.,]\d+)?)", text):
        return f"{found[1]}h{found[2]}min" if first_part == HOUR else f"{found[1]}min{found[2]}s"
    if text.strip("0.,") and is_number(text) and not is_unlimited(cell):
        raise InputError(f"{quote(text)} has no colon, but the header says that it should. Mend one of them.")
    return cell if text.strip("0.,") else "0s"


def time_text(time: timedelta) -> str:
    """As a cell or a flag would have it."""
    return f"{Decimal(time // timedelta(microseconds=1)).scaleb(-6).normalize():f}s"


def name_of(value: Any) -> str:
    """An id of any type as text. A tuple, such as networkx's (node, period), becomes its JSON."""
    name = inline(value) if isinstance(value, list | tuple) else str(value)
    if not name or value is None:
        raise InputError("the id is empty. Give a name.")
    return name


def members(cell: Any) -> list[str]:
    """The values of an OpenStreetMap tag. OSMnx writes several as a Python list, and the map with ; or |."""
    if isinstance(cell, list | tuple):
        return [item for value in cell for item in members(str(value))]
    text = str(cell).strip()
    parts = re.split("[,;|]", text[1:-1]) if text[:1] + text[-1:] == "[]" else re.split("[;|]", text)
    return [part.strip(" '\"") for part in parts]


def flag(cell: Any) -> bool:
    if (text := str(cell).strip().casefold()) not in TRUTH:
        raise InputError(f"{quote(cell)} is neither true nor false. Give true, false, 1 or 0.")
    return TRUTH[text]


def embedded(cell: Any) -> Any:
    """The value of JSON kept in a text cell. Other text stays text."""
    try:
        value = parse(cell) if isinstance(cell, str) else cell
    except InputError:
        return cell
    if too_deep(value):
        raise InputError(TOO_DEEP)
    return value
