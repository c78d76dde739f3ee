"""Columns that say which way a link runs."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from ni_tools.building.columns.fields import Fields, plain
from ni_tools.building.columns.vocabulary import AHEAD, ALL_ARC_FIELDS, BACK, DIRECTIONS, SIDED
from ni_tools.building.doubts import warn_of_doubling
from ni_tools.building.roads.access import BACKWARD, BOTH, FORWARD, tagged_ways
from ni_tools.errors import InputError, listing, quote, warn
from ni_tools.formats.draft import Columns, rows_of
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.model.numbers import Number

CLOSED = "closed"
_WORDS = {
    FORWARD: "forward ft ab directed oneway one-way one_way",
    BACKWARD: "backward reverse tf ba -1 -1.0",
    BOTH: "both b undirected mutual twoway two-way two_way bidirectional reversible alternating",
}
WORDS = {word: way for way, words in _WORDS.items() for word in words.split()}
ONE_WAY = {word: FORWARD if truth else BOTH for word, truth in cells.TRUTH.items()}
TWIN = "twin"
"""A column for streets that are listed both ways: the row that is the other direction."""
Course = tuple[str, str, object]
"""An arc's tail and head, and what tells it from another line between them."""


def sided_names(names: Sequence[str], chosen: dict[str, str], tagged: bool) -> dict[str, str]:
    """The user's choices, with the columns that hold a field for one direction, such as capacity_ab."""
    found = dict(chosen)

    def matching(stems: set[str], sides: str) -> list[str]:
        either = "|".join(map(re.escape, stems))
        return [name for name in names if re.fullmatch(f"({sides})({either})|({either})({sides})", plain(name))]

    for field in SIDED:
        if field in ("lanes", "speed") and tagged:
            continue  # OpenStreetMap's sides are the way's, and not the row's
        stems = {field, *ALL_ARC_FIELDS[field].split()} - {"|"}
        if chosen.get(field):
            stems = {re.sub(f"^({AHEAD})|({AHEAD})$", "", plain(chosen[field])) or field}
        stems |= {"ca"} if "capacity" in stems else set()  # a Shapefile's reverse_ca
        back = [name for name in matching(stems, BACK) if name not in chosen.values()]
        if chosen.get(field) != "" and back:
            found.setdefault(f"reverse_{field}", back[0])
        if (ahead := matching(stems, AHEAD)) and (back or stems.isdisjoint(map(plain, names))):
            found.setdefault(field, ahead[0])
    return found


def _ways(fields: Fields, field: str, chosen: bool) -> list[Any] | None:
    """Each row's way, as this column has it. None if the column turns out to hold something else."""
    seen = {word.casefold() for cell in set(map(str, fields.cells(field))) for word in cells.members(cell)}
    seen.discard(str(ABSENT).casefold())
    name = quote(fields.name(field))
    meanings = WORDS | ONE_WAY
    if field == "two_way":
        meanings = WORDS | {word: BOTH if truth else FORWARD for word, truth in cells.TRUTH.items()}
    elif field == "oneway" and seen & {"ft", "tf"}:
        meanings["n"] = CLOSED
    elif field == "oneway" and "b" in seen:
        meanings |= {"f": FORWARD, "t": BACKWARD}
    elif field == "oneway" and seen == {"t", "f"}:
        warn(f"in {name}, T and F were read as true and false. If they mean to and from, write them as TF and FT.")
    elif field == "type":
        meanings = {word: WORDS[word] for word in ("directed", "undirected", "mutual")}
    elif field == "direction":
        meanings = WORDS | {word: ONE_WAY[word] for word in ("0", "1", "0.0", "1.0")}
    only_word = field == "oneway" and fields.found.keys().isdisjoint(DIRECTIONS.keys() - {field} | {"type"})
    if not (seen or only_word) or (field in ("type", "direction") and not chosen and seen.isdisjoint(meanings)):
        return None

    def way(cell: Any) -> str:
        found = [meanings.get(word.casefold()) for word in cells.members(cell)]
        if None in found:
            raise InputError(
                f"{quote(cell)} is no direction. Give {listing(meanings, 6)}, or ignore the column with "
                f"--column {'direction' if field == 'type' else field}="
            )
        return next((way for way in found if way and way != BOTH), BOTH)

    ways = fields.read(field, way)
    if field == "oneway" and ABSENT in ways:
        warn(f"{ways.count(ABSENT):,} arcs leave {name} blank, so they run both ways, as in OpenStreetMap.")
        return [BOTH if way is ABSENT else way for way in ways]
    return ways


def read_ways(fields: Fields, chosen: dict[str, str], structure_directs: bool) -> dict[str, list[Any]]:
    """What each direction column says. The first that has a word on a row decides."""
    fields.look_for(DIRECTIONS)
    if "direction" not in chosen and list(map(plain, fields.table.names)).count("type") == 1:
        fields.look_for({"type": ""})
    said = {}
    for field in (*DIRECTIONS, "type"):
        if field == "oneway" and field in fields and "highway" in fields:
            said[field] = tagged_ways(fields)
        elif field in fields and (ways := _ways(fields, field, field in chosen)):
            said[field] = ways
        else:
            fields.found.pop(field, None)
    if not said and "directed" not in chosen and "dirflag" in map(plain, fields.table.names):
        said = _flagged_ways(fields)
    sided = any(f"reverse_{field}" in fields for field in SIDED)
    by_vehicle = any(field.startswith("oneway_") for field in fields.found)
    if "highway" in fields and not (said or sided or structure_directs or ("oneway" in chosen and not by_vehicle)):
        said["oneway"] = tagged_ways(fields)
    return said


def _flagged_ways(fields: Fields) -> dict[str, list[Any]]:
    """GMNS's dir_flag. Beside a word on direction, it only says which way the shape is drawn."""
    fields.look_for({"dir_flag": ""})
    flags = fields.numbers({"dir_flag": cells.signed})["dir_flag"]
    if -1 in flags:
        warn(
            f"{flags.count(-1):,} links have a dir_flag of -1, which was taken to say how their shapes are drawn. "
            "If they run from their to-node to their from-node, give --column direction=dir_flag."
        )
    return {"dir_flag": [BOTH if flag == 0 else ABSENT for flag in flags]} if 0 in flags else {}


def street_ways(said: dict[str, list[Any]]) -> Sequence[Any]:
    """The ways of the streets themselves, where a graph's own column only says how it lists them."""
    return next((said[field] for field in ("oneway", "two_way", "direction") if field in said), ())


def apply_ways(columns: Columns, said: dict[str, list[Any]], fields: Fields) -> Columns:
    """Turn, pair, split and drop rows, until `directed` alone tells each arc's direction."""
    count = len(columns["from"])
    sided = [field for field in SIDED if f"reverse_{field}" in columns]
    if not said and not sided:
        return columns
    structure = columns.get("directed", [True] * count)
    ways: list[Any] = [ABSENT] * count
    for field, given_column in said.items():
        name = quote(fields.name(field))
        if field == "directed":
            rows = [row for row, way in enumerate(given_column) if way == BOTH]
            both = rows_of({"from": columns["from"], "to": columns["to"]}, rows)
            warn_of_doubling(both["from"], both["to"], f"the column {name}", "Mark such arcs as directed.", 1)
        elif not sided:
            twins = _twins([row for row, way in enumerate(given_column) if way == BOTH], _courses(columns), name)
            given_column = [FORWARD if row in twins else way for row, way in enumerate(given_column)]
            columns[TWIN] = [twins.get(row, ABSENT) for row in range(count)]
        if clash := [
            row
            for row in range(count)
            if ABSENT not in (ways[row], given_column[row]) and ways[row] != given_column[row]
        ]:
            first = next(iter(said))
            flags = (f"--column {'direction' if name == 'type' else name}=" for name in (field, first))
            cause = f"this disagrees with {quote(fields.name(first))} on {len(clash):,} arcs."
            raise InputError(f"{cause} Ignore one of the two, with {' or '.join(flags)}", fields.place(field, clash[0]))
        ways = [new if old is ABSENT else old for old, new in zip(ways, given_column, strict=True)]
    if "directed" not in said and any(
        way not in (ABSENT, BOTH) and not d for way, d in zip(ways, structure, strict=True)
    ):
        cause = "the graph has undirected edges, whose ends are in no order, so their one-way marks cannot be followed."
        raise InputError(f"{cause} Save it as a directed graph, or open both ways with --column {next(iter(said))}=")
    if sided:
        return _split(columns, ways, sided, quote(fields.name(f"reverse_{sided[0]}")))
    columns["directed"] = [d if way is ABSENT else way != BOTH for way, d in zip(ways, structure, strict=True)]
    return _turned(columns, [(row, way == BACKWARD) for row, way in enumerate(ways) if way != CLOSED])


def _courses(columns: Columns) -> list[Course]:
    """A street and a crescent may join the same two junctions, so the bends count too."""
    tails = columns["from"]
    heads = columns["to"]
    listed = set(zip(tails, heads, strict=True))
    return [
        (
            tail,
            head,
            frozenset(map(tuple, shape[1:-1])) if shape is not ABSENT and (head, tail) in listed else frozenset(),
        )
        for tail, head, shape in zip(tails, heads, columns.get("shape", [ABSENT] * len(tails)), strict=True)
    ]


def _twins(rows: list[int], courses: list[Course], name: str, doubtful: bool = False) -> dict[int, int]:
    """For each of these two-way rows that another lists in reverse, that other: the two are one street."""
    waiting: dict[Course, list[int]] = {}
    twins: dict[int, int] = {}
    for row in rows:
        tail, head, bends = courses[row]
        if tail == head:
            twins[row] = row
        elif others := waiting.get((head, tail, bends)):
            twins[row] = other = others.pop(0)
            twins[other] = row
        else:
            waiting.setdefault(courses[row], []).append(row)
    ends = [courses[row][:2] for row, other in twins.items() if row != other]
    if ends and (doubtful or len(twins) < len(rows)):
        tail, head = map(quote, min(ends))
        warn(
            f"of the links that {name} makes two-way, {len(ends) // 2:,} are listed both ways, such as "
            f"{tail} to {head}. Each such pair was taken for one street. If it is two, write both the same way round."
        )
    return twins


def _negative(value: Any) -> bool:
    return isinstance(value, Number) and value < 0


def _split(columns: Columns, ways: list[Any], sided: list[str], name: str) -> Columns:
    """A row with values for each direction is two arcs. A negative value means that there is no such direction."""
    backs = {field: columns.pop(f"reverse_{field}") for field in sided}
    ahead = []
    back = []
    for row, way in enumerate(ways):
        values = [column[row] for column in backs.values()]
        given = way in (BOTH, BACKWARD) or (way is ABSENT and any(value is not ABSENT for value in values))
        back.append(given and not any(map(_negative, values)))
        barred = any(_negative(columns[field][row]) for field in sided if field in columns)
        ahead.append(way not in (BACKWARD, CLOSED) and not barred)
    mirrored = _twins([row for row in range(len(ways)) if ahead[row] and back[row]], _courses(columns), name, True)
    parts = [
        (row, turned)
        for row in range(len(ways))
        for turned, exists in ((False, ahead[row]), (True, back[row] and row not in mirrored))
        if exists
    ]
    result = _turned(columns | {"directed": [True] * len(ways)}, parts)
    for field, column in backs.items():
        so_far = result.get(field, [ABSENT] * len(parts))
        result[field] = [
            column[row] if turned and column[row] is not ABSENT else ABSENT if _negative(value) else value
            for (row, turned), value in zip(parts, so_far, strict=True)
        ]
    if "id" in result:
        result["id"] = [
            f"{given}:reverse" if turned and ahead[row] and given is not ABSENT else given
            for (row, turned), given in zip(parts, result["id"], strict=True)
        ]
    return result


def _turned(columns: Columns, parts: list[tuple[int, bool]]) -> Columns:
    """These rows, some with their ends exchanged. A shape is turned later, to fit its ends."""
    result = rows_of(columns, [row for row, _ in parts])
    for end, other in (("from", "to"), ("to", "from")):
        result[end] = [columns[other if turned else end][row] for row, turned in parts]
    return result
