"""A user's own strikes: a solution, a schedule, a CSV table, or another solver's solution."""

from __future__ import annotations

from ni_tools.building.side_files.plans import incidents_in
from ni_tools.building.time.incidents import in_real_time
from ni_tools.conversion.programs.solutions import is_solver_solution, read_solver_solution
from ni_tools.conversion.reading import read_source
from ni_tools.errors import InputError, in_file
from ni_tools.formats.recognition import format_of
from ni_tools.model.documents import Schedule
from ni_tools.model.holdings import solution_of
from ni_tools.model.results import Incident, SolverSolution, Strike
from ni_tools.options.files import File
from ni_tools.options.reading import Options, SideOptions


def read_plan(file: File, options: SideOptions) -> list[Strike | Incident] | SolverSolution:
    with in_file(file.name):
        source = options.decoding.side_source(file)
        if is_solver_solution(source.opening):
            return read_solver_solution(file.name, source.text)
        if format_of(source) != "json":
            return incidents_in(source, options, file.name)
        document = read_source(source, Options())
        if isinstance(document, Schedule):
            made = [Strike(e.id, e.period, e.kind, meta=e.meta) for e in document.events if e.event == "strike"]
            return in_real_time(made, document.network)
        if solution := solution_of(document):
            return in_real_time(solution.strikes, solution.network)
        raise InputError("this holds no plan. Give a solution, a schedule, or a CSV of arc or node, and period.")
