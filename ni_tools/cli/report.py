"""ni-report: tables and pictures for any document."""

from __future__ import annotations

from collections.abc import Sequence

from ni_tools.cli.flags import add_reading, options_of
from ni_tools.cli.parser import Parser
from ni_tools.cli.runner import Command, run
from ni_tools.errors import InputError


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-report",
        "Show any document as tables and pictures. Several solutions go side by side.",
        "ni-report plan.json -o plan.html\n  ni-report town.osm.pbf -o look.html",
        ("table", "markdown", "csv", "html", "png", "svg", "pdf"),
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help="documents or networks; default: standard input")
    parser.add_argument("--plot", metavar="FILE", help="also draw the pictures, as .png, .svg or .pdf")
    parser.add_argument("--all", action="store_true", help="show long lists whole")
    add_reading(parser)
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.conversion.reading import read_document, refuse_changes
    from ni_tools.formats.files import check_writable, write_file
    from ni_tools.model.network import Network
    from ni_tools.reports.renderers import plot
    from ni_tools.reports.rendering import Report

    args = command.args
    options = options_of(command)._replace(looking=True)
    to = command.format()
    if to in plot.KINDS:
        plot.plot_format(f"picture.{to}", len(args.files))
        if command.on_terminal:
            raise InputError("a terminal cannot show a picture. Name a file with -o.", "--to")
    if args.plot:
        kind = plot.plot_format(args.plot, len(args.files))
        check_writable(args.plot)
    sources = (command.read(path, patient=True) for path in args.files or [None])
    documents = [(name, read_document(data, name, options)) for data, name in sources]
    command.file *= len(documents) == 1
    if not any(isinstance(document, Network) for _, document in documents):
        refuse_changes(options)
    report = Report(documents, args.all, command.progress.show)
    text = plot.saved(report.figure(), to) if to in plot.KINDS else report.text(to, command.on_terminal)
    if args.plot:
        write_file(args.plot, plot.saved(report.figure(), kind))
    command.write(text)
