"""The rules for OpenStreetMap's tags, whatever file carries them: which ways are roads, and what each keeps."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import chain
from typing import Any

from ni_tools.building.columns.cut_names import with_full_names
from ni_tools.building.columns.fields import Fields, candidates, plain
from ni_tools.building.columns.vocabulary import ARCS, FEATURES, KEPT_TAGS, SIDES, TAGS, VEHICLE_KEYS
from ni_tools.building.roads.access import (
    FOR_RESIDENTS,
    NO_FIXED_WAY,
    first_given,
    is_open,
    is_too_low,
    tag,
    tagged_ways,
    words_in,
)
from ni_tools.building.roads.classes import CLASSES, FERRY, OTHER_WAYS
from ni_tools.building.roads.lookup import Lookups, attributes_looked_up
from ni_tools.errors import InputError, collecting, note, warn
from ni_tools.formats.draft import PRIVATE, Columns
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.ledger import Reason, counted
from ni_tools.formats.text.table import Table
from ni_tools.options.reading import RoadOptions

BUNDLES = ("othertags", "alltags", "tags")
"""GDAL, and some converters, put most tags into one column."""
NO_CLASS = "no class"
_KEEPS_IT = "A --lookup table that lists a class keeps it."
OTHER_CLASS = Reason("for their class", _KEEPS_IT)
FERRIES = Reason(
    "as ferries", "A --lookup table with the lines 'route,capacity,speed' and 'ferry,120,15' keeps ferries."
)
NO_ACCESS = Reason("as private, or with no access for cars", "--column access= ignores that tag.")
REVERSIBLE = Reason("as reversible, or of no known direction", "--column oneway= ignores that tag.")
_PLAIN = {str, int, bool, Decimal, list}
"""The kinds of value that a tag can have. A data frame marks a missing one with a float."""
_PAIR = re.compile(r'"((?:[^"\\]|\\.)*)"\s*=>\s*"((?:[^"\\]|\\.)*)"')


def bundle_in(cell: Any) -> dict[str, Any]:
    if isinstance(cell, str) and cell.lstrip().startswith('"'):
        return {key: re.sub(r"\\(.)", r"\1", value) for key, value in _PAIR.findall(cell)}
    found = cells.embedded(cell) if isinstance(cell, str) else cell
    return found if isinstance(found, dict) else {}


def _unbundled(table: Table, options: RoadOptions) -> Table:
    """The table, with its names in full, and a column for each bundled tag that the rules read or the user names."""
    table = with_full_names(
        table, [*options.tables.columns.values(), *attributes_looked_up(options), *options.attributes]
    )
    if not (found := [i for i, name in enumerate(table.names) if plain(name) in BUNDLES]):
        return table
    bundles = list(map(bundle_in, table.columns[found[0]]))
    keys = set(chain.from_iterable(bundles))
    if not keys:
        return table
    named = [*options.tables.arc_columns.values(), *attributes_looked_up(options), *options.attributes]
    wanted = set(map(plain, [*TAGS, *KEPT_TAGS, "oneway", "lanes", "maxspeed", "layer", *named]))
    wanted.difference_update(map(plain, table.names))
    added = sorted({plain(key): key for key in sorted(keys) if plain(key) in wanted}.values())
    new: dict[str, list[Any]] = {key: [ABSENT] * len(table) for key in added}
    for row, bundle in enumerate(bundles):
        for key in bundle.keys() & new.keys():
            new[key][row] = bundle[key] or ABSENT
    kept = [i for i in range(len(table.names)) if i != found[0]]
    names = [*(table.names[i] for i in kept), *new]
    return replace(table, names=names, columns=[*(table.columns[i] for i in kept), *new.values()])


def highway_column(table: Table, options: RoadOptions) -> int | None:
    """The column of OpenStreetMap's classes. Another of that name, such as one of route numbers, does not count."""
    for index in candidates(table.names, "highway", TAGS, options.tables.arc_columns)[:1]:
        seen = {name for cell in set(map(str, table.columns[index])) for name in words_in(cell)}
        if not seen.isdisjoint({*CLASSES, *OTHER_WAYS, FERRY}):
            return index
    return None


def roads_in(table: Table, options: RoadOptions) -> tuple[Table, Sequence[int], list[int]]:
    """Return the table of the ways that cars may use, with its tags unbundled, and the rows that those had.

    Private streets are among them, and marked, if there are to be residents. Otherwise their rows come last.
    """
    table = _unbundled(table, options)
    if (highway := highway_column(table, options)) is None:
        return table, range(len(table)), []
    fields = Fields(table, TAGS | {"capacity": ARCS["capacity"], "oneway": ""}, options.tables.arc_columns)
    fields.table = table = _with_ferries(fields, highway)
    no_roads, closed_to_all = _no_roads(fields, highway, options), _closed_roads(fields)
    private, for_residents = _private_streets(
        fields, [row for row, closed in enumerate(closed_to_all) if closed and not no_roads[row]]
    )
    if private and options.has_residents:
        table = for_residents
        for row in private:
            closed_to_all[row] = None
        private = []
    reasons = list(zip(no_roads, closed_to_all, strict=True))
    left_out: dict[tuple[Reason, str], list[int]] = {}
    kept = []
    for row, (no_road, closed) in enumerate(reasons):
        if cause := no_road or closed:
            left_out.setdefault(cause, []).append(row)
        else:
            kept.append(row)
    if not kept:
        remedies = " ".join(dict.fromkeys(reason.remedy for reason, _ in left_out))
        raise InputError(f"none of the {len(table):,} ways is a road that cars may use. {remedies}")
    _note_conditions(fields, kept)
    for (reason, detail), rows in left_out.items():
        table = table.counting(rows, reason, detail)
    return table.keep(kept) if left_out else table, kept, private


def _private_streets(fields: Fields, closed: list[int]) -> tuple[list[int], Table]:
    """Return those of these rows that residents may use, and the table in which they are open, and marked."""
    table = fields.table
    rows_closed = fields.table = table.keep(closed)
    keys = [name for key in VEHICLE_KEYS for name in (key, *(f"{key}_{side}" for side in SIDES)) if name in fields]
    for key in keys:
        opened = ["yes" if FOR_RESIDENTS.intersection(words_in(cell)) else cell for cell in fields.cells(key)]
        rows_closed.columns[fields.found[key]] = opened
    private = {closed[number]: number for number, reason in enumerate(_closed_roads(fields)) if not reason}
    fields.table = table
    columns = list(table.columns)
    for index in (fields.found[key] for key in keys if private):
        cells = enumerate(columns[index])
        columns[index] = [rows_closed.columns[index][private[row]] if row in private else cell for row, cell in cells]
    marks = [row in private or ABSENT for row in range(len(table))]
    return list(private), replace(table, names=[*table.names, PRIVATE], columns=[*columns, marks])


def _with_ferries(fields: Fields, highway: int) -> Table:
    table = fields.table
    is_ferry = tag(fields, "route", lambda cell: FERRY in words_in(cell))
    if True not in is_ferry:
        return table
    columns = list(table.columns)
    pairs = zip(columns[highway], is_ferry, strict=True)
    columns[highway] = [FERRY if ferry is True and name is ABSENT else name for name, ferry in pairs]
    return replace(table, columns=columns)


def _no_roads(fields: Fields, highway: int, options: RoadOptions) -> list[tuple[Reason, str] | None]:
    """A way of another class counts only if the user gives it a capacity. A merged one needs every part to count."""
    with collecting():  # the tables have their say when they are used
        lookups = Lookups(fields.table, options, None)
    known = lookups.listed(highway).union(CLASSES)
    if "route" in fields:
        known |= lookups.listed(fields.found["route"]) & {FERRY}
    other_class = tag(
        fields, "highway", lambda cell: next((w for w in words_in(cell) or [NO_CLASS] if w not in known), "")
    )
    is_area = tag(fields, "area", lambda cell: str(cell).casefold() == "yes")
    is_a_feature = first_given(fields, FEATURES, lambda _: True)
    has_capacity = tag(fields, "capacity", lambda _: True)
    has_default = options.defaults.capacity is not ABSENT

    reasons: list[tuple[Reason, str] | None] = []
    opened = Counter[str]()
    for name, area, feature, capacity in zip(other_class, is_area, is_a_feature, has_capacity, strict=True):
        name = NO_CLASS if name is ABSENT else name
        if area is True or (name and feature is True):
            reasons.append((OTHER_CLASS, "areas"))
        elif not name or capacity is True or has_default:
            reasons.append(None)
            opened[name] += bool(name) and capacity is not True
        else:
            reasons.append((FERRIES, "") if name == FERRY else (OTHER_CLASS, name))
    if opened := +opened:
        warn(
            f"--capacity also opens {opened.total():,} ways that are no roads ({counted(opened)}). Leave it out "
            "to drop them."
        )
    return reasons


def _closed_roads(fields: Fields) -> list[tuple[Reason, str] | None]:
    forward, backward = (is_open(fields, side) for side in SIDES)
    is_blocked = tag(fields, "impassable", lambda cell: "yes" in words_in(cell))
    is_too_rough = tag(fields, "smoothness", lambda cell: "impassable" in words_in(cell))
    is_low = tag(fields, "maxheight", is_too_low)
    reasons: list[tuple[Reason, str] | None] = []
    for way, ahead, back, *impassable in zip(
        tagged_ways(fields), forward, backward, is_blocked, is_too_rough, is_low, strict=True
    ):
        if not (ahead or back) or True in impassable:
            reasons.append((NO_ACCESS, ""))
        else:
            reasons.append((REVERSIBLE, "") if way == NO_FIXED_WAY else None)
    return reasons


def _note_conditions(fields: Fields, rows: list[int]) -> None:
    names = [name for name in fields.found if name.endswith("_conditional")]
    has_one = first_given(fields, names, lambda _: True)
    if count := sum(has_one[row] is True for row in rows):
        note(
            f"{count:,} ways have access or a direction that holds only at some times. Their usual tags were followed."
        )


def keep_attributes(fields: Fields, columns: Columns, asked: Sequence[str], of_roads: bool) -> None:
    """Put each arc's name and class into its meta, with whatever else the user has asked about."""
    vocabulary = (
        KEPT_TAGS | {"highway": TAGS["highway"]} if of_roads else dict.fromkeys(KEPT_TAGS.keys() - {"osm_id"}, "")
    )
    names = fields.table.names
    taken = set() if of_roads else set(fields.found.values())
    kept = {
        name: found[0]
        for name in sorted(vocabulary, key=list(KEPT_TAGS).index)
        if (found := candidates(names, name, vocabulary, {}))
    }
    kept = {name: index for name, index in kept.items() if index not in taken}
    fields.found |= kept
    for name in asked:
        if found := candidates(names, name, {}, {name: name}):
            kept.setdefault(name.casefold() if name.casefold() in kept else name, found[0])
    if not kept:
        return
    tags = [(name, fields.table.columns[index]) for name, index in kept.items()]
    metas = list(columns.get("meta", [ABSENT] * len(fields.table)))
    for row, meta in enumerate(metas):
        if meta in (ABSENT, None) or isinstance(meta, dict):
            tagged = {name: column[row] for name, column in tags if type(column[row]) in _PLAIN}
            metas[row] = tagged | meta if isinstance(meta, dict) else tagged or ABSENT
    columns["meta"] = metas
