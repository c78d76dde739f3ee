"""Excel and ODS workbooks, through calamine."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

from ni_tools import limits
from ni_tools.errors import InputError, quote
from ni_tools.formats.contents import Sheets
from ni_tools.formats.source import Source
from ni_tools.formats.text.archive import Archive
from ni_tools.formats.text.cells import MARKS
from ni_tools.formats.text.json_text import ABSENT
from ni_tools.formats.text.table import Table

_FILLED = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]{1,9})(\d{1,12})["'][^>]*(?<!/)>""")
_ODS = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^>]*)>")


def _xlsx_cells(xml: bytes) -> int:
    filled = _FILLED.findall(xml)
    letters = max((column.upper() for column, _ in filled), key=lambda column: (len(column), column), default=b"")
    width = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
    return int(width * max((int(row) for _, row in filled), default=0))


def _ods_cells(xml: bytes) -> int:
    """Rows and cells can be repeated, so a few bytes can stand for billions."""
    cells = rows = columns = height = width = 0
    for tag, given in _ODS.findall(xml):
        repeats = int(found[1][:15]) if (found := re.search(rb"""-repeated=["'](\d+)""", given)) else 1
        if tag == b"table":
            cells, rows, height, width = cells + height * width, 0, 0, 0
        elif tag == b"table-row":
            rows, columns = rows + repeats, 0
        else:
            columns += repeats
            if b"value" in given or b"formula" in given:
                height, width = rows, max(width, columns)
    return cells + height * width


def _refuse_oversize(archive: Archive) -> None:
    """calamine holds each sheet as a whole rectangle, so its size is found first."""
    cells = sum(_xlsx_cells(archive.read(name)) for name in archive.names if re.fullmatch(r"xl/.*\.xml", name))
    cells += _ods_cells(archive.find("content.xml") or b"")
    if cells > (most := min(limits.SHEET_CELLS, limits.memory() // 200)):
        raise InputError(
            f"the sheets span {cells:,} cells, above the limit of {most:,}. Delete stray cells far from the table, "
            "or save the sheet as CSV."
        )


def _cell(value: Any) -> Any:
    """A number is what the spreadsheet shows at its full 15 digits. A date is text, and so no number."""
    if isinstance(value, str):
        return value.strip() or ABSENT
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) <= 2**53 else Decimal(f"{value:.15g}")
    return str(value) if isinstance(value, bool | date | time | timedelta) else value


def _grid(name: str, rows: list[list[Any]], first: int, decimal: str | None) -> Table:
    converted = ((number, list(map(_cell, row))) for number, row in enumerate(rows, first + 1))
    kept = [(number, row) for number, row in converted if row.count(ABSENT) < len(row)]
    kept = [(n, row) for n, row in kept if not (str(row[0]).startswith("#") and row.count(ABSENT) == len(row) - 1)]
    columns: list[Sequence[Any]] = list(zip(*(row for _, row in kept), strict=True))
    table = Table.numbered(columns, lambda row: f"sheet {quote(name)}, row {kept[row][0]}")
    return replace(table, mark=MARKS.get(decimal or ""), point_by_default=False)


def read_workbook(source: Source) -> Sheets:
    from python_calamine import CalamineWorkbook

    if source.archive:
        _refuse_oversize(source.archive)
    found = {}
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            found[name] = (sheet.to_python(), sheet.start[0]) if sheet.start else ([], 0)
    except (KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        raise InputError(f"the workbook cannot be read ({str(error)[:200]}). Save it again, or as CSV.") from None
    grids = {name: grid for name, rows in found.items() if len(grid := _grid(name, *rows, source.decimal))}
    if not grids:
        raise InputError(
            "the workbook is empty. If its cells are formulas, open it and save it, to store their values."
        )
    return Sheets(grids)
