"""ni-solve: the best plan, and a bound."""

from __future__ import annotations

from collections.abc import Sequence

from ni_tools.cli.flags import (
    PROOF,
    add_file,
    add_plan_questions,
    add_reading,
    options_of,
    plan_question_of,
    settings_in,
)
from ni_tools.cli.parser import Parser
from ni_tools.cli.runner import Command, run
from ni_tools.options.declaring import declared
from ni_tools.options.solving import Outputs, Settings


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-solve",
        "Find the strikes that cut the flow most, and prove it. Ctrl-C gives the best plan so far.",
        "ni-gen --preset dnet25 | ni-solve --budget 4 | ni-report\n"
        "  ni-solve town.osm.pbf --source-file district.geojson --budget 3 \\\n"
        "    --sink-file safe.geojson --duration 45min --repair 10min -o plan.json",
        ("json", "text"),
    )
    add_file(parser, "a network, in any format")
    parser.add_options("solving", declared(Settings) | PROOF | declared(Outputs, "trace"))
    add_plan_questions(parser)
    add_reading(parser)
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.cli.asking import ask

    ask(command, options_of(command), plan_question_of(command), settings_in(command.given))
