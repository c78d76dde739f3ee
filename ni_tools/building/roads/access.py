"""What OpenStreetMap's tags say of cars: whether they may use a way or pass a node, and in which direction.

Only the values listed here let them in, so one that is unknown keeps them out.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any

from ni_tools.building.columns.fields import Fields, plain
from ni_tools.building.columns.vocabulary import VEHICLE_KEYS
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT

LETS_CARS_IN = {"yes", "true", "permissive", "designated", "destination", "discouraged", "public", "official"}
LETS_CARS_IN |= {"motorcar", "motor_vehicle", "vehicle"}
FOR_RESIDENTS = {"private", "residents", "permit"}
LOWEST_ROOF = 1.8
"""In metres. Many cars do not pass under less."""
FORWARD = "forward"
BACKWARD = "backward"
BOTH = "both"
NO_FIXED_WAY = "no fixed way"
"""It is reversible, or its oneway tag is not understood."""
_WAYS = {
    **dict.fromkeys(("yes", "true", "1", "1.0", "y", "t", "ft", "forward"), FORWARD),
    **dict.fromkeys(("-1", "-1.0", "reverse", "tf", "backward"), BACKWARD),
    **dict.fromkeys(("no", "false", "0", "0.0", "n", "f", "b", "both", "alternating"), BOTH),
}
_MISSING = {"", "nan", "none", "na"}


def words_in(cell: Any) -> list[str]:
    """A tag may have several values, and so may a street for which ways were merged."""
    words = [] if cell is ABSENT else [word.casefold() for word in cells.members(cell)]
    return [word for word in words if word not in _MISSING]


def tag(fields: Fields, name: str, read: Callable[[Any], Any]) -> Sequence[Any]:
    return fields.read(name, read) if name in fields else [ABSENT] * len(fields.table)


def first_given(fields: Fields, names: Sequence[str], read: Callable[[Any], Any]) -> Sequence[Any]:
    """For each row, what the first of these tags that it has says."""
    found: Sequence[Any] = [ABSENT] * len(fields.table)
    for name in (name for name in names if name in fields):
        pairs = zip(found, fields.read(name, read), strict=True)
        found = [later if earlier is ABSENT else earlier for earlier, later in pairs]
    return found


def lets_cars_in(cell: Any) -> Any:
    """Any one of a way's values will do. Where ways were merged, cars need every one of them."""
    text = str(cell).strip()
    is_merged = text[:1] + text[-1:] == "[]"
    ways = [words for way in (text[1:-1].split(",") if is_merged else [text]) if (words := words_in(way))]
    return all(not LETS_CARS_IN.isdisjoint(words) for words in ways) if ways else ABSENT


def is_too_low(cell: Any) -> bool:
    """Tell whether a maxheight, in metres or in feet and inches, keeps cars out."""
    for word in words_in(cell):
        if metres := re.fullmatch(r"(\d\d?(?:\.\d+)?) ?m?", word.replace(",", ".")):
            height = float(metres[1])
        elif feet := re.fullmatch(r"(\d\d?) ?(?:'|ft) ?(\d\d?)?\"?", word):
            height = 0.0254 * (12 * int(feet[1]) + int(feet[2] or 0))
        else:
            continue
        if height < LOWEST_ROOF:
            return True
    return False


def is_open(fields: Fields, side: str) -> list[bool]:
    """In this direction of each way. The most particular tag decides."""
    names = [name for key in VEHICLE_KEYS for name in (f"{key}_{side}", key)]
    return [answer is not False for answer in first_given(fields, names, lets_cars_in)]


def tagged_ways(fields: Fields) -> list[str]:
    """Which way each street runs. Without a oneway tag, only roundabouts and motorways are one-way."""
    seen = set(map(str.casefold, map(str, fields.cells("oneway")))) if "oneway" in fields else set()
    meanings = dict(_WAYS)
    if "b" in seen or plain(fields.name("highway")) == "fclass":  # Geofabrik writes forward, to, and both
        meanings |= {"f": FORWARD, "t": BACKWARD}

    def way(cell: Any) -> Any:
        ways = {meanings.get(word, NO_FIXED_WAY) for word in words_in(cell)}
        if len(one_ways := ways - {BOTH}) > 1:
            return NO_FIXED_WAY
        return next(iter(one_ways or ways), ABSENT)

    stated = first_given(fields, [*(f"oneway_{key}" for key in VEHICLE_KEYS[:-1]), "oneway"], way)
    circles = tag(fields, "junction", lambda cell: not {"roundabout", "circular"}.isdisjoint(words_in(cell)))
    motorways = tag(fields, "highway", lambda cell: "motorway" in words_in(cell))
    implied = (FORWARD if True in signs else BOTH for signs in zip(circles, motorways, strict=True))
    return [usual if given is ABSENT else given for given, usual in zip(stated, implied, strict=True)]
