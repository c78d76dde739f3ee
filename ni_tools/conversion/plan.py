"""A user's own strikes: a solution, a schedule, or a CSV table."""

from __future__ import annotations

from collections.abc import Sequence

from ni_tools.building.columns.fields import Fields, candidates
from ni_tools.building.columns.headers import table_in
from ni_tools.conversion.reading import read_source
from ni_tools.errors import InputError, in_file, quote
from ni_tools.formats.recognition import format_of
from ni_tools.formats.source import Source
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.model.documents import Schedule
from ni_tools.model.holdings import solution_of
from ni_tools.model.numbers import whole
from ni_tools.model.results import Kind, Strike
from ni_tools.options.files import File
from ni_tools.options.reading import Decoding, Options

NAMES = {"arc": "arcid edge link id", "node": "nodeid", "period": "time t start when", "event": ""}


def read_plan(file: File, decoding: Decoding) -> list[Strike]:
    with in_file(file.name):
        source = decoding.side_source(file)
        if format_of(source) != "json":
            return _from_table(source)
        document = read_source(source, Options())
        if isinstance(document, Schedule):
            return [Strike(e.id, e.period, e.kind, meta=e.meta) for e in document.events if e.event == "strike"]
        if solution := solution_of(document):
            return list(solution.strikes)
        raise InputError("this holds no plan. Give a solution, a schedule, or a CSV of arc or node, and period.")


def _from_table(source: Source) -> list[Strike]:
    def is_header(row: Sequence[str]) -> bool:
        return any(candidates(row, field, NAMES, {}) for field in ("arc", "node"))

    needs = "an 'arc' or 'node' column. Start the file with the line 'arc,period'."
    table = table_in(source, is_header, needs)
    fields = Fields(table, NAMES, {})
    rows = len(table.columns[0])
    arcs, nodes, events = (fields.cells(f) if f in fields else [ABSENT] * rows for f in ("arc", "node", "event"))
    periods = [ABSENT] * rows
    if "period" in fields:
        periods = [*fields.numbers({"period": lambda cell, mark: whole(cells.signed_number(cell, mark), "")})["period"]]
    strikes = []
    for row, (arc, node, period, event) in enumerate(zip(arcs, nodes, periods, events, strict=True)):
        action = "strike" if event is ABSENT else str(event).casefold()
        if action not in ("strike", "restored"):
            raise InputError(f"{quote(event)} is no event. Give strike or restored.", table.place(row))
        if (arc is ABSENT) == (node is ABSENT):
            raise InputError("a strike needs an arc or a node. Give exactly one.", table.place(row))
        kind: Kind = "node" if arc is ABSENT else "arc"
        if action == "strike":
            strikes.append(Strike(str(node if arc is ABSENT else arc), None if period is ABSENT else period, kind))
    table.close("the plan")
    return strikes
