"""What road tables say in place of a capacity and a time: lanes, lengths, speeds, and who may use a link."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import partial
from typing import Any

from ni_tools.building.columns.fields import Fields, plain
from ni_tools.building.columns.vocabulary import LANES, MODES, TRAVEL
from ni_tools.building.options import Options
from ni_tools.building.roads.directions import BOTH
from ni_tools.building.roads.lookup import Lookups
from ni_tools.building.units import KM_PER_HOUR, METRES, unit_named
from ni_tools.errors import InputError, quote, warn
from ni_tools.formats.draft import Columns, Units
from ni_tools.formats.text import cells
from ni_tools.formats.text.json_text import ABSENT
from ni_tools.model.numbers import Number, product

MINUTES_PER_HOUR = 60
MOTOR = {"all", "any", "auto", "car", "cars", "sov", "hov", "hov2", "hov3", "hov2+", "hov3+", "drive", "c", "vehicle"}
_GMNS = {"fromnodeid", "tonodeid"}


def _names(fields: Fields) -> list[str]:
    return list(map(plain, fields.table.names))


def _is_gmns(fields: Fields) -> bool:
    names = set(_names(fields))
    return names >= _GMNS and not names.isdisjoint({"lanes", "freespeed", "alloweduses"})


def look_for_roads(fields: Fields, options: Options, lookups: Lookups, units: Units) -> Units:
    """Find those columns that the options need, so that a stray one can do no harm. Returns their units."""
    chosen = options.arc_columns
    if _is_gmns(fields):
        hourly = "capacity" not in chosen or plain(chosen["capacity"]) == "capacity"
        units = units._replace(roads=True, capacity_per=MINUTES_PER_HOUR if hourly else None)
        if hourly and "capacity" in fields and "lanes" in _names(fields) and chosen.get("lanes") != "":
            fields.found["lane_capacity"] = fields.found.pop("capacity")
    if "lane_capacity" not in fields and ("capacity" not in fields or "lane_capacity" in chosen):
        fields.look_for({"lane_capacity": LANES["lane_capacity"]})
    if "lane_capacity" in fields or "lane_capacity" in lookups or (_is_gmns(fields) and "capacity" not in fields):
        fields.look_for({"lanes": LANES["lanes"]})
    if units.roads or "modes" in chosen:
        fields.look_for(MODES)
    if units.roads or (options.period is not None and "transit" not in fields):
        fields.look_for(TRAVEL)
    for field, needs in {"lanes": "a lane_capacity", "length": "--period", "speed": "--period"}.items():
        if chosen.get(field) and field not in fields:
            raise InputError(f"this is used only with {needs}, for arcs that lack their own.", f"--column {field}")
    for field, known in (("length", METRES), ("speed", KM_PER_HOUR)):
        if field in fields and (
            unit := unit_named(re.sub(r"(?i)^[a-z _]*?(length|distance|speed)", "", fields.name(field)), known)
        ):
            units = units._replace(**{field: unit})  # type: ignore[arg-type]
    return units._replace(length="m") if units.length is None and "highway" in _names(fields) else units


def open_to_cars(fields: Fields) -> Sequence[int]:
    """The rows to keep."""
    rows = range(len(fields.table))
    closed: set[int] = set()
    if "modes" in fields:
        allowed = fields.read("modes", lambda cell: not MOTOR.isdisjoint(re.split(r"[\s,;|]+", str(cell).casefold())))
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
    speed = partial(_speed, unit=units.speed, lenient="highway" in _names(fields))
    return {"lane_capacity": cells.limit, "lanes": _lanes, "length": cells.number, "speed": speed}


def _lanes(cell: Any, mark: str | None) -> Any:
    """Where ways were merged, the narrowest counts."""
    return min((cells.number(part, mark) for part in cells.members(cell) if part != "nan"), default=ABSENT)


def _speed(cell: Any, mark: str | None, unit: str, lenient: bool) -> Any:
    """In km/h. Where ways were merged, the slowest counts. OpenStreetMap also has words, such as 'signals'."""
    speeds: list[Number] = []
    for part in cells.members(cell):
        number, own = re.fullmatch(r"(.*?)\s*([a-z/]*)", part[:100], re.I | re.S).groups()  # type: ignore[union-attr]
        if cells.is_unlimited(part) and not lenient:
            speeds.append(Decimal("Infinity"))
        elif (name := unit_named(own, KM_PER_HOUR) if own else unit) and cells.is_number(number):
            speeds.append(product(cells.number(number, mark), KM_PER_HOUR[name]))
        elif not lenient:
            raise InputError(f"{quote(cell)} is no speed. Give a number, or one such as '30 mph'.")
    return min(filter(None, speeds), default=ABSENT)


def halve_lanes(fields: Fields, columns: Columns, ways: Sequence[Any]) -> None:
    """OpenStreetMap counts the lanes of both directions."""
    if "lanes" in columns and ways and "highway" in _names(fields):
        pairs = zip(columns["lanes"], ways, strict=True)
        columns["lanes"] = [max(1, n // 2) if way == BOTH and n is not ABSENT and n else n for n, way in pairs]


def capacity_by_lane(fields: Fields, columns: Columns) -> None:
    if "lane_capacity" not in columns:
        return
    per_lane = columns.pop("lane_capacity")
    lanes, given = (columns.get(field, [ABSENT] * len(per_lane)) for field in ("lanes", "capacity"))
    if lacking := sum(
        n is ABSENT and own is ABSENT and c is not ABSENT for c, n, own in zip(per_lane, lanes, given, strict=True)
    ):
        warn(f"{lacking:,} arcs give a capacity for each lane but no lanes, so they get one lane.")
    columns["capacity"] = [
        own if own is not ABSENT else each if ABSENT in (each, count) or each is None else product(each, count)
        for own, each, count in zip(given, per_lane, lanes, strict=True)
    ]
