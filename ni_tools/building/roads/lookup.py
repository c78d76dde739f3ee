"""Tables that turn a class of arc, such as a kind of road, into the numbers that such arcs lack."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ni_tools.building.columns import side_values
from ni_tools.building.columns.fields import candidates, plain, refuse_repeats
from ni_tools.building.columns.lookalikes import LOOKS
from ni_tools.building.columns.resources import resources_in, settle_resource
from ni_tools.building.columns.side import Column, Kind, Side, table_of
from ni_tools.building.columns.speeds import speed_cell
from ni_tools.building.columns.times import rate_of, require_whole_periods, time_cell, with_rate, with_seconds
from ni_tools.building.columns.vocabulary import ALL_ARC_FIELDS, KEPT_TAGS, TAGS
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
NAMES = {field: ALL_ARC_FIELDS.get(field, "") for field in (*READERS, "speed", "lanes", "resource")}
LOOKUPS = Kind(
    "lookup",
    {field: Column(names, side_values.amounts, LOOKS.get(field)) for field, names in NAMES.items()},
    (" ".join(NAMES),),
    f"a class and then any of {listing(NAMES, 10)}. Start with a line such as 'highway,capacity,speed'.",
)
OF_ONE_STREET = ("id", "osmid", "name")
"""A table by one of these knows better than the map."""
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
    overrules: bool = False
    """It names single streets, so its values go before their own."""


def _key(cell: Any) -> str:
    return str(cell).strip().casefold().removesuffix(".0")


def _table(file: File, options: RoadOptions) -> Table:
    with in_file(file.name):
        table = table_of(options.side.decoding.side_source(file), LOOKUPS, options.side)
        chosen = LOOKUPS.chosen(options.side)
    # The class is in the first column, unless that is a field and another is not.
    of_fields = {index for field in NAMES for index in candidates(table.names, field, NAMES, chosen)}
    order = sorted(range(len(table.names)), key=of_fields.__contains__)
    return replace(table, names=[table.names[i] for i in order], columns=[table.columns[i] for i in order])


def attributes_looked_up(options: RoadOptions) -> list[str]:
    return [_table(file, options).names[0] for file in options.tables.lookup]


def _attribute(arcs: Table, name: str) -> list[int]:
    """A table by highway also serves a layer that calls it fclass, and the other way round."""
    found = candidates(arcs.names, "class", {}, {"class": name})
    if not found and plain(name) == "id":
        return candidates(arcs.names, "id", ALL_ARC_FIELDS, {}) or candidates(arcs.names, "osm_id", KEPT_TAGS, {})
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
        side = Side(replace(table, names=["", *table.names[1:]]), LOOKUPS, options.side)
        fields = side.fields
        fields.take_capacity_by_lane()
        settle_resource(fields)
        speed = partial(speed_cell, unit=fields.unit("speed").speed or "km/h")
        columns = with_seconds(fields.numbers({**READERS, "speed": speed, "lanes": cells.number}), fields, None)
        require_whole_periods(columns, fields.place, options.side.time_unit)
        if "resource" in fields:
            columns["resource"] = resources_in(fields)
        rate = rate_of(fields)
        side.finish(file.name, needless=["capacity"] if "lane_capacity" in fields else [])
    rows = {key: row for row, key in enumerate(keys)}
    is_yes_or_no = _key(table.names[0]) in KINDS_OF_YES
    return Lookup(
        file.name,
        found[0],
        rows,
        columns,
        table,
        rate[0].seconds if rate else None,
        is_yes_or_no,
        plain(table.names[0]) in OF_ONE_STREET,
    )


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
    """A table of single streets goes first, then an arc's own value, then those by class, and the built-in last."""

    def __init__(self, arcs: Table, options: RoadOptions, highway: int | None) -> None:
        """`highway` is the arcs' column of OpenStreetMap's classes, if they have one."""
        self._own = [_read(file, arcs, options) for file in options.tables.lookup]
        self._tables = sorted(self._own, key=lambda lookup: not lookup.overrules) + (
            [] if highway is None else [_built_in(highway, options)]
        )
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

    def give_lanes(self, columns: Columns, arcs: Table) -> None:
        """Set the lanes of this table's rows. They count as the arcs' own would, so for both directions of a street."""
        tables = [lookup for lookup in self._tables if "lanes" in lookup.columns]
        for lookup in _in_turn(tables):
            lanes = _values(lookup, list(map(str, arcs.columns[lookup.attribute])), "lanes")
            _fill(columns, "lanes", lanes, lookup.overrules)
            for field in columns.keys() & {"lanes_forward", "lanes_backward"} if lookup.overrules else ():
                columns[field] = [
                    own if new is ABSENT else ABSENT for own, new in zip(columns[field], lanes, strict=True)
                ]

    def fill(self, columns: Columns, arcs: Table, rows: Sequence[int], units: Units) -> Units:
        """`rows` are the arcs' rows in their table. Returns the units, with what the tables say of their rate."""
        for lookup in _in_turn(self._tables):
            given = _given(lookup, [str(arcs.columns[lookup.attribute][row]) for row in rows], columns)
            filled = {field: _fill(columns, field, found, lookup.overrules) for field, found in given.items()}
            if filled.get("capacity") and lookup.rate:
                origin: Any = "classes" if lookup.file == BUILT_IN else "header"
                units = with_rate(units, Rate(lookup.rate, origin), lookup.file)
            if filled.get("capacity") and lookup.file == BUILT_IN:
                note(
                    f"the capacities of {filled['capacity']:,} arcs are assumed from their class of road and their "
                    "lanes, in vehicles an hour. ni-classes prints the table, and --lookup takes your own."
                )
        return units


def _in_turn(tables: list[Lookup]) -> list[Lookup]:
    """Return the order in which to apply these, so that an earlier one always goes before a later one."""
    return [*(lookup for lookup in tables[::-1] if lookup.overrules), *(own for own in tables if not own.overrules)]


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
        used = {
            field.removesuffix("_seconds")
            for field, found in of_strikes.items()
            if _fill(arcs, field, found, lookup.overrules)
        }
        if idle := sorted({field.removesuffix("_seconds") for field in lookup.columns} - used):
            if lookup.overrules and (of_roads := set(idle) - {"cost", "resource", "repair"}):
                cause = f"a saved network has its capacities and times, so {listing(sorted(of_roads))} cannot count."
                raise InputError(f"{cause} Give this table when the map is read.", file=file.name)
            warn(f"{file.name} only fills what arcs lack, and these have their own {listing(idle)}, which stands.")


def _values(lookup: Lookup, classes: list[str], field: str) -> list[Any]:
    """Return what one of the table's columns gives each of these classes."""
    column = lookup.columns[field]
    values = {name: _least([column[row] for row in _rows_for(name, lookup)]) for name in set(classes)}
    return list(map(values.__getitem__, classes))


def _given(lookup: Lookup, classes: list[str], columns: Columns) -> Columns:
    """What the table gives each arc, by its class."""
    members = {name: _rows_for(name, lookup) for name in set(classes)}
    unknown = sorted(name for name, found in members.items() if not found and name != str(ABSENT))
    if (
        lookup.file != BUILT_IN
        and not lookup.overrules
        and (unknown := [name for name in unknown if _key(name) not in (*CLASSES, FERRY)])
    ):
        warn(f"{lookup.file} has no row for {listing(unknown)}, so it gives those arcs nothing.")
    _close_ledger(lookup, {row for rows in members.values() for row in rows})
    given: Columns = {field: _values(lookup, classes, field) for field in lookup.columns if field != "lanes"}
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
        for other in columns.keys() & (
            {"struck_with", *REPAIRS} if field in REPAIRS and not lookup.overrules else {"struck_with"}
        ):
            pairs = zip(given[field], columns[other], strict=True)
            given[field] = [value if stated is ABSENT else ABSENT for value, stated in pairs]
    if lookup.overrules:  # the arc's own time must not stay beside the table's, in another form
        for field, others in {"speed": ("transit", "transit_seconds"), **dict.fromkeys(REPAIRS, REPAIRS)}.items():
            for other in columns.keys() & set(others) if field in given else ():
                _clear(columns, other, given[field], lookup, field)
    return given


def _clear(columns: Columns, field: str, given: Sequence[Any], lookup: Lookup, replaced_by: str) -> None:
    if replaced_by == "speed" and given.count(ABSENT) < len(given):
        cause = "the arcs have travel times of their own, so a speed cannot count."
        raise InputError(f"{cause} Edit those, or ignore it with --column lookup.speed=", file=lookup.file)
    columns[field] = [own if new is ABSENT else ABSENT for own, new in zip(columns[field], given, strict=True)]


def _close_ledger(lookup: Lookup, used: set[int]) -> None:
    """A row for a usual class of road may well be idle. Any other may be misspelled."""
    if (table := lookup.table) is None:
        return
    for name, row in lookup.rows.items():
        if row not in used:
            table = table.counting([row], IDLE if name in (*CLASSES, *OTHER_WAYS, FERRY) else MATCH_NOTHING, name)
    table.keep(sorted(used)).close(lookup.file)


def _fill(columns: Columns, field: str, given: Sequence[Any], overrules: bool) -> int:
    """Return how many arcs took the value."""
    old = columns.get(field, [ABSENT] * len(given))
    takes = [value is not ABSENT and (overrules or stated is ABSENT) for stated, value in zip(old, given, strict=True)]
    columns[field] = [value if taken else stated for stated, value, taken in zip(old, given, takes, strict=True)]
    return sum(takes)


def _rows_for(cell: str, lookup: Lookup) -> list[int]:
    keys = [_key(cell)] if _key(cell) in lookup.rows else map(_key, cells.members(cell))
    found = [lookup.rows[key] for key in keys if key in lookup.rows]
    if not found and lookup.overrules and (way := _key(cell).partition("#")[0].removesuffix(":reverse")) in lookup.rows:
        return [lookup.rows[way]]  # a way's id serves all its pieces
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
