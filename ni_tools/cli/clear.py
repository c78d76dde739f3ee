"""ni-clear: the worst clearance time."""

from __future__ import annotations

from collections.abc import Sequence

from ni_tools.cli.flags import (
    PROOF,
    add_file,
    add_reading,
    options_of,
    settings_in,
    with_plan_read,
    without_span,
)
from ni_tools.cli.parser import Parser
from ni_tools.cli.runner import Command, run
from ni_tools.options.declaring import declared, without
from ni_tools.options.questions import (
    WorstClearance,
    clearance_question,
)
from ni_tools.options.solving import Settings


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-clear",
        "Find how long it takes until all have arrived, if the strikes delay that most. It chooses its own periods.\n"
        "--duration or --horizon is only a limit on the search. Ctrl-C gives the worst plan so far.",
        "ni-clear town.osm.pbf --source-file zones.geojson --sink-file safe.geojson \\\n    --repair 10min --budget 2",
        ("json", "text"),
    )
    add_file(parser, "a network, in any format")
    parser.add_options("clearing", declared(WorstClearance, "amount", "plan"))
    parser.add_options("solving", without(declared(Settings), "method", "static") | PROOF)
    add_reading(parser)
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.cli.asking import ask

    question = clearance_question(with_plan_read(command))
    ask(command, without_span(options_of(command)), question, settings_in(command.given))
