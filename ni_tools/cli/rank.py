"""ni-rank: the worst single strikes."""

from __future__ import annotations

from collections.abc import Sequence

from ni_tools.cli import values
from ni_tools.cli.flags import add_by, add_file, add_reading, add_scope, options_of, settings_of
from ni_tools.cli.parser import Parser
from ni_tools.cli.runner import Command, run
from ni_tools.questions.settings import TOP, Question


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-rank",
        "List the arcs and nodes whose loss alone hurts most, each struck in its most harmful period.",
        "ni-rank network.json --top 10",
        ("json", "text"),
    )
    add_file(parser, "a network, in any format")
    group = parser.add_argument_group("ranking")
    length = group.add_mutually_exclusive_group()
    length.add_argument("--top", metavar="N", type=values.whole(1), default=TOP, help=f"default: {TOP}")
    length.add_argument("--all", action="store_true", help="everything that can be struck")
    add_by(group, "list only the worst of each")
    text = "then the list ends, with the worst so far; default: none"
    group.add_argument("--time-limit", metavar="SECONDS", type=values.seconds, help=text)
    add_scope(group)
    add_reading(parser)
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.cli.asking import ask

    args, options = command.args, options_of(command.args)
    question = Question(ranking=True, top=None if args.all else args.top, by=args.by)
    ask(command, options, question, settings_of(args, options, 1))
