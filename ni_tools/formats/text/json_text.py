"""JSON with exact numbers, written one arc or strike to a line."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import chain
from numbers import Integral, Real
from typing import Any

from simplejson import JSONEncoder

from ni_tools import limits
from ni_tools.errors import InputError, quote
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.rows import object_lines

TOO_DEEP = f"the nesting is deeper than {limits.NESTING} levels, the limit. Flatten it."


def parse(text: str) -> Any:
    try:
        value = json.loads(text, parse_float=Decimal, parse_constant=Decimal)
        # Checking each object for repeated keys is slow, so do it only if the keys do not add up.
        keys = _shallow_keys(value)
        if keys != text.count(":") and keys != sum(text.count(gap + ":") for gap in '" \t\n' if gap in text):
            json.loads(text, parse_float=str, object_pairs_hook=_refuse_repeats)
    except json.JSONDecodeError as error:
        short = not text[error.pos :].strip() or error.msg.startswith("Unterminated")
        cause = "the JSON ends too soon. The file may be cut short, or the command before it may have failed."
        if not short:
            cause = f"this is not valid JSON ({error.msg}, at {quote(text[error.pos :][:20])}). Mend it there."
        raise InputError(cause, f"line {error.lineno}, column {error.colno}") from None
    except RecursionError:
        raise InputError(TOO_DEEP) from None
    except InputError:
        raise
    except (ValueError, ArithmeticError):
        raise InputError("a number has thousands of digits. Round it, or use null for no limit.") from None
    return value


def _shallow_keys(value: Any) -> int:
    """No more than the keys in the value, and all of them if no list's objects hold objects."""
    if isinstance(value, dict):
        return len(value) + sum(map(_shallow_keys, value.values()))
    return sum(map(len, value)) if isinstance(value, list) and set(map(type, value)) == {dict} else 0


def _refuse_repeats(pairs: list[tuple[str, Any]]) -> None:
    if len(dict(pairs)) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                place = f"the object that starts {quote(pairs[0][0])}: {quote(pairs[0][1])}"
                raise InputError(f"the key {quote(key)} is given twice. Keep one.", place)
            seen.add(key)


def too_deep(value: Any) -> bool:
    level = [value]
    for _ in range(limits.NESTING + 1):
        level = [item for item in level if isinstance(item, dict | list)]
        if not level:
            return False
        level = [child for item in level for child in (item.values() if isinstance(item, dict) else item)]
    return True


def _as_plain(value: Any) -> Any:
    """Return what stands in JSON for a value that the encoder does not know."""
    if isinstance(value, Rows):
        rows = zip(*value.columns.values(), strict=True)
        return [{key: cell for key, cell in zip(value.columns, row, strict=True) if cell is not ABSENT} for row in rows]
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Real):  # such as numpy's
        return int(value) if isinstance(value, Integral) else float(value)
    raise InputError(f"a {type(value).__name__} cannot be written as JSON. Use text, numbers, lists or dicts.")


_ENCODER = JSONEncoder(ensure_ascii=False, allow_nan=True, namedtuple_as_object=False, default=_as_plain)


def inline(value: Any) -> str:
    """Return the value as JSON on one line. A Decimal keeps its digits."""
    try:
        return _ENCODER.encode(value)
    except TypeError as error:
        raise InputError(f"this cannot be written as JSON ({error}). Use text for the keys of a dict.") from None


class Rows:
    """A list of objects, given by column, and written one to a line."""

    def __init__(self, columns: Mapping[str, Sequence[Any]]) -> None:
        self.columns = columns

    def joined(self, between: str) -> str:
        return object_lines(self.columns, self.columns.values(), between, ABSENT, inline)

    def pieces(self, between: str) -> Iterator[str]:
        """Yield the same text in pieces, none of which is empty."""
        if text := self.joined(between):
            yield text

    def lines(self) -> list[str]:
        return text.split("\n") if (text := self.joined("\n")) else []


def unless(default: object, column: Sequence[Any]) -> list[Any]:
    """The column, with this value left out."""
    return [ABSENT if value == default else value for value in column]


class Block(dict[str, Any]):
    """An object written one key to a line. Absent values are left out."""


class Lines(list[str]):
    """A list whose items are JSON already."""


def dump(value: Any, end: str = "") -> str:
    return "".join([*pieces_of(value), end])


def pieces_of(value: Any, indent: str = "") -> Iterator[str]:
    """Yield the value's JSON in pieces, so that a large one need not be held whole."""
    inner = indent + "  "
    between = f",\n{inner}"
    items: list[Iterable[str]]
    if isinstance(value, Block):
        given = ((key, item) for key, item in value.items() if item is not ABSENT)
        items = [chain([f"{inline(key)}: "], pieces_of(item, inner)) for key, item in given]
    elif isinstance(value, Rows):
        body = value.pieces(between)
        first = next(body, None)
        items = [] if first is None else [chain([first], body)]
    elif isinstance(value, Lines):
        items = [[between.join(value)]] if value else []
    elif isinstance(value, list) and value and isinstance(value[0], Block):
        items = [pieces_of(item, inner) for item in value]
    else:
        yield inline(value)
        return
    opening, closing = "{}" if isinstance(value, Block) else "[]"
    yield opening
    for index, item in enumerate(items):
        yield between if index else f"\n{inner}"
        yield from item
    yield f"\n{indent}{closing}" if items else closing


def optional(value: Any) -> Any:
    return ABSENT if value is None else value


def in_ascii(text: str) -> str:
    """Return the same JSON, with an escape for each character that is not plain ASCII."""
    return re.sub(r"[^\x00-\x7e]", lambda match: json.dumps(match[0])[1:-1].replace("\x7f", r"\u007f"), text)
