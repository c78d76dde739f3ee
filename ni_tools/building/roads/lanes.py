"""What road tables say in place of a capacity and a time: lanes, lengths, speeds, and who may use a link."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from ni_tools.building.columns.fields import Fields, plain
from ni_tools.building.columns.speeds import speed_cell
from ni_tools.building.columns.vocabulary import BARE_UNITS, LANES, MODES, SIDES, TRAVEL
from ni_tools.building.roads.lookup import Lookups
from ni_tools.building.roads.modes import allows_cars, are_letters, has_traffic_modes
from ni_tools.errors import InputError, quote, warn
from ni_tools.formats.draft import Columns, Rate, Units
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.ledger import Reason
from ni_tools.model.numbers import product
from ni_tools.model.streets import LANES as KNOWN_LANES
from ni_tools.model.times import HOUR, MINUTE
from ni_tools.options.reading import Timing

OTHER_MODES = Reason("as they are closed to cars", "--column modes= keeps those of other modes.", is_doubtful=True)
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
    fields.take_capacity_by_lane()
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
    units = _with_headers(units, fields)
    if (length := fields.unit("length").length) and timing.cuts and length_unit not in (None, length):
        cause = f"this is {length_unit}, but the header {quote(fields.name('length'))} says {length}."
        raise InputError(f"{cause} Leave it out, or mend the header.", "--length-unit")
    return units._replace(length="m") if units.length is None and "highway" in _names(fields) else units


def _with_headers(units: Units, fields: Fields) -> Units:
    return units._replace(
        length=fields.unit("length").length or units.length, speed=fields.unit("speed").speed or units.speed
    )


def _look_for_sound_travel(fields: Fields, lookups: Lookups, units: Units) -> None:
    """Nobody has asked for times, but a later command may. So lengths and speeds are taken if they can be read."""
    before = dict(fields.found)
    with suppress(InputError):
        fields.look_for(TRAVEL)
        if "speed" in fields or "speed" in lookups:
            found = readers(fields, _with_headers(units, fields))
            fields.numbers({field: reader for field, reader in found.items() if field in TRAVEL})
            return
    fields.found = before


def closed_to_cars(fields: Fields) -> set[int]:
    """The rows whose modes or lanes say so."""
    rows = range(len(fields.table))
    closed: set[int] = set()
    if "modes" in fields:
        allowed = fields.read("modes", partial(allows_cars, by_letter=are_letters(fields.cells("modes"))))
        closed = {row for row in rows if allowed[row] is False}
    if "lanes" in fields and _is_gmns(fields):
        closed.update(row for row, lanes in enumerate(fields.numbers({"lanes": _lanes})["lanes"]) if lanes == 0)
    if closed and len(closed) == len(rows):
        raise InputError(f"every link is closed to cars. {OTHER_MODES.remedy}")
    return closed


def readers(fields: Fields, units: Units) -> dict[str, Callable[..., Any]]:
    """Anyone may tag OpenStreetMap, so there a value that cannot be read is as good as none."""
    lenient = "highway" in _names(fields) or "highway" in fields
    lanes = partial(_lanes, lenient=lenient)
    speed = partial(speed_cell, unit=units.speed, lenient=lenient)
    found: dict[str, Callable[..., Any]] = {"lane_capacity": cells.limit, "lanes": lanes, "length": cells.number}
    found |= {
        f"{tag}_{side}": reader
        for tag, reader in (("lanes", partial(lanes, least=0)), ("maxspeed", speed))
        for side in SIDES
    }
    return found | {"speed": speed}


def _lanes(cell: Any, mark: str | None, lenient: bool = False, least: int = 1) -> Any:
    """Where ways were merged, the narrowest counts."""
    parts = [part for part in cells.members(cell) if part != "nan"]
    if lenient:
        parts = [part for part in parts if re.fullmatch(r"\d\d?(\.\d+)?", part) and float(part) >= least]
    return min((cells.number(part, "." if lenient else mark) for part in parts), default=ABSENT)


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


def keep_lanes(columns: Columns) -> None:
    """Put each arc's lanes into its meta, where they are known. A project may add one later."""
    if "lanes" not in columns:
        return
    metas = list(columns.get("meta", [ABSENT] * len(columns["lanes"])))
    for row, count in enumerate(columns["lanes"]):
        own = {} if metas[row] in (ABSENT, None) else metas[row]
        if count is not ABSENT and isinstance(own, dict):
            metas[row] = own | {KNOWN_LANES: count}
    columns["meta"] = metas
