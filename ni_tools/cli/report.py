"""ni-report: tables and pictures for any document."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ni_tools.cli.flags import add_reading, options_of
from ni_tools.cli.runner import Command, Parser, run

if TYPE_CHECKING:
    from ni_tools.report.content import Named
    from ni_tools.report.page import Section

PAGE_ROWS = 2000


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-report",
        "Show any document as tables and pictures. Several solutions go side by side.",
        "ni-report plan.json -o plan.html --plot plan.png",
        ("table", "markdown", "csv", "html"),
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help="documents or networks; default: standard input")
    parser.add_argument("--plot", metavar="FILE", help="also draw the pictures, as .png, .svg or .pdf")
    parser.add_argument("--all", action="store_true", help="show long lists whole")
    add_reading(parser)
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.formats.files import check_writable, write_file
    from ni_tools.formats.reading import read_document, refuse_changes
    from ni_tools.model.network import Network
    from ni_tools.report import plot
    from ni_tools.report.blocks import Lead
    from ni_tools.report.content import Content

    args, to, options = command.args, command.format(), options_of(command.args)
    if args.plot:
        kind = plot.plot_format(args.plot, len(args.files))
        check_writable(args.plot)
    sources = (command.read(path, patient=True) for path in args.files or [None])
    documents = [(name, read_document(data, name, options)) for data, name in sources]
    command.file *= len(documents) == 1
    if not any(isinstance(document, Network) for _, document in documents):
        refuse_changes(options)
    sections = _sections(command, documents) if args.plot or to == "html" else []
    content = Content(None) if args.all else Content()
    if to == "html":
        from ni_tools.report.page import render_page

        text = render_page(sections)
    elif to == "csv":
        from ni_tools.report.spreadsheet import render_csv

        text = render_csv(documents)
    elif to == "markdown":
        from ni_tools.report.markdown import render_markdown

        text = render_markdown(content.report(documents))
    else:
        from ni_tools.report.terminal import render_terminal

        text = render_terminal(content.report(documents), command.on_terminal)
    if args.plot:
        leads = [" ".join(b.text for b in blocks if isinstance(b, Lead)) for _, blocks, _ in sections]
        drawn = [(lead, section[2]) for lead, section in zip(leads, sections, strict=True)]
        write_file(args.plot, plot.render_plot(drawn, kind))
    command.write(text)


def _sections(command: Command, documents: list[Named]) -> list[Section]:
    """Each document with its pictures, after a comparison if there are several solutions."""
    from ni_tools.errors import in_file
    from ni_tools.model.results import Solution, network_of, solution_of
    from ni_tools.questions.deliveries import make_schedule
    from ni_tools.report.charts import pictures
    from ni_tools.report.content import Content

    content = Content(None if command.args.all else PAGE_ROWS)
    solutions = [(name, found) for name, document in documents if (found := solution_of(document))]
    sections: list[Section] = [("Comparison", content.comparison(solutions), [])] if len(solutions) > 1 else []
    for name, document in documents:
        if isinstance(document, Solution) and document.horizon is not None:
            with in_file(name):
                document = make_schedule(document, command.progress.show)
        command.progress.show("drawing")
        heading = name if len(documents) > 1 else network_of(document).name or "Network interdiction"
        sections.append((heading, content.document(document), pictures(document)))
    return sections
