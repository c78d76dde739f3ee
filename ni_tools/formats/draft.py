"""What a file says of a network, field by field."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, Literal, NamedTuple

from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.ledger import Ledger, Omission, Reason
from ni_tools.formats.text.records import find
from ni_tools.model.numbers import Number
from ni_tools.model.parts import Arc, Arcs, Changes, Node, Project, Scenario, Zone

ARC_FIELDS = ("from", "to", *Arc._fields[2:])
Columns = dict[str, Sequence[Any]]
RECORD = "record"
"""A column of a draft: which of the file's records each arc is from."""
PRIVATE = "for residents"
"""A column of a draft: it is true of the streets that only their residents may use."""


class Rate(NamedTuple):
    """The time that capacities are per, and how firmly that is known."""

    seconds: Number
    origin: Literal["header", "classes", "format", "habit"]
    """A column's name, the built-in road classes, the format's own rules, or only what is usual for roads."""


class Units(NamedTuple):
    """What a file says of its own numbers."""

    rate: Rate | None = None
    length: str | None = None
    speed: str = "km/h"
    crs: str | None = None
    roads: bool = False
    """Lengths, speeds and who may use a link are part of the format, and not stray columns."""
    time: Number | None = None
    """The seconds in the file's unit of time, which is the unit of a bare --period."""


NO_UNITS = Units()


class Stretch(NamedTuple):
    """What lies inside a polygon of one street."""

    rows: tuple[int, ...]
    """Those of its arcs, which are two if it is listed both ways. A private street that was left out has none."""
    length: float
    ends: list[str]
    """Those that are inside."""
    span: tuple[float, float] = 0, 1
    """Where that part starts and ends, as shares of the first arc."""


class SharedLimit(NamedTuple):
    """A supply or a demand, and the junctions that share it."""

    name: str
    field: Literal["supply", "demand"]
    amount: Number
    members: list[str]
    streets: Callable[[], list[Stretch]] | None = None
    """Given if it was drawn on a map, so that it can be spread."""
    start: Number = 0
    """The seconds by which its departures are put off."""
    zone: str | None = None
    """The named zone that its node is to belong to."""


@dataclass(eq=False, repr=False)
class Parts:
    """A network taken apart, to be changed. Its arcs are by field, and a column, or any value in it, may be absent."""

    arcs: Columns = field(default_factory=dict)
    nodes: list[Node] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)
    sinks: list[str] = field(default_factory=list)
    scenarios: list[Scenario] = field(default_factory=list)
    named_zones: list[Zone] = field(default_factory=list)
    projects: list[Project] = field(default_factory=list)

    def change_projects(self, change: Callable[[Changes], Changes]) -> None:
        """Replace what each project says of its arcs."""
        self.projects = [project._replace(arcs=change(project.arcs)) for project in self.projects]


@dataclass(eq=False, repr=False)
class Draft(Parts):
    """Beside an arc's own fields there may be its `length`, its `speed` in km/h, and its `shape`, a list of points."""

    budget: Number | None = None
    budgets: Mapping[str, Number] = field(default_factory=dict)
    horizon: int | None = None
    queues: bool | None = None
    """None if the file does not say."""
    name: str | None = None
    meta: Any = None
    period_seconds: Number | None = None
    rate_seconds: Number | None = None
    flow_unit: str | None = None
    counts_periods: bool = False
    """It is one of our documents, whose bare times are periods, and whose repairs leave out the strike's own."""
    is_a_document: bool = False
    """It comes straight from one, and not from a table or a graph that one was exported to."""
    units: Units = NO_UNITS
    has_node_table: bool = False
    stray_weights: bool = False
    """The weights are from a column of that name, which in other people's files may mean anything."""
    stray_limits: set[str] = field(default_factory=set)
    """Likewise 'supply' or 'demand'."""
    doubtful_cost: str | None = None
    """The name of the column that the costs are from, if it may as well hold tolls or a router's costs."""
    centroids: set[str] = field(default_factory=set)
    """Nodes that flow may start or end at, but not pass through."""
    zones: list[SharedLimit] = field(default_factory=list)
    """Sources or sinks that share a supply or a demand. Each is yet to be spread, or to get its node."""
    districts: list[SharedLimit] = field(default_factory=list)
    """The polygons of sources that give no supply, by map."""
    rated_limits: dict[str, Number] = field(default_factory=dict)
    """The headers of supplies and demands that say that they are rates, and the seconds that they are per."""
    is_tagged: bool = False
    """Its arcs are OpenStreetMap's ways."""
    barriers: set[str] = field(default_factory=set)
    """The nodes that cars cannot pass."""
    gates: set[str] = field(default_factory=set)
    """Those of them that open to residents."""
    ways: list[tuple[str, str]] = field(default_factory=list)
    """The ends of the free arcs that are yet to be added, such as through a gate."""
    sink_points: list[tuple[str, list[Any]]] = field(default_factory=list)
    """Each sink that was drawn as a point, with that point in the network's coordinates."""
    ledger: Ledger = Ledger(0)  # noqa: RUF009
    """Of the records that the arcs are from. With no RECORD column, each arc is one."""

    def node_names(self) -> set[str]:
        return {*self.arcs["from"], *self.arcs["to"], *(node.id for node in self.nodes)}

    def arc_column(self, field: str, fill: Any = None) -> Sequence[Any]:
        """Return a field of every arc, with `fill` where it is absent."""
        return filled(self.arcs.get(field), fill, len(self.arcs["from"]))

    def add_arcs(self, added: Sequence[Mapping[str, Any]]) -> None:
        """Add arcs that are from no record of the file. Each gives its fields, and the rest are absent."""
        rows = len(self.arcs["from"])
        fills = {RECORD: self.arcs[RECORD][0]} if self.arcs.get(RECORD) else {}
        self.arcs = {
            name: [*self.arcs.get(name, [ABSENT] * rows), *(fills.get(name, arc.get(name, ABSENT)) for arc in added)]
            for name in dict.fromkeys(chain(self.arcs, *added))
        }

    def open_ledger(self) -> None:
        if RECORD not in self.arcs:
            self.ledger = Ledger(len(self.arcs["from"]), "arcs")
            self.arcs[RECORD] = range(self.ledger.found)

    def leave_out(self, rows: Collection[int], reason: Reason) -> None:
        records = self.arcs[RECORD]
        self.ledger = self.ledger.with_omissions([Omission([records[row] for row in rows], reason)])
        self.arcs = rows_of(self.arcs, [row for row in range(len(records)) if row not in rows])

    def close_ledger(self) -> None:
        """The arcs that it has now are those of the network."""
        self.ledger.close(self.arcs.pop(RECORD))


def rows_of(columns: Columns, rows: Sequence[int]) -> Columns:
    return {name: list(map(column.__getitem__, rows)) for name, column in columns.items()}


def filled(column: Sequence[Any] | None, fill: Any, count: int) -> Sequence[Any]:
    if column is None:
        return (fill,) * count
    return [fill if value is ABSENT else value for value in column] if find(column, ABSENT) >= 0 else column


def arcs_of(columns: Columns, fills: Mapping[str, Any] = {}) -> Arcs:
    """What is absent takes its fill, or else an arc's default."""
    count = len(columns["from"])
    whole = dict(columns)
    for name in ("cost", "repair", "resource") if "struck_with" in columns else ():
        pairs = zip(columns.get(name, [ABSENT] * count), columns["struck_with"], strict=True)
        whole[name] = [None if value is ABSENT and leader not in (ABSENT, None) else value for value, leader in pairs]
    for name in ARC_FIELDS[2:]:
        whole[name] = filled(whole.get(name), fills.get(name, Arc._field_defaults.get(name)), count)
    return Arcs(*(tuple(whole[name]) for name in ARC_FIELDS))
