"""ni-exits: who has only one way out."""

from __future__ import annotations

from collections.abc import Sequence

from ni_tools.cli.flags import add_file, add_reading, options_of
from ni_tools.cli.parser import Parser
from ni_tools.cli.runner import Command, run
from ni_tools.options.declaring import declared, filled
from ni_tools.options.questions import OnlyWaysOut
from ni_tools.options.reading import Options
from ni_tools.options.solving import Settings


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-exits",
        "List the neighbourhoods that one lasting closure cuts off, and count each source's separate ways out.\n"
        "Time and capacities play no part. With no sources, every node that is no sink is one.",
        "ni-exits town.osm.pbf --source-file zones.geojson --sink-file safe.geojson",
        ("json", "text"),
    )
    add_file(parser, "a network, in any format")
    parser.add_options("ways out", declared(OnlyWaysOut) | declared(Options, "budgets"))
    add_reading(parser, "budget", "budgets")
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.cli.asking import ask

    options = options_of(command)._replace(looking=True)
    ask(command, options, filled(OnlyWaysOut, command.given), Settings(time_limit=None))
