"""What the commands that answer a question share: read the network, start the clock, write the answer."""

from __future__ import annotations

from collections.abc import Callable

from ni_tools.building.steps import with_options
from ni_tools.cli.output import write_result
from ni_tools.cli.runner import Command
from ni_tools.conversion.reading import read_network
from ni_tools.model.network import Network
from ni_tools.options.questions import ByTime, Question
from ni_tools.options.reading import Options, Timing
from ni_tools.options.solving import Settings
from ni_tools.questions.answer import answer
from ni_tools.questions.run import Run
from ni_tools.solver.control import Control


def ask(
    command: Command, options: Options, question: Question | Callable[[Network], Question], settings: Settings
) -> None:
    """Answer a question, which may depend on the network, and write the result."""
    to = command.format(on_terminal="text")
    proof = command.given.get("proof")
    trace = command.given.get("trace")
    source = command.read(command.args.file)
    control = Control(settings.time_limit)
    network = read_network(*source, options)
    del source
    if callable(question):
        question = question(network)
        if options.timing.periods != command.given.get("periods") and not isinstance(question, ByTime):
            options = options._replace(timing=options.timing._replace(periods=command.given["periods"]))
            network = with_options(network, Options(timing=Timing(periods=options.timing.periods)))
    with control.holding(once=True):
        try:
            result = answer(
                network, question, Run(settings, control, proof, trace, options.timing), command.progress.show
            )
            write_result(command, result, to)
        finally:
            if control.interrupt[0]:
                command.stopped_by(control.signal)
