"""A table of named columns, from a CSV file, a sheet or a graph's attributes."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, NamedTuple

from ni_tools.errors import InputError
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.ledger import Ledger, Omission, Reason

HEADER_WITHIN = 100
"""The header is looked for in so many rows."""


class Origin(NamedTuple):
    ledger: Ledger
    records: Sequence[int]
    """The one that each row is from."""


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
    origin: Origin | None = None
    """None while each row is one record of the input, and none has been left out."""
    lacks: Callable[[int, str], bool] = lambda record, name: False
    """Tells whether a record has no such property at all, which only some formats can show, and a blank is not."""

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

    @property
    def ledger(self) -> Ledger:
        return self.origin.ledger if self.origin else Ledger(len(self))

    @property
    def records(self) -> Sequence[int]:
        return self.origin.records if self.origin else range(len(self))

    def keep(self, rows: Sequence[int]) -> Table:
        """These rows, which may repeat. The others must be counted, or they will be reported as lost."""

        def part(column: Sequence[Any]) -> Sequence[Any]:
            return column[rows.start : rows.stop] if isinstance(rows, range) else [column[row] for row in rows]

        place = self.place
        origin = Origin(self.ledger, part(self.records))
        return replace(self, columns=list(map(part, self.columns)), place=lambda row: place(rows[row]), origin=origin)

    def counting(self, rows: Collection[int], reason: Reason, detail: str = "") -> Table:
        """The same table, with these rows counted as left out unless they are used after all."""
        if not rows:
            return self
        records = self.records
        return self.with_omission(Omission([records[row] for row in rows], reason, detail, self.place(min(rows))))

    def with_omission(self, omission: Omission) -> Table:
        return replace(self, origin=Origin(self.ledger.with_omissions([omission]), self.records))

    def without(self, rows: Collection[int], reason: Reason) -> Table:
        if not rows:
            return self
        gone = set(rows)
        is_at_the_top = max(gone) == len(gone) - 1
        rest = range(len(gone), len(self)) if is_at_the_top else [row for row in range(len(self)) if row not in gone]
        return self.counting(rows, reason).keep(rest)

    def close(self, file: str = "") -> None:
        """Every row that it still has was used."""
        self.ledger.close(self.records, file)
