"""The rules for OpenStreetMap's tags, whatever file carries them: which ways are roads, and which way each runs."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import chain
from typing import Any

from ni_tools.building.columns.cut_names import with_full_names
from ni_tools.building.columns.fields import Fields, candidates, plain
from ni_tools.building.columns.vocabulary import ARCS, KEPT_TAGS, TAGS
from ni_tools.building.roads.classes import CLASSES, OTHER_WAYS
from ni_tools.building.roads.lookup import Lookups, attributes_looked_up
from ni_tools.errors import InputError, collecting, note, warn
from ni_tools.formats.draft import Columns
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.table import Table
from ni_tools.options.reading import RoadOptions

BUNDLES = ("othertags", "alltags", "tags")
"""GDAL, and some converters, put most tags into one column."""
ACCESS = ("motorcar", "motor_vehicle", "vehicle", "access")
"""The first of these that a way has says whether cars may use it."""
CLOSED = {"no", "private", "agricultural", "forestry"}
FORWARD = "forward"
BACKWARD = "backward"
BOTH = "both"
_ONE_WAY = {
    **dict.fromkeys(("yes", "true", "1", "1.0", "y", "t", "ft", "forward"), FORWARD),
    **dict.fromkeys(("-1", "-1.0", "reverse", "tf", "backward"), BACKWARD),
}
_PLAIN = {str, int, bool, Decimal, list}
"""The kinds of value that a tag can have. A data frame marks a missing one with a float."""
_PAIR = re.compile(r'"((?:[^"\\]|\\.)*)"\s*=>\s*"((?:[^"\\]|\\.)*)"')


def _bundle(cell: Any) -> dict[str, Any]:
    if isinstance(cell, str) and cell.lstrip().startswith('"'):
        return {key: re.sub(r"\\(.)", r"\1", value) for key, value in _PAIR.findall(cell)}
    found = cells.embedded(cell) if isinstance(cell, str) else cell
    return found if isinstance(found, dict) else {}


def unbundled(table: Table, options: RoadOptions) -> Table:
    """The table, with its names in full, and a column for each bundled tag that the rules read or the user names."""
    table = with_full_names(
        table, [*options.tables.columns.values(), *attributes_looked_up(options), *options.attributes]
    )
    if not (found := [i for i, name in enumerate(table.names) if plain(name) in BUNDLES]):
        return table
    bundles = list(map(_bundle, table.columns[found[0]]))
    keys = set(chain.from_iterable(bundles))
    if not keys:
        return table
    named = [*options.tables.arc_columns.values(), *attributes_looked_up(options), *options.attributes]
    wanted = set(map(plain, [*TAGS, *KEPT_TAGS, "oneway", "lanes", "maxspeed", "layer", *named]))
    wanted.difference_update(map(plain, table.names))
    added = sorted({plain(key): key for key in sorted(keys) if plain(key) in wanted}.values())
    kept = [i for i in range(len(table.names)) if i != found[0]]
    return replace(
        table,
        names=[*(table.names[i] for i in kept), *added],
        columns=[
            *(table.columns[i] for i in kept),
            *([bundle.get(key) or ABSENT for bundle in bundles] for key in added),
        ],
    )


def classes_in(cell: Any) -> list[str]:
    """Where ways were merged, a street has several."""
    return [] if cell is ABSENT else [name.casefold() for name in cells.members(cell)]


def highway_column(table: Table, options: RoadOptions) -> int | None:
    """The column of OpenStreetMap's classes. Another of that name, such as one of route numbers, does not count."""
    for index in candidates(table.names, "highway", TAGS, options.tables.arc_columns)[:1]:
        seen = {name for cell in set(map(str, table.columns[index])) for name in classes_in(cell)}
        if not seen.isdisjoint({*CLASSES, *OTHER_WAYS}):
            return index
    return None


def _tag(fields: Fields, name: str, read: Callable[[Any], Any]) -> Sequence[Any]:
    return fields.read(name, read) if name in fields else [ABSENT] * len(fields.table)


def road_rows(table: Table, options: RoadOptions) -> Sequence[int]:
    """The rows that cars may use. A way of another class counts only if the user gives it a capacity."""
    if (highway := highway_column(table, options)) is None:
        return range(len(table))
    fields = Fields(table, TAGS | {"capacity": ARCS["capacity"]}, options.tables.arc_columns)
    with collecting():  # the tables have their say when they are used
        known = Lookups(table, options, None).listed(highway).union(CLASSES)
    is_road = _tag(fields, "highway", lambda cell: not known.isdisjoint(classes_in(cell)))
    is_area = _tag(fields, "area", lambda cell: str(cell).casefold() == "yes")
    closed_by = [_tag(fields, name, lambda cell: CLOSED.issuperset(classes_in(cell))) for name in ACCESS]
    has_capacity = _tag(fields, "capacity", lambda _: True)
    kept: list[int] = []
    others = Counter[str]()
    given = Counter[str]()
    closed = 0
    for row, (name, *access) in enumerate(zip(fields.cells("highway"), *closed_by, strict=True)):
        name = "no class" if name is ABSENT else str(name)
        if is_area[row] is True:
            others["areas"] += 1
        elif is_road[row] is not True and has_capacity[row] is ABSENT and options.defaults.capacity is ABSENT:
            others[name] += 1
        elif next((answer for answer in access if answer is not ABSENT), False):
            closed += 1
        else:
            kept.append(row)
            given[name] += is_road[row] is False and has_capacity[row] is ABSENT
    _say_what_is_left_out(len(table), others, closed, +given)
    return kept


def _say_what_is_left_out(ways: int, others: Counter[str], closed: int, given: Counter[str]) -> None:
    def counted(kinds: Counter[str]) -> str:
        return ", ".join(f"{name[:30]} {count:,}" for name, count in kinds.most_common(5)) + ", ..." * (len(kinds) > 5)

    remedy = "A --lookup table that lists a class keeps it, and --column access= ignores that tag."
    if others.total() + closed == ways:
        raise InputError(f"none of the {ways:,} ways is a road that cars may use. {remedy}")
    causes = [f"{others.total():,} for their class ({counted(others)})"] * bool(others)
    causes += [f"{closed:,} as private, or with no access for cars"] * bool(closed)
    if causes:
        note(f"left out {others.total() + closed:,} of {ways:,} ways: {', and '.join(causes)}. {remedy}")
    if given:
        warn(
            f"--capacity also opens {given.total():,} ways that are no roads ({counted(given)}). Leave it out "
            "to drop them."
        )


def tagged_ways(fields: Fields) -> list[str]:
    """Which way each street runs. Without a oneway tag, only roundabouts and motorways are one-way."""
    seen = set(map(str.casefold, map(str, fields.cells("oneway")))) if "oneway" in fields else set()
    meanings = dict(_ONE_WAY)
    if "b" in seen or plain(fields.name("highway")) == "fclass":  # Geofabrik writes forward, to, and both
        meanings |= {"f": FORWARD, "t": BACKWARD}

    def way(cell: Any) -> str:
        return next((meanings[word] for word in classes_in(cell) if word in meanings), BOTH)

    circles = _tag(fields, "junction", lambda cell: not {"roundabout", "circular"}.isdisjoint(classes_in(cell)))
    motorways = _tag(fields, "highway", lambda cell: classes_in(cell) == ["motorway"])
    return [
        oneway if oneway is not ABSENT else FORWARD if True in implied else BOTH
        for oneway, *implied in zip(_tag(fields, "oneway", way), circles, motorways, strict=True)
    ]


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
