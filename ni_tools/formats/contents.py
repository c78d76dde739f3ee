"""What readers give: the tables of a file in somebody else's format, with no column yet chosen."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple
from zlib import crc32

from ni_tools.errors import InputError, note
from ni_tools.formats.draft import NO_UNITS, Columns, Units
from ni_tools.formats.source import Source
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.cells import MARKS
from ni_tools.formats.text.ledger import Omission, Reason
from ni_tools.formats.text.table import Table

OWN_ID = "ni_id"
"""The attribute in which we keep an id that a format's own ids cannot hold."""
FEATURE_ID = "feature id"
"""The column for the id that a feature has beside its properties."""
OURS = "ni_network"
"""The member of a map that holds what is no arc, so that a network reads back whole."""
CONNECTORS = "connectors"
"""Within that, the arcs that are no roads."""
AS_WRITTEN = "as_written"
"""Also within that, the fingerprint of each column of capacities, which shows which of them was edited."""
HOURLY = "capacity_an_hour"
IS_CLOSED = "is_closed"
VERTEX_IDS = "vertex ids"
WGS84 = "EPSG:4326"
KINDS = {"LineString": "line", "Point": "point", "Polygon": "area"}


@dataclass(eq=False, repr=False)
class Graph:
    """A format whose structure gives ids and ends, and whose attributes are two tables."""

    arcs: Table
    structure: Columns
    """The arcs' from, to, direction and id, as far as the file's structure gives them."""
    nodes: Table
    ids: Sequence[str]
    attributes: Mapping[Any, Any] = field(default_factory=dict)
    units: Units = NO_UNITS
    prefer_labels: bool = False
    """Are the ids mere numbering, where there are labels?"""
    plain_value: str = ""
    """The attribute that holds an arc's one unnamed number."""


class EdgeList(NamedTuple):
    """Ends and attributes, with no word on direction."""

    arcs: Table
    ends: Columns


class Delimited(NamedTuple):
    """Text that splits into cells once it is known what its header should hold."""

    text: str


class Sheets(NamedTuple):
    """The rows of each sheet that has any, in order."""

    grids: dict[str, Table]


class Tntp(NamedTuple):
    links: Table
    first_through_node: int


class Gmns(NamedTuple):
    files: dict[str, Source]
    """By name, such as link.csv."""


@dataclass
class Layer:
    """Features of one kind: their properties, and their geometries as GeoJSON has them."""

    table: Table
    geometries: Sequence[Any]
    crs: str | None
    name: str = ""
    """Features of different kinds with the same name here came from one layer of the file, and share its ledger."""
    ours: Any = None
    """What is no arc, in a layer of arcs that we wrote."""

    def keep(self, rows: Sequence[int], table: Table) -> Layer:
        """`table` has just these rows."""
        return Layer(table, [self.geometries[row] for row in rows], self.crs, self.name)

    def counting(self, other: Layer, reason: Reason) -> Layer:
        """With the other's features counted as left out, if they are of the same ledger."""
        if other.name != self.name:
            return self
        omission = Omission(other.table.records, reason, place=other.table.place(0))
        return Layer(self.table.with_omission(omission), self.geometries, self.crs, self.name)

    def each(self, read: Callable[[Any], Any]) -> list[Any]:
        found: list[Any] = []
        try:
            for geometry in self.geometries:
                found.append(read(geometry) if geometry else ABSENT)
        except InputError as error:
            raise InputError(error.message, self.table.place(len(found))) from None
        return found


class VertexIds(list[int]):
    """The ids of a line's vertices, which its geometry holds under VERTEX_IDS where lines meet by those."""


class Map(NamedTuple):
    layers: dict[str, Layer]
    """By kind: line, point, area or other."""
    ours: Any = None
    """What is no arc, in a map that we wrote."""


Contents = Graph | EdgeList | Delimited | Sheets | Tntp | Gmns | Map


class Features(NamedTuple):
    columns: Columns
    geometries: list[dict[str, Any] | None]


class Export(NamedTuple):
    layers: dict[str, Features]
    """By the names in files.OUR_LAYERS, the arcs first."""
    connectors: Features
    """The arcs that join a zone's node to its junctions. They are no roads, so no layer has them."""
    network_fields: dict[str, Any]
    node_columns: Columns
    """What nodes have beyond a position."""


def fingerprint(column: Iterable[Any]) -> int:
    """Return a number that changes with a column's numbers, but not with their order, nor with their last digits."""
    return sum(crc32(f"{cell:.6e}".encode()) for cell in map(float, filter(_is_an_amount, column)))


def _is_an_amount(cell: Any) -> bool:
    return isinstance(cell, int | Decimal)


def take_decimal_mark(tables: Iterable[Table], decimal: str | None) -> None:
    """Numbers in text are read alike in every format: as the user says, or else as the cells show."""
    for table in tables:
        table.mark = MARKS.get(decimal or "")


def without_collections(geometries: Sequence[Any]) -> list[Any]:
    """A collection stands for its polygons, or else its lines, or else its points.

    Clipping leaves the rest as slivers.
    """
    flattened = list(geometries)
    slivers = 0
    for row, geometry in enumerate(geometries):
        if isinstance(geometry, dict) and geometry.get("type") == "GeometryCollection":
            flattened[row], lesser = _largest_parts(geometry)
            slivers += lesser
    if slivers:
        note(f"left out {slivers:,} lines or points that share a GeometryCollection with a larger shape.")
    return flattened


def _largest_parts(collection: dict[str, Any]) -> tuple[Any, int]:
    """They as one geometry, and how many other parts it had. One that is not understood stays as it is."""
    parts: dict[str, list[Any]] = {"Polygon": [], "LineString": [], "Point": []}
    waiting = [collection]
    for member in waiting:  # it grows meanwhile
        kind = str(member.get("type")) if isinstance(member, dict) else ""
        inner = member.get("geometries" if kind == "GeometryCollection" else "coordinates") if kind else None
        if not isinstance(inner, list) or kind.removeprefix("Multi") not in (*parts, "GeometryCollection"):
            return collection, 0
        if kind == "GeometryCollection":
            waiting += inner
        elif inner:
            parts[kind.removeprefix("Multi")] += inner if kind.startswith("Multi") else [inner]
    for kind, coordinates in parts.items():
        if coordinates:
            return {"type": f"Multi{kind}", "coordinates": coordinates}, sum(map(len, parts.values())) - len(
                coordinates
            )
    return None, 0


def kind_of(geometry: Any) -> str:
    """A feature with no geometry may still be an arc that names its ends."""
    if geometry is None:
        return "line"
    return (
        KINDS.get(str(geometry.get("type")).removeprefix("Multi"), "other") if isinstance(geometry, dict) else "other"
    )


def is_wgs84(crs: str) -> bool:
    return bool(re.fullmatch(r"(?i)((.*epsg\W*(\d[\d.]*\W)?)?4326|.*crs:?84|wgs ?84)", crs.strip()))
