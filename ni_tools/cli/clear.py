"""ni-clear: the worst clearance time."""

from __future__ import annotations

from collections.abc import Sequence

from ni_tools import limits
from ni_tools.cli.flags import (
    add_amount,
    add_file,
    add_immune,
    add_limits,
    add_proof,
    add_reading,
    clearing_of,
    options_of,
    settings_of,
)
from ni_tools.cli.parser import Parser
from ni_tools.cli.runner import Command, run


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-clear",
        "Find how long it takes until all have arrived, if the strikes delay that most. It chooses its own periods.\n"
        "--duration or --horizon is only a limit on the search. Ctrl-C gives the worst plan so far.",
        "ni-clear town.osm.pbf --source-file zones.geojson --sink-file safe.geojson --repair 10min --budget 2",
        ("json", "text"),
    )
    add_file(parser, "a network, in any format")
    group = parser.add_argument_group("clearing")
    add_amount(group)
    add_immune(group)
    add_limits(group, "the cores available")
    add_proof(parser, "upper_bound")
    add_reading(parser)
    parser.set_defaults(static=False)
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.cli.asking import ask

    args = command.args
    options, question = clearing_of(args, options_of(args))
    ask(command, options, question, settings_of(args, options, min(limits.cores(), limits.THREADS)), args.proof)
