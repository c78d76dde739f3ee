"""pandas's and geopandas's frames, which are known by what they can do, so that neither need be imported."""

from __future__ import annotations

from typing import Any

from ni_tools.errors import InputError
from ni_tools.formats.contents import WGS84, Map, Sheets, is_wgs84
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.delimited import write_rows
from ni_tools.formats.text.json_text import inline
from ni_tools.formats.text.table import Table


def is_frame(given: Any) -> bool:
    return hasattr(given, "columns") and hasattr(given, "reset_index")


def _with_index(frame: Any) -> Any:
    """An index that has names holds data, such as OSMnx's u and v."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(level=named) if named else frame


def _cells(column: Any) -> list[Any]:
    from ni_tools.formats.exchange.shapes import cells_of

    values = map(float, column.astype(str)) if column.dtype == "float32" else column.tolist()
    missing = column.isna().tolist()
    return cells_of(None if gap else value for value, gap in zip(values, missing, strict=True))


def _shape_columns(frame: Any) -> list[int]:
    """Those that hold shapely's geometries. A GeoDataFrame's active one comes first."""
    indexes = range(len(frame.columns))
    found = [i for i in indexes if any(hasattr(value, "geom_type") for value in frame.iloc[:, i].dropna()[:1])]
    active = getattr(frame, "active_geometry_name", None)
    return sorted(found, key=lambda index: frame.columns[index] != active)


def _crs(shapes: Any) -> str | None:
    crs = getattr(shapes, "crs", None)
    return crs and (WGS84 if is_wgs84(crs.to_string()) else str(crs.to_string()))


def contents_of(frame: Any) -> Map | Sheets:
    from ni_tools.formats.exchange.shapes import by_kind

    frame = _with_index(frame)
    if frame.empty:
        raise InputError("the frame has no rows. Give a row for each arc.")
    names, columns, shapes = _parts(frame)
    if shapes is None:
        headed: list[Any] = [[name, *column] for name, column in zip(names, columns, strict=True)]
        return Sheets({"": Table.numbered(headed, lambda row: f"row {row - 1}" if row else "the columns")})
    geometries = [geometry if hasattr(geometry, "geom_type") else None for geometry in shapes]
    return Map(by_kind(Table(names, list(columns), lambda row: f"row {row}"), geometries, _crs(shapes)))


def _parts(frame: Any) -> tuple[list[str], list[list[Any]], Any]:
    """The names and the cells of its other columns, and its column of shapes if it has any."""
    shapes = _shape_columns(frame)
    others = [index for index in range(len(frame.columns)) if index not in shapes]
    names = [str(frame.columns[index]) for index in others]
    return names, [_cells(frame.iloc[:, index]) for index in others], frame.iloc[:, shapes[0]] if shapes else None


def as_bytes(given: Any) -> bytes:
    """A frame, a series of shapes or one shape, as a side file: CSV, or GeoJSON if it has shapes."""
    if not is_frame(given):
        return _geojson([(geometry, {}) for geometry in (given if hasattr(given, "crs") else [given])], _crs(given))
    names, columns, shapes = _parts(_with_index(given))
    rows = list(zip(*columns, strict=True)) or [()] * len(given)
    if shapes is None:
        cells = ([inline(cell) if isinstance(cell, list | dict) else cell for cell in row] for row in rows)
        return write_rows([names, *cells]).encode()
    properties = [
        {name: None if cell is ABSENT else cell for name, cell in zip(names, row, strict=True)} for row in rows
    ]
    return _geojson(list(zip(shapes, properties, strict=True)), _crs(shapes))


def _geojson(features: list[tuple[Any, dict[str, Any]]], crs: str | None) -> bytes:
    listed = [
        {"type": "Feature", "geometry": getattr(shape, "__geo_interface__", None), "properties": properties}
        for shape, properties in features
    ]
    system = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return inline({"type": "FeatureCollection", **system, "features": listed}).encode()
