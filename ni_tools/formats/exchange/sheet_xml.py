"""What calamine does not tell of a workbook, from its XML: its size, its error cells, and ODS's merged cells."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field
from html import unescape

from ni_tools import limits
from ni_tools.errors import InputError
from ni_tools.formats.text.archive import Archive
from ni_tools.formats.text.cells import UNCOMPUTED

Cell = tuple[int, int]
"""A row and a column, from 0."""
_FILLED = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]{1,9})(\d{1,12})["'][^>]*(?<!/)>""")
_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^>]*?\bt=["']e["'][^>]*>)(?:<[^v]*?f\b[^>]*>[^<]*){0,2}<(?:\w+:)?v>([^<]*)""")
_NO_VALUE = re.compile(rb"""(<c\s(?![^>]*\bt=["']str)[^>]*>)<f\b[^>]*>[^<]*</f>(?:<v\s*/>|<v></v>)?</c>""")
_SHARED = re.compile(rb"""\bt=["']s["'][^>]*>\s*<(?:\w+:)?v>(\d{1,9})""")
_ODS = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^>]*)>")


@dataclass
class Marks:
    """Of one sheet."""

    cells: int = 0
    """The area of the rectangle that holds them."""
    text: int = 0
    """The bytes of text, with every repeat counted."""
    errors: dict[Cell, str] = field(default_factory=dict)
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)


def _attribute(tag: bytes, name: str) -> str:
    found = re.search(rb"""[\s:]%b=(["'])(.*?)\1""" % name.encode(), tag)
    return unescape(found[2].decode(errors="replace")) if found else ""


def _count(tag: bytes, name: str) -> int:
    return int(text[:15]) if name.encode() in tag and (text := _attribute(tag, name)).isdecimal() else 1


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters.upper())))


def _xlsx_sheet(xml: bytes, shared: list[int]) -> Marks:
    filled = _FILLED.findall(xml)
    width = max(map(_column, {letters for letters, _ in filled}), default=0)
    marks = Marks(cells=width * max((int(row) for _, row in filled), default=0))
    uses = Counter(map(int, _SHARED.findall(xml)))
    marks.text = sum(shared[number] * count for number, count in uses.items() if number < len(shared))
    errors = _ERROR.findall(xml) if re.search(rb"""t=["']e["']""", xml) else []
    errors += [(tag, UNCOMPUTED.encode()) for tag in _NO_VALUE.findall(xml)] if b"</f>" in xml else []
    for tag, error in errors:
        if place := _FILLED.match(tag):
            marks.errors[int(place[2]) - 1, _column(place[1]) - 1] = error.decode(errors="replace")
    return marks


def _xlsx(archive: Archive) -> dict[str, Marks]:
    links = re.findall(rb"<(?:\w+:)?Relationship\s[^>]*>", archive.find("xl/_rels/workbook.xml.rels") or b"")
    files = {_attribute(link, "Id"): _attribute(link, "Target").rpartition("/")[2] for link in links}
    sheets = re.findall(rb"<(?:\w+:)?sheet\s[^>]*>", archive.find("xl/workbook.xml") or b"")
    names = {files.get(_attribute(sheet, "id")): _attribute(sheet, "name") for sheet in sheets}
    shared = list(map(len, re.split(rb"<(?:\w+:)?si[\s/>]", archive.find("xl/sharedStrings.xml") or b"")[1:]))
    paths = [path for path in archive.names if re.fullmatch(r"xl/.*\.xml", path)]
    return {names.get(path.rpartition("/")[2], path): _xlsx_sheet(archive.read(path), shared) for path in paths}


def _ods(xml: bytes) -> dict[str, Marks]:
    """Rows, cells and spaces can be repeated, so a few bytes can stand for billions."""
    found: dict[str, Marks] = {}
    marks = Marks()
    row = rows = column = width = 0
    pieces = _ODS.split(xml)
    for kind, tag, content in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
        if kind == b"table":
            name = _attribute(tag, "name")
            marks = found[f"{name} {len(found)}" if name in found else name] = Marks()
            row = rows = width = 0
        elif kind == b"table-row":
            row = row + rows
            rows = _count(tag, "number-rows-repeated")
            column = 0
        else:
            columns = _count(tag, "number-columns-repeated")
            if b"value" in tag or b"formula" in tag:
                width = max(width, column + columns)
                marks.cells = (row + rows) * width
                spaces = sum(int(digits[:15]) for digits in re.findall(rb"""text:c=["'](\d+)""", content))
                marks.text += (len(tag) + len(content) + spaces) * rows * columns
                _mark_ods_cell(marks, (row, column), tag, content)
            column += columns
    return found


def _mark_ods_cell(marks: Marks, cell: Cell, tag: bytes, content: bytes) -> None:
    if b'value-type="error"' in tag:
        marks.errors[cell] = re.sub(rb"<[^>]*>", b"", content).decode(errors="replace").strip() or "#N/A"
    if b"-spanned" in tag:
        last = cell[0] + _count(tag, "number-rows-spanned") - 1, cell[1] + _count(tag, "number-columns-spanned") - 1
        marks.merged.append((cell, last))


def marks_of(archive: Archive) -> dict[str, Marks]:
    """By sheet. calamine holds each sheet as a whole rectangle, so one that is too large is refused here."""
    found = _xlsx(archive) | _ods(archive.find("content.xml") or b"")
    cells = sum(marks.cells for marks in found.values())
    text = sum(marks.text for marks in found.values())
    if cells > (most := min(limits.SHEET_CELLS, limits.memory() // 200)):
        raise InputError(
            f"the sheets span {cells:,} cells, above the limit of {most:,}. Delete stray cells far from the table, "
            "or save the sheet as CSV."
        )
    if text > (most := min(limits.INPUT_BYTES, limits.memory() // 8)):
        raise InputError(
            f"the cells hold {text // 2**20:,} MiB of text, above the limit of {most // 2**20:,}. Delete "
            "the long texts."
        )
    return found
