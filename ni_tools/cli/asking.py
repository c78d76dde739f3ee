"""What the commands that answer a question share: read the network, start the clock, write the answer."""

from __future__ import annotations

import os

from ni_tools.cli.output import write_result
from ni_tools.cli.runner import Command
from ni_tools.conversion.reading import read_network
from ni_tools.errors import InputError
from ni_tools.formats.files import check_writable
from ni_tools.options.questions import Question
from ni_tools.options.reading import Options
from ni_tools.options.solving import Settings
from ni_tools.questions.answer import answer
from ni_tools.questions.run import Run
from ni_tools.solver.control import Control


def ask(command: Command, options: Options, question: Question, settings: Settings) -> None:
    to = command.format(on_terminal="text")
    proof = command.given.get("proof")
    trace = command.given.get("trace")
    taken = [command.args.file, command.args.output, command.given.get("plan")]
    _check_own_file(proof, "proof", taken)
    _check_own_file(trace, "trace", [*taken, proof])
    source = command.read(command.args.file)
    control = Control(settings.time_limit)
    network = read_network(*source, options)
    del source
    with control.holding(once=True):
        try:
            result = answer(network, question, Run(settings, control, proof, trace), command.progress.show)
            write_result(command, result, to)
        finally:
            if control.interrupt[0]:
                command.stopped_by(control.signal)


def _check_own_file(path: str | None, what: str, taken: list[str | None]) -> None:
    if path is None:
        return
    if path == "-" or os.path.realpath(path) in (os.path.realpath(other) for other in taken if other):
        raise InputError(f"a {what} needs a file of its own. Give another name.", f"--{what}")
    check_writable(path)
