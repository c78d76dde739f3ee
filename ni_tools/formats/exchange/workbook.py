"""Excel and ODS workbooks, through calamine. Arcs and nodes may be two sheets."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

from ni_tools import limits
from ni_tools.errors import InputError, listing, note, quote, suggest, warn
from ni_tools.formats.draft import Draft
from ni_tools.formats.options import Options
from ni_tools.formats.source import Source
from ni_tools.formats.tables import headers, matrix
from ni_tools.formats.tables.arc_rows import ArcRows
from ni_tools.formats.tables.arcs import read_arcs
from ni_tools.formats.tables.nodes import is_node_header, read_nodes
from ni_tools.formats.tables.table import Table, candidates
from ni_tools.formats.tables.vocabulary import NODE_ID
from ni_tools.formats.text.archive import Archive
from ni_tools.formats.text.cells import MARKS
from ni_tools.formats.text.json_text import ABSENT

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


def sheets_of(source: Source, decimal: str | None) -> dict[str, Table]:
    """The rows of each sheet that has any, in order."""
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
    grids = {name: grid for name, rows in found.items() if len(grid := _grid(name, *rows, decimal))}
    if not grids:
        raise InputError(
            "the workbook is empty. If its cells are formulas, open it and save it, to store their values."
        )
    return grids


def read_workbook(source: Source, options: Options) -> Draft:
    grids, rows = sheets_of(source, options.decimal), ArcRows(options)
    if options.sheet is None:
        found = [
            name
            for name, grid in grids.items()
            if headers.header_row(grid, rows.is_header) is not None or matrix.is_labelled(grid)
        ]
        if len(found) > 1 or (not found and len(grids) > 1):
            raise InputError(
                f"the sheets {listing(found or grids)} could each hold the arcs. Choose with --sheet NAME."
            )
        name = (found or list(grids))[0]
    elif not (name := next((own for own in grids if own.strip().casefold() == options.sheet.strip().casefold()), "")):
        remedy = suggest(options.sheet, grids) or f" The sheets with cells are {listing(grids)}."
        raise InputError(f"there is no sheet {quote(options.sheet)}.{remedy}", "--sheet")
    draft = read_arcs(rows.table(grids.pop(name)), options, {})
    note(f"took the arcs from the sheet {quote(name)}.")
    if not options.nodes:
        _add_nodes(grids, rows, options, draft)
    return draft


def _add_nodes(grids: dict[str, Table], arcs: ArcRows, options: Options, draft: Draft) -> None:
    """From the one other sheet that has a header for nodes, and names some."""
    ends, found = {*draft.arcs["from"], *draft.arcs["to"]}, {}
    for name, grid in grids.items():
        at = headers.header_row(grid, lambda row: is_node_header(row, options))
        if at is not None and not arcs.is_header(grid.row(at)):
            table = headers.below(grid, at)
            if not ends.isdisjoint(
                map(str, table.columns[candidates(table.names, "id", NODE_ID, options.node_columns)[0]])
            ):
                found[name] = table
    if len(found) > 1:
        raise InputError(f"the sheets {listing(found)} could each hold the nodes. Save one apart, and give --nodes.")
    for name, table in found.items():
        read_nodes(table, options, draft)
        note(f"took the nodes from the sheet {quote(name)}.")
    if not found and (unread := [name for name in grids if "node" in name.casefold()]):
        warn(f"the sheet {quote(unread[0])} was not read: no header there names the nodes. Give --column node.id=NAME.")
