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
    from ni_tools.building.roads.classes import CLASSES
    from ni_tools.formats.text.delimited import write_rows

    command.format()
    note(
        "capacities are vehicles an hour in one direction, and speeds are in km/h. A street that gives its lanes has "
        "lane_capacity for each, and any other has capacity, or oneway_capacity if it is one-way. "
        "A street's own maxspeed goes before the speed."
    )
    rows = [
        [name, road.capacity, road.lane_capacity, road.speed, 1, road.oneway_capacity] for name, road in CLASSES.items()
    ]
    command.write(write_rows([["highway", "capacity", "lane_capacity", "speed", "cost", "oneway_capacity"], *rows]))
