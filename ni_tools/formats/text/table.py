"""A table of named columns, from a CSV file, a sheet or a graph's attributes."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

from ni_tools.errors import InputError
from ni_tools.formats.text.absent import ABSENT

HEADER_WITHIN = 100
"""The header is looked for in so many rows."""


@dataclass
class Table:
    names: list[str]
    columns: list[Sequence[Any]]
    place: Callable[[int], str]
    """Where a row is in the file."""
    mark: str | None = "."
    """The decimal mark. None: the cells must show it."""
    point_by_default: bool = True
    """Is 1.200 a little over one, if nothing shows otherwise?"""
    text: bool = True
    """Are lists and meta held as JSON text?"""
    delimiter: str = ""
    """Where there is one, a cell past the header's last may be a piece of another."""
    quoted: bool = False
    """Do the lines start with quoted numbers, under a quoted header?"""

    @classmethod
    def of_records(cls, records: Sequence[Mapping[Any, Any]], place: Callable[[int], str], text: bool) -> Table:
        keys = list(dict.fromkeys(chain.from_iterable(records)))
        if len(keys) > 1000:
            raise InputError("there are over 1,000 different attributes, the limit. Drop those not needed.")
        columns: list[Sequence[Any]] = [[record.get(key, ABSENT) for record in records] for key in keys]
        return cls(list(map(str, keys)), columns, place, text=text)

    @classmethod
    def numbered(cls, columns: list[Sequence[Any]], place: Callable[[int], str]) -> Table:
        return cls([str(i + 1) for i in range(len(columns))], columns, place)

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def row(self, row: int) -> list[str]:
        """As text, up to its last cell."""
        cells = ["" if column[row] is ABSENT else str(column[row]) for column in self.columns]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def keep(self, rows: Sequence[int]) -> Table:
        def part(column: Sequence[Any]) -> Sequence[Any]:
            return column[rows.start : rows.stop] if isinstance(rows, range) else [column[row] for row in rows]

        place = self.place
        return replace(self, columns=list(map(part, self.columns)), place=lambda row: place(rows[row]))
