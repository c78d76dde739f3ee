"""GeoPackage and Shapefile, through pyogrio. GDAL sees only copies in a scratch folder, and only those formats."""

from __future__ import annotations

import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from ni_tools import limits
from ni_tools.errors import InputError, listing, missing_extra, note, quote, suggest
from ni_tools.formats.contents import WGS84, Export, Layer, Map, kind_of
from ni_tools.formats.exchange.shapes import geometries_of
from ni_tools.formats.files import SHAPEFILE
from ni_tools.formats.source import Source
from ni_tools.formats.text.json_text import ABSENT, inline
from ni_tools.formats.text.table import Table

STRUCK = "marked_nodes"
NODE_LAYER = re.compile(r"(?i)(^|[\W_])(nodes?|junctions?|vertices)$")
SHP_MAGIC = b"\0\0\x27\x0a"


@contextmanager
def _gdal(what: str) -> Iterator[tuple[Any, Path]]:
    if find_spec("pyogrio") is None:
        raise missing_extra(what, "gis")
    import pyogrio

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        warnings.filterwarnings("ignore", "Measured", UserWarning)
        try:
            yield pyogrio, Path(folder)
        except (
            pyogrio.errors.DataSourceError,
            pyogrio.errors.DataLayerError,
            UnicodeError,
            shapely.errors.GEOSException,
        ) as error:
            cause = str(error).replace(folder, "").partition(";")[0][:200]
            raise InputError(f"GDAL cannot read this ({cause}). Export it again, or name its --encoding.") from None


def _unpack(source: Source, folder: Path, gdal: Any) -> dict[str, tuple[Path, Any]]:
    """Each layer's file, and its name there."""
    if not (archive := source.archive):
        if not source.data.startswith(b"SQLite format 3\0"):
            raise InputError("this is no GeoPackage, and no Shapefile with its parts. Leave out --from.")
        (folder / "map.gpkg").write_bytes(source.data)
        return {str(name): (folder / "map.gpkg", name) for name, _ in gdal.list_layers(folder / "map.gpkg")}
    found = {}
    for number, stem in enumerate(name[:-4] for name in archive.names if name.lower().endswith(".shp")):
        parts = {suffix: data for suffix in SHAPEFILE if (data := archive.find(stem + suffix)) is not None}
        if lacking := [suffix for suffix in SHAPEFILE[1:3] if suffix not in parts]:
            raise InputError(f"the Shapefile lacks its {' and '.join(lacking)}. Keep all its files in one folder.")
        if not parts[".shp"].startswith(SHP_MAGIC):
            raise InputError(f"{quote(stem + '.shp')} is no Shapefile. Export it again.")
        for suffix, data in parts.items():
            (folder / f"{number}{suffix}").write_bytes(data)
        found[stem.rpartition("/")[2]] = folder / f"{number}.shp", None
    return found


def _cells(column: Any) -> list[Any]:
    """A column of whole numbers comes as floats if it has gaps."""
    if column.dtype.kind == "f":
        texts = column.astype(str).tolist()
        known = {text: ABSENT if text == "nan" else Decimal(text.removesuffix(".0")) for text in set(texts)}
        return ["inf" if text == "inf" else known[text] for text in texts]
    values = column.astype(str).tolist() if column.dtype.kind == "M" else column.tolist()
    return [ABSENT if value is None or (isinstance(value, str) and not value) else value for value in values]


def _read(gdal: Any, name: str, place: tuple[Path, Any], encoding: str | None) -> dict[str, Layer]:
    if (count := gdal.read_info(place[0], layer=place[1])["features"]) > limits.ARCS:
        raise InputError(f"the layer has {count:,} features, above the limit of {limits.ARCS:,}. Clip it.")
    about, _, shapes, columns = gdal.raw.read(place[0], layer=place[1], encoding=encoding if place[1] is None else None)
    table = Table(
        list(map(str, about["fields"])),
        list(map(_cells, columns)),
        lambda row: f"layer {quote(name)}, feature {row + 1}",
    )
    geometries = [None] * len(table) if shapes is None else geometries_of(shapely.from_wkb(shapes))
    rows: dict[str, list[int]] = {}
    for row, geometry in enumerate(geometries):
        rows.setdefault(kind_of(geometry), []).append(row)
    return {
        kind: Layer(table.keep(found), [geometries[row] for row in found], about["crs"]) for kind, found in rows.items()
    }


def layers_of(source: Source, wanted: str = "") -> dict[str, Layer]:
    """The features of each kind, from the one layer that has that kind. A sheet chooses that of lines."""
    with _gdal("a GeoPackage or a Shapefile") as (gdal, folder):
        places, sheet = _unpack(source, folder, gdal), source.sheet
        if sheet is not None and sheet not in places:
            remedy = suggest(sheet, places) or f" The layers are {listing(places)}."
            raise InputError(f"there is no layer {quote(sheet)}.{remedy}", "--sheet")
        types = {
            name: str(gdal.read_info(path, layer=layer)["geometry_type"]) for name, (path, layer) in places.items()
        }
        found: dict[str, Layer] = {}
        for words in (("Line", "Curve", "Unknown"), ("Point",), *([] if wanted == "line" else [("Polygon",)])):
            names = [name for name, kind in types.items() if any(word in kind for word in words)]
            if "Line" in words and sheet is not None:
                names = [sheet]
            elif "Point" in words and wanted == "line" and len(places) > 1:
                names = [name for name in names if name != STRUCK]
                names = names if len(names) == 1 else list(filter(NODE_LAYER.search, names))
            if len(names) > 1:
                remedy = "Choose with --sheet NAME." if "Line" in words else "Save the one that is meant apart."
                raise InputError(f"the layers {listing(names)} could each be meant. {remedy}")
            for name in names:
                found = _read(gdal, name, places[name], source.encoding) | found
                if len(places) > 1:
                    note(f"took the layer {quote(name)}.")
        return found


def read_gis(source: Source) -> Map:
    return Map(layers_of(source, "line"))


def _field(column: Any) -> Any:
    """A column in the narrowest type that holds it. Lists become JSON text."""
    kinds = set(map(type, column))
    if kinds == {bool} or (kinds == {int} and max(map(abs, column)) < 2**63):
        return np.array(column)
    if all(value in (ABSENT, None) or type(value) in (int, Decimal) for value in column):
        return np.array([np.nan if value is ABSENT else np.inf if value is None else float(value) for value in column])
    return np.array([None if v is ABSENT else v if isinstance(v, str) else inline(v) for v in column], object)


def write_geopackage(found: Export) -> bytes:
    with _gdal("a GeoPackage") as (gdal, folder):
        path = folder / "map.gpkg"
        for name, kind, layer in (("arcs", "LineString", found.arcs), (STRUCK, "Point", found.nodes)):
            if layer.geometries or name == "arcs":
                shapes = shapely.to_wkb(np.array([own and shape(own) for own in layer.geometries], object))
                columns = list(map(_field, layer.columns.values()))
                gdal.raw.write(
                    path, shapes, columns, list(layer.columns), layer=name, driver="GPKG", geometry_type=kind, crs=WGS84
                )
        return path.read_bytes()
