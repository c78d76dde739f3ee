"""ni-solve: the best plan, and a bound."""

from __future__ import annotations

import time
from collections.abc import Sequence

from ni_tools import limits
from ni_tools.cli.flags import add_file, add_reading, add_solving, options_of, solving_of
from ni_tools.cli.runner import INTERRUPTED, Command, Parser, run


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-solve",
        "Find the strikes that cut the flow most, and prove it. Ctrl-C gives the best plan so far.",
        "ni-solve network.json --budget 3 -o plan.json",
        ("json", "text"),
    )
    add_file(parser, "a network, in any format")
    add_solving(parser, "the cores available")
    add_reading(parser)
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.cli.output import write_result
    from ni_tools.formats.reading import read_network
    from ni_tools.questions.answer import answer
    from ni_tools.solver.control import Control

    to, options = command.format(on_terminal="text"), options_of(command.args)
    question, settings = solving_of(command, options, min(limits.cores(), limits.THREADS))
    source = command.read(command.args.file)
    control = Control(settings.time_limit, time.monotonic())
    network = read_network(*source, options)
    del source
    result = answer(network, question, settings, control, command.progress.show)
    if control.interrupt[0]:
        command.status = INTERRUPTED
    write_result(command, result, to)
