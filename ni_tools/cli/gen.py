"""ni-gen: seeded grids."""

from __future__ import annotations

from collections.abc import Sequence

from ni_tools.cli.parser import Parser
from ni_tools.cli.runner import Command, run
from ni_tools.options.declaring import declared
from ni_tools.options.generating import Grid, Preset


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-gen",
        "Make a grid network. The same flags give the same network on every machine.",
        "ni-gen --rows 10 --cols 10 --seed 3 | ni-solve --budget 6",
        ("json", "dimacs", "csv", "tsv", "graphml", "node-link"),
        reads=False,
    )
    parser.add_options("the grid", declared(Preset) | declared(Grid))
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.conversion.writing import render
    from ni_tools.generate.grid import generate
    from ni_tools.generate.presets import grid_of

    grid = grid_of(command.given)
    to = command.format()
    command.progress.show("generating")
    command.write(render(generate(grid), to))
