"""ni-sample: adds seeded scenarios to a network."""

from __future__ import annotations

from collections.abc import Sequence

from ni_tools.cli import values
from ni_tools.cli.flags import add_file, add_reading, options_of
from ni_tools.cli.parser import Parser
from ni_tools.cli.runner import Command, run


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-sample",
        "Add scenarios in which capacities and transit times vary, and strikes may fail.\n"
        "Without any of those three flags, both spreads are 0.3.",
        "ni-sample network.json --scenarios 50 --capacity-spread 0.3 | ni-solve",
        ("json", "graphml", "node-link"),
    )
    add_file(parser, "a network, in any format")
    add = parser.add_argument_group("sampling").add_argument
    add("--scenarios", dest="count", metavar="N", type=values.whole(1), default=20, help="default: 20")
    add("--seed", metavar="N", type=values.whole(), default=1, help="default: 1")
    add("--capacity-spread", metavar="SHARE", type=values.share, help="0.3: uniform within 30%%")
    add("--transit-spread", metavar="SHARE", type=values.share, help="likewise, over whole periods")
    add("--success", metavar="P", type=values.share, help="the chance that the strikes on a target work")
    add_reading(parser, scenarios=False)
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.conversion.reading import read_network
    from ni_tools.conversion.writing import render
    from ni_tools.generate.sampling import sample_scenarios

    args, to = command.args, command.format()
    network = read_network(*command.read(args.file), options_of(args))
    command.progress.show("sampling")
    shares = args.capacity_spread, args.transit_spread, args.success
    command.write(render(sample_scenarios(network, args.count, args.seed, *shares), to))
