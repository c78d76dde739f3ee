"""ni-schedule: the strike and repair timeline."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ni_tools.cli.flags import add_file
from ni_tools.cli.parser import Parser
from ni_tools.cli.runner import Command, run
from ni_tools.errors import InputError
from ni_tools.model.budget import Budget
from ni_tools.model.document import Document
from ni_tools.options.declaring import declared
from ni_tools.options.reading import Options


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-schedule",
        "Put a solution's strikes and repairs in time order, with what is delivered by each period.",
        "ni-solve network.json | ni-schedule --to csv",
        ("json", "csv", "text"),
    )
    add_file(parser, "a solution, a frontier, a clearance, or a protection for the worst plan against it")
    text = "for a frontier: the point to schedule; default: the last"
    parser.add_options("scheduling", {"budget": declared(Options)["budget"]._replace(help=text)})
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.cli.output import write_result
    from ni_tools.conversion.reading import read_source
    from ni_tools.formats.recognition import format_of
    from ni_tools.formats.source import Source
    from ni_tools.model.holdings import solution_of
    from ni_tools.questions.deliveries import make_schedule

    budget = command.given.get("budget")
    to = command.format(on_terminal="text")
    source = Source(command.read(command.args.file, patient=True)[0])
    document = read_source(source, Options()) if format_of(source) == "json" else None
    solution = solution_of(_point_at(document, budget)) if document else None
    if not solution:
        raise InputError("this holds no plan yet. Run it through ni-solve first.")
    meta = None if document is solution else getattr(document, "meta", None)
    schedule = replace(make_schedule(solution, command.progress.show), meta=meta)
    if to == "csv":
        from ni_tools.reports.renderers.spreadsheet import render_events

        command.write(render_events(schedule))
    else:
        write_result(command, schedule, to)


def _point_at(document: Document, budget: Budget | None) -> object:
    """The last point of a curve that the budget pays for. With no budget, the document's own plan or its last point."""
    from ni_tools.catalogue import entry_of
    from ni_tools.model.holdings import points_of, solution_of

    points = points_of(document)
    if budget is None:
        return points[-1] if points and not solution_of(document) else document
    if not points:
        raise InputError("this picks a point of a frontier. To change a plan's budget, run ni-solve.", "--budget")
    affordable = [point for point in points if budget.affords(getattr(point, entry_of(document).curve_over))]
    return affordable[-1] if affordable else points[0]
