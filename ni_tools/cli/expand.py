"""ni-expand: the time-expanded network."""

from __future__ import annotations

from collections.abc import Sequence

from ni_tools.cli.flags import add_file, add_reading, options_of
from ni_tools.cli.parser import Parser
from ni_tools.cli.runner import Command, run
from ni_tools.errors import note


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-expand",
        "Copy each node and arc for each period.",
        "ni-expand network.json --horizon 20 --prune -o expanded.json",
        ("json", "dimacs", "graphml", "node-link", "csv", "tsv"),
    )
    add_file(parser, "a network, in any format")
    parser.add_argument("--prune", action="store_true", help="only the copies on a source-sink route")
    add_reading(parser)
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.conversion.reading import read_network
    from ni_tools.conversion.writing import render
    from ni_tools.model.documents import Expanded

    options = options_of(command)
    to = command.format()
    network = read_network(*command.read(command.args.file), options)
    if network.horizon is None:
        note("the network is static, so it has period 0 alone. --duration or --horizon gives it more.")
    command.progress.show("expanding")
    command.write(render(Expanded(network=network, pruned=command.args.prune), to))
