"""ni-solve: the best plan, and a bound."""

from __future__ import annotations

from collections.abc import Sequence

from ni_tools import limits
from ni_tools.cli.flags import add_file, add_proof, add_reading, add_solving, options_of, solving_of
from ni_tools.cli.parser import Parser
from ni_tools.cli.runner import Command, run


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-solve",
        "Find the strikes that cut the flow most, and prove it. Ctrl-C gives the best plan so far.",
        "ni-solve town.osm.pbf --source-file district.geojson --sink-file safe.geojson \\\n"
        "    --duration 45min --repair 10min --budget 3 -o plan.json",
        ("json", "text"),
    )
    add_file(parser, "a network, in any format")
    add_solving(parser, "the cores available")
    add_proof(parser, "lower_bound")
    add_reading(parser)
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.cli.asking import ask

    options = options_of(command.args)
    ask(command, options, *solving_of(command, options, min(limits.cores(), limits.THREADS)), command.args.proof)
