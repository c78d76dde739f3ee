"""From shapely's geometries and a library's values to layers, whose numbers are exact."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from typing import Any

import shapely
from shapely.geometry import mapping

from ni_tools.errors import InputError, listing, quote
from ni_tools.formats.contents import Layer, kind_of
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.table import Table

_NESTED = re.compile(r"(?is)collection.*collection|\A0[01](07|00000007)")
"""Collections within collections, which could be deep enough to overflow the parser's stack."""


def _exact(coordinates: Any) -> Any:
    if coordinates and isinstance(coordinates[0], float):
        return [Decimal(repr(number)) for number in coordinates]
    return list(map(_exact, coordinates))


def geometries_of(shapes: Iterable[Any]) -> list[dict[str, Any] | None]:
    """None for one that is missing or empty."""
    given = (None if shape is None or shapely.is_empty(shape) else mapping(shape) for shape in shapes)
    return [part and {"type": part["type"], "coordinates": _exact(part.get("coordinates", ()))} for part in given]


def by_kind(table: Table, shapes: Iterable[Any], crs: str | None) -> dict[str, Layer]:
    """The rows of a table, with a shape for each, as a layer for each kind of shape."""
    geometries = geometries_of(shapes)
    rows: dict[str, list[int]] = {}
    for row, geometry in enumerate(geometries):
        rows.setdefault(kind_of(geometry), []).append(row)
    return {kind: Layer(table.keep(found), [geometries[row] for row in found], crs) for kind, found in rows.items()}


def layers_in_column(table: Table, column: int) -> dict[str, Layer]:
    """The column holds WKT, or WKB in hexadecimal, as PostGIS exports it."""
    shapes = []
    systems: set[str] = set()
    for row, cell in enumerate(table.columns[column]):
        prefix, _, text = ("" if cell is ABSENT else str(cell)).strip().rpartition(";")
        read = shapely.from_wkb if text[:2] in ("00", "01") else shapely.from_wkt
        shape = read(text, on_invalid="ignore") if text and not _NESTED.search(text) else None
        if text and shape is None:
            cause = f"{quote(cell)} is no point, line or polygon in WKT. It may have been cut short. Export it again."
            raise InputError(cause, table.place(row))
        shapes.append(shape)
        systems.add(prefix.upper().removeprefix("SRID=") or str(shapely.get_srid(shape)))
    systems -= {"0", "-1"}
    if len(systems) > 1:
        raise InputError(f"the shapes mix the coordinate systems {listing(sorted(systems))}. Export them in one.")
    others = [i for i in range(len(table.names)) if i != column] or [column]
    rest = replace(table, names=[table.names[i] for i in others], columns=[table.columns[i] for i in others])
    return by_kind(rest, shapes, f"EPSG:{systems.pop()}" if systems else None)


def cells_of(values: Iterable[Any]) -> list[Any]:
    """Python's values as a table's, whose numbers are exact."""

    def cell(value: Any) -> Any:
        if isinstance(value, float):
            return ABSENT if value != value else "inf" if value == math.inf else Decimal(repr(value).removesuffix(".0"))
        if isinstance(value, list):
            return cells_of(value)
        if value is None or value == "" or isinstance(value, bytes):
            return ABSENT
        return value if isinstance(value, str | int | Decimal | dict) else str(value)

    return list(map(cell, values))
