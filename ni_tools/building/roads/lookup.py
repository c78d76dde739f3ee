"""Tables that turn a class of arc, such as a kind of road, into the numbers that such arcs lack."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ni_tools.building.columns.fields import Fields, candidates, refuse_repeats
from ni_tools.building.columns.headers import table_in
from ni_tools.building.columns.vocabulary import ALL_ARC_FIELDS
from ni_tools.building.options import File, Options
from ni_tools.errors import InputError, in_file, listing, quote, suggest, warn
from ni_tools.formats.draft import Columns
from ni_tools.formats.text import cells
from ni_tools.formats.text.json_text import ABSENT
from ni_tools.formats.text.table import Table
from ni_tools.model.numbers import product

READERS = dict.fromkeys(("capacity", "lane_capacity", "cost"), cells.limit) | {
    "speed": cells.number,
    "repair": cells.periods,
}
NAMES = {field: ALL_ARC_FIELDS[field] for field in READERS}


class Lookup(NamedTuple):
    file: str
    attribute: int
    """The arcs' column that holds the class."""
    rows: dict[str, int]
    columns: Columns


def _key(cell: Any) -> str:
    return str(cell).strip().casefold().removesuffix(".0")


def _read(file: File, arcs: Table, options: Options) -> Lookup:
    def is_header(row: Sequence[str]) -> bool:
        return any(candidates(row[1:], field, NAMES, {}) for field in NAMES)

    with in_file(file[0]):
        needs = f"a class and then any of {listing(NAMES)}. Start with a line such as 'highway,capacity,speed'."
        table = table_in(options.source(file[1]), is_header, needs)
        if len(found := candidates(arcs.names, "class", {}, {"class": table.names[0]})) != 1:
            remedy = suggest(table.names[0], arcs.names) or f" Name one of {listing(arcs.names, 20)}."
            raise InputError(f"the arcs have no attribute {quote(table.names[0])}.{remedy}", "the first column")
        keys = [ABSENT if cell is ABSENT else _key(cell) for cell in table.columns[0]]
        refuse_repeats(keys, table.place, "List each class once.")
        fields = Fields(table, NAMES, {"class": table.names[0]})
        columns = fields.numbers(READERS)
        fields.explain(f"columns of {file[0]}", [0])
    return Lookup(file[0], found[0], {key: row for row, key in enumerate(keys) if key is not ABSENT}, columns)


class Lookups:
    """An earlier table goes before a later one, and an arc's own value before any."""

    def __init__(self, arcs: Table, options: Options) -> None:
        self._tables = [_read(file, arcs, options) for file in options.lookup]
        self.attributes = [lookup.attribute for lookup in self._tables]

    def __contains__(self, field: str) -> bool:
        return any(field in lookup.columns for lookup in self._tables)

    def lack(self, arcs: Table, row: int) -> str:
        """Why the tables gave this row no capacity, as a sentence."""
        for lookup in self._tables:
            if (cell := arcs.columns[lookup.attribute][row]) is not ABSENT:
                return f"{lookup.file} gives none for {quote(cell)}: add it there. "
        return ""

    def fill(self, columns: Columns, arcs: Table, rows: Sequence[int]) -> None:
        """`rows` are the arcs' rows in their table."""
        blank = [ABSENT] * len(rows)
        for lookup in self._tables:
            classes = [str(arcs.columns[lookup.attribute][row]) for row in rows]
            members = {name: _rows_for(name, lookup) for name in set(classes)}
            if unknown := sorted(name for name, found in members.items() if not found and name != str(ABSENT)):
                warn(f"{lookup.file} has no row for {listing(unknown)}, so it gives those arcs nothing.")
            given: Columns = {}
            for field, column in lookup.columns.items():
                values = {name: _least([column[row] for row in found]) for name, found in members.items()}
                given[field] = list(map(values.__getitem__, classes))
            if "lane_capacity" in given:
                lanes, whole = columns.get("lanes", blank), given.get("capacity", blank)
                given["capacity"] = list(map(_capacity, given.pop("lane_capacity"), lanes, whole))
            for field, found in given.items():
                if field in ("cost", "repair"):  # an arc that is struck with another has neither
                    leaders = columns.get("struck_with", blank)
                    found = [
                        value if leader is ABSENT else ABSENT for value, leader in zip(found, leaders, strict=True)
                    ]
                pairs = zip(columns.get(field, blank), found, strict=True)
                columns[field] = [value if own is ABSENT else own for own, value in pairs]


def _rows_for(cell: str, lookup: Lookup) -> list[int]:
    keys = [_key(cell)] if _key(cell) in lookup.rows else map(_key, cells.members(cell))
    return [lookup.rows[key] for key in keys if key in lookup.rows]


def _least(values: list[Any]) -> Any:
    """Of an arc's several classes, the least value counts."""
    given = [value for value in values if value is not ABSENT]
    return min(given, key=lambda value: (value is None, value or 0), default=ABSENT)


def _capacity(per_lane: Any, lanes: Any, whole: Any) -> Any:
    """By the lane where the arc gives lanes. Else the class's capacity, or else one lane's."""
    if per_lane is ABSENT or lanes is ABSENT:
        return per_lane if whole is ABSENT else whole
    return None if per_lane is None else product(per_lane, lanes)
