"""ni-improve: the best projects."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ni_tools.cli.flags import PROOF, add_file, add_reading, options_of, settings_in, without_span
from ni_tools.cli.parser import Parser
from ni_tools.cli.runner import Command, run
from ni_tools.options.declaring import declared, without
from ni_tools.options.questions import BestProjects, QuickestProjects, improvement_question
from ni_tools.options.solving import Settings


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-improve",
        "Choose the projects that do most against the worst plan. It judges by flow, or by clearance time if\n"
        "--amount is given or there are supplies and no horizon. Ctrl-C gives the best choice so far.",
        "ni-improve town.json --widen all --by name --project-budget 3 --budget 2",
        ("json", "text"),
    )
    add_file(parser, "a network, in any format")
    parser.add_options("improving", without(declared(BestProjects), "budget") | declared(QuickestProjects, "amount"))
    parser.add_options("solving", without(declared(Settings), "method") | PROOF)
    add_reading(parser)
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.cli.asking import ask

    given = command.given
    improvement_question(given, None)  # flags that disagree are refused before a file is read
    options = options_of(command)
    may_be_by_time = "amount" in given or not given.keys() & {"horizon", "duration", "static"}
    ask(
        command,
        without_span(options) if may_be_by_time else options,
        partial(improvement_question, given),
        settings_in(given),
    )
