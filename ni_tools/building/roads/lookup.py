"""Tables that turn a class of arc, such as a kind of road, into the numbers that such arcs lack."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ni_tools.building.columns.fields import Fields, candidates, plain, refuse_repeats
from ni_tools.building.columns.headers import table_in
from ni_tools.building.columns.lookalikes import lookalikes
from ni_tools.building.columns.resources import resources_in, settle_resource
from ni_tools.building.columns.speeds import speed_cell
from ni_tools.building.columns.times import rate_of, require_whole_periods, time_cell, with_rate, with_seconds
from ni_tools.building.columns.vocabulary import ALL_ARC_FIELDS, TAGS
from ni_tools.building.roads.classes import CLASSES, FERRY, FERRY_SPEED, OTHER_WAYS, RoadClass, usual_lanes
from ni_tools.building.roads.sides import ONE_WAY
from ni_tools.errors import InputError, in_file, listing, note, quote, suggest, warn
from ni_tools.formats.draft import Columns, Draft, Rate, Units
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.json_text import optional
from ni_tools.formats.text.ledger import Reason
from ni_tools.formats.text.table import Table
from ni_tools.formats.two_way import ids_of
from ni_tools.model.numbers import Number, product
from ni_tools.model.streets import KINDS_OF_YES, NO, NOT_ATTRIBUTES
from ni_tools.model.times import HOUR
from ni_tools.options.files import File
from ni_tools.options.reading import RoadOptions

READERS = dict.fromkeys(("capacity", "lane_capacity", "oneway_capacity", "cost"), cells.limit) | {"repair": time_cell}
NAMES = {field: ALL_ARC_FIELDS.get(field, "") for field in (*READERS, "speed", "resource")}
REPAIRS = ("repair", "repair_seconds")
NO_CLASS = Reason("as they name no class", is_doubtful=True)
IDLE = Reason("as no road is of their class")
MATCH_NOTHING = Reason("as they match no arc", "Check their spelling.", is_doubtful=True)
BUILT_IN = "the built-in table of road classes"


class Lookup(NamedTuple):
    file: str
    attribute: int
    """The arcs' column that holds the class."""
    rows: dict[str, int]
    columns: Columns
    table: Table | None = None
    """The user's, whose ledger is closed once it is known which classes there are."""
    rate: Number | None = None
    """The seconds that its header says capacities are per."""
    is_yes_or_no: bool = False
    """Its attribute is one such as bridge. Then an arc that lacks it counts as no, and a viaduct as yes."""


def _key(cell: Any) -> str:
    return str(cell).strip().casefold().removesuffix(".0")


def _table(file: File, options: RoadOptions) -> Table:
    def is_header(row: Sequence[str]) -> bool:
        return any(candidates(row, field, NAMES, {}) for field in NAMES) and len(row) > 1

    with in_file(file.name):
        needs = f"a class and then any of {listing(NAMES)}. Start with a line such as 'highway,capacity,speed'."
        table = table_in(options.decoding.side_source(file), is_header, needs)
    # The class is in the first column, unless that is a field and another is not.
    of_fields = {index for field in NAMES for index in candidates(table.names, field, NAMES, {})}
    order = sorted(range(len(table.names)), key=of_fields.__contains__)
    return replace(table, names=[table.names[i] for i in order], columns=[table.columns[i] for i in order])


def attributes_looked_up(options: RoadOptions) -> list[str]:
    return [_table(file, options).names[0] for file in options.tables.lookup]


def _attribute(arcs: Table, name: str) -> list[int]:
    """A table by highway also serves a layer that calls it fclass, and the other way round."""
    found = candidates(arcs.names, "class", {}, {"class": name})
    return found or (candidates(arcs.names, "highway", TAGS, {}) if plain(name) in ("highway", "fclass") else [])


def _read(file: File, arcs: Table, options: RoadOptions) -> Lookup:
    table = _table(file, options)
    with in_file(file.name):
        if len(found := _attribute(arcs, table.names[0])) != 1:
            remedy = suggest(table.names[0], arcs.names) or f" Name one of {listing(arcs.names, 20)}."
            raise InputError(f"the arcs have no attribute {quote(table.names[0])}.{remedy}", "the first column")
        table = table.without([row for row, cell in enumerate(table.columns[0]) if cell is ABSENT], NO_CLASS)
        if not len(table):
            raise InputError("the table lists no class. Give a row for each.")
        keys = list(map(_key, table.columns[0]))
        refuse_repeats(keys, table.place, "List each class once.")
        fields = Fields(table, NAMES, {"class": table.names[0]})
        fields.take_capacity_by_lane()
        settle_resource(fields)
        speed = partial(speed_cell, unit=fields.unit("speed").speed or "km/h")
        columns = with_seconds(fields.numbers({**READERS, "speed": speed}), fields, options.time_unit)
        require_whole_periods(columns, fields.place, options.time_unit)
        if "resource" in fields:
            columns["resource"] = resources_in(fields)
        rate = rate_of(fields)
        for name, field in lookalikes(fields, ["speed", "repair", *["capacity"] * ("lane_capacity" not in fields)]):
            warn(f"in {file.name}, {quote(name)} looks like a {field}, but was not used. Rename it to {quote(field)}.")
        fields.explain(f"columns of {file.name}", [0])
    rows = {key: row for row, key in enumerate(keys)}
    is_yes_or_no = _key(table.names[0]) in KINDS_OF_YES
    return Lookup(file.name, found[0], rows, columns, table, rate[0].seconds if rate else None, is_yes_or_no)


def _built_in(attribute: int, options: RoadOptions) -> Lookup:
    """Without what the flags give, since those come first."""
    rows = [*CLASSES.values(), (None, None, FERRY_SPEED, None)]
    by_field = zip(RoadClass._fields, zip(*rows, strict=True), strict=True)
    columns: Columns = {field: list(map(optional, column)) for field, column in by_field}
    if options.defaults.capacity is not ABSENT:
        del columns["capacity"], columns["lane_capacity"], columns["oneway_capacity"]
    if options.defaults.transit is not ABSENT:
        del columns["speed"]
    return Lookup(BUILT_IN, attribute, {name: row for row, name in enumerate([*CLASSES, FERRY])}, columns, rate=HOUR)


class Lookups:
    """An arc's own value goes before any table, an earlier table before a later one, and the built-in one last."""

    def __init__(self, arcs: Table, options: RoadOptions, highway: int | None) -> None:
        """`highway` is the arcs' column of OpenStreetMap's classes, if they have one."""
        self._own = [_read(file, arcs, options) for file in options.tables.lookup]
        self._tables = self._own + ([] if highway is None else [_built_in(highway, options)])
        self.attributes = [lookup.attribute for lookup in self._tables]

    def __contains__(self, field: str) -> bool:
        return any(field in lookup.columns for lookup in self._tables)

    def listed(self, attribute: int) -> set[str]:
        """The values of this column that the user's tables have a row for."""
        return {name for lookup in self._own if lookup.attribute == attribute for name in lookup.rows}

    def lack(self, arcs: Table, row: int) -> str:
        """Why the tables gave this row no capacity, as a sentence."""
        for lookup in self._own:
            if (cell := arcs.columns[lookup.attribute][row]) is not ABSENT:
                return f"{lookup.file} gives none for {quote(cell)}: add it there. "
        return ""

    def fill(self, columns: Columns, arcs: Table, rows: Sequence[int], units: Units) -> Units:
        """`rows` are the arcs' rows in their table. Returns the units, with what the tables say of their rate."""
        for lookup in self._tables:
            given = _given(lookup, [str(arcs.columns[lookup.attribute][row]) for row in rows], columns)
            filled = {field: _fill(columns, field, found) for field, found in given.items()}
            if filled.get("capacity") and lookup.rate:
                origin: Any = "classes" if lookup.file == BUILT_IN else "header"
                units = with_rate(units, Rate(lookup.rate, origin), lookup.file)
            if filled.get("capacity") and lookup.file == BUILT_IN:
                note(
                    f"the capacities of {filled['capacity']:,} arcs are assumed from their class of road and their "
                    "lanes, in vehicles an hour. ni-classes prints the table, and --lookup takes your own."
                )
        return units


def fill_from_meta(draft: Draft, options: RoadOptions) -> None:
    """For one of our documents. Its arcs have their capacities and times, so mostly they lack what strikes need."""
    arcs = draft.arcs
    metas = (meta if isinstance(meta, dict) else {} for meta in arcs.get("meta", [ABSENT] * len(arcs["from"])))
    records = [
        {"id": name} | {key: value for key, value in meta.items() if key not in NOT_ATTRIBUTES}
        for name, meta in zip(ids_of(arcs), metas, strict=True)
    ]
    attributes = Table.of_records(records, "arcs[{}]".format, text=False)
    for file in options.tables.lookup:
        lookup = _read(file, attributes, options)
        given = _given(lookup, list(map(str, attributes.columns[lookup.attribute])), arcs)
        of_strikes = {field: given[field] for field in given.keys() & {"cost", "resource", *REPAIRS}}
        used = {field.removesuffix("_seconds") for field, found in of_strikes.items() if _fill(arcs, field, found)}
        if idle := sorted({field.removesuffix("_seconds") for field in lookup.columns} - used):
            warn(f"{file.name} only fills what arcs lack, and these have their own {listing(idle)}, which stands.")


def _given(lookup: Lookup, classes: list[str], columns: Columns) -> Columns:
    """What the table gives each arc, by its class."""
    members = {name: _rows_for(name, lookup) for name in set(classes)}
    unknown = sorted(name for name, found in members.items() if not found and name != str(ABSENT))
    if lookup.file != BUILT_IN and (unknown := [name for name in unknown if _key(name) not in (*CLASSES, FERRY)]):
        warn(f"{lookup.file} has no row for {listing(unknown)}, so it gives those arcs nothing.")
    _close_ledger(lookup, {row for rows in members.values() for row in rows})
    given: Columns = {}
    for field, column in lookup.columns.items():
        values = {name: _least([column[row] for row in found]) for name, found in members.items()}
        given[field] = list(map(values.__getitem__, classes))
    blank = [ABSENT] * len(classes)
    one_way = columns.get(ONE_WAY, [False] * len(classes))
    if "oneway_capacity" in given:
        choices = zip(given.get("capacity", blank), given.pop("oneway_capacity"), one_way, strict=True)
        given["capacity"] = [
            more if is_one_way and more is not ABSENT else usual for usual, more, is_one_way in choices
        ]
    if "lane_capacity" in given:
        usual = map(usual_lanes, classes, one_way)
        whole = given.get("capacity", blank)
        given["capacity"] = list(map(_capacity, given.pop("lane_capacity"), columns.get("lanes", blank), whole, usual))
    # An arc that is struck with another has none of these. One with a repair of its own keeps it, in any unit.
    for field in given.keys() & {"cost", "resource", *REPAIRS}:
        for other in columns.keys() & ({"struck_with", *REPAIRS} if field in REPAIRS else {"struck_with"}):
            pairs = zip(given[field], columns[other], strict=True)
            given[field] = [value if stated is ABSENT else ABSENT for value, stated in pairs]
    return given


def _close_ledger(lookup: Lookup, used: set[int]) -> None:
    """A row for a usual class of road may well be idle. Any other may be misspelled."""
    if (table := lookup.table) is None:
        return
    for name, row in lookup.rows.items():
        if row not in used:
            table = table.counting([row], IDLE if name in (*CLASSES, *OTHER_WAYS, FERRY) else MATCH_NOTHING, name)
    table.keep(sorted(used)).close(lookup.file)


def _fill(columns: Columns, field: str, given: Sequence[Any]) -> int:
    """Returns how many arcs took the value."""
    old = columns.get(field, [ABSENT] * len(given))
    columns[field] = [value if stated is ABSENT else stated for stated, value in zip(old, given, strict=True)]
    return old.count(ABSENT) - columns[field].count(ABSENT)


def _rows_for(cell: str, lookup: Lookup) -> list[int]:
    keys = [_key(cell)] if _key(cell) in lookup.rows else map(_key, cells.members(cell))
    found = [lookup.rows[key] for key in keys if key in lookup.rows]
    if found or not lookup.is_yes_or_no:
        return found
    answer = "no" if cell == str(ABSENT) or _key(cell) in NO else "yes"
    return [lookup.rows[answer]] if answer in lookup.rows else []


def _least(values: list[Any]) -> Any:
    """Of an arc's several classes, the least value counts."""
    given = [value for value in values if value is not ABSENT]
    return min(given, key=lambda value: (value is None, value or 0), default=ABSENT)


def _capacity(per_lane: Any, lanes: Any, whole: Any, usual: int) -> Any:
    """By the lane where the arc gives lanes. Else the class's capacity, or else that of its usual lanes."""
    if per_lane is ABSENT or (lanes is ABSENT and whole is not ABSENT):
        return whole
    return None if per_lane is None else product(per_lane, usual if lanes is ABSENT else lanes)
