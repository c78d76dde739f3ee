"""The flags that every command reads a network with."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ni_tools.formats.source import Source
from ni_tools.formats.text.json_text import ABSENT, Absent
from ni_tools.model.numbers import Limit, Number

File = tuple[str, bytes]
"""A name, and the content."""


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
    transit: int | Absent = ABSENT
    repair: int | Absent | None = ABSENT
    period: Number | None = None
    capacity_per: Number | None = None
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

    def source(self, data: bytes) -> Source:
        """A side file, to be read as the main one is."""
        return Source(data, self.encoding, self.decimal)

    @property
    def change_network(self) -> bool:
        return replace(self, format=None, static=False, encoding=None, decimal=None) != Options()

    @property
    def arc_columns(self) -> dict[str, str]:
        return {field: name for field, name in self.columns.items() if not field.startswith("node.")}

    @property
    def node_columns(self) -> dict[str, str]:
        return {field[5:]: name for field, name in self.columns.items() if field.startswith("node.")}
