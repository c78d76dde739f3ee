"""--departures: a table of how many are ready to leave by each time."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

from ni_tools.building.columns.fields import Fields, candidates
from ni_tools.building.columns.headers import table_in
from ni_tools.building.columns.times import seconds_in
from ni_tools.errors import InputError, in_file, listing, note, quote, suggest, warn
from ni_tools.formats.draft import Draft
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.model.numbers import Number, digits, product, total
from ni_tools.model.parts import Curve, Zone
from ni_tools.model.times import Time, spoken
from ni_tools.model.zones import START, zone_of
from ni_tools.options.files import File
from ni_tools.options.reading import Decoding

NAMES = {
    "time": "t elapsed | timemin timeminutes times timeh timehours | minutes hours seconds",
    "share": "ready shareready cumulativeshare | percent percentage pct cumulative",
    "zone": "zoneid zonename district",
}
PERCENT = Decimal("0.01")


class Point(NamedTuple):
    seconds: Number
    share: Number
    place: str


def add_departures(draft: Draft, file: File, decoding: Decoding, time_unit: Time | None) -> None:
    """A source with a supply that names no zone becomes a zone by itself, if it gets a curve."""
    zones = list(dict.fromkeys(zone_of(node) for node in draft.nodes if node.supply is not None))
    if not zones:
        cause = "no source has a supply, so nobody is there to get ready."
        raise InputError(f"{cause} Give --supply N, or a supply for each zone.", "--departures")
    with in_file(file.name):
        curves = {name: _curve(name, points, zones) for name, points in _points(file, decoding, time_unit).items()}
    named = {zone.id: zone for zone in draft.named_zones}
    for name in zones:
        if curve := curves.get(name, curves.get(None)):
            named[name] = _with_curve(named.get(name, Zone(name)), curve)
    if None not in curves and (others := [name for name in zones if name not in curves]):
        note(f"{file.name} has no rows for {listing(others, 3)}, whose departures stay as they were.")
    draft.named_zones = list(named.values())
    draft.nodes = [
        node._replace(zone=node.id) if node.supply is not None and zone_of(node) == node.id in named else node
        for node in draft.nodes
    ]


def _with_curve(zone: Zone, curve: Curve) -> Zone:
    start = zone.meta.get(START, 0) if isinstance(zone.meta, dict) else 0
    return zone._replace(ready=1, ready_seconds=tuple((total([seconds, start]), share) for seconds, share in curve))


def _points(file: File, decoding: Decoding, time_unit: Time | None) -> dict[str | None, list[Point]]:
    def is_header(row: Sequence[str]) -> bool:
        return all(candidates(row, field, NAMES, {}) for field in ("time", "share"))

    needs = "a 'time' and a 'share' column. Start with the line 'time,share', and go on as '30min,50%'."
    table = table_in(decoding.side_source(file), is_header, needs)
    if not len(table):
        raise InputError("there is a header, but no rows under it. Give rows such as '30min,50%'.")
    fields = Fields(table, NAMES, {})
    times = seconds_in(fields, "time", time_unit)
    shares = _shares(fields)
    zones = fields.names("zone") if "zone" in fields else [ABSENT] * len(table)
    points: dict[str | None, list[Point]] = {}
    for row, (seconds, share, zone) in enumerate(zip(times, shares, zones, strict=True)):
        if seconds is None or share is ABSENT:
            raise InputError("a row needs both a time and a share. Give them, or remove it.", table.place(row))
        points.setdefault(None if zone is ABSENT else zone, []).append(Point(seconds, share, table.place(row)))
    fields.explain("departure columns")
    table.close(file.name)
    return points


def _shares(fields: Fields) -> list[Any]:
    header = fields.name("share").casefold()
    in_percent = any(word in header for word in ("%", "percent", "pct"))
    has_sign = [isinstance(cell, str) and cell.rstrip().endswith("%") for cell in fields.cells("share")]
    column = fields.found["share"]
    fields.table.names[column] = "share"
    pairs = zip(fields.cells("share"), has_sign, strict=True)
    fields.table.columns[column] = [cell.rstrip("% \u00a0\u202f") if signed else cell for cell, signed in pairs]
    numbers = zip(fields.numbers({"share": cells.number})["share"], has_sign, strict=True)
    return [
        product(share, PERCENT) if share is not ABSENT and (signed or in_percent) else share
        for share, signed in numbers
    ]


def _in_percent(share: Number) -> str:
    return f"{digits(product(share, 100))}%"


def _curve(name: str | None, points: list[Point], zones: list[str]) -> Curve:
    if name is not None and name not in zones:
        remedy = suggest(name, zones) or f" The zones are {listing(zones, 10)}."
        raise InputError(f"there is no zone {quote(name)}.{remedy}", points[0].place)
    points = sorted(points)
    for point in (point for point in points if point.share > 1):
        cause = f"{_in_percent(point.share)} is more than all."
        raise InputError(f"{cause} Give a share from 0 to 1, or write % after a percentage.", point.place)
    for before, after in pairwise(points):
        if after.share < before.share:
            cause = f"the share falls from {_in_percent(before.share)} to {_in_percent(after.share)}."
            raise InputError(
                f"{cause} Give all who are ready by {spoken(after.seconds)}, not only the new.", after.place
            )
    if (last := points[-1].share) < 1:
        whose = "the departures" if name is None else f"the departures of {quote(name)}"
        warn(f"{whose} end at {_in_percent(last)}, so the rest never leave, and count as cut off.")
    return tuple((point.seconds, point.share) for point in points)
