"""ni-gen: seeded grids."""

from __future__ import annotations

from argparse import SUPPRESS
from collections.abc import Sequence
from dataclasses import fields, replace

from ni_tools import limits
from ni_tools.cli import values
from ni_tools.cli.parser import Parser
from ni_tools.cli.runner import Command, run
from ni_tools.generate.grid import Grid, generate
from ni_tools.generate.presets import PRESETS


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-gen",
        "Make a grid network. The same flags give the same network on every machine.",
        "ni-gen --rows 10 --cols 10 --seed 3 | ni-solve --budget 6",
        ("json", "dimacs", "csv", "tsv", "graphml", "node-link"),
        reads=False,
    )
    parser.add_argument("--preset", choices=PRESETS, help="a network like the thesis's; other flags change it")
    add = parser.add_argument_group("the grid", argument_default=SUPPRESS).add_argument
    for flag, text in (
        ("--rows", "default: 5"),
        ("--cols", "default: 5"),
        ("--sources", "how many, in the first column; default: half the rows"),
        ("--sinks", "how many, in the last column; default: half the rows"),
    ):
        add(flag, metavar="N", type=values.whole(1), help=text)
    for field in ("capacity", "cost", "transit", "repair"):
        add(f"--{field}", metavar="LO:HI", type=values.bounds, help="default: {}:{}".format(*getattr(Grid, field)))
    add("--instant", metavar="SHARE", type=values.fraction, help="arcs with zero transit; default: 0")
    add("--protected", metavar="SHARE", type=values.fraction, help="arcs that cannot be struck; default: 0")
    add("--undirected", action="store_true", help="one two-way arc between neighbours")
    add("--budget", metavar="N", type=values.number, help="default: 5")
    add("--horizon", metavar="T", type=values.whole(0, limits.HORIZON), help="default: none, so static")
    add("--seed", metavar="N", type=values.whole(), help="default: 1")
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.conversion.writing import render

    args, to = command.args, command.format()
    given = {field.name: getattr(args, field.name) for field in fields(Grid) if hasattr(args, field.name)}
    command.progress.show("generating")
    command.write(render(generate(replace(PRESETS[args.preset] if args.preset else Grid(), **given)), to))
