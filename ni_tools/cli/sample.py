"""ni-sample: adds seeded scenarios to a network."""

from __future__ import annotations

from collections.abc import Sequence

from ni_tools.cli.flags import (
    add_file,
    add_reading,
    options_of,
)
from ni_tools.cli.parser import Parser
from ni_tools.cli.runner import Command, run
from ni_tools.options.declaring import declared, filled
from ni_tools.options.generating import Sampling


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-sample",
        "Add scenarios in which capacities and transit times vary, and strikes may fail.\n"
        "Without any of those three flags, both spreads are 0.3.",
        "ni-sample network.json --scenarios 50 --capacity-spread 0.3 | ni-solve",
        ("json", "graphml", "node-link"),
    )
    add_file(parser, "a network, in any format")
    parser.add_options("sampling", declared(Sampling))
    add_reading(parser, "scenarios")
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.conversion.reading import read_network
    from ni_tools.conversion.writing import render
    from ni_tools.generate.sampling import sample_scenarios

    options = options_of(command)
    to = command.format()
    network = read_network(*command.read(command.args.file), options)
    command.progress.show("sampling")
    command.write(render(sample_scenarios(network, filled(Sampling, command.given)), to))
