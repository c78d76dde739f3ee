"""ni-schedule: the strike and repair timeline."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ni_tools.cli import values
from ni_tools.cli.flags import add_file
from ni_tools.cli.parser import Parser
from ni_tools.cli.runner import Command, run
from ni_tools.errors import InputError


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-schedule",
        "Put a solution's strikes and repairs in time order, with what is delivered by each period.",
        "ni-solve network.json | ni-schedule --to csv",
        ("json", "csv", "text"),
    )
    add_file(parser, "a solution, a frontier, a clearance, or a protection for the worst plan against it")
    text = "for a frontier: the point to schedule; default: the last"
    parser.add_argument("--budget", metavar="N", type=values.number, help=text)
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.building.options import Options
    from ni_tools.cli.output import write_result
    from ni_tools.conversion.reading import read_source
    from ni_tools.formats.recognition import format_of
    from ni_tools.formats.source import Source
    from ni_tools.model.documents import Clearance, Frontier, Protection, Schedule, solution_of
    from ni_tools.questions.deliveries import make_schedule

    to, budget = command.format(on_terminal="text"), command.args.budget
    source = Source(command.read(command.args.file, patient=True)[0])
    document = read_source(source, Options()) if format_of(source) == "json" else None
    meta = document.meta if isinstance(document, Schedule | Frontier | Protection | Clearance) else None
    if isinstance(document, Frontier):
        points = [point for point in document.points if budget is None or point.budget <= budget]
        document = (points or document.points[:1])[-1]
    elif isinstance(document, Protection) and document.points and budget is not None:
        document = [point for point in document.points if point.protect_budget <= budget][-1]
    elif budget is not None:
        raise InputError("this picks a point of a frontier. To change a plan's budget, run ni-solve.", "--budget")
    if not (solution := document and solution_of(document)):
        raise InputError("this holds no plan yet. Run it through ni-solve first.")
    schedule = replace(make_schedule(solution, command.progress.show), meta=meta)
    if to == "csv":
        from ni_tools.reports.renderers.spreadsheet import render_events

        command.write(render_events(schedule))
    else:
        write_result(command, schedule, to)
