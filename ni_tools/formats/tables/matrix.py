"""A square matrix of capacities, from the row's node to the column's."""

from __future__ import annotations

from dataclasses import replace

from ni_tools.errors import InputError, warn
from ni_tools.formats.options import Options
from ni_tools.formats.tables.table import HEADER_WITHIN, Table
from ni_tools.formats.text.cells import is_number
from ni_tools.formats.text.json_text import ABSENT

EMPTY = {ABSENT, 0, "0", "0.0", "0,0", "-", "–", "—", "NA"}


def _labels(grid: Table) -> tuple[int, list[str]] | None:
    """The row that names the columns, and its names, if the first column holds the same."""
    size = len(grid.columns) - 1
    if size < 2 or not 0 <= (at := len(grid) - size - 1) < HEADER_WITHIN:
        return None
    names, sides = grid.row(at)[-size:], [str(cell) for cell in grid.columns[0][at + 1 :]]
    corner = grid.row(at)[:-size]
    if len(set(names)) < size or set(names) != set(sides) or (any(map(is_number, corner)) and size < 4):
        return None
    return at, names


def is_labelled(grid: Table) -> bool:
    return _labels(grid) is not None


def _is_bare(grid: Table) -> bool:
    """Numbers alone, with nothing on the diagonal."""
    size = len(grid)
    return (
        size == len(grid.columns) > 1
        and all(grid.columns[i][i] in EMPTY for i in range(size))
        and all(cell in EMPTY or is_number(str(cell)) for column in grid.columns for cell in set(column))
    )


def as_arcs(grid: Table, options: Options) -> Table | None:
    """The matrix as a table of arcs, if that is what the rows are."""
    asked = options.format == "matrix"
    if not asked and {"from", "to"} & set(options.columns):
        return None
    if labelled := _labels(grid):
        body = grid.keep(range(labelled[0] + 1, len(grid)))
        tails, heads, columns = list(map(str, body.columns[0])), labelled[1], body.columns[1:]
    elif _is_bare(grid) or (asked and len(grid) >= len(grid.columns)):
        body, columns = grid, grid.columns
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
        if cell not in EMPTY and tails[row] != heads[i]
    }
    found = sorted(cells)
    if options.undirected:  # each link of a symmetric matrix is listed twice
        by_name = {(tails[row], heads[i]): cell for (row, i), cell in cells.items()}
        order = {name: row for row, name in enumerate(tails)}
        found = [(r, i) for r, i in found if r < order[heads[i]] or by_name.get((heads[i], tails[r])) != cells[r, i]]
    return replace(
        body,
        names=["from", "to", "capacity"],
        columns=[[tails[row] for row, _ in found], [heads[i] for _, i in found], [cells[at] for at in found]],
        place=lambda arc: f"{body.place(found[arc][0])}, under {heads[found[arc][1]][:60]!r}",
    )
