"""Roads that were traced twice. Both would carry flow, so only one is kept."""

from __future__ import annotations

from collections import Counter
from typing import Any

from ni_tools.building.columns.fields import Fields, candidates
from ni_tools.building.columns.vocabulary import LEVELS
from ni_tools.building.roads.access import words_in
from ni_tools.building.roads.classes import CLASSES
from ni_tools.formats.draft import Columns, rows_of
from ni_tools.formats.text.absent import ABSENT


def without_duplicates(columns: Columns, fields: Fields, places: Any) -> Columns:
    """A two-way street goes before a one-way one, and then the weaker. `places` has each arc's row in the table."""
    ends = [frozenset(pair) for pair in zip(columns["from"], columns["to"], strict=True)]
    shared = {pair for pair, count in Counter(ends).items() if count > 1}
    rows = [row for row, pair in enumerate(ends) if pair in shared]
    directed = columns.get("directed", [True] * len(ends))
    lanes = columns.get("lanes", [ABSENT] * len(ends))
    layers = [fields.table.columns[index] for index in candidates(fields.table.names, "layer", LEVELS, {})]

    def preference(row: int) -> tuple[bool, int, Any]:
        classes = words_in(fields.cells("highway")[places[row]])
        by_class = min((CLASSES[name].lane_capacity for name in classes if name in CLASSES), default=0)
        return bool(directed[row]), by_class, 1 if lanes[row] is ABSENT else lanes[row]

    taken: set[Any] = set()
    duplicates = set()
    for row in sorted(rows, key=preference):
        if (course := _course(columns, fields, row)) is None:
            continue
        level = tuple(str(layer[places[row]]) for layer in layers)
        forward = columns["from"][row], columns["to"][row]
        ways = {(way, course, level) for way in ([forward] if directed[row] else [forward, forward[::-1]])}
        is_a_loop = forward[0] == forward[1]
        if ways <= taken and not is_a_loop:
            duplicates.add(row)
        taken |= ways
    return rows_of(columns, [row for row in range(len(ends)) if row not in duplicates]) if duplicates else columns


def _course(columns: Columns, fields: Fields, row: int) -> Any:
    """What tells it from another street between the same ends. None if nothing does."""
    shape = columns["shape"][row] if "shape" in columns else ABSENT
    if shape is not ABSENT and (len(shape) > 2 or "id" not in fields or "osm_id" in fields):
        return frozenset(map(tuple, shape[1:-1]))
    length = columns["length"][row] if "length" in columns and "osm_id" in fields else ABSENT
    return None if length is ABSENT else length
