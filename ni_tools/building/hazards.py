"""When each arc is closed, from the times or the dates of the polygons that it touches."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from ni_tools.building.outlines import Ring
from ni_tools.errors import InputError, note, warn
from ni_tools.model.numbers import Limit, Number, exact
from ni_tools.model.parts import Spans
from ni_tools.model.times import DATE_EXAMPLE

ALWAYS: Spans = ((0, None),)


class Hazard(NamedTuple):
    rows: set[int]
    """Its arcs."""
    start: Number | datetime | None = None
    until: Number | datetime | None = None
    place: str = ""
    file: str = ""
    outline: Sequence[Ring] = ()
    sinks: Collection[str] = ()
    """Those that it covers."""

    def refusal(self, message: str) -> InputError:
        return InputError(message, self.place, self.file)


class Closures(NamedTuple):
    spans: dict[int, Spans]
    """By row."""
    rings: list[Ring]
    sinks: set[str]
    """Those that are covered at some time."""


def closures_of(hazards: list[Hazard], zero: datetime | None) -> Closures:
    """Dates count from `zero`, or else from the earliest."""
    zero = _zero(hazards, zero)
    by_row: dict[int, list[tuple[Number, Limit]]] = {}
    rings = []
    sinks: set[str] = set()
    over = 0
    for hazard in hazards:
        is_both = hazard.start is not None and hazard.until is not None
        if is_both and hazard.until <= hazard.start:  # type: ignore[operator]
            raise hazard.refusal("'until' is not after 'from'. Swap them, or leave 'until' blank if it lasts.")
        start = _seconds(hazard.start, zero) or 0
        until = _seconds(hazard.until, zero)
        if until == 0:
            over += 1
            continue
        rings += [ring._replace(start=start, until=until) for ring in hazard.outline]
        sinks.update(hazard.sinks)
        for row in hazard.rows:
            by_row.setdefault(row, []).append((start, until))
    if over:
        warn(f"{over:,} of the closed areas end before the clock starts, so they close nothing. Check --start.")
    return Closures({row: merged(spans) for row, spans in by_row.items()}, rings, sinks)


def merged(spans: Iterable[tuple[Number, Limit]]) -> Spans:
    """In order, with those that touch made one."""
    found: list[tuple[Number, Limit]] = []
    for start, until in sorted(spans, key=lambda span: span[0]):
        end = found[-1][1] if found else -1
        if end is not None and start > end:
            found.append((start, until))
        elif end is not None:
            found[-1] = found[-1][0], None if until is None else max(end, until)
    return tuple(found)


def _zero(hazards: list[Hazard], given: datetime | None) -> datetime | None:
    moments = [(moment, hazard) for hazard in hazards for moment in (hazard.start, hazard.until) if moment is not None]
    dates = [(moment, hazard) for moment, hazard in moments if isinstance(moment, datetime)]
    if not dates:
        if given:
            raise InputError(
                "no polygon of --closed gives a date, so there is nothing to count. Leave it out.", "--start"
            )
        return None
    for hazard in (hazard for moment, hazard in moments if not isinstance(moment, datetime)):
        raise hazard.refusal("this gives a length of time, but others give dates. Give all as dates, or all as times.")
    has_offset = (given or dates[0][0]).tzinfo is not None
    for hazard in (hazard for date, hazard in dates if (date.tzinfo is not None) != has_offset):
        other = "--start" if given else "another"
        aware, naive = (other, "this date") if has_offset else ("this date", other)
        cause = f"{aware} has a time zone, but {naive} has none."
        raise hazard.refusal(f"{cause} Give it for both, as in 2026-08-01T14:30+02:00, or for neither.")
    zero = given or min(date for date, _ in dates)
    for hazard in (hazard for _, hazard in dates if not given and hazard.until == zero and hazard.start is None):
        raise hazard.refusal(
            f"this has only an end, and nothing says when the clock starts. Give --start {DATE_EXAMPLE}."
        )
    if not given:
        note(f"the clock starts at {zero.isoformat(' ')}, the earliest date of --closed. --start sets another.")
    return zero


def _seconds(moment: Number | datetime | None, zero: datetime | None) -> Limit:
    if not isinstance(moment, datetime):
        return moment
    assert zero is not None
    return exact(Decimal(max(0, (moment - zero) // timedelta(milliseconds=1))).scaleb(-3), "")
