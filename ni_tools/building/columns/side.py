"""The one reader of side files. A kind of file only declares its fields, their usual names and their types.

Whatever the kind and the format, a cell that cannot be read is an error, a column that looks like a field is used or
settled by a flag, the other columns are listed in a note, and units are converted.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ni_tools.building.columns.cut_names import with_full_names
from ni_tools.building.columns.fields import Fields, candidates, plain
from ni_tools.building.columns.headers import TOTAL, NoHeaderError, table_in
from ni_tools.building.columns.lookalikes import Look, settle_lookalikes
from ni_tools.building.columns.vocabulary import SHAPE
from ni_tools.errors import InputError, listing, quote, suggest
from ni_tools.formats.contents import WGS84, Layer
from ni_tools.formats.recognition import is_text, layers_in
from ni_tools.formats.source import Source
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.ledger import NO_RECORD, Reason
from ni_tools.formats.text.table import Table
from ni_tools.model.times import UNITS, Time
from ni_tools.options.reading import SIDE_FIELDS, SideOptions

POSITION = {"x": "lon lng long longitude | x xcoord | easting", "y": "lat latitude | y ycoord | northing"}
"""Beside degrees, x and y are in some system that the file does not name."""
A_TOTAL = Reason("as a row of totals", is_doubtful=True)
NOT_ASKED_FOR = Reason("for --only")
UNIT_WORDS = {*UNITS, "%", "percent", "pct", "share", "hh:mm", "h:mm", "mm:ss", "hh:mm:ss", "veh", "vehicles"}
UNIT_WORDS |= {"veh/h", "vph", "km/h", "mph"}


class Column(NamedTuple):
    """One field of a kind of side file."""

    names: str
    """The other names that it goes by, as in vocabulary.py."""
    read: Callable[[Fields, str, Time | None], Sequence[Any]]
    """Its type, from side_values.py."""
    look: Look | None = None


class Kind(NamedTuple):
    """A kind of side file."""

    name: str
    """The word for it in --column."""
    columns: Mapping[str, Column]
    header: tuple[str, ...] = ()
    """A table's header has one of the fields that each of these lists."""
    needs: str = ""
    """The same, in words that end an error."""

    @property
    def vocabulary(self) -> dict[str, str]:
        return {field: column.names for field, column in self.columns.items()}

    def chosen(self, options: SideOptions) -> dict[str, str]:
        """Return the columns that the user has named for its fields."""
        chosen = options.chosen(self.name)
        known = [*self.columns, *(() if self.header else (*POSITION, *SHAPE))]
        for field in chosen.keys() - set(known):
            raise InputError(f"this file has no such field. Use {listing(known, 20)}.", f"--column {self.name}.{field}")
        short = options.columns.keys() & self.columns.keys() & set(SIDE_FIELDS)
        return {field: options.columns[field] for field in short} | chosen


class Side:
    """The values of one table, or of one layer's properties."""

    def __init__(self, table: Table, kind: Kind, options: SideOptions, used: Collection[str] = ()) -> None:
        """`used` names the columns that something else has read."""
        chosen = kind.chosen(options)
        self._kind = kind
        self._time_unit = options.time_unit
        self.table = table = with_full_names(table, chosen.values())
        settled = {*map(plain, used), *(plain(values.attribute) for values in options.only)}
        settled |= {plain(table.names[i]) for axis in POSITION for i in candidates(table.names, axis, POSITION, chosen)}
        self._settled = [index for index, name in enumerate(table.names) if plain(name) in settled]
        self.fields = Fields(table, kind.vocabulary, chosen, f"{kind.name}.")
        self.fields.refuse_blank(chosen)

    def __contains__(self, field: str) -> bool:
        return field in self.fields

    def __getitem__(self, field: str) -> Sequence[Any]:
        """Return a field's values, which are all ABSENT if it has no column."""
        if field not in self.fields:
            return [ABSENT] * len(self.table)
        return self._kind.columns[field].read(self.fields, field, self._time_unit)

    def is_settled(self, field: str) -> bool:
        """Tell whether --only has chosen by this field's column."""
        return self.fields.found.get(field) in self._settled

    def required(self, field: str, remedy: str = "Give it, or remove the row.") -> Sequence[Any]:
        """Return a field's values, of which none may be blank."""
        values = self[field]
        for row in (row for row, value in enumerate(values) if value is ABSENT):
            raise InputError(f"the {field} is missing. {remedy}", self.fields.place(field, row))
        return values

    def finish(self, file: str, needless: Collection[str] = ()) -> None:
        """Settle the columns that were not used. The `needless` fields could not change the answer."""
        columns = self._kind.columns.items()
        looks = {field: column.look for field, column in columns if column.look and field not in needless}
        settle_lookalikes(self.fields, looks, self._settled)
        if len({*self.fields.found.values(), *self._settled}) < len(list(filter(None, self.table.names))):
            self.fields.explain(f"columns of {file}", self._settled)


def table_of(source: Source, kind: Kind, options: SideOptions) -> Table:
    """Return the rows of a file that needs no shapes. A map gives its properties."""
    if layers := layers_in(source):
        return max((layer.table for layer in layers.values()), key=len)
    chosen = kind.chosen(options)

    def is_header(row: Sequence[str]) -> bool:
        return all(
            any(candidates(row, field, kind.vocabulary, chosen) for field in any_of.split()) for any_of in kind.header
        )

    return body_of(table_in(source, is_header, kind.needs))


def body_of(table: Table) -> Table:
    """Return a table without a second header. One of units joins the names, and one of a census's labels goes."""
    first = table.row(0) if len(table) > 1 else []
    units = [cell.strip("()[] ") for cell in first]
    if any("!!" in cell for cell in first):
        return table.without([0], NO_RECORD)
    if (
        any(units)
        and all(unit.casefold() in UNIT_WORDS for unit in units if unit)
        and any(map(str.isdigit, "".join(table.row(1))))
    ):
        names = [f"{name} ({unit})" if unit else name for name, unit in zip(table.names, units, strict=False)]
        return replace(table, names=[*names, *table.names[len(names) :]]).without([0], NO_RECORD)
    return table


def layers_of(source: Source, kind: Kind, options: SideOptions, by_position: bool = False) -> dict[str, Layer] | None:
    """Return the features that --only keeps, by their kind of shape, or None if this is no map.

    A table with a column of shapes is one. So is one with coordinates, if it may be taken `by_position`.
    """
    layers = layers_in(source)
    if layers is None:
        layers = _layers_in_table(source, kind, kind.chosen(options), by_position)
    return layers and _only(layers, options)


def _layers_in_table(
    source: Source, kind: Kind, chosen: Mapping[str, str], by_position: bool
) -> dict[str, Layer] | None:
    def has_shapes(row: Sequence[str]) -> bool:
        return bool(candidates(row, "shape", SHAPE, chosen))

    def has_positions(row: Sequence[str]) -> bool:
        return all(candidates(row, axis, POSITION, chosen) for axis in POSITION)

    may_be_one = chosen or not is_text(source)
    if not (may_be_one or re.search(r"(?i)wkt|geom|shape|lat|north|\by\b|y_?coord", source.text[:100_000])):
        return None
    try:
        table = body_of(table_in(source, lambda row: has_shapes(row) or has_positions(row), "WKT, or x and y."))
    except NoHeaderError:
        return None
    if not len(table):
        raise InputError("there is a header, but no rows under it. The file may be cut short.")
    if len(table) > 1 and any(TOTAL.fullmatch(cell) for cell in table.row(len(table) - 1)):
        table = table.without([len(table) - 1], A_TOTAL)
    if has_shapes(table.names) and (by_position or not has_positions(table.names)):
        from ni_tools.formats.exchange.shapes import layers_in_column

        return layers_in_column(table, Fields(table, SHAPE, chosen, f"{kind.name}.").found["shape"])
    return {"point": _points_in(Fields(table, POSITION, chosen, f"{kind.name}."))} if by_position else None


def _points_in(fields: Fields) -> Layer:
    table = fields.table
    positions = list(zip(*fields.numbers(dict.fromkeys(POSITION, cells.signed)).values(), strict=True))
    for row, position in enumerate(positions):
        if ABSENT in position:
            raise InputError("the position is missing, so this place would be lost. Give it.", table.place(row))
    is_in_degrees = plain(fields.name("y")).startswith("lat")
    points = [{"type": "Point", "coordinates": list(position)} for position in positions]
    return Layer(table, points, WGS84 if is_in_degrees else None)


def _only(layers: dict[str, Layer], options: SideOptions) -> dict[str, Layer]:
    for attribute, text in options.only:
        wanted = {value.strip().casefold() for value in (text, *text.split(","))}
        there: set[str] = set()
        for kind, layer in list(layers.items()):
            names = with_full_names(layer.table, [attribute]).names
            for index in [index for index, name in enumerate(names) if plain(name) == plain(attribute)][:1]:
                values = ["" if cell is ABSENT else str(cell) for cell in layer.table.columns[index]]
                there.update(values)
                kept = [row for row, value in enumerate(values) if value.strip().casefold() in wanted]
                others = set(range(len(values))).difference(kept)
                layers[kind] = layer.keep(kept, layer.table.without(others, NOT_ASKED_FOR))
        if there and options.attributes_seen is not None:
            options.attributes_seen.add(attribute)
        if there and not any(layer.geometries for layer in layers.values()):
            remedy = f"{suggest(text, there)} The values are {listing(sorted(there), 20)}."
            raise InputError(f"no feature has {attribute} = {quote(text)}.{remedy}", "--only")
    for kind in [kind for kind, layer in layers.items() if not layer.geometries]:
        emptied = layers.pop(kind)
        for other in (layer for layer in layers.values() if layer.name == emptied.name):
            for omission in emptied.table.ledger.omissions:
                other.table = other.table.with_omission(omission)
    return layers
