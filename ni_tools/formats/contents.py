"""What readers give: the tables of a file in somebody else's format, with no column yet chosen."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ni_tools.errors import InputError
from ni_tools.formats.draft import NO_UNITS, Columns, Units
from ni_tools.formats.source import Source
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.table import Table

OWN_ID = "ni_id"
"""The attribute in which we keep an id that a format's own ids cannot hold."""
FEATURE_ID = "feature id"
"""The column for the id that a feature has beside its properties."""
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
    arcs: Features
    nodes: Features
    """Only those that the answer marks."""
    network_fields: dict[str, Any]
    node_columns: Columns
    """What nodes have beyond a position."""


def kind_of(geometry: Any) -> str:
    """A feature with no geometry may still be an arc that names its ends."""
    if geometry is None:
        return "line"
    return (
        KINDS.get(str(geometry.get("type")).removeprefix("Multi"), "other") if isinstance(geometry, dict) else "other"
    )


def is_wgs84(crs: str) -> bool:
    return bool(re.fullmatch(r"(?i)((.*epsg\W*(\d[\d.]*\W)?)?4326|.*crs:?84|wgs ?84)", crs.strip()))
