"""Delimited text: finding the delimiter and the header, and keeping text from becoming a formula."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from ni_tools.errors import InputError, listing
from ni_tools.formats.tables.table import Table
from ni_tools.formats.text.cells import MARKS
from ni_tools.formats.text.json_text import ABSENT
from ni_tools.model.numbers import Number, digits

DELIMITERS = ",;\t| "
HEADER_WITHIN = 100
"""The header is looked for in so many rows."""
GUARDED = re.compile(r"'*[=+\-@\s]")
"""A spreadsheet would run, or a reader trim, text that starts so. An apostrophe in front keeps it text."""
_LAST_LINE = "\0"
csv.field_size_limit(max(csv.field_size_limit(), 2**24))


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The rows that hold something, each with the line that it starts on."""
    reader = csv.reader(io.StringIO(f"{text}\n{_LAST_LINE}"), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if row and row[-1].endswith(_LAST_LINE):
                if row == [_LAST_LINE]:
                    return
                raise csv.Error("a quotation mark is never closed")
            cells = list(map(str.strip, row))
            if any(cells) and not (cells[0].startswith("#") and not any(cells[1:])):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"the row cannot be read: {error}. Check its quotation marks.", f"line {line}") from None


def _opening_rows(text: str, delimiter: str) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        for _, row in islice(_rows(text[:100_000], delimiter), HEADER_WITHIN):
            rows.append(row[:1000])
    except InputError:
        pass  # another delimiter may suit, and the full reading reports what is really wrong
    return rows


def read_table(text: str, is_header: Callable[[Sequence[str]], bool], needs: str, decimal: str | None) -> Table:
    """The table under the first row that is a header. Without one, the columns are named 1, 2, 3 and so on."""
    declared = re.match(r'"?sep=([^\n"])"?[,;\t]*\n', text, re.IGNORECASE)
    text = "\n" + text[declared.end() :] if declared else text
    openings = {mark: _opening_rows(text, mark) for mark in (declared[1] if declared else DELIMITERS)}
    headers = [
        (mark == " ", index, -len(row), mark)
        for mark, rows in openings.items()
        for index, row in enumerate(rows)
        if is_header(row)
    ]
    if headers:
        _, above, _, delimiter = min(headers)
        rows = _rows(text, delimiter)
        names = next(islice(rows, above, None))[1]
    else:
        delimiter = max(openings, key=lambda mark: (sum(len(row) > 1 for row in openings[mark]), mark != " "))
        widest = max(openings[delimiter], key=len, default=[])
        rows, names = _rows(text, delimiter), [str(i + 1) for i in range(len(widest))]
        if not is_header(names):
            raise InputError(f"no header row names {needs} The widest row has {listing(widest, 12)}.")
    while not names[-1]:
        names.pop()
    lines, body, width = [], [], len(names)
    for line, row in rows:
        if len(row) != width:
            if any(row[width:]):
                raise InputError(
                    f"the row has {len(row)} cells, but the header has {width}. "
                    f"Put quotation marks round any cell that holds {delimiter!r}.",
                    f"line {line}",
                )
            row = row[:width] + [""] * (width - len(row))
        lines.append(line)
        body.append(row)
    columns: list[Sequence[Any]] = [[_unguarded(row[i]) for row in body] for i in range(width)]
    return Table(names, columns, lambda row: f"line {lines[row]}", MARKS.get(decimal or ""), delimiter != ";")


def _unguarded(cell: str) -> Any:
    return (cell[1:] if cell[0] == "'" and GUARDED.match(cell, 1) else cell) if cell else ABSENT


def write_rows(rows: Iterable[Sequence[Any]], delimiter: str = ",") -> str:
    def cell(value: Any) -> str:
        if isinstance(value, str):
            return "'" + value if GUARDED.match(value) else value
        if isinstance(value, bool):
            return str(value).lower()
        return digits(value) if isinstance(value, Number) else "" if value is None or value is ABSENT else str(value)

    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return out.getvalue()
