"""What a file says of a network, field by field."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from ni_tools.formats.text.json_text import ABSENT
from ni_tools.formats.text.records import find
from ni_tools.model.numbers import Number
from ni_tools.model.parts import Arc, Node, Scenario

ARC_FIELDS = ("from", "to", *Arc._fields[2:])
Columns = dict[str, Sequence[Any]]


class Units(NamedTuple):
    """What a format says of its own numbers."""

    capacity_per: Number | Fraction | None = None
    """Capacities are for so many minutes."""
    length: str | None = None
    speed: str = "km/h"
    crs: str | None = None
    roads: bool = False
    """Lengths, speeds and who may use a link are part of the format, and not stray columns."""


NO_UNITS = Units()


@dataclass(eq=False, repr=False)
class Draft:
    """Arcs by field, where a column, or any value in it, may be absent.

    Beside an arc's own fields there may be its `length`, its `speed` in km/h, and its `shape` as a list of points.
    """

    arcs: Columns = field(default_factory=dict)
    nodes: list[Node] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)
    sinks: list[str] = field(default_factory=list)
    budget: Number | None = None
    horizon: int | None = None
    name: str | None = None
    meta: Any = None
    scenarios: list[Scenario] = field(default_factory=list)
    units: Units = NO_UNITS
    has_node_table: bool = False
    stray_weights: bool = False
    """The weights are from a column of that name, which in other people's files may mean anything."""
    zones: set[str] = field(default_factory=set)
    """Nodes that flow may start or end at, but not pass through."""


def rows_of(columns: Columns, rows: Sequence[int]) -> Columns:
    return {name: list(map(column.__getitem__, rows)) for name, column in columns.items()}


def filled(column: Sequence[Any] | None, fill: Any, count: int) -> Sequence[Any]:
    if column is None:
        return (fill,) * count
    return [fill if value is ABSENT else value for value in column] if find(column, ABSENT) >= 0 else column
