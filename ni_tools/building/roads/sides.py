"""The two directions of a street: the lanes that cars have in each, its speed, and whether it is open to them.

OpenStreetMap's lanes count both directions, and buses' too. Its forward and backward are the way's, as it was drawn.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from ni_tools.building.columns.fields import Fields
from ni_tools.building.columns.vocabulary import ACCESS_BY_LANE, BUS_LANES, BUSWAYS, SIDES
from ni_tools.building.roads.access import BACKWARD, BOTH, FORWARD, first_given, is_open, lets_cars_in, tag, words_in
from ni_tools.formats.draft import Columns, rows_of
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.two_way import split_two_way

EVERY_LANE = 1000
ONE_WAY = "one way"
"""A column: is the arc's street one-way?"""


class Side(NamedTuple):
    """What the tags say of one direction. None where they say nothing."""

    lanes: Any
    bus_lanes: int | None
    """With the others that cars may not use."""
    busways: int
    """An older tag for bus lanes, which is less sure to be counted in `lanes`."""


class Street(NamedTuple):
    """What they say of both together."""

    lanes: Any
    centre_lanes: int
    """For turning, from either direction."""
    bus_lanes: int
    is_two_way: bool


def _count(cell: Any) -> int:
    """A number of lanes, or the lanes one by one, with those for buses designated. Of merged ways, the most."""
    words = words_in(cell)
    return max(
        [words.count("designated"), *(int(float(w)) for w in words if w.replace(".", "", 1).isdecimal() and len(w) < 5)]
    )


def _greatest(fields: Fields, names: Sequence[str]) -> list[int | None]:
    columns = [fields.read(name, _count) for name in names if name in fields]
    if not columns:
        return [None] * len(fields.table)
    return [
        max((count for count in counts if count is not ABSENT), default=None) for counts in zip(*columns, strict=True)
    ]


def _barred_lanes(cell: Any) -> int:
    """Return how many lanes a tag such as 'yes|yes|no' closes to cars. A lane that it leaves blank is open."""
    barred = [lets_cars_in(lane) is False for lane in str(cell).split("|")]
    return EVERY_LANE if all(barred) else sum(barred)


def _not_for_cars(fields: Fields, suffix: str = "") -> list[int | None]:
    """Return for each row the lanes that are for buses, or are barred to cars, if a tag says."""
    barred = first_given(fields, [name + suffix for name in ACCESS_BY_LANE], _barred_lanes)
    pairs = zip(_greatest(fields, [name + suffix for name in BUS_LANES]), barred, strict=True)
    return [buses if others is ABSENT else max(buses or 0, others) for buses, others in pairs]


def _busways(fields: Fields, ways: Sequence[Any]) -> tuple[Sequence[int], Sequence[int]]:
    """Return the bus lanes ahead and back. On a two-way street, the one on the right is taken to run ahead."""
    if not any(name in fields for name in BUSWAYS):
        return ([0] * len(ways),) * 2
    ahead, back = [], []
    marks = (tag(fields, name, lambda cell: str(cell).endswith("lane")) for name in BUSWAYS)
    for way, *of_row in zip(ways, *marks, strict=True):
        some, both, left, right = (mark is True for mark in of_row)
        in_all = max(some, 2 * both, left + right)
        ahead.append(int(some or both or right) if way == BOTH else in_all)
        back.append(int(some or both or left) if way == BOTH else in_all)
    return ahead, back


@cache
def _lanes_each_way(of_street: tuple[Any, ...], ahead: tuple[Any, ...], back: tuple[Any, ...]) -> tuple[Any, Any]:
    """It takes plain tuples, which are quicker to make. A town has few distinct ones."""
    street = Street(*of_street)
    return car_lanes(street, Side(*ahead), Side(*back)), car_lanes(street, Side(*back), Side(*ahead))


def car_lanes(street: Street, side: Side, other: Side) -> Any:
    """In one direction. It has none only if the tags leave no doubt of that."""
    if EVERY_LANE in (side.bus_lanes, street.bus_lanes):
        return 0
    if side.lanes is ABSENT and street.lanes is ABSENT:
        return ABSENT
    lanes = side.lanes
    if lanes is ABSENT:
        lanes = street.lanes - street.centre_lanes
        if other.lanes is not ABSENT:
            lanes -= other.lanes
        elif street.is_two_way:
            lanes //= 2
        elif other.bus_lanes:
            lanes -= other.bus_lanes

    buses = side.bus_lanes
    if buses is None:
        against_the_flow = 0 if street.is_two_way or other.lanes is ABSENT else other.lanes
        buses = max(0, street.bus_lanes - (against_the_flow if other.bus_lanes is None else other.bus_lanes))
        if street.is_two_way and other.bus_lanes is None:
            buses = -(-buses // 2)
    stated = street.lanes if side.lanes is ABSENT else side.lanes
    all_for_buses = (side.bus_lanes or 0) >= stated or (street.lanes is not ABSENT and street.bus_lanes >= street.lanes)
    return 0 if all_for_buses else max(1, lanes - max(buses, side.busways))


def share_by_direction(fields: Fields, columns: Columns, ways: Sequence[Any]) -> None:
    """Give each row the lanes, speed and open of its own direction. Those of the other get the prefix back_."""
    blank = [ABSENT] * len(columns["from"])
    ways = ways or _ways_of_a_graph(columns)
    streets = zip(
        columns.get("lanes", blank),
        (count or 0 for count in _greatest(fields, ["lanes_both_ways"])),
        (count or 0 for count in _not_for_cars(fields)),
        (way == BOTH for way in ways),
        strict=True,
    )
    ahead, back = (
        zip(
            columns.pop(f"lanes_{side}", blank),
            _not_for_cars(fields, f"_{side}"),
            busways,
            strict=True,
        )
        for side, busways in zip(SIDES, _busways(fields, ways), strict=True)
    )
    lanes = list(map(_lanes_each_way, streets, ahead, back))
    speeds = map(
        _speed_each_way, columns.get("speed", blank), *(columns.pop(f"maxspeed_{side}", blank) for side in SIDES)
    )
    allowed = zip(lanes, *(is_open(fields, side) for side in SIDES), strict=True)
    opened = [(forward and counts[0] != 0, backward and counts[1] != 0) for counts, forward, backward in allowed]

    is_against = tag(fields, "reversed", lambda cell: words_in(cell) == ["true"])
    turned = [way == BACKWARD or against is True for way, against in zip(ways, is_against, strict=True)]
    for field, pairs, usual in (("lanes", lanes, ABSENT), ("speed", speeds, ABSENT), ("open", opened, True)):
        rows = [pair[::-1] if turn else pair for pair, turn in zip(pairs, turned, strict=True)]
        if rows.count((usual, usual)) < len(rows):
            columns[field], columns[f"back_{field}"] = zip(*rows, strict=True)
    columns[ONE_WAY] = [way != BOTH for way in ways]


def _ways_of_a_graph(columns: Columns) -> list[str]:
    """With no word on it, a street is two-way if its edge is undirected, or if another runs back."""
    ends = list(zip(columns["from"], columns["to"], strict=True))
    listed = set(ends)
    directed = columns.get("directed", [True] * len(ends))
    return [
        FORWARD if one_way and pair[::-1] not in listed else BOTH for pair, one_way in zip(ends, directed, strict=True)
    ]


def _speed_each_way(usual: Any, forward: Any, backward: Any) -> tuple[Any, Any]:
    return (usual if forward is ABSENT else forward), (usual if backward is ABSENT else backward)


def only_open_directions(columns: Columns) -> Columns:
    """A two-way street that is closed in one direction becomes one-way, and an arc that is closed goes."""
    if "open" not in columns:
        return columns
    changed = {field: list(column) for field, column in columns.items() if field not in ("open", "back_open")}
    directed = changed.setdefault("directed", [True] * len(columns["from"]))
    kept = []
    for row, (ahead, back) in enumerate(zip(columns["open"], columns["back_open"], strict=True)):
        if not ahead and (directed[row] or not back):
            continue
        kept.append(row)
        directed[row] = directed[row] or not (ahead and back)
        for one, other in (("from", "to"), ("lanes", "back_lanes"), ("speed", "back_speed")) if not ahead else ():
            if other in changed:
                changed[one][row], changed[other][row] = changed[other][row], changed[one][row]
    return rows_of(dict(changed), kept)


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
