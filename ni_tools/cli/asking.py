"""What the commands that answer a question share: read the network, start the clock, write the answer."""

from __future__ import annotations

from ni_tools.cli.output import write_result
from ni_tools.cli.runner import Command
from ni_tools.conversion.reading import read_network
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
    source = command.read(command.args.file)
    control = Control(settings.time_limit)
    network = read_network(*source, options)
    del source
    with control.holding(once=True):
        try:
            result = answer(
                network, question, Run(settings, control, proof, trace, options.timing), command.progress.show
            )
            write_result(command, result, to)
        finally:
            if control.interrupt[0]:
                command.stopped_by(control.signal)
