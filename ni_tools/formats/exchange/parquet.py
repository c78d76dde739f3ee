"""Parquet, through pyarrow. With GeoParquet's metadata it is a map, and otherwise a table."""

from __future__ import annotations

import io
import json
from importlib.util import find_spec
from typing import Any

import shapely

from ni_tools import limits
from ni_tools.errors import InputError, missing_extra
from ni_tools.formats.contents import WGS84, Layer, Map, Sheets, is_wgs84
from ni_tools.formats.exchange.shapes import by_kind, cells_of, from_wkb
from ni_tools.formats.source import Source
from ni_tools.formats.text.table import Table

BYTES_PER_CELL = 100


def _load(source: Source) -> Any:
    import pyarrow.parquet

    file = pyarrow.parquet.ParquetFile(io.BytesIO(source.data))
    about = file.metadata
    unpacked = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
    if about.num_rows > limits.ARCS or unpacked + BYTES_PER_CELL * about.num_rows * about.num_columns > limits.memory():
        raise InputError(
            f"the table has {about.num_rows:,} rows of {about.num_columns:,} columns, above the limit for the memory "
            "here. Clip it, or drop columns."
        )
    return file.read(use_threads=False)


def _values(column: Any) -> list[Any]:
    kind = str(column.type)
    if kind == "float":  # single precision, whose shortest digits only numpy knows
        return cells_of(map(float, column.to_numpy().astype(str)))
    if kind.startswith("map<"):
        return cells_of(dict(pairs or ()) for pairs in column.to_pylist())
    return cells_of(_in_microseconds(column).to_pylist())


def _in_microseconds(column: Any) -> Any:
    """Return the column with its nanoseconds cut off. Python's own times hold none, so pyarrow would ask for pandas."""
    import pyarrow

    if getattr(column.type, "unit", None) != "ns":
        return column
    if pyarrow.types.is_duration(column.type):
        return column.cast(pyarrow.duration("us"), safe=False)
    if pyarrow.types.is_timestamp(column.type):
        return column.cast(pyarrow.timestamp("us", column.type.tz), safe=False)
    return column.cast(pyarrow.time64("us"), safe=False)


def _crs(about: dict[str, Any]) -> str | None:
    """With no word on it, GeoParquet is in longitude and latitude."""
    crs = about.get("crs", WGS84)
    if isinstance(crs, dict):
        name = f"{crs['id']['authority']}:{crs['id']['code']}" if "id" in crs else json.dumps(crs)
        return WGS84 if is_wgs84(name) else name
    return crs and str(crs)


def _contents(data: Any) -> Map | Sheets:
    geo = json.loads((data.schema.metadata or {}).get(b"geo", "null"))
    shape = geo["primary_column"] if geo else None
    names = [name for name in data.column_names if name != shape]
    columns = [_values(data[name]) for name in names]
    if not geo:
        headed: list[Any] = [[name, *column] for name, column in zip(names, columns, strict=True)]
        return Sheets({"": Table.numbered(headed, lambda row: f"row {row}")})
    if (about := geo["columns"][shape])["encoding"].upper() != "WKB":
        raise InputError("its shapes are in GeoArrow's encoding, which is not read. Save them as WKB, the default.")
    table = Table(names, list(columns), lambda row: f"row {row + 1}")
    return Map(by_kind(table, from_wkb(data[shape].to_pylist()), _crs(about)))


def read_parquet(source: Source) -> Map | Sheets:
    if find_spec("pyarrow") is None:
        raise missing_extra("Parquet or GeoParquet", "parquet")
    import pyarrow

    try:
        return _contents(_load(source))
    except InputError:
        raise
    except (pyarrow.ArrowException, shapely.errors.GEOSException, OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(f"this Parquet file is damaged or cut short ({str(error)[:200]}). Export it again.") from None


def layers_of(source: Source) -> dict[str, Layer] | None:
    found = read_parquet(source)
    return found.layers if isinstance(found, Map) else None
