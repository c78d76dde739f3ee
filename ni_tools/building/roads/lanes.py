"""What road tables say in place of a capacity and a time: lanes, lengths, speeds, and who may use a link."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import partial
from typing import Any

from ni_tools.building.columns.fields import Fields, plain
from ni_tools.building.columns.vocabulary import BARE_UNITS, LANES, MODES, TRAVEL
from ni_tools.building.roads.lookup import Lookups
from ni_tools.building.roads.modes import allows_cars, are_letters, has_traffic_modes
from ni_tools.building.roads.tags import BACKWARD, BOTH, FORWARD, classes_in
from ni_tools.building.units import KM_PER_HOUR, METRES, unit_named
from ni_tools.errors import InputError, quote, warn
from ni_tools.formats.draft import Columns, Rate, Units
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.two_way import split_two_way
from ni_tools.model.numbers import Number, product
from ni_tools.model.times import HOUR, MINUTE
from ni_tools.options.reading import Timing

WALKING = 7
"""The km/h of a maxspeed that is given as a pace."""
SIDES = ("forward", "backward")
_GMNS = {"fromnodeid", "tonodeid"}


def _names(fields: Fields) -> list[str]:
    return list(map(plain, fields.table.names))


def _is_gmns(fields: Fields) -> bool:
    names = set(_names(fields))
    return names >= _GMNS and not names.isdisjoint({"lanes", "freespeed", "alloweduses"})


def _without_nan(column: Sequence[Any]) -> Sequence[Any]:
    """That is how GMNS writes a missing value of any kind."""
    return [ABSENT if cell == "NaN" else cell for cell in column] if "NaN" in column else column


def look_for_roads(
    fields: Fields, chosen: Mapping[str, str], timing: Timing, length_unit: str | None, lookups: Lookups, units: Units
) -> Units:
    """Find those columns that the options need, so that a stray one can do no harm. Returns their units."""
    if _is_gmns(fields):
        fields.table.columns = [_without_nan(column) for column in fields.table.columns]
        hourly = "capacity" not in chosen or plain(chosen["capacity"]) == "capacity"
        units = units._replace(roads=True, rate=Rate(HOUR, "format") if hourly else None, time=MINUTE)
        if hourly and "capacity" in fields and "lanes" in _names(fields) and chosen.get("lanes") != "":
            fields.found["lane_capacity"] = fields.found.pop("capacity")
    if "lane_capacity" not in fields and ("capacity" not in fields or "lane_capacity" in chosen):
        fields.look_for({"lane_capacity": LANES["lane_capacity"]})
    if "lane_capacity" in fields or "lane_capacity" in lookups or (_is_gmns(fields) and "capacity" not in fields):
        fields.look_for({"lanes": LANES["lanes"]})
    if units.roads or "modes" in chosen or has_traffic_modes(fields.table, chosen):
        fields.look_for(MODES)
    if timing.needs_times and "transit" not in fields:
        fields.look_for(BARE_UNITS)
    untimed = fields.found.keys().isdisjoint({"transit", "transit_seconds"})
    if units.roads or (untimed and (timing.needs_times or chosen.keys() & TRAVEL)):
        fields.look_for(TRAVEL)
    elif untimed:
        _look_for_sound_travel(fields, lookups, units)
    for field, needs in {"lanes": "a lane_capacity", "length": "--duration", "speed": "--duration"}.items():
        if chosen.get(field) and field not in fields:
            raise InputError(f"this is used only with {needs}, for arcs that lack their own.", f"--column {field}")
    for field, known in (("length", METRES), ("speed", KM_PER_HOUR)):
        suffix = re.sub(r"(?i)^[a-z _]*?(length|distance|speed)", "", fields.name(field))
        if field in fields and (unit := unit_named(suffix, known)):
            units = units._replace(**{field: unit})  # type: ignore[arg-type]
            if field == "length" and timing.cuts and length_unit not in (None, unit):
                cause = f"this is {length_unit}, but the header {quote(fields.name(field))} says {unit}."
                raise InputError(f"{cause} Leave it out, or mend the header.", "--length-unit")
    return units._replace(length="m") if units.length is None and "highway" in _names(fields) else units


def _look_for_sound_travel(fields: Fields, lookups: Lookups, units: Units) -> None:
    """Nobody has asked for times, but a later command may. So lengths and speeds are taken if they can be read."""
    before = dict(fields.found)
    with suppress(InputError):
        fields.look_for(TRAVEL)
        if "speed" in fields or "speed" in lookups:
            fields.numbers({field: reader for field, reader in readers(fields, units).items() if field in TRAVEL})
            return
    fields.found = before


def open_to_cars(fields: Fields) -> Sequence[int]:
    """The rows to keep."""
    rows = range(len(fields.table))
    closed: set[int] = set()
    if "modes" in fields:
        allowed = fields.read("modes", partial(allows_cars, by_letter=are_letters(fields.cells("modes"))))
        closed = {row for row in rows if allowed[row] is False}
    if "lanes" in fields and _is_gmns(fields):
        closed.update(row for row, lanes in enumerate(fields.numbers({"lanes": _lanes})["lanes"]) if lanes == 0)
    if not closed:
        return rows
    remedy = "--column modes= keeps those of other modes."
    if len(closed) == len(rows):
        raise InputError(f"every link is closed to cars. {remedy}")
    warn(f"left out {len(closed):,} of {len(rows):,} links, which are closed to cars. {remedy}")
    return [row for row in rows if row not in closed]


def readers(fields: Fields, units: Units) -> dict[str, Callable[..., Any]]:
    """Anyone may tag OpenStreetMap, so there a value that cannot be read is as good as none."""
    lenient = "highway" in _names(fields) or "highway" in fields
    lanes = partial(_lanes, lenient=lenient)
    speed = partial(_speed, unit=units.speed, lenient=lenient)
    found: dict[str, Callable[..., Any]] = {"lane_capacity": cells.limit, "lanes": lanes, "length": cells.number}
    found |= {f"{tag}_{side}": reader for tag, reader in (("lanes", lanes), ("maxspeed", speed)) for side in SIDES}
    return found | {"speed": speed}


def _lanes(cell: Any, mark: str | None, lenient: bool = False) -> Any:
    """Where ways were merged, the narrowest counts."""
    parts = [part for part in cells.members(cell) if part != "nan"]
    if lenient:
        parts = [part for part in parts if re.fullmatch(r"[1-9]\d?(\.\d+)?", part)]
    return min((cells.number(part, "." if lenient else mark) for part in parts), default=ABSENT)


def _is_amount(text: str, lenient: bool) -> bool:
    return bool(re.fullmatch(r"\d{1,4}(\.\d+)?", text)) if lenient else cells.is_number(text)


def _speed(cell: Any, mark: str | None, unit: str, lenient: bool) -> Any:
    """In km/h. Where ways were merged, the slowest counts. OpenStreetMap also has words, such as 'signals'."""
    speeds: list[Number] = []
    for part in cells.members(cell):
        if lenient and part.casefold().rpartition(":")[2] in ("walk", "living_street"):
            speeds.append(WALKING)
        number, written_unit = re.fullmatch(r"(.*?)\s*([a-z/]*)", part[:100], re.I | re.S).groups()  # type: ignore[union-attr]
        if cells.is_unlimited(part) and not lenient:
            speeds.append(Decimal("Infinity"))
        elif (name := unit_named(written_unit, KM_PER_HOUR) if written_unit else unit) and _is_amount(number, lenient):
            speeds.append(product(cells.number(number, "." if lenient else mark), KM_PER_HOUR[name]))
        elif not lenient:
            raise InputError(f"{quote(cell)} is no speed. Give a number, or one such as '30 mph'.")
    return min(filter(None, speeds), default=ABSENT)


def share_by_direction(fields: Fields, columns: Columns, ways: Sequence[Any]) -> None:
    """Give each row the lanes and the speed of its own direction, and those of the other as back_lanes and back_speed.

    OpenStreetMap's lanes count both directions, and its forward and backward are those of the way as it was drawn.
    """
    blank = [ABSENT] * len(columns["from"])
    lanes_by_side = [columns.pop(f"lanes_{side}", blank) for side in SIDES]
    speed_by_side = [columns.pop(f"maxspeed_{side}", blank) for side in SIDES]
    ways = ways or [FORWARD] * len(blank)
    against = fields.read("reversed", lambda cell: classes_in(cell) == ["true"]) if "reversed" in fields else blank
    turned = [way == BACKWARD or is_against is True for way, is_against in zip(ways, against, strict=True)]
    both_sides = {
        "lanes": map(_lanes_each_way, columns.get("lanes", blank), *lanes_by_side, ways),
        "speed": map(_speed_each_way, columns.get("speed", blank), *speed_by_side),
    }
    for field, pairs in both_sides.items():
        rows = [pair[::-1] if turn else pair for pair, turn in zip(pairs, turned, strict=True)]
        if rows.count((ABSENT, ABSENT)) < len(rows):
            columns[field], columns[f"back_{field}"] = zip(*rows, strict=True)


def _lanes_each_way(total: Any, forward: Any, backward: Any, way: Any) -> tuple[Any, Any]:
    if way != BOTH:
        return (total if forward is ABSENT else forward), (total if backward is ABSENT else backward)

    def side(this_way: Any, other: Any) -> Any:
        if this_way is not ABSENT or total is ABSENT:
            return this_way
        return max(1, total // 2 if other is ABSENT else total - other)

    return side(forward, backward), side(backward, forward)


def _speed_each_way(usual: Any, forward: Any, backward: Any) -> tuple[Any, Any]:
    return (usual if forward is ABSENT else forward), (usual if backward is ABSENT else backward)


def split_uneven(columns: Columns, undirected: bool) -> Columns:
    """A two-way street whose directions differ becomes two arcs, which one strike closes.

    Where every arc is to be `undirected`, it stays one, with the lesser of its values.
    """
    backs = {field: columns.pop(f"back_{field}") for field in ("lanes", "speed") if f"back_{field}" in columns}
    rows = [
        row
        for row, directed in enumerate(columns.get("directed", ()))
        if not directed and any(back[row] != columns[field][row] for field, back in backs.items())
    ]
    if not rows:
        return columns
    if undirected:
        for field, back in backs.items():
            pairs = zip(columns[field], back, strict=True)
            columns[field] = [min((value for value in pair if value is not ABSENT), default=ABSENT) for pair in pairs]
        return columns
    columns, reverse_of = split_two_way(columns | {f"back_{field}": back for field, back in backs.items()}, rows)
    turned = set(reverse_of.values())
    for field in backs:
        triples = zip(columns["id"], columns[field], columns.pop(f"back_{field}"), strict=True)
        columns[field] = [back if name in turned else field_value for name, field_value, back in triples]
    return columns


def capacity_by_lane(fields: Fields, columns: Columns) -> None:
    if "lane_capacity" not in columns:
        return
    per_lane = columns.pop("lane_capacity")
    lanes, given = (columns.get(field, [ABSENT] * len(per_lane)) for field in ("lanes", "capacity"))
    if lacking := sum(
        n is ABSENT and stated is ABSENT and c is not ABSENT
        for c, n, stated in zip(per_lane, lanes, given, strict=True)
    ):
        warn(f"{lacking:,} arcs give a capacity for each lane but no lanes, so they get one lane.")
    columns["capacity"] = [
        stated if stated is not ABSENT else each if ABSENT in (each, count) or each is None else product(each, count)
        for stated, each, count in zip(given, per_lane, lanes, strict=True)
    ]
