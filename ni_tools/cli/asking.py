"""What the commands that answer a question share: read the network, start the clock, write the answer."""

from __future__ import annotations

import os
import time

from ni_tools.building.options import Options
from ni_tools.cli.output import write_result
from ni_tools.cli.runner import INTERRUPTED, Command
from ni_tools.conversion.reading import read_network
from ni_tools.errors import InputError
from ni_tools.formats.files import check_writable
from ni_tools.questions.answer import answer
from ni_tools.questions.settings import Question, Settings
from ni_tools.solver.control import Control


def ask(command: Command, options: Options, question: Question, settings: Settings, proof: str | None = None) -> None:
    args, to = command.args, command.format(on_terminal="text")
    if proof is not None:
        if proof == "-" or os.path.realpath(proof) in (
            os.path.realpath(path) for path in (args.file, args.output) if path
        ):
            raise InputError("a proof needs a file of its own. Give another name.", "--proof")
        check_writable(proof)
    source = command.read(args.file)
    control = Control(settings.time_limit, time.monotonic())
    network = read_network(*source, options)
    del source
    with control.holding(once=True):
        result = answer(network, question, settings, control, command.progress.show, proof)
        try:
            write_result(command, result, to)
        finally:
            if control.interrupt[0]:
                command.status = INTERRUPTED
