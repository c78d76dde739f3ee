"""ni-report: tables and pictures for any document."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ni_tools.cli.flags import add_reading, options_of
from ni_tools.cli.parser import Parser
from ni_tools.cli.runner import Command, run
from ni_tools.errors import InputError, in_file

if TYPE_CHECKING:
    from ni_tools.model.document import Document
    from ni_tools.options.reading import Options
    from ni_tools.reports.studies.traces import NamedTrace


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-report",
        "Show any document as tables and pictures. Several solutions give the table of a study,\n"
        "with a performance profile if several methods ran the same rows. A trace gives a convergence plot.",
        "ni-report plan.json -o plan.html\n  ni-report town.osm.pbf -o look.html\n"
        "  ni-report solutions/*.json --plot profile.png",
        ("table", "markdown", "csv", "html", "png", "svg", "pdf"),
    )
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="documents, networks or traces; default: standard input"
    )
    parser.add_argument("--plot", metavar="FILE", help="also draw the pictures, as .png, .svg or .pdf")
    parser.writes.append("--plot")
    parser.add_argument("--all", action="store_true", help="show long lists whole")
    add_reading(parser)
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.conversion.reading import refuse_changes
    from ni_tools.formats.files import write_file
    from ni_tools.model.network import Network
    from ni_tools.reports.renderers import plot
    from ni_tools.reports.rendering import Report

    args = command.args
    options = options_of(command)._replace(looking=True)
    to = command.format()
    if to in plot.KINDS:
        plot.plot_format(f"picture.{to}")
        if command.on_terminal:
            raise InputError("a terminal cannot show a picture. Name a file with -o.", "--to")
    if args.plot:
        kind = plot.plot_format(args.plot)
    documents, traces = _read_all(command, options)
    command.file *= len(args.files) <= 1
    if not any(isinstance(document, Network) for _, document in documents):
        refuse_changes(options)
    report = Report(documents, args.all, command.progress.show, traces)
    text = plot.saved(report.figure(), to) if to in plot.KINDS else report.text(to, command.on_terminal)
    if args.plot:
        write_file(args.plot, plot.saved(report.figure(), kind))
    command.write(text)


def _read_all(command: Command, options: Options) -> tuple[list[tuple[str, Document]], list[NamedTrace]]:
    from ni_tools.conversion.reading import read_source
    from ni_tools.formats.documents.sequence import pieces_of
    from ni_tools.formats.documents.trace import is_trace, read_trace
    from ni_tools.formats.source import Source
    from ni_tools.reports.studies.traces import NamedTrace

    documents = []
    traces = []
    for path in command.args.files or [None]:
        data, file = command.read(path, patient=True)
        with in_file(file):
            whole = options.decoding.main_source(data)
            pieces = {f"{file} #{number}": Source(text.encode()) for number, text in enumerate(pieces_of(whole), 1)}
        for name, source in (pieces or {file: whole}).items():
            with in_file(name):
                if is_trace(source):
                    traces.append(NamedTrace(name, read_trace(source.text)))
                else:
                    documents.append((name, read_source(source, options)))
    return documents, traces
