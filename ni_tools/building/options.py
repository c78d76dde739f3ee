"""The flags that every command reads a network with."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ni_tools.formats.source import Source
from ni_tools.formats.text.json_text import ABSENT, Absent
from ni_tools.model.numbers import Limit, Number
from ni_tools.model.times import Time

LIMITS = ("supply", "demand")
File = tuple[str, bytes]
"""A name, and the content."""


class Values(NamedTuple):
    """The arcs whose attribute is among these, which commas divide."""

    attribute: str
    text: str


Which = Values | File
"""Some arcs: by an attribute, or as a map of polygons that their lines touch."""


@dataclass(frozen=True)
class Options:
    format: str | None = None
    sources: Sequence[str] = ()
    sinks: Sequence[str] = ()
    source_file: Sequence[File] = ()
    sink_file: Sequence[File] = ()
    budget: Number | None = None
    horizon: int | None = None
    static: bool = False
    capacity: Limit | Absent = ABSENT
    cost: Limit | Absent = ABSENT
    transit: int | Time | Absent = ABSENT
    repair: int | Time | Absent | None = ABSENT
    duration: Time | None = None
    periods: int | None = None
    period: Number | Time | None = None
    capacity_per: Number | Time | None = None
    time_unit: Time | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    lookup: Sequence[File] = ()
    undirected: bool = False
    both_ways: bool = False
    nodes: File | None = None
    scenarios: File | None = None
    snap: Number | None = None
    sheet: str | None = None
    crs: str | None = None
    length_unit: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    supply: Number | None = None
    demand: Number | None = None
    closed: Sequence[Which] = ()
    strikable: Sequence[Which] = ()
    excepted: Sequence[Which] = ()
    keep: Sequence[str] = ()
    """Attributes to keep in each arc's meta, beyond the usual ones."""
    looking: bool = False
    """The network is only to be shown, so it may lack terminals."""

    def source(self, data: bytes) -> Source:
        """A side file, to be read as the main one is."""
        return Source(data, self.encoding, self.decimal)

    @property
    def change_network(self) -> bool:
        return (
            replace(self, format=None, static=False, encoding=None, decimal=None, keep=(), looking=False) != Options()
        )

    @property
    def filters(self) -> list[Which]:
        return [*self.closed, *self.strikable, *self.excepted]

    @property
    def attributes(self) -> list[str]:
        """Those that the user has asked about."""
        return [*self.keep, *(which.attribute for which in self.filters if isinstance(which, Values))]

    @property
    def cut(self) -> bool:
        """Do they ask for real times to be cut into periods?"""
        return bool(self.duration or self.periods) or isinstance(self.period, Time)

    @property
    def need_times(self) -> bool:
        """Are the file's travel times asked for, whether they are whole periods or not?"""
        return self.cut or bool(self.period or self.time_unit) or isinstance(self.capacity_per, Time)

    @property
    def arc_columns(self) -> dict[str, str]:
        return {
            field: name for field, name in self.columns.items() if not field.startswith("node.") and field not in LIMITS
        }

    @property
    def node_columns(self) -> dict[str, str]:
        """A supply or a demand is the nodes', unless there is a map of zones to take it from."""
        on_a_map = {"supply": self.source_file, "demand": self.sink_file}
        limits = {field: name for field, name in self.columns.items() if field in LIMITS and not on_a_map[field]}
        return limits | {field[5:]: name for field, name in self.columns.items() if field.startswith("node.")}
