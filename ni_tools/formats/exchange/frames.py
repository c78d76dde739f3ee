"""pandas's and geopandas's frames, which are known by what they can do, so that neither need be imported."""

from __future__ import annotations

import json
from typing import Any

from ni_tools.errors import InputError
from ni_tools.formats.contents import WGS84, Map, Sheets, is_wgs84
from ni_tools.formats.text.table import Table


def is_frame(given: Any) -> bool:
    return hasattr(given, "columns") and hasattr(given, "reset_index")


def _with_index(frame: Any) -> Any:
    """An index that has names holds data, such as OSMnx's u and v."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(level=named) if named else frame


def _cells(column: Any) -> list[Any]:
    from ni_tools.formats.exchange.shapes import cells_of

    if column.dtype.kind == "m":
        return cells_of(
            None if seconds != seconds else f"{seconds:f}s" for seconds in column.dt.total_seconds().tolist()
        )
    values = map(float, column.astype(str)) if column.dtype == "float32" else column.tolist()
    missing = column.isna().tolist()
    return cells_of(
        None if gap else list(value) if type(value) is tuple else value
        for value, gap in zip(values, missing, strict=True)
    )


def _shape_column(frame: Any) -> int | None:
    """The first that holds shapely's geometries."""
    for index in range(len(frame.columns)):
        if any(hasattr(value, "geom_type") for value in frame.iloc[:, index].dropna()[:1]):
            return index
    return None


def _crs(frame: Any) -> str | None:
    crs = getattr(frame, "crs", None) if "crs" not in getattr(frame, "columns", ()) else None
    return crs and (WGS84 if is_wgs84(crs.to_string()) else str(crs.to_string()))


def contents_of(frame: Any) -> Map | Sheets:
    from ni_tools.formats.exchange.shapes import by_kind

    frame = _with_index(frame)
    if frame.empty:
        raise InputError("the frame has no rows. Give a row for each arc.")
    shape = _shape_column(frame)
    others = [index for index in range(len(frame.columns)) if index != shape]
    names = [str(frame.columns[i]) for i in others]
    columns = [_cells(frame.iloc[:, i]) for i in others]
    if shape is None:
        headed: list[Any] = [[name, *column] for name, column in zip(names, columns, strict=True)]
        return Sheets({"": Table.numbered(headed, lambda row: f"row {row - 1}" if row else "the columns")})
    shapes = [geometry if hasattr(geometry, "geom_type") else None for geometry in frame.iloc[:, shape]]
    table = Table(names or ["position"], list(columns) or [range(len(shapes))], lambda row: f"row {row}")
    return Map(by_kind(table, shapes, _crs(frame)))


def as_bytes(given: Any) -> bytes:
    """A frame, a series of shapes or one shape, as a side file: CSV, or GeoJSON if it has shapes."""
    if not is_frame(given):
        return _geojson([(geometry, {}) for geometry in (given if hasattr(given, "crs") else [given])], _crs(given))
    frame = _with_index(given)
    if (shape := _shape_column(frame)) is None:
        return bytes(frame.to_csv(index=False).encode())
    rest = frame.iloc[:, [index for index in range(len(frame.columns)) if index != shape]]
    properties = json.loads(rest.to_json(orient="records", default_handler=str, double_precision=15)) or [{}] * len(
        frame
    )
    return _geojson(list(zip(frame.iloc[:, shape], properties, strict=True)), _crs(frame))


def _geojson(features: list[tuple[Any, dict[str, Any]]], crs: str | None) -> bytes:
    listed = [
        {"type": "Feature", "geometry": getattr(shape, "__geo_interface__", None), "properties": properties}
        for shape, properties in features
    ]
    system = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", **system, "features": listed}).encode()
