"""A table of named columns, from a CSV file or a graph's attributes, and which column holds what."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ni_tools.errors import InputError, listing, note, quote, suggest
from ni_tools.formats.text.cells import marks_shown
from ni_tools.formats.text.json_text import ABSENT

Vocabulary = Mapping[str, str]
"""For each field, the other column names that mean it."""


def plain(name: str) -> str:
    """A column name without case, punctuation or a unit in brackets."""
    return re.sub(r"(?<=\w)\s?[(\[][^()\[\]]{0,40}[)\]]$|[\W_]", "", name.strip()[:200]).casefold()


def candidates(names: Sequence[str], field: str, vocabulary: Vocabulary, chosen: Mapping[str, str]) -> list[int]:
    """The columns that could hold a field. The user's choice comes first, then the field's own name."""
    if field in chosen:
        wanted = chosen[field]
        found = [i for i, name in enumerate(names) if name == wanted]
        found = found or [i for i, name in enumerate(names) if plain(name) == plain(wanted)]
        return found if wanted else []
    taken = {plain(name) for name in chosen.values()}
    free = [(i, plain(name)) for i, name in enumerate(names) if plain(name) not in taken]
    others = vocabulary[field].split()
    return [i for i, name in free if name == field] or [i for i, name in free if name in others]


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

    @classmethod
    def of_records(cls, records: Sequence[Mapping[Any, Any]], place: Callable[[int], str], text: bool) -> Table:
        keys = list(dict.fromkeys(key for record in records for key in record))
        if len(keys) > 1000:
            raise InputError("there are over 1,000 different attributes, the limit. Drop those not needed.")
        columns: list[Sequence[Any]] = [[record.get(key, ABSENT) for record in records] for key in keys]
        return cls(list(map(str, keys)), columns, place, text=text)


class Fields:
    """A table's columns, by the field that they hold."""

    def __init__(self, table: Table, vocabulary: Vocabulary, chosen: Mapping[str, str], prefix: str = "") -> None:
        self.table, self.found = table, dict[str, int]()
        for field in vocabulary:
            matches = candidates(table.names, field, vocabulary, chosen)
            if len(matches) > 1:
                raise InputError(
                    f"the columns {listing(table.names[i] for i in matches)} could each be {quote(field)}. "
                    f"Choose with --column {prefix}{field}=NAME, or rename one."
                )
            if matches:
                self.found[field] = matches[0]
            elif chosen.get(field):
                remedy = suggest(chosen[field], table.names) or f" The columns are {listing(table.names, 20)}."
                raise InputError(f"there is no column {quote(chosen[field])}.{remedy}", f"--column {field}")

    def __contains__(self, field: str) -> bool:
        return field in self.found

    def cells(self, field: str) -> Sequence[Any]:
        return self.table.columns[self.found[field]]

    def place(self, field: str, row: int) -> str:
        return f"{self.table.place(row)}, {quote(self.table.names[self.found[field]])}"

    def decimal_marks(self, fields: Iterable[str]) -> dict[str, str | None]:
        """Each column goes by its own cells, or else by those of the others."""
        table, fields = self.table, [field for field in fields if field in self]
        if table.mark:
            return dict.fromkeys(fields, table.mark)
        distinct = {field: set(self.cells(field)) for field in fields}
        shown = {field: marks_shown(cells) for field, cells in distinct.items()}
        marks: dict[str, str | None] = {}
        for field, own in shown.items():
            evidence = own or set().union(*shown.values())
            commas = (cell for cell in distinct[field] if isinstance(cell, str) and "," in cell and cell[0] != "[")
            if not evidence and table.point_by_default and not any(commas):
                evidence = {"."}
            marks[field] = min(evidence) if len(evidence) == 1 else None
        return marks

    def read(self, field: str, convert: Callable[[Any], Any]) -> list[Any]:
        """Convert each cell. Equal text is converted once."""
        known: dict[Any, Any] = {}
        values = []
        try:
            for cell in self.cells(field):
                if type(cell) is not str:
                    values.append(cell if cell is ABSENT else convert(cell))
                    continue
                if cell not in known:
                    known[cell] = convert(cell)
                values.append(known[cell])
        except InputError as error:
            raise InputError(error.message, self.place(field, len(values))) from None
        return values

    def explain(self, what: str) -> None:
        names = self.table.names
        taken = ", ".join(f"{field} = {quote(names[index])}" for field, index in self.found.items())
        ignored = [name for index, name in enumerate(names) if name and index not in self.found.values()]
        if taken or ignored:
            note(f"{what}: took {taken or 'none'}" + (f"; ignored {listing(ignored, 20)}." if ignored else "."))
