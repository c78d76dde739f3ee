"""Which column of a table holds what, and its cells as values."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

from ni_tools.building.columns.header_units import NO_UNIT, Unit, unit_of
from ni_tools.errors import InputError, listing, note, quote, suggest, warn
from ni_tools.formats.contents import FEATURE_ID
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.cells import (
    CURRENCY,
    embedded,
    limit,
    marks_shown,
    name_of,
    on_a_clock,
    scaled,
    series,
)
from ni_tools.formats.text.records import convert, kinds_of_text
from ni_tools.formats.text.table import Table
from ni_tools.model.names import repeats
from ni_tools.options.reading import LIMITS

Vocabulary = Mapping[str, str]
"""For each field, the column names that mean it. Its own comes first, unless it is listed among them."""


BLANKS = {"NA", "N/A", "#N/A", "NaN", "nan"}
"""How R, pandas and spreadsheets write a missing number."""
FILLED = ("capacity", "lane_capacity", "transit", "transit_seconds", "length", "speed")
"""An arc that lacks one of these is an error unless a flag or a lookup fills it, so there #N/A may pass for blank."""
COUNTS = ("supply", "demand")
"""In these, 1.200 is more likely to be twelve hundred than a little over one."""


@lru_cache(10_000)
def plain(name: str) -> str:
    """A column name without case, punctuation or a unit in brackets."""
    return re.sub(r"(?<=\w)\s?[(\[][^()\[\]]{0,40}[)\]]$|[\W_]", "", name.strip()[:200]).casefold()


def position(choice: str) -> int:
    """The column that a number chooses, counted from 0. -1 if it is no such number."""
    return int(choice) - 1 if re.fullmatch(r"[0-9]{1,3}", choice) else -1


def _chosen(names: Sequence[str], wanted: str) -> list[int]:
    found = [i for i, name in enumerate(names) if name == wanted]
    found = found or [i for i, name in enumerate(names) if plain(name) == plain(wanted)]
    return (found or [position(wanted)] * (0 <= position(wanted) < len(names))) if wanted else []


def candidates(names: Sequence[str], field: str, vocabulary: Vocabulary, chosen: Mapping[str, str]) -> list[int]:
    """The columns that could hold a field. The user's choice comes first, then the field's own name."""
    if field in chosen:
        return _chosen(names, chosen[field])
    taken = {i for wanted in chosen.values() for i in _chosen(names, wanted)}
    free = [(i, plain(name)) for i, name in enumerate(names) if i not in taken]
    tiers = [tier.split() for tier in vocabulary[field].split("|")]
    if not any(plain(field) in tier for tier in tiers):
        tiers.insert(0, [plain(field)])
    return next(filter(None, ([i for i, name in free if name in tier] for tier in tiers)), [])


class Fields:
    """A table's columns, by the field that they hold."""

    def __init__(self, table: Table, vocabulary: Vocabulary, chosen: Mapping[str, str], prefix: str = "") -> None:
        self.table = table
        self.found = dict[str, int]()
        self._chosen = chosen
        self.prefix = prefix
        self.look_for(vocabulary)

    def look_for(self, vocabulary: Vocabulary) -> None:
        table = self.table
        chosen = self._chosen
        prefix = self.prefix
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
                raise InputError(f"there is no column {quote(chosen[field])}.{remedy}", f"--column {prefix}{field}")

    def rule_out(self, field: str) -> None:
        """As if the user had said that it has no column."""
        del self.found[field]
        self._chosen = {**self._chosen, field: ""}

    def is_chosen(self, field: str) -> bool:
        """Has the user named its column, or said that it has none?"""
        return field in self._chosen

    def __contains__(self, field: str) -> bool:
        return field in self.found

    def cells(self, field: str) -> Sequence[Any]:
        return self.table.columns[self.found[field]]

    def name(self, field: str) -> str:
        return self.table.names[self.found[field]] if field in self else field

    def unit(self, field: str) -> Unit:
        """Return the unit of its header, or that which the user gave in brackets after its name."""
        if field not in self:
            return NO_UNIT
        given = self._chosen.get(field, "")
        return unit_of(given if given.endswith((")", "]")) else self.name(field), field)

    def flag(self, field: str, header: str = "") -> str:
        """Return the flag that takes a field from this column, or with no header, from none."""
        word = re.sub(r"\W+", "_", re.sub(r"(?<=\w)\s?[(\[].*[)\]]$", "", header)).strip("_")
        if header and _chosen(self.table.names, word) != [index := self.table.names.index(header)]:
            word = str(index + 1)
        is_short = field in LIMITS and self.prefix in ("source.", "sink.")
        return f"--column {'' if is_short else self.prefix}{field}={word}"

    def take_capacity_by_lane(self) -> None:
        """A capacity whose header says that it is per lane is the lane_capacity."""
        if self.unit("capacity").per_lane:
            if "lane_capacity" in self:
                raise InputError(
                    f"this and {quote(self.name('lane_capacity'))} are both per lane. Keep one.",
                    quote(self.name("capacity")),
                )
            self.found["lane_capacity"] = self.found.pop("capacity")

    def place(self, field: str, row: int) -> str:
        return self.table.place(row) + (f", {quote(self.name(field))}" if field in self else "")

    def _tidied(self, field: str) -> set[str]:
        """A cell of each kind in a column of numbers, once its currency sign and its marks for "missing" are gone."""
        cells = self.cells(field)
        distinct = kinds_of_text(cells)
        signs = set(CURRENCY.findall("".join(distinct)))
        if len(signs) > 1:
            raise InputError(f"the column mixes {listing(sorted(signs))}. Use one currency.", quote(self.name(field)))
        if not signs and BLANKS.isdisjoint(distinct):
            return distinct
        if "#N/A" in distinct:
            place = self.place(field, cells.index("#N/A"))
            if self.prefix or field not in FILLED:
                raise InputError("'#N/A' is a spreadsheet's error value. Mend the formula, or clear the cell.", place)
            warn(f"{place}: {cells.count('#N/A'):,} cells hold the error value #N/A, and were taken for blank.")
        bare = {cell: ABSENT if cell in BLANKS else CURRENCY.sub("", cell).strip() for cell in distinct}
        self.table.columns[self.found[field]] = [bare.get(cell, cell) if type(cell) is str else cell for cell in cells]
        return {cell for cell in bare.values() if cell is not ABSENT}

    def _decimal_marks(self, fields: Iterable[str]) -> dict[str, str | None]:
        """Each column goes by its own cells, or else by those of the others."""
        table = self.table
        distinct = {field: self._tidied(field) for field in fields}
        if table.mark:
            return dict.fromkeys(distinct, table.mark)
        shown = {field: marks_shown(cells) for field, cells in distinct.items()}
        marks: dict[str, str | None] = {}
        for field, spelling in shown.items():
            evidence = spelling or set().union(*shown.values())
            commas = (cell for cell in distinct[field] if "," in cell and cell[0] != "[")
            is_a_count = field in COUNTS and self.unit(field).scale == 1
            if not evidence and table.point_by_default and not is_a_count and not any(commas):
                evidence = {"."}
            marks[field] = min(evidence) if len(evidence) == 1 else None
        return marks

    def numbers(self, readers: Mapping[str, Callable[..., Any]]) -> dict[str, Sequence[Any]]:
        """Those of these fields that the table has, as their headers say.

        A reader takes a cell and the decimal mark.
        """
        marks = self._decimal_marks(field for field in readers if field in self)
        return {field: self._in_its_unit(field, readers[field], mark) for field, mark in marks.items()}

    def _in_its_unit(self, field: str, reader: Callable[..., Any], mark: str | None) -> Sequence[Any]:
        unit = self.unit(field)
        header = quote(self.name(field))
        if unit.per_lane and field != "lane_capacity":
            raise InputError("a capacity per lane cannot be used here. Multiply it by the lanes.", header)
        if unit.strange:
            warn(f"in {header}, {quote(' '.join(unit.strange))} was taken for what is counted, so the numbers stand.")
        read = partial(reader, mark=mark)
        if clock := unit.clock:
            return self.read(field, lambda cell: read(on_a_clock(cell, clock)))
        if unit.scale != 1:
            return self.read(field, lambda cell: scaled(read(cell), unit.scale))
        return self.read(field, read, plain_numbers=reader in (limit, series) and mark == ".")

    def names(self, field: str) -> Sequence[Any]:
        cells = self.cells(field)
        return cells if self.table.delimiter else self.read(field, name_of)

    def drop_if_alien(self, field: str, reader: Callable[..., Any]) -> None:
        """Words such as 'damage' have other uses. Pass over a column that was not chosen, if no cell fits."""
        if field not in self or field in self._chosen:
            return
        cells = [cell for cell in self.cells(field) if cell is not ABSENT]
        for cell in cells:
            with suppress(InputError):
                if (
                    isinstance(cell, list | tuple)
                    or str(cell).startswith("[")
                    or reader(cell, self._mark_for(cell)) is not None
                ):
                    return
        if len(cells) > 1:
            note(
                f"the column {quote(self.name(field))} holds {listing(cells, 2)}, so it was not taken for the {field}."
            )
            self.rule_out(field)

    def _mark_for(self, cell: Any) -> str | None:
        """Any under which it is a number. Which is right is settled when the column is read."""
        return self.table.mark or min(marks_shown([str(cell)]), default=".")

    def refuse_blank(self, named: Mapping[str, str]) -> None:
        """A column that the user has named must hold something. An empty one is usually from a join that failed."""
        for field in named.keys() & self.found.keys():
            column = self.cells(field)
            if len(column) and all(cell is ABSENT or str(cell) in BLANKS for cell in column):
                cause = f"the column {quote(self.name(field))} is blank throughout."
                raise InputError(
                    f"{cause} If it is from a join, check that the keys match.", f"--column {self.prefix}{field}"
                )

    def meta(self) -> list[Any]:
        return self.read("meta", embedded if self.table.text else lambda cell: embedded([cell])[0])

    def read(self, field: str, reader: Callable[[Any], Any], plain_numbers: bool = False) -> list[Any]:
        values: list[Any] = []
        try:
            convert(self.cells(field), reader, ABSENT, values, plain_numbers)
        except InputError as error:
            raise InputError(error.message, self.place(field, len(values))) from None
        return values

    def explain(self, what: str, also_used: Collection[int] = ()) -> None:
        names = self.table.names
        taken = ", ".join(f"{field} = {quote(names[index])}" for field, index in self.found.items())
        ignored = [
            name
            for index, name in enumerate(names)
            if name and name != FEATURE_ID and index not in {*self.found.values(), *also_used}
        ]
        if taken or ignored:
            note(f"{what}: took {taken or 'none'}" + (f"; ignored {listing(ignored, 20)}." if ignored else "."))


def refuse_repeats(ids: Sequence[Any], place: Callable[[int], str], remedy: str) -> None:
    for first, row in repeats(tuple(ids)):
        if ids[row] is not ABSENT:
            raise InputError(f"the id {quote(ids[row])} is repeated from {place(first)}. {remedy}", place(row))
