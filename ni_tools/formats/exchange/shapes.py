"""From shapely's geometries and a library's values to layers, whose numbers are exact."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from typing import Any

import numpy as np
import shapely
from shapely.geometry import mapping

from ni_tools.errors import InputError, listing, quote
from ni_tools.formats.contents import Layer, kind_of, without_collections
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.cells import time_text
from ni_tools.formats.text.ledger import Ledger
from ni_tools.formats.text.table import Origin, Table

_NESTED = re.compile(r"(?is)collection.*collection|\A0[01](07|00000007)")
"""Collections within collections, which could be deep enough to overflow the parser's stack."""
CURVED = "a shape has circular arcs, which are not read. Convert it to straight segments first."


def _exact(coordinates: Any) -> Any:
    if coordinates and isinstance(coordinates[0], float):
        return [Decimal(repr(number)) for number in coordinates]
    return list(map(_exact, coordinates))


def _geometry(shape: Any) -> dict[str, Any] | None:
    """None for one that is missing or empty. A measure along a line is no height."""
    if shape is None or shapely.is_empty(shape):
        return None
    if shape.geom_type == "GeometryCollection":
        return {"type": shape.geom_type, "geometries": list(filter(None, map(_geometry, shape.geoms)))}
    is_measured = getattr(shape, "has_m", False) and not shape.has_z
    return {
        "type": shape.geom_type,
        "coordinates": _exact(mapping(shapely.force_2d(shape) if is_measured else shape)["coordinates"]),
    }


def by_kind(table: Table, shapes: Iterable[Any], crs: str | None, name: str = "") -> dict[str, Layer]:
    """The rows of a table, with a shape for each, as a layer for each kind of shape."""
    geometries = without_collections(list(map(_geometry, shapes)))
    if not table.columns:  # a table takes its length from its columns
        table = replace(table, names=[""], columns=[[ABSENT] * len(geometries)])
    table = replace(table, origin=table.origin or Origin(Ledger(len(table), "features"), range(len(table))))
    whole = Layer(table, geometries, crs, name)
    rows: dict[str, list[int]] = {}
    for row, geometry in enumerate(geometries):
        rows.setdefault(kind_of(geometry), []).append(row)
    return {kind: whole.keep(found, table.keep(found)) for kind, found in rows.items()}


def from_wkb(shapes: Any) -> Any:
    try:
        return shapely.from_wkb(shapes)
    except NotImplementedError:
        raise InputError(CURVED) from None


def layers_in_column(table: Table, column: int) -> dict[str, Layer]:
    """The column holds WKT, or WKB in hexadecimal, as PostGIS exports it."""
    shapes = []
    systems: set[str] = set()
    for row, cell in enumerate(table.columns[column]):
        prefix, _, text = ("" if cell is ABSENT else str(cell)).strip().rpartition(";")
        read = shapely.from_wkb if text[:2] in ("00", "01") else shapely.from_wkt
        try:
            shape = read(text, on_invalid="ignore") if text and not _NESTED.search(text) else None
        except NotImplementedError:
            raise InputError(CURVED, table.place(row)) from None
        if shape is not None and re.match(r"(?i)[a-z]+? ?M ?\(", text) and not re.match(r"(?i)[a-z]+ ?ZM", text):
            shape = shapely.force_2d(shape)  # an older GEOS takes a measure for a height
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
        if isinstance(value, timedelta):
            return time_text(value)
        if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
            return cells_of(value.tolist() if isinstance(value, np.ndarray) else value)
        if value is None or value == "" or isinstance(value, bytes):
            return ABSENT
        return value if isinstance(value, str | int | Decimal | dict) else str(value)

    return list(map(cell, values))
