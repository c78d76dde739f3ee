"""A user's edits to the columns of our own layers that only restate an arc's fields."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from statistics import median
from typing import Any

from ni_tools.building.columns.fields import Fields
from ni_tools.errors import InputError, note
from ni_tools.formats.contents import AS_WRITTEN, HOURLY, IS_CLOSED, fingerprint
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.table import Table
from ni_tools.model.numbers import nearest
from ni_tools.model.streets import CLOSED
from ni_tools.model.times import HOUR
from ni_tools.options.reading import Options

DIGITS = Fraction(1, 5000)
"""An hourly capacity is written to five digits, so it may be off by this share."""


def with_edits(table: Table, ours: Any, options: Options) -> tuple[Table, Options]:
    """Return the arcs with the capacities that their edits mean, and the options without a choice that this used."""
    chosen = options.tables.columns
    if "capacity" not in table.names or {HOURLY, IS_CLOSED}.isdisjoint(table.names):
        return table, options
    if chosen.get("capacity", HOURLY) not in (HOURLY, "capacity"):
        return table, options
    fields = Fields(
        replace(table, columns=list(table.columns)), dict.fromkeys(("capacity", HOURLY, IS_CLOSED, "meta"), ""), {}
    )
    written = fields.numbers({"capacity": cells.series})["capacity"]
    capacity = list(written)
    if HOURLY in fields:
        _follow_hourly(fields, capacity, ours if isinstance(ours, dict) else {}, chosen.get("capacity"))
    if IS_CLOSED in fields:
        _follow_closures(fields, capacity)
    if capacity != written:
        pairs = zip(capacity, written, table.columns[fields.found["capacity"]], strict=True)
        fields.table.columns[fields.found["capacity"]] = [cell if new == old else new for new, old, cell in pairs]
    return fields.table, options.with_columns({field: name for field, name in chosen.items() if field != "capacity"})


def _greatest(capacity: Any) -> Fraction | None:
    values = capacity if isinstance(capacity, tuple) else (capacity,)
    return None if None in values or ABSENT in values else Fraction(max(values))


def _follow_hourly(fields: Fields, capacity: list[Any], ours: dict[str, Any], chosen: str | None) -> None:
    """Where the two columns disagree, the one that was edited holds."""
    hourly = fields.numbers({HOURLY: cells.limit})[HOURLY]
    pairs = {
        row: (Fraction(own), _greatest(capacity[row])) for row, own in enumerate(hourly) if own not in (ABSENT, None)
    }
    seconds = ours.get("period_seconds") or ours.get("rate_seconds")
    ratios = [own / most for own, most in pairs.values() if own and most]
    periods = HOUR / Fraction(seconds) if isinstance(seconds, int | Decimal) else median(ratios or [Fraction(1)])
    edited = [row for row, (own, most) in pairs.items() if most is None or abs(own - most * periods) > DIGITS * own]
    marks = ours.get(AS_WRITTEN, {})
    if not edited or chosen == "capacity" or (not chosen and marks.get(HOURLY) == fingerprint(hourly)):
        return
    if not chosen and marks.get("capacity") != fingerprint(capacity):
        raise InputError(
            f"this and 'capacity' disagree on {len(edited):,} arcs. Say which holds, with --column capacity={HOURLY} "
            "or --column capacity=capacity",
            fields.place(HOURLY, edited[0]),
        )
    for row in edited:
        if isinstance(capacity[row], tuple):
            cause = "this arc's capacity changes with time, so one number cannot replace it."
            raise InputError(f"{cause} Edit the map from before its hazard was added.", fields.place(HOURLY, row))
        capacity[row] = nearest(pairs[row][0] / periods)
    note(f"took the capacities of {len(edited):,} arcs from {HOURLY}, which was edited.")


def _follow_closures(fields: Fields, capacity: list[Any]) -> None:
    is_closed = fields.read(IS_CLOSED, lambda cell: cell is not None and cells.flag(cell))
    metas = fields.meta() if "meta" in fields else [ABSENT] * len(capacity)
    for row, (closed, meta) in enumerate(zip(is_closed, metas, strict=True)):
        if closed is False and capacity[row] == 0 and isinstance(meta, dict) and meta.get(CLOSED) is True:
            raise InputError("this arc was closed, so its capacity is 0. Give it one.", fields.place(IS_CLOSED, row))
    if newly := [row for row, closed in enumerate(is_closed) if closed is True and capacity[row] != 0]:
        note(f"closed {len(newly):,} more arcs, as {IS_CLOSED} says.")
        for row in newly:
            capacity[row] = 0
