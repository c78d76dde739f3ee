"""Which rows of a sheet or a text file are arcs, and which are titles, a header, units, counts or totals.

A row that could be an arc is never dropped in silence, unless no other row names its ends.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from ni_tools.building.columns import headers, matrix
from ni_tools.building.columns.fields import candidates, plain, position
from ni_tools.building.columns.vocabulary import ALL_ARC_FIELDS, ARCS, ENDS
from ni_tools.errors import InputError, warn
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.cells import is_number
from ni_tools.formats.text.ledger import Reason
from ni_tools.formats.text.records import find
from ni_tools.formats.text.table import HEADER_WITHIN, Table
from ni_tools.options.reading import Options

NEEDS = (
    "the arcs' ends, and this is no other known format. Give --column from=NAME and --column to=NAME, "
    "with the column's number, from 1, as NAME if there is no header."
)
WORDS = {word for field, others in ALL_ARC_FIELDS.items() for word in (plain(field), *others.split())}
NUMBERS = ("capacity", "cost", "transit", "repair")
SAMPLE = 20
UNITS_ROW = Reason("as a row of units, since it has no numbers", is_doubtful=True)
TOTALS = Reason("as totals, since they name no arc", is_doubtful=True)
COUNTS = Reason("as a line of counts", is_doubtful=True)
TITLES = Reason("as a title or a header")


class ArcRows:
    def __init__(self, options: Options) -> None:
        self.options = options
        self.chosen = options.tables.arc_columns
        self.terminals = options.terminals.named
        self.ends = [position(self.chosen.get(end, "")) for end in ENDS]
        self.by_number = min(self.ends) >= 0

    def is_header(self, row: Sequence[str]) -> bool:
        """Where the ends are chosen by number, no row is a header by its look alone."""
        return not self.by_number and all(candidates(row, end, ENDS, self.chosen) for end in ENDS)

    def fits(self, row: Sequence[str]) -> int:
        """0 unless this could be an arc, with its columns where the user says. More if it names a terminal."""
        numbers = [position(self.chosen.get(field, "")) for field in NUMBERS]
        possible = len(row) > max(self.ends) and all(
            is_number(row[i] or "0") or row[i][0] == "[" if i < len(row) else i != numbers[0] for i in numbers if i >= 0
        )
        return possible and 1 + len(self.terminals.intersection(row))

    def table(self, grid: Table) -> Table:
        options = self.options
        square = matrix.as_arcs(
            grid, options.tables.columns, options.decoding.format == "matrix", options.ways.undirected
        )
        if square is not None:
            return square
        table = self._by_number(grid) if self.by_number else self._by_name(grid)
        if not len(table):
            raise InputError("there is a header, but no arcs under it. The file may be cut short.")
        self.ends = [candidates(table.names, end, ENDS, self.chosen)[0] for end in ENDS]
        if len(table) > 1 and self._are_units(table):
            table = replace(table, names=self._names_with_units(table)).without([0], UNITS_ROW)
        return self._without_totals(table)

    def _by_name(self, grid: Table) -> Table:
        if (at := headers.header_row(grid, self.is_header)) is None:
            matrix.refuse_if_nearly(grid)
            raise headers.no_header(grid, NEEDS)
        header = grid.row(at)
        table = headers.below(grid, at)
        self.ends = [candidates(header, end, ENDS, self.chosen)[0] for end in ENDS]
        remedy = "If there is no header, choose the columns by number, from 1: --column from=1 --column to=2."
        if "0" in (self.chosen.get(end) for end in ENDS):
            if at or [cell for cell in header if cell] != list(map(str, range(sum(map(bool, header))))):
                raise InputError(f"there is no column '0'. {remedy}", "--column")
            warn(f"{grid.place(at)} was taken for a header that numbers the columns. {remedy}")
        elif self._could_be_an_arc(grid, at):
            warn(f"{grid.place(at)} was taken for the header, but it could be an arc. {remedy}")
        above = [row for row in range(at) if len(grid.row(row)) == len(header) and self._joined(grid, row, at)]
        if above:
            warn(f"{grid.place(above[0])} could be an arc, but it is above the header, so it was skipped. {remedy}")
        return table

    def _could_be_an_arc(self, grid: Table, at: int) -> bool:
        """Nodes are often called 'source' or 'u'. A true header has no numbers, or names another field."""
        header = grid.row(at)
        others = [name for i, name in enumerate(header) if i not in self.ends]
        if any(plain(name) in WORDS or name in self.chosen.values() for name in others):
            return False
        if others:
            return any(map(is_number, others)) and self._joined(grid, at)
        return all(sum(column.count(name) for column in grid.columns) > 1 for name in header)

    def _joined(self, grid: Table, row: int, header: int = -1) -> bool:
        """If this row were an arc, would it touch a terminal or another row's end?"""
        cells = [grid.columns[i][row] for i in self.ends]
        unnamed = [*cells, *(grid.columns[i][header] for i in self.ends if header >= 0)]
        return any(
            str(name) in self.terminals or sum(grid.columns[i].count(name) for i in self.ends) > unnamed.count(name)
            for name in cells
            if name is not ABSENT
        )

    def _by_number(self, grid: Table) -> Table:
        if max(self.ends) >= len(grid.columns):
            raise InputError(f"no row has {max(self.ends) + 1} cells. Count the columns from 1.", "--column")
        first = 0
        header: list[str] = []
        while first < min(len(grid), HEADER_WITHIN):
            row = grid.row(first)
            if self._are_counts(grid, first):
                grid = grid.counting([first], COUNTS)
            elif len(row) == 1 or self._are_words(grid, first):
                grid = grid.counting([first], TITLES)
                header = row if len(row) > max(self.ends) and not header else header
            else:
                break
            first += 1
        if not header and first < len(grid) and len(row) > 2 and row in (grid.names, ["0", *grid.names[:-1]]):
            warn(f"{grid.place(first)} was read as an arc. If it is a header that numbers the columns, remove it.")
        numbered = set(map(position, self.chosen.values()))
        names = [header[i] if i < len(header) and i not in numbered else name for i, name in enumerate(grid.names)]
        return replace(grid.keep(range(first, len(grid))), names=names)

    def _are_words(self, grid: Table, at: int) -> bool:
        row = grid.row(at)
        sample = [grid.row(i) for i in range(max(at + 1, len(grid) - SAMPLE), len(grid))]
        if any(name in row for name in self.chosen.values() if name and position(name) < 0):
            return True
        over_numbers = [
            i
            for i, cell in enumerate(row)
            if cell and cell[0] != "[" and not is_number(cell) and sample
            if all(i < len(other) and is_number(other[i]) for other in sample)
        ]
        if any(plain(row[i]) in WORDS for i in over_numbers if i not in self.ends):
            return True
        ends = [row[i] for i in self.ends if i < len(row)]
        wordy = set(over_numbers).difference(self.ends) or set(self.ends) <= set(over_numbers)
        return bool(wordy or all(plain(end) in WORDS for end in ends)) and not self._joined(grid, at)

    def _are_counts(self, grid: Table, at: int) -> bool:
        """Such as "nodes arcs". Where that could as well be an arc that matters, it stays one, with a warning."""
        row = grid.row(at)
        if not (0 < len(row) <= 3 and all(cell.isdecimal() and len(cell) < 12 for cell in row)):
            return False
        counts = list(map(int, row))
        arcs = len(grid) - at - 1
        if len(row) == 1 or arcs not in counts or not arcs:
            return len(row) == 1
        if len(row) < min(len(grid.row(i)) for i in range(at + 1, min(len(grid), at + SAMPLE))):
            return True
        nodes = {str(name) for i in self.ends for name in grid.columns[i][at + 1 :]}
        top = max((int(name) for name in nodes if name.isdecimal() and len(name) < 12), default=-2)
        counts.remove(arcs)
        if not {len(nodes), top, top + 1}.issuperset(counts):
            return False
        ends = {row[i] for i in self.ends if i < len(row)}
        if len(ends) < 2 or ends.isdisjoint(nodes | self.terminals):
            return True
        warn(f"{grid.place(at)} was read as an arc, but it could be a line of counts. If it is, remove it.")
        return False

    def _are_units(self, table: Table) -> bool:
        cells = table.row(0)
        below = table.row(1)
        rest = [i for i, cell in enumerate(cells) if cell and i not in self.ends]
        if any(is_number(cells[i]) or re.match(r"\[?\d", cells[i]) for i in rest):
            return False
        measured = {i for field in ARCS for i in candidates(table.names, field, ARCS, self.chosen) if field in NUMBERS}
        return any(i < len(below) and is_number(below[i]) for i in measured.intersection(rest)) and not self._joined(
            table, 0
        )

    def _names_with_units(self, table: Table) -> list[str]:
        """The first row's cells go into the names, so that they are read as any header's units are."""
        names = list(table.names)
        for index, cell in enumerate(table.row(0)):
            if cell and index not in self.ends and names[index] not in self.chosen.values() and not self.by_number:
                names[index] = names[index] if names[index][-1:] in ")]" else f"{names[index]} ({cell.strip('()[]')})"
        return names

    def _without_totals(self, table: Table) -> Table:
        """A total lacks an end, and says that it is one, or else is the last row and lacks both."""
        tails, heads = (table.columns[i] for i in self.ends)
        if find(tails, ABSENT) < 0 > find(heads, ABSENT):
            return table
        totals = [
            row
            for row, ends in enumerate(zip(tails, heads, strict=True))
            if ABSENT in ends
            if headers.TOTAL.search(" ".join(table.row(row))) or (ends == (ABSENT, ABSENT) and row == len(table) - 1)
        ]
        return table.without(totals, TOTALS)
