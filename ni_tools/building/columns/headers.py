"""Finds the header among the rows of a sheet or a text file."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import zip_longest

from ni_tools.building.columns.fields import plain
from ni_tools.building.columns.vocabulary import AHEAD, BACK
from ni_tools.errors import InputError, listing, warn
from ni_tools.formats.contents import Sheets, take_decimal_mark
from ni_tools.formats.known import FORMATS, load
from ni_tools.formats.recognition import format_of, is_text
from ni_tools.formats.source import Source
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.cells import is_number
from ni_tools.formats.text.delimited import split_text
from ni_tools.formats.text.ledger import NO_RECORD, Reason
from ni_tools.formats.text.table import HEADER_WITHIN, Table

TOTAL = re.compile(
    r"\b((sub|grand ?)?total(s|e|es|t)?|sum(me|ma|a)?|gesamt\w*|totaal|somme|razem|итого)\b|合計|合计", re.I
)
ABOVE_THE_HEADER = Reason("as titles above the header")
_BRACKETED_UNIT = re.compile(r"[(\[][^()\[\]]*[^\W\d][^()\[\]]*[)\]]")


def header_row(grid: Table, is_header: Callable[[Sequence[str]], bool]) -> int | None:
    return next((row for row in range(min(len(grid), HEADER_WITHIN)) if is_header(grid.row(row))), None)


class NoHeaderError(InputError):
    pass


def no_header(grid: Table, needs: str) -> InputError:
    widest = max(map(grid.row, range(min(len(grid), HEADER_WITHIN))), key=len, default=[])
    return NoHeaderError(f"no header row names {needs} The widest row has {listing(widest, 12) or 'nothing'}.")


def find_table(grid: Table, is_header: Callable[[Sequence[str]], bool], needs: str) -> Table:
    if (row := header_row(grid, is_header)) is None:
        raise no_header(grid, needs)
    return below(grid, row)


def below(grid: Table, header: int) -> Table:
    """The rows below this one, under its names."""
    names, rows = _of_two_rows(grid, header) or (grid.row(header), range(header, header + 1))
    body = grid.counting(rows, NO_RECORD).without(range(rows.stop), ABOVE_THE_HEADER)
    extra = [i for i in range(len(names), len(body.columns)) if body.columns[i].count(ABSENT) < len(body)]
    if extra == [len(names)] and grid.delimiter and _has_row_names(body, len(names)):
        names = ["", *names]
    elif extra and grid.delimiter:
        row = next(row for row in range(len(body)) if len(body.row(row)) > len(names))
        raise InputError(
            f"the row has {len(body.row(row))} cells, but the header has {len(names)}. "
            f"Name every column, and put quotation marks round any cell that holds {grid.delimiter!r}.",
            body.place(row),
        )
    return replace(body, names=names, columns=body.columns[: len(names)])


def _of_two_rows(grid: Table, header: int) -> tuple[list[str], range] | None:
    """The names and the rows of a header that has, say, Capacity above AB and BA, or above (t/day)."""
    for top in (row for row in (header, header - 1) if 0 <= row < len(grid) - 1):
        pairs = list(zip_longest(grid.row(top), grid.row(top + 1), fillvalue=""))
        if any(is_number(lower) for _, lower in pairs):
            continue
        if names := _with_sides(pairs, top == header) or _with_units(pairs, top == header):
            return names, range(top, top + 2)
    return None


def _with_sides(pairs: list[tuple[str, str]], upper_first: bool) -> list[str] | None:
    sided = [bool(re.fullmatch(f"{AHEAD}|{BACK}", plain(lower))) for _, lower in pairs]
    if sum(sided) < 2 or not pairs[sided.index(True)][0]:
        return None
    names = []
    heading = ""
    for (upper, lower), is_side in zip(pairs, sided, strict=True):
        heading = upper or heading
        alone = (upper or lower) if upper_first else (lower or upper)
        names.append(f"{lower} {heading}" if is_side else alone)
    return names


def _with_units(pairs: list[tuple[str, str]], upper_first: bool) -> list[str] | None:
    is_unit = [bool(upper and _BRACKETED_UNIT.fullmatch(lower)) for upper, lower in pairs]
    has_other_cells = any(lower and not unit for (_, lower), unit in zip(pairs, is_unit, strict=True))
    if not any(is_unit) or (upper_first and has_other_cells):
        return None
    return [f"{upper} {lower}" if unit else lower or upper for (upper, lower), unit in zip(pairs, is_unit, strict=True)]


def _has_row_names(body: Table, last: int) -> bool:
    """R writes a name before each row, and no heading for it."""
    first = body.columns[0]
    if len(set(first)) < len(first) or not all(cell is not ABSENT and cell.isdigit() for cell in first):
        return False
    if body.quoted:
        return True
    counted = list(first) == [str(row + 1) for row in range(len(first))] and ABSENT not in body.columns[last]
    if counted:
        warn(
            "each row has one more cell than the header, and starts with its own number. That was taken for R's row "
            "names, and left out. If it is data, give the header a name for every column."
        )
    return counted


def table_in(source: Source, is_header: Callable[[Sequence[str]], bool], needs: str) -> Table:
    """The table under such a header, from delimited text or from the first sheet that has one."""
    if is_text(source) or (kind := format_of(source)) not in ("workbook", "parquet"):
        return find_table(split_text(source.text, is_header, source.decimal), is_header, needs)
    if not isinstance(sheets := load(FORMATS[kind].reader)(source), Sheets):
        raise InputError("this is a map, where a table is needed. Save its columns alone, as CSV.")
    grids = list(sheets.grids.values())
    take_decimal_mark(grids, source.decimal)
    with_header = (grid for grid in grids if header_row(grid, is_header) is not None)
    return find_table(next(with_header, grids[0]), is_header, needs)
