"""A user's own strikes: a solution, a schedule, a CSV table, or another solver's solution."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from ni_tools.building.columns.fields import Fields, candidates
from ni_tools.building.columns.header_units import unit_of
from ni_tools.building.columns.headers import table_in
from ni_tools.building.columns.times import time_cell
from ni_tools.building.time.incidents import in_real_time
from ni_tools.conversion.programs.solutions import is_solver_solution, read_solver_solution
from ni_tools.conversion.reading import read_source
from ni_tools.errors import InputError, in_file, quote
from ni_tools.formats.recognition import format_of
from ni_tools.formats.source import Source
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.model.documents import Schedule
from ni_tools.model.holdings import solution_of
from ni_tools.model.numbers import exact, product, whole
from ni_tools.model.results import Incident, Kind, SolverSolution, Strike
from ni_tools.model.times import HOUR, Time
from ni_tools.options.files import File
from ni_tools.options.reading import Decoding, Options

NAMES = {"arc": "arcid edge link id", "node": "nodeid", "period": "time t start when timemin timeminutes", "event": ""}


def read_plan(file: File, decoding: Decoding) -> list[Strike | Incident] | SolverSolution:
    with in_file(file.name):
        source = decoding.side_source(file)
        if is_solver_solution(source.opening):
            return read_solver_solution(file.name, source.text)
        if format_of(source) != "json":
            return _from_table(source)
        document = read_source(source, Options())
        if isinstance(document, Schedule):
            made = [Strike(e.id, e.period, e.kind, meta=e.meta) for e in document.events if e.event == "strike"]
            return in_real_time(made, document.network)
        if solution := solution_of(document):
            return in_real_time(solution.strikes, solution.network)
        raise InputError("this holds no plan. Give a solution, a schedule, or a CSV of arc or node, and period.")


def _from_table(source: Source) -> list[Strike | Incident]:
    def is_header(row: Sequence[str]) -> bool:
        return any(candidates(row, field, NAMES, {}) for field in ("arc", "node"))

    needs = "an 'arc' or 'node' column. Start the file with the line 'arc,period'."
    table = table_in(source, is_header, needs)
    fields = Fields(table, NAMES, {})
    rows = len(table.columns[0])
    arcs, nodes, events = (fields.cells(f) if f in fields else [ABSENT] * rows for f in ("arc", "node", "event"))
    periods: list[Any] = [ABSENT] * rows
    if "period" in fields:
        periods = [*_moments(fields)]
    strikes: list[Strike | Incident] = []
    for row, (arc, node, period, event) in enumerate(zip(arcs, nodes, periods, events, strict=True)):
        action = "strike" if event is ABSENT else str(event).casefold()
        if action not in ("strike", "restored"):
            raise InputError(f"{quote(event)} is no event. Give strike or restored.", table.place(row))
        if (arc is ABSENT) == (node is ABSENT):
            raise InputError("a strike needs an arc or a node. Give exactly one.", table.place(row))
        kind: Kind = "node" if arc is ABSENT else "arc"
        if action == "strike":
            strike = Strike(str(node if arc is ABSENT else arc), period if type(period) is int else None, kind)
            strikes.append(Incident(strike, period.seconds) if isinstance(period, Time) else strike)
    table.close("the plan")
    return strikes


def _moments(fields: Fields) -> Sequence[Any]:
    """Each is a period, or a Time. A bare number is a period unless the header gives a unit."""
    unit = unit_of(fields.name("period"), "time")

    def moment(cell: Any, mark: str | None) -> Time | int:
        if isinstance(cell, str) and re.fullmatch(r"\d+:\d\d", cell.strip()):
            cell = cells.on_a_clock(cell, unit.clock or HOUR)
        if isinstance(time := time_cell(cell, mark), Time):
            return time
        return Time(product(exact(time, ""), unit.seconds)) if unit.seconds else whole(time, "")

    return fields.numbers({"period": moment})["period"]
