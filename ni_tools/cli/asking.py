"""What the commands that answer a question share: read the network, start the clock, write the answer."""

from __future__ import annotations

import os

from ni_tools.cli.output import write_result
from ni_tools.cli.runner import INTERRUPTED, Command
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
    if proof is not None:
        _check_proof_file(proof, command.args.file, command.args.output)
    source = command.read(command.args.file)
    control = Control(settings.time_limit)
    network = read_network(*source, options)
    del source
    with control.holding(once=True):
        result = answer(network, question, Run(settings, control, proof), command.progress.show)
        try:
            write_result(command, result, to)
        finally:
            if control.interrupt[0]:
                command.status = INTERRUPTED


def _check_proof_file(proof: str, *others: str | None) -> None:
    if proof == "-" or os.path.realpath(proof) in (os.path.realpath(path) for path in others if path):
        raise InputError("a proof needs a file of its own. Give another name.", "--proof")
    check_writable(proof)
