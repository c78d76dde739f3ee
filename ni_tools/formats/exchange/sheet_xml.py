"""What calamine does not tell of a workbook, from its XML: its size, uncomputed formulas, and ODS's merged cells."""

from __future__ import annotations

import io
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from xml.etree.ElementTree import Element, iterparse

from ni_tools import limits
from ni_tools.errors import InputError
from ni_tools.formats.text.archive import Archive
from ni_tools.formats.text.cells import UNCOMPUTED

Cell = tuple[int, int]
"""A row and a column, from 0."""
DIGITS = "0123456789"
ERROR_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


@dataclass
class Marks:
    """What is known of one sheet."""

    rows: int = 0
    columns: int = 0
    """These two span all the cells that hold something."""
    text: int = 0
    """The characters of text, with every repeat counted."""
    errors: dict[Cell, str] = field(default_factory=dict)
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)


def _local(name: str) -> str:
    """Return an element's or an attribute's name without its namespace, which differs between dialects."""
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.items()}


def _elements(xml: bytes | None, *names: str) -> Iterator[Element]:
    """Yield each element of these names once it is whole, and then free it."""
    endings = tuple(f"}}{name}" for name in names)
    for _, element in iterparse(io.BytesIO(xml)) if xml else ():
        if element.tag.endswith(endings) or element.tag in names:
            yield element
            element.clear()


def _column(letters: str) -> int:
    """Return the number, from 1, of a column such as AB."""
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters.upper())))


def _xlsx_sheet(xml: bytes, shared: list[int]) -> Marks:
    """`shared` has the length of each string that cells may refer to."""
    marks = Marks()
    columns = set()
    for row in _elements(xml, "row"):
        namespace = row.tag.removesuffix("row")
        for cell in (cell for cell in row if len(cell) and "r" in cell.attrib):
            letters = cell.attrib["r"].rstrip(DIGITS)
            number = int(cell.attrib["r"][len(letters) :])
            columns.add(letters)
            marks.rows = max(marks.rows, number)
            value = cell.findtext(namespace + "v")
            if value and cell.get("t") == "s":
                marks.text += sum(shared[int(value) : int(value) + 1])
            elif not value and cell.get("t") != "str" and cell.findtext(namespace + "f"):
                marks.errors[number - 1, _column(letters) - 1] = UNCOMPUTED
    marks.columns = max(map(_column, columns), default=0)
    return marks


def _xlsx(archive: Archive) -> dict[str, Marks]:
    links = _elements(archive.find("xl/_rels/workbook.xml.rels"), "Relationship")
    files = {link.get("Id"): PurePosixPath(link.get("Target", "")).name for link in links}
    sheets = map(_attributes, _elements(archive.find("xl/workbook.xml"), "sheet"))
    names = {files.get(sheet.get("id")): sheet.get("name", "") for sheet in sheets}
    shared = [sum(map(len, item.itertext())) for item in _elements(archive.find("xl/sharedStrings.xml"), "si")]
    paths = {path: names.get(PurePosixPath(path).name) for path in archive.names if path.endswith(".xml")}
    return {name: _xlsx_sheet(archive.read(path), shared) for path, name in paths.items() if name is not None}


def _ods(xml: bytes | None) -> dict[str, Marks]:
    """Rows, cells and spaces can be repeated, so a few bytes can stand for billions."""
    found: dict[str, Marks] = {}
    marks = Marks()
    row = 0
    for element in _elements(xml, "table-row", "table"):
        given = _attributes(element)
        if _local(element.tag) == "table":
            name = given.get("name", "")
            found[f"{name} {len(found)}" if name in found else name] = marks
            marks = Marks()
            row = 0
        else:
            repeats = int(given.get("number-rows-repeated", 1))
            _mark_ods_row(marks, element, row, repeats)
            row += repeats
    return found


def _mark_ods_row(marks: Marks, element: Element, row: int, rows: int) -> None:
    column = 0
    for cell in element:
        given = _attributes(cell)
        columns = int(given.get("number-columns-repeated", 1))
        if "formula" in given or any("value" in name for name in given):
            marks.rows = row + rows
            marks.columns = max(marks.columns, column + columns)
            text = "".join(cell.itertext())
            spaces = sum(int(_attributes(space).get("c", 1)) for space in cell.iterfind(".//{*}s"))
            marks.text += (len(text) + sum(map(len, given.values())) + spaces) * rows * columns
            if cell.get(ERROR_TYPE) == "error":
                marks.errors[row, column] = text.strip() or "#N/A"
            if given.keys() & {"number-rows-spanned", "number-columns-spanned"}:
                down, across = (int(given.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
                marks.merged.append(((row, column), (row + down - 1, column + across - 1)))
        column += columns


def marks_of(archive: Archive) -> dict[str, Marks]:
    """By sheet. calamine holds each sheet as a whole rectangle, so one that is too large is refused here."""
    found = _xlsx(archive) | _ods(archive.find("content.xml"))
    cells = sum(marks.rows * marks.columns for marks in found.values())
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
