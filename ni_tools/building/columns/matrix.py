"""A square matrix of capacities, from the row's node to the column's."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from ni_tools.building.columns.fields import candidates
from ni_tools.building.columns.vocabulary import ENDS
from ni_tools.errors import InputError, listing, warn
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.cells import is_number
from ni_tools.formats.text.table import HEADER_WITHIN, Table


@lru_cache(1000)
def _empty(cell: Any) -> bool:
    return cell is ABSENT or re.fullmatch(r"0*[.,]?0*([eE][-+]?\d+)?|[-–—]|NA", str(cell)) is not None


def _labels(grid: Table) -> tuple[int, list[str]] | None:
    """The row that names the columns, and its names, if the first column holds the same."""
    size = len(grid.columns) - 1
    if size < 2 or not 0 <= (at := len(grid) - size - 1) < HEADER_WITHIN:
        return None
    names = grid.row(at)[-size:]
    sides = [str(cell) for cell in grid.columns[0][at + 1 :]]
    corner = grid.row(at)[:-size]
    if len(set(names)) < size or set(names) != set(sides) or (any(map(is_number, corner)) and size < 4):
        return None
    has_header = any(all(candidates(grid.row(row), end, ENDS, {}) for end in ENDS) for row in range(at))
    if has_header and grid.columns[0][at] is not ABSENT:  # the last rows of a list of arcs can look like a matrix
        return None
    return at, names


def is_labelled(grid: Table) -> bool:
    return _labels(grid) is not None


def refuse_if_nearly(grid: Table) -> None:
    """For rows that are nothing else: do most of the first row's names head rows too?"""
    names = set(grid.row(0)[1:] if len(grid) else ())
    sides = {str(cell) for column in grid.columns[:1] for cell in column[1:]}
    if (
        len(names & sides) > 1
        and 2 * len(names & sides) > len(names | sides) - 1
        and not any(map(is_number, names ^ sides))
    ):
        raise InputError(
            "this looks like a matrix, but its rows and columns differ in "
            f"{listing(sorted(names ^ sides), 4) or 'number'}. "
            "Give each node one row and one column, and nothing else."
        )


def _is_bare(grid: Table) -> bool:
    """Numbers alone, with nothing on the diagonal."""
    size = len(grid)
    return (
        size == len(grid.columns) > 1
        and all(_empty(grid.columns[i][i]) for i in range(size))
        and all(_empty(cell) or is_number(str(cell)) for column in grid.columns for cell in set(column))
    )


def as_arcs(grid: Table, chosen: Mapping[str, str], asked: bool, undirected: bool) -> Table | None:
    """The matrix as a table of arcs, if that is what the rows are."""
    if not asked and {"from", "to"} & set(chosen):
        return None
    if labelled := _labels(grid):
        body = grid.keep(range(labelled[0] + 1, len(grid)))
        tails = list(map(str, body.columns[0]))
        heads = labelled[1]
        columns = body.columns[1:]
    elif _is_bare(grid) or (asked and len(grid) >= len(grid.columns)):
        body = grid
        columns = grid.columns
        tails = heads = [str(i + 1) for i in range(len(grid))]
        if not asked:
            warn(
                f"this was read as a matrix of capacities, whose nodes are 1 to {len(grid)}. --from matrix confirms "
                "that. If it is a list of arcs, give --column from=1 --column to=2."
            )
    elif asked:
        raise InputError("this is no square matrix. Give a row and a column for each node, with the same names.")
    else:
        return None
    cells = {
        (row, i): cell
        for i, column in enumerate(columns)
        for row, cell in enumerate(column)
        if not _empty(cell) and tails[row] != heads[i]
    }
    found = sorted(cells)
    if undirected:  # each link of a symmetric matrix is listed twice
        by_name = {(tails[row], heads[i]): cell for (row, i), cell in cells.items()}
        order = {name: row for row, name in enumerate(tails)}
        found = [(r, i) for r, i in found if r < order[heads[i]] or by_name.get((heads[i], tails[r])) != cells[r, i]]
    return replace(
        body,
        origin=None,  # from here on, a record is a cell
        names=["from", "to", "capacity"],
        columns=[[tails[row] for row, _ in found], [heads[i] for _, i in found], [cells[at] for at in found]],
        place=lambda arc: f"{body.place(found[arc][0])}, under {heads[found[arc][1]][:60]!r}",
    )
