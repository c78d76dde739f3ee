"""--departures: a table of how many are ready to leave by each time."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from ni_tools.building.columns import side_values
from ni_tools.building.columns.fields import Fields, plain
from ni_tools.building.columns.lookalikes import Look
from ni_tools.building.columns.side import Column, Kind, Side, table_of
from ni_tools.errors import InputError, in_file, listing, note, quote, suggest, warn
from ni_tools.formats.draft import Draft
from ni_tools.formats.text.absent import ABSENT
from ni_tools.model.numbers import Number, digits, from_fraction, product, total
from ni_tools.model.parts import Curve, Zone
from ni_tools.model.times import HOUR, Time, spoken
from ni_tools.model.zones import START, zone_of
from ni_tools.options.files import File
from ni_tools.options.reading import SideOptions

RANGE = re.compile(r"\s*(\d[\d.,:]*)\s*([a-z]*)\s*(?:[-–—]|to)\s*(\d[\d.,:]*\s*([a-z]*))\s*")
"""A bin, such as 0-15 or 15 to 30 min."""
ROUNDING = Fraction(15, 1000)
"""Shares of intervals that were rounded may miss the whole by so much."""
_SHARES = "share percent percentage pct fraction proportion"
_CUMULATIVE = " ".join(f"{word}{share} {share}{word}" for word in ("cumulative", "cum") for share in _SHARES.split())


def _spans(fields: Fields, field: str, flag: Time | None) -> Sequence[Any]:
    """Return the seconds at which each row starts and ends. Only a bin has a start."""
    cells = fields.cells(field)
    bins = [RANGE.fullmatch(cell) if isinstance(cell, str) else None for cell in cells]
    firsts = [own[1] + (own[2] or own[4]) if own else cell for own, cell in zip(bins, cells, strict=True)]
    lasts = [own[3] if own else cell for own, cell in zip(bins, cells, strict=True)]
    found = []
    for column in (firsts, lasts):
        fields.table.columns[fields.found[field]] = column
        found.append(side_values.seconds(fields, field, flag))
    return [
        end if end in (ABSENT, None) else (start if own else None, end)
        for own, start, end in zip(bins, *found, strict=True)
    ]


CURVES = Kind(
    "departures",
    {
        "time": Column(
            "t elapsed elapsedtime timeelapsed | timemin timeminutes times timeh timehours elapsedminutes elapsedmin "
            "| minutes hours seconds minute hour | interval timeinterval timeperiod",
            _spans,
        ),
        "share": Column(
            f"{_CUMULATIVE} cumulative | share | ready shareready percentready | {_SHARES.removeprefix('share')}",
            side_values.shares,
        ),
        "new": Column("newshare newpercent increment perinterval", side_values.shares),
        "zone": Column(
            "zoneid zonename district | area region sector",
            side_values.names,
            Look(".*", lambda column: 1 < len(set(map(str, column))) <= len(column) / 2 and _are_runs(column)),
        ),
    },
    ("time", "share new"),
    "a 'time' and a 'share' column. Start with the line 'time,share', and go on as '30min,50%'. For other names, give "
    "--column departures.time=NAME and --column departures.share=NAME.",
)


def _are_runs(column: Sequence[Any]) -> bool:
    """Tell whether every value is on several rows, as that of a column which parts the rows into curves."""
    values = list(map(str, column))
    return all(values.count(value) > 1 for value in set(values))


class Point(NamedTuple):
    seconds: Number
    share: Number
    place: str
    since: Number | None = None
    """The start of its bin."""


def add_departures(draft: Draft, file: File, options: SideOptions) -> None:
    """A source with a supply that names no zone becomes a zone by itself, if it gets a curve."""
    zones = list(dict.fromkeys(zone_of(node) for node in draft.nodes if node.supply is not None))
    if not zones:
        cause = "no source has a supply, so nobody is there to get ready."
        raise InputError(f"{cause} Give --supply N, or a supply for each zone.", "--departures")
    with in_file(file.name):
        curves = {name: _curve(name, points, zones) for name, points in _points(file, options).items()}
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


def _points(file: File, options: SideOptions) -> dict[str | None, list[Point]]:
    """Return the points of each zone's curve, in time order, with the share that is ready by then."""
    table = table_of(options.decoding.side_source(file), CURVES, options)
    if not len(table):
        raise InputError("there is a header, but no rows under it. Give rows such as '30min,50%'.")
    side = Side(table, CURVES, options)
    fields = side.fields
    field = "share" if "share" in side and not (fields.is_chosen("new") and "new" in side) else "new"
    if "time" not in side or field not in side:
        raise InputError(f"none of {listing(table.names)} names {CURVES.needs}")
    points: dict[str | None, list[Point]] = {}
    for row, (span, share, zone) in enumerate(zip(side["time"], side[field], side["zone"], strict=True)):
        if span in (ABSENT, None) or share is ABSENT:
            raise InputError("a row needs both a time and a share. Give them, or remove it.", table.place(row))
        point = Point(span[1], from_fraction(round(Fraction(share), 9)), table.place(row), span[0])
        points.setdefault(None if zone is ABSENT else zone, []).append(point)
    times = [point.seconds for own in points.values() for point in own]
    if 2 * min(times) > max(times):  # it would be odd for nobody to stir for longer than all the rest take
        side_values.refuse_times_of_day(fields, "time", list(map(Time, times)), latest=HOUR)
    has_repeats = any(len({point.seconds for point in own}) < len(own) for own in points.values())
    side.finish(file.name, needless=() if has_repeats else ["zone"])
    for own in points.values():
        for number, point in enumerate(own):
            if own[number - 1].seconds != point.seconds and point.seconds in (other.seconds for other in own[:number]):
                cause = "this time is on an earlier row too, as if a second curve began."
                raise InputError(f"{cause} Name each row's zone, in a column 'zone'.", point.place)
    table.close(file.name)
    return {zone: _cumulative(sorted(own, key=lambda point: point[:2]), fields, field) for zone, own in points.items()}


def _cumulative(points: list[Point], fields: Fields, field: str) -> list[Point]:
    """Return the points with all who are ready by then, where the table gives only the new."""
    shares = [point.share for point in points]
    whole = total(shares)
    add_up = abs(Fraction(whole) - 1) <= ROUNDING and shares[-1] < 1
    name = fields.name(field)
    if field == "share" and add_up and not fields.is_chosen(field) and "cum" not in plain(name):
        if shares == sorted(shares):
            raise InputError(
                f"these shares sum to 100%, so they could be those of each interval, or cumulative. Say which, with "
                f"{fields.flag('new', name)} or {fields.flag('share', name)}",
                quote(name),
            )
        note(f"the shares of {quote(name)} sum to 100%, and were taken for those of each interval.")
        field = "new"
    if field == "new":
        if points[0].share and not points[0].seconds:
            cause = "the first share is at time 0, so each time could start its interval or end it."
            raise InputError(f"{cause} Write each as a range, such as 0-15.", points[0].place)
        scale = 1 / Fraction(whole) if abs(Fraction(whole) - 1) <= ROUNDING else 1
        sums = (from_fraction(round(share * scale, 9)) for share in accumulate(map(Fraction, shares)))
        points = [point._replace(share=share) for point, share in zip(points, sums, strict=True)]
    first = points[0]
    return points if first.since is None else [Point(first.since, 0, first.place), *points]


def _in_percent(share: Number) -> str:
    return f"{digits(product(share, 100))}%"


def _curve(name: str | None, points: list[Point], zones: list[str]) -> Curve:
    if name is not None and name not in zones:
        remedy = suggest(name, zones) or f" The zones are {listing(zones, 10)}."
        raise InputError(f"there is no zone {quote(name)}.{remedy}", points[0].place)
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
