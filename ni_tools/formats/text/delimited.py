"""Delimited text: finding the delimiter, and keeping text from becoming a formula."""

from __future__ import annotations

import csv
import io
import re
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any

from ni_tools import limits
from ni_tools.errors import InputError, printable
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.cells import MARKS
from ni_tools.formats.text.records import gather
from ni_tools.formats.text.table import HEADER_WITHIN, Table
from ni_tools.model.numbers import Number, digits

DELIMITERS = ",;\t| "
GUARDED = re.compile(r"'*[=+\-@\s]")
"""A spreadsheet would run, or a reader trim, text that starts so. An apostrophe in front keeps it text."""
CONTROLS = re.compile(r"[\0-\x08\x0b-\x1f\x7f-\x9f]")
"""These are written as escapes, since they could start a row or steer a terminal."""
RowTest = Callable[[Sequence[str]], int]
_LAST_LINE = "\0"
_OPENING = 100_000
csv.field_size_limit(max(csv.field_size_limit(), 2**24))


def _split(text: str, delimiter: str, whole: bool = True) -> Table:
    """Every row that holds something. The columns are named 1, 2, 3 and so on."""
    text = text.replace("\t", " ") if delimiter == " " else text
    reader = csv.reader(io.StringIO(f"{text}\n{_LAST_LINE}"), delimiter=delimiter, skipinitialspace=True)
    most = min(limits.TABLE_CELLS, limits.memory() // 30, 20 * len(text) + 10**6)
    try:
        columns, gaps = gather(reader, delimiter == " ", _unguarded, ABSENT, most if whole else limits.TABLE_CELLS)
    except csv.Error as error:
        cause = f"the row cannot be read: {error}. Check its quotation marks."
        raise InputError(cause, f"line {reader.line_num}") from None
    except OverflowError as error:
        cause = f"the table would have over {most:,} cells, the limit for it here. Check this row's separators."
        raise InputError(cause, f"line {error}") from None
    table = Table.numbered(columns, lambda row: f"line {row + 1 + gaps[bisect_left(gaps, (row + 1,)) - 1][1]}")
    if whole and not (columns and columns[0][-1] == _LAST_LINE):
        place = table.place(len(table) - 1) if columns else "line 1"
        raise InputError("the row cannot be read: a quotation mark is never closed. Close it.", place)
    for column in columns:
        assert isinstance(column, list)
        column.pop()
    return table


def _opening_rows(text: str, delimiter: str) -> list[list[str]]:
    with suppress(InputError):  # another delimiter may suit, and the full reading reports what is really wrong
        table = _split(re.match(rf"(?:\s*.*\n?){{{3 * HEADER_WITHIN}}}", text[:_OPENING])[0], delimiter, whole=False)  # type: ignore[index]
        return [table.row(row) for row in range(min(len(table), HEADER_WITHIN))]
    return []


def split_text(text: str, is_header: RowTest, decimal: str | None, fits: RowTest | None = None) -> Table:
    """All the rows, split where that gives a header. Failing that, where most rows fit and are alike."""
    declared = re.match(r'"?sep=([^\n"])"?[,;\t]*\n', text, re.IGNORECASE)
    text = "\n" + text[declared.end() :] if declared else text
    openings = {mark: _opening_rows(text, mark) for mark in (declared[1] if declared else DELIMITERS)}
    headers = [
        (mark == " ", index, -len(row), mark)
        for mark, rows in openings.items()
        for index, row in enumerate(rows)
        if is_header(row)
    ]
    if not headers:
        for comment in re.finditer(r"^[ \t]*[#%](?=[ \t](.*))", text[:_OPENING], re.MULTILINE):
            if is_header(comment[1].split()):
                return split_text(text[: comment.start()] + text[comment.end() :], is_header, decimal, fits)
    delimiter = min(headers)[-1] if headers else max(openings, key=lambda m: _merit(openings[m], m, fits))
    table = _split(text, delimiter)
    table.mark = MARKS.get(decimal or "")
    table.point_by_default = delimiter != ";"
    table.delimiter = delimiter
    table.quoted = re.match(r'\s*"', text) is not None and re.search(r'\n"\d+".*\s*\Z', text[-_OPENING:]) is not None
    return table


def _merit(rows: list[list[str]], delimiter: str, fits: RowTest | None) -> tuple[int, int, int, float]:
    """A comma or a space is the likeliest to stand inside a cell, so they lose ties. A decimal comma loses most."""
    rows = [row for row in rows if len(row) > 1 and (not fits or fits(row))]
    clean = sum(not any(cell.count('"') % 2 for cell in row) for row in rows)
    decimal_commas = delimiter == " " and all(re.fullmatch(r"[^,]*|\d+,\d+", cell) for row in rows for cell in row)
    decimal_commas = decimal_commas and any("," in cell for row in rows for cell in row)
    return len(rows), clean, sum(map(fits or bool, rows)), 1.5 if decimal_commas else " ,|;\t".find(delimiter)


def _unguarded(cell: str) -> str:
    return cell[1:] if GUARDED.match(cell, 1) else cell


def write_rows(rows: Iterable[Sequence[Any]], delimiter: str = ",") -> str:
    def cell(value: Any) -> str:
        if isinstance(value, str):
            text = CONTROLS.sub(lambda found: printable(found[0]), value)
            return "'" + text if GUARDED.match(text) else text
        if isinstance(value, bool):
            return str(value).lower()
        return digits(value) if isinstance(value, Number) else "" if value is None or value is ABSENT else str(value)

    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return out.getvalue()
