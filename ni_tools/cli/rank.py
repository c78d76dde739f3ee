"""ni-rank: the worst single strikes."""

from __future__ import annotations

from collections.abc import Sequence

from ni_tools.cli.flags import (
    add_file,
    add_reading,
    options_of,
    settings_in,
    without_span,
)
from ni_tools.cli.parser import Parser
from ni_tools.cli.runner import Command, run
from ni_tools.options.declaring import declared
from ni_tools.options.questions import (
    WorstDelays,
    WorstStrikes,
    ranking_question,
)
from ni_tools.options.solving import UNLIMITED, Settings


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-rank",
        "List the arcs and nodes whose loss alone hurts most, each struck in its most harmful period.",
        "ni-rank network.json --top 10",
        ("json", "text"),
    )
    add_file(parser, "a network, in any format")
    options = declared(WorstStrikes) | declared(WorstDelays, "amount")
    options |= {"time_limit": UNLIMITED} | declared(Settings, "static", "protect")
    group = parser.add_options("ranking", options)
    group.add_argument("--all", action="store_true", default=False, help="everything that can be struck")
    add_reading(parser, "by")
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.cli.asking import ask

    given = {"time_limit": None} | command.given
    if command.args.all:
        if "top" in given:
            command.parser.error("argument --all: not allowed with argument --top")
        given["top"] = None
    options = options_of(command)
    ask(command, without_span(options) if "amount" in given else options, ranking_question(given), settings_in(given))
