"""ni-classes: the built-in classes of road."""

from __future__ import annotations

from collections.abc import Sequence

from ni_tools.cli.parser import Parser
from ni_tools.cli.runner import Command, run
from ni_tools.errors import note


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-classes",
        "Print the built-in classes of road, as a table to edit and then give to --lookup.",
        "ni-classes -o classes.csv",
        ("csv",),
        reads=False,
    )
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.building.roads.classes import CLASSES, RoadClass
    from ni_tools.formats.text.delimited import write_rows

    command.format()
    note(
        "capacities are vehicles an hour in one direction, and speeds are in km/h. A street that gives its lanes has "
        "lane_capacity for each, and any other has capacity. A street's own maxspeed goes before the speed."
    )
    rows = [[name, *road, 1] for name, road in CLASSES.items()]
    command.write(write_rows([["highway", *RoadClass._fields, "cost"], *rows]))
