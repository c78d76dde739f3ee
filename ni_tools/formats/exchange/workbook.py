"""Excel and ODS workbooks, through calamine."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

from python_calamine import CalamineWorkbook, CellError, SheetVisibleEnum

from ni_tools.errors import InputError, note, quote
from ni_tools.formats.contents import Sheets
from ni_tools.formats.exchange.sheet_xml import Marks, marks_of
from ni_tools.formats.source import Source
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.cells import MARKS, time_text
from ni_tools.formats.text.table import Table


def _cell(value: Any) -> Any:
    """A number is what the spreadsheet shows at its full 15 digits. A date is text, and so no number."""
    if isinstance(value, str):
        return value.strip() or ABSENT
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) <= 2**53 else Decimal(f"{value:.15g}")
    if isinstance(value, CellError):
        return value.value
    if isinstance(value, timedelta):
        return time_text(value)
    return str(value) if isinstance(value, bool | date | time) else value


def _restore(rows: list[list[Any]], marks: Marks) -> None:
    """Mark the cells that come as blanks but are none, and give each of a merged range's cells its value.

    Words that are merged across columns are a title or a heading, so they stay in the first.
    """
    for (row, column), error in marks.errors.items():
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = error
    for (top, left), (bottom, right) in marks.merged:
        if top < len(rows) and left < len(rows[top]):
            value = rows[top][left]
            for cells in rows[top : bottom + 1]:
                stop = left + 1 if isinstance(value, str) else min(right + 1, len(cells))
                cells[left:stop] = [value] * (stop - left)


def _grid(name: str, rows: list[list[Any]], decimal: str | None) -> Table:
    converted = ((number, list(map(_cell, row))) for number, row in enumerate(rows, 1))
    kept = [(number, row) for number, row in converted if row.count(ABSENT) < len(row)]
    margin = min((next(i for i, cell in enumerate(row) if cell is not ABSENT) for _, row in kept), default=0)
    kept = [(n, row) for n, row in kept if not (str(row[margin])[0] == "#" and row.count(ABSENT) == len(row) - 1)]
    columns: list[Sequence[Any]] = list(zip(*(row for _, row in kept), strict=True))
    table = Table.numbered(columns[margin:], lambda row: f"sheet {quote(name)}, row {kept[row][0]}")
    return replace(table, mark=MARKS.get(decimal or ""), point_by_default=False)


def _sheets(source: Source) -> Iterator[tuple[str, list[list[Any]]]]:
    """A hidden sheet is read only if it is asked for."""
    marked = marks_of(source.archive) if source.archive else {}
    is_ods = source.archive is not None and "content.xml" in source.archive.names
    book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
    for about in book.sheets_metadata:
        name = about.name
        asked = about.name.strip().casefold() == (source.sheet or "").strip().casefold()
        if about.visible != SheetVisibleEnum.Visible and not asked:
            note(f"skipped the hidden sheet {quote(name)}.")
        elif (sheet := book.get_sheet_by_name(name, load_merged_cells=not is_ods)).start:
            rows = sheet.to_python(skip_empty_area=False, preserve_errors=True)
            marks = marked.get(name, Marks())
            if not is_ods:  # calamine knows nothing of its merged cells
                marks.merged += sheet.merged_cell_ranges
            _restore(rows, marks)
            yield name, rows


def read_workbook(source: Source) -> Sheets:
    try:
        found = dict(_sheets(source))
    except (KeyboardInterrupt, MemoryError, InputError):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        raise InputError(f"the workbook cannot be read ({str(error)[:200]}). Save it again, or as CSV.") from None
    grids = {name: grid for name, rows in found.items() if len(grid := _grid(name, rows, source.decimal))}
    if not grids:
        raise InputError(
            "the workbook is empty. If its cells are formulas, open it and save it, to store their values."
        )
    return Sheets(grids)
