"""--plan as a table: each row is a strike, and may say when it ends."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ni_tools import limits
from ni_tools.building.columns import side_values
from ni_tools.building.columns.lookalikes import Look
from ni_tools.building.columns.side import Column, Kind, Side, table_of
from ni_tools.errors import InputError, quote
from ni_tools.formats.source import Source
from ni_tools.formats.text.absent import ABSENT
from ni_tools.model.numbers import difference, whole
from ni_tools.model.results import Incident, Strike
from ni_tools.model.results import Kind as TargetKind
from ni_tools.model.times import Time
from ni_tools.options.reading import SideOptions

ENDS = "until|ends?|ended|to|stop|finish(ed)?|clear(ed)?|(re)?open(s|ed)?|restored|repaired"
PLANS = Kind(
    "plan",
    {
        "arc": Column("arcid edge link edgeid linkid | id", side_values.names),
        "node": Column("nodeid", side_values.names),
        "kind": Column("", side_values.names),
        "event": Column("", side_values.names),
        "period": Column("", side_values.periods),
        "until": Column(
            "end endtime untilmin endmin untilminutes endminutes",
            side_values.lengths,
            Look(ENDS, side_values.holds_times),
        ),
        "duration": Column(
            "durationmin durationminutes durationh durationhours",
            side_values.lengths,
            Look("duration|lasts|lasting|length|repair|outage|downtime", side_values.holds_times),
        ),
        "time": Column(
            "timemin timeminutes | t start when starttime startmin startminutes begin",
            side_values.lengths,
            Look("time|start(s|ed)?|begins?|began|from|at|closed|minutes?|hours?|date", side_values.holds_times),
        ),
    },
    ("arc node",),
    "an 'arc' or 'node' column. Start the file with the line 'arc,period', or give --column plan.arc=NAME.",
)


def incidents_in(source: Source, options: SideOptions, file: str) -> list[Strike | Incident]:
    """Return the strikes of a table. A row whose event is 'restored' ends the last strike on its target."""
    side = Side(table_of(source, PLANS, options), PLANS, options)
    table = side.table
    if "period" in side and side.fields.is_chosen("time") and "time" in side:
        del side.fields.found["period"]
    when = "period" if "period" in side else "time"
    starts = side.required(when) if when in side and side[when].count(ABSENT) < len(table) else side[when]
    side_values.refuse_times_of_day(side.fields, when, starts)
    ends, lengths = list(side["until"]), list(side["duration"])
    if when == "period" and "time" in side:  # our own tables give the start in both forms
        for row, (start, end) in enumerate(zip(side["time"], ends, strict=True)):
            if isinstance(start, Time) and isinstance(end, Time):
                ends[row], lengths[row] = (
                    ABSENT,
                    Time(difference(end.seconds, start.seconds)) if end > start else ABSENT,
                )
    has_ends = "until" in side or "duration" in side
    side.finish(file, needless=["time"] * (when == "period") + ["until", "duration"] * has_ends)

    targets = _targets(side)
    made: list[int] = []
    for row, event in enumerate(side["event"]):
        action = "strike" if event is ABSENT else event.casefold()
        if action == "strike":
            made.append(row)
        elif action != "restored":
            raise InputError(f"{quote(event)} is no event. Give strike or restored.", table.place(row))
        elif earlier := [other for other in made if targets[other] == targets[row]]:
            ends[earlier[-1]] = starts[row]
        else:
            raise InputError("this is restored, but no row above strikes it. Put them in time order.", table.place(row))
    table.close("the plan")
    found: list[Strike | Incident] = []
    for row in made:
        try:
            found.append(_incident(side, row, when, targets[row], starts[row], ends[row], lengths[row], file))
        except InputError as error:
            raise InputError(error.message, table.place(row)) from None
    return found


def _targets(side: Side) -> Sequence[tuple[TargetKind, str]]:
    targets: list[tuple[TargetKind, str]] = []
    for row, (arc, node, kind) in enumerate(zip(side["arc"], side["node"], side["kind"], strict=True)):
        if (arc is ABSENT) == (node is ABSENT):
            raise InputError("a strike needs an arc or a node. Give exactly one.", side.table.place(row))
        targets.append(("node", node) if arc is ABSENT else ("node", arc) if kind == "node" else ("arc", arc))
    return targets


def _incident(
    side: Side, row: int, when: str, target: tuple[TargetKind, str], start: Any, end: Any, length: Any, file: str
) -> Strike | Incident:
    """Each of its times is a Time, a bare number, None for never, or ABSENT."""
    if start is None:
        raise InputError("a strike cannot start never. Give a time, or remove the row.")
    if end is not ABSENT:
        from_its_end = _between(0 if start is ABSENT else start, end)
        if length not in (ABSENT, from_its_end):
            raise InputError("its end and its duration disagree. Give one of them.")
        length = from_its_end
    elif length in (0, Time(0)):
        raise InputError("its duration is 0. Give a longer one, or remove the row.")
    lasts = None if length is ABSENT else limits.PERIODS if length is None else length
    lasts = lasts if lasts is None or isinstance(lasts, Time) else whole(lasts, "")

    if_real = None
    bare = {"duration": ABSENT if end is not ABSENT else length} | ({"time": start} if when == "time" else {})
    for field, number in bare.items():
        if field in side and number not in (ABSENT, None, 0) and not isinstance(number, Time):
            if_real = InputError(side_values.no_unit(side.fields, field, number), side.fields.place(field, row), file)
    kind, name = target
    if isinstance(start, Time):
        return Incident(Strike(name, None, kind), start.seconds, lasts, if_real)
    if if_real and start is not ABSENT and start != int(start):
        raise InputError(if_real.message)
    strike = Strike(name, None if start is ABSENT else whole(start, ""), kind)
    return strike if lasts is None and if_real is None else Incident(strike, None, lasts, if_real)


def _between(start: Any, end: Any) -> Any:
    """Return the time from one to the other, in their own kind. It is None if the second is never."""
    if end is None:
        return None
    if isinstance(end, Time) and start == 0:
        start = Time(0)
    if isinstance(start, Time) != isinstance(end, Time):
        raise InputError("one of its times has a unit, and the other has none. Give both a unit, such as min.")
    if end <= start:
        raise InputError("it does not end after it starts. Swap the two, or leave the end blank.")
    return Time(difference(end.seconds, start.seconds)) if isinstance(end, Time) else difference(end, start)
