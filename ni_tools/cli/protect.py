"""ni-protect: the best protection."""

from __future__ import annotations

from collections.abc import Sequence

from ni_tools import limits
from ni_tools.cli import values
from ni_tools.cli.flags import add_by, add_file, add_limits, add_proof, add_reading, add_scope, options_of, settings_of
from ni_tools.cli.parser import Parser
from ni_tools.cli.runner import Command, run
from ni_tools.questions.settings import Question


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-protect",
        "Choose what to make immune, so that the worst plan leaves most. Ctrl-C gives the best protection so far.",
        "ni-protect network.json --budget 3 --protect-budget 2 -o protection.json",
        ("json", "text"),
    )
    add_file(parser, "a network, in any format")
    group = parser.add_argument_group("protecting")
    group.add_argument(
        "--protect-budget",
        metavar="N",
        type=values.number,
        help="the most that protection may cost; each protect_cost is 1 unless given",
    )
    group.add_argument(
        "--frontier",
        action="store_true",
        help="the guarantee for each whole protection budget, up to --protect-budget if given",
    )
    add_by(group, "protect each whole")
    add_scope(group)
    add_limits(group, "the cores available")
    add_proof(parser, "the guarantee")
    add_reading(parser)
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.cli.asking import ask

    args, options = command.args, options_of(command.args)
    question = Question(options.budget, args.frontier, protecting=True, protect_budget=args.protect_budget, by=args.by)
    ask(command, options, question, settings_of(args, options, min(limits.cores(), limits.THREADS)), args.proof)
