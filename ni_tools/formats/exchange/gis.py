"""GeoPackage, Shapefile, FlatGeobuf, KML and Esri JSON, through pyogrio. GDAL sees only copies in a scratch folder."""

from __future__ import annotations

import re
import tempfile
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from decimal import Decimal
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from ni_tools import limits
from ni_tools.errors import InputError, listing, missing_extra, note, quote, suggest, warn
from ni_tools.formats.contents import CONNECTORS, OURS, WGS84, Export, Layer, Map
from ni_tools.formats.exchange.edge_list import as_text
from ni_tools.formats.exchange.shapes import by_kind, cells_of, from_wkb
from ni_tools.formats.files import ARC_LAYER, OUR_LAYERS, OUR_MARK, SHAPEFILE, SQLITE, ZONE_LAYER, encode
from ni_tools.formats.source import Source
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.archive import Archive
from ni_tools.formats.text.database import save_copy
from ni_tools.formats.text.json_text import Block, Rows, dump, in_ascii, inline, parse
from ni_tools.formats.text.table import Table

NODE_LAYER = re.compile(r"(?i)(^|[\W_])(nodes?|junctions?|vertices)$|^points$")
SHP_MAGIC = b"\0\0\x27\x0a"
DECLARED = {"Line": "line", "Curve": "line", "Point": "point", "Polygon": "area"}
KML_OWN = {"altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon"}
KML_TIMES = {"timestamp", "begin", "end"}
"""GDAL gives every KML layer these fields. Its times count where it has any."""
Place = tuple[str, Any]
"""A layer's file, and its name there."""


@contextmanager
def _gdal(what: str) -> Iterator[tuple[Any, Path]]:
    if find_spec("pyogrio") is None:
        raise missing_extra(what, "gis")
    import pyogrio

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        warnings.simplefilter("ignore", DeprecationWarning)  # they are about pyogrio's own code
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


def _unpack(source: Source, folder: Path, gdal: Any) -> dict[str, Place]:
    """Each layer, by its name."""
    members = source.archive.names if source.archive else []
    if source.archive and any(name.lower().endswith(".shp") for name in members):
        return _shapefiles(source.archive, folder, source.encoding)
    log = None
    if source.archive:
        maps = [name for name in members if re.search(r"(?i)\.(gpkg|kml)$", name) or f"{name}-wal" in members]
        if len(maps) != 1:
            raise InputError(f"the archive holds {len(maps)} maps. Unpack it, and give one.")
        log = source.archive.find(f"{maps[0]}-wal")
        source = Source(source.archive.read(maps[0]), source.encoding)
    path = _one_file(source, log, folder, gdal)
    return {str(name): (path, name) for name, _ in gdal.list_layers(path)}


def _one_file(source: Source, log: bytes | None, folder: Path, gdal: Any) -> str:
    """Each format is known by its content first, so that GDAL opens no other."""
    if source.data.startswith(SQLITE):
        save_copy(path := folder / "map.gpkg", source.data, log)
    elif source.data.startswith(b"fgb"):
        (path := folder / "map.fgb").write_bytes(source.data)
    elif source.text.lstrip().startswith("{"):
        if source.json.get("exceededTransferLimit"):
            raise InputError("the server cut this answer short (exceededTransferLimit). Export the whole layer.")
        (path := folder / "map.json").write_bytes(encode(source.text))
        return f"ESRIJSON:{path}"
    elif root := re.search(r"<(\w+:)?kml[\s>]", source.text):
        if "ExtendedData" in source.text and "LIBKML" not in gdal.list_drivers():
            raise InputError("this GDAL cannot read the attributes in KML. Run: pip install --upgrade pyogrio")
        (path := folder / "map.kml").write_bytes(encode(source.text[root.start() :]))
    else:
        raise InputError("this is no GeoPackage, and no Shapefile with its parts. Leave out --from.")
    return str(path)


def _shapefiles(archive: Archive, folder: Path, encoding: str | None) -> dict[str, Place]:
    found: dict[str, Place] = {}
    for number, stem in enumerate(name[:-4] for name in archive.names if name.lower().endswith(".shp")):
        parts = {suffix: data for suffix in SHAPEFILE if (data := archive.find(stem + suffix)) is not None}
        if lacking := [suffix for suffix in SHAPEFILE[1:3] if suffix not in parts]:
            raise InputError(f"the Shapefile lacks its {' and '.join(lacking)}. Keep all its files in one folder.")
        if not parts[".shp"].startswith(SHP_MAGIC):
            raise InputError(f"{quote(stem + '.shp')} is no Shapefile. Export it again.")
        _refuse_if_cut_short(stem, parts)
        if ".cpg" not in parts and not encoding:
            parts |= _code_page(parts[".dbf"])
        for suffix, data in parts.items():
            (folder / f"{number}{suffix}").write_bytes(data)
        found[stem.rpartition("/")[2]] = str(folder / f"{number}.shp"), None
    return found


def _refuse_if_cut_short(stem: str, parts: dict[str, bytes]) -> None:
    """Each part's header gives its length."""
    dbf = parts[".dbf"]
    records, header, width = (int.from_bytes(dbf[start:end], "little") for start, end in ((4, 8), (8, 10), (10, 12)))
    lengths = {suffix: 2 * int.from_bytes(parts[suffix][24:28], "big") for suffix in (".shp", ".shx")}
    for suffix, length in (lengths | {".dbf": header + records * width}).items():
        if len(parts[suffix]) < length:
            raise InputError(
                f"{quote(stem + suffix)} is cut short, at {len(parts[suffix]):,} of {length:,} bytes. Download it "
                "again."
            )


def _code_page(dbf: bytes) -> dict[str, bytes]:
    """The .cpg file that a Shapefile should have had. Text in an old code page is hardly ever valid UTF-8."""
    records = dbf[int.from_bytes(dbf[8:10], "little") :]
    names_its_own = dbf[29:30] != b"\0"
    if records.isascii():
        return {}
    if "\ufffd" not in records.decode("utf-8", "replace"):
        return {".cpg": b"UTF-8"}
    if names_its_own:
        return {}
    warn("the Shapefile names no encoding, so its text was read as Windows-1252. If that is wrong, give --encoding.")
    return {".cpg": b"1252"}


def _cells(column: Any) -> list[Any]:
    if column.dtype.kind == "f":  # through text, which has the shortest digits for single precision too
        return cells_of(map(float, column.astype(str).tolist()))
    return cells_of(value.tolist() if isinstance(value, np.ndarray) else value for value in column.tolist())


def _whole_numbers(gdal: Any, place: Place, field: str, keys: Any) -> list[Any]:
    """A column of whole numbers comes as floats if it has gaps, so it is read again without them."""
    present = '"' + field.replace('"', '""') + '" IS NOT NULL'
    found = gdal.raw.read(place[0], place[1], columns=[field], where=present, read_geometry=False, return_fids=True)
    by_key = dict(zip(found[1].tolist(), found[3][0].tolist(), strict=True))
    return [by_key.get(key, ABSENT) for key in keys.tolist()]


def _read(gdal: Any, name: str, place: Place, encoding: str | None) -> dict[str, Layer]:
    path, layer = place
    info = gdal.read_info(path, layer=layer)
    if info["features"] > limits.ARCS:
        raise InputError(f"the layer has {info['features']:,} features, above the limit of {limits.ARCS:,}. Clip it.")
    about, keys, shapes, columns = gdal.raw.read(
        path, layer, encoding=None if layer else encoding, return_fids=True, datetime_as_string=True
    )
    if len(keys) < info["features"]:
        raise InputError(
            f"the layer is cut short, at {len(keys):,} of {info['features']:,} features. Download it again."
        )
    fields: dict[str, Any] = {}
    for field, kind, column in zip(map(str, info["fields"]), info["dtypes"], columns, strict=True):
        if kind == "int64" and column.dtype.kind == "f" and (np.abs(column) >= 2**53).any():
            fields[field] = _whole_numbers(gdal, place, field, keys)
        elif not (path.endswith(".kml") and (field in KML_OWN or (field in KML_TIMES and not any(column)))):
            fields[field] = _cells(column)
    if path.endswith(".kml") and set(fields.get("Name", ())) == {ABSENT}:  # the ids of such placemarks are made up
        fields = {field: column for field, column in fields.items() if field not in ("Name", "id")}
    if key := info["fid_column"]:
        fields.setdefault(key, keys.tolist())
    geometries = [None] * len(keys) if shapes is None else list(from_wkb(shapes))
    ours = _ours_in(info)
    for record in (ours or {}).get(CONNECTORS, []):
        for field in record.keys() - fields.keys():
            fields[field] = [ABSENT] * len(geometries)
        for field, column in fields.items():
            column.append(record.get(field, ABSENT))
        geometries.append(None)
    table = Table(list(fields), list(fields.values()), lambda row: f"layer {quote(name)}, feature {row + 1}")
    crs = None if re.search(r'(?i)^\w+\["undefined', about["crs"] or "") else about["crs"]
    layers = by_kind(table, geometries, crs, name)
    if "line" in layers:
        layers["line"].ours = ours
    return layers


def _ours_in(info: dict[str, Any]) -> dict[str, Any] | None:
    """Return what is no arc, if we wrote this layer. It is in the layer's metadata, as JSON."""
    text = (info.get("layer_metadata") or {}).get(OURS)
    if text is None:
        return None
    ours = parse(text)
    connectors = ours.get(CONNECTORS, []) if isinstance(ours, dict) else None
    if not isinstance(connectors, list) or not all(isinstance(record, dict) for record in connectors):
        raise InputError(f"the layer's metadata {OURS} is damaged. Remove it, or write the file again.")
    return dict(ours)


def layers_of(source: Source, wanted: str = "") -> dict[str, Layer]:
    """The features of each kind, from the one layer that has that kind. A sheet chooses that of lines."""
    with _gdal("a GeoPackage, a Shapefile, FlatGeobuf, KML or Esri JSON") as (gdal, folder):
        places = _unpack(source, folder, gdal)
        sheet = source.sheet
        if sheet is not None and sheet not in places:
            remedy = suggest(sheet, places) or f" The layers are {listing(places)}."
            raise InputError(f"there is no layer {quote(sheet)}.{remedy}", "--sheet")

        @cache
        def read(name: str) -> dict[str, Layer]:
            return _read(gdal, name, places[name], source.encoding)

        def kinds_in(name: str) -> Collection[str]:
            declared = str(gdal.read_info(places[name][0], layer=places[name][1])["geometry_type"])
            if "Unknown" in declared or "Collection" in declared:
                return read(name)
            return [kind for word, kind in DECLARED.items() if word in declared]

        kinds = {name: kinds_in(name) for name in places}
        found: dict[str, Layer] = {}
        has_only_lines = all(set(own) <= {"line"} for own in kinds.values())
        for kind in ("line", "point") if wanted == "line" or has_only_lines else ("area", "point"):
            names = [name for name in places if kind in kinds[name]]
            if kind == "line" and sheet is not None:
                names = [sheet]
            elif kind == "point" and wanted == "line" and len(places) > 1:
                names = [name for name in names if name not in OUR_LAYERS]
                names = names if len(names) == 1 else list(filter(NODE_LAYER.search, names))
            if len(names) > 1:
                remedy = "Choose with --sheet NAME." if kind == "line" else "Save the one that is meant apart."
                raise InputError(f"the layers {listing(names)} could each be meant. {remedy}")
            for name in names:
                found = read(name) | found
        taken = list(dict.fromkeys(layer.name for layer in found.values()))
        if others := [name for name in places if name not in taken] if taken else []:
            note(f"took the layer{'s' * (len(taken) > 1)} {listing(taken)}, and did not read {listing(others)}.")
        return found


def read_gis(source: Source) -> Map:
    layers = layers_of(source, "line")
    ours = layers["line"].ours if "line" in layers else None
    return Map(layers, ours and {key: value for key, value in ours.items() if key != CONNECTORS})


def _field(column: Any) -> Any:
    """A column in the narrowest type that holds it. Lists become JSON text."""
    kinds = set(map(type, column))
    if kinds == {bool} or (kinds == {int} and max(map(abs, column)) < 2**63):
        return np.array(column)
    if all(v in (ABSENT, None) or type(v) is Decimal or (type(v) is int and abs(v) <= 2**53) for v in column):
        return np.array([np.nan if value is ABSENT else np.inf if value is None else float(value) for value in column])
    return np.array([None if v is ABSENT else v if isinstance(v, str) else inline(v) for v in column], object)


def _what_is_no_arc(found: Export) -> str:
    """Return the network's own fields, those of its nodes, and the arcs that no layer has, as JSON in ASCII."""
    whole = Block(found.network_fields, nodes=Rows(found.node_columns))
    if found.connectors.geometries:
        cells = {name: [as_text(name, cell, "inf") for cell in own] for name, own in found.connectors.columns.items()}
        whole[CONNECTORS] = Rows(cells)
    return in_ascii(dump(whole))


def write_geopackage(found: Export) -> bytes:
    with _gdal("a GeoPackage") as (gdal, folder):
        path = folder / "map.gpkg"
        for name, layer in found.layers.items():
            if layer.geometries or name == ARC_LAYER:
                kind = {ARC_LAYER: "LineString", ZONE_LAYER: "Polygon"}.get(name, "Point")
                shapes = np.array([geometry and shape(geometry) for geometry in layer.geometries], object)
                columns = list(map(_field, layer.columns.values()))
                multi = any(geometry and geometry["type"] != kind for geometry in layer.geometries)
                options = {"geometry_type": "Multi" * multi + kind, "promote_to_multi": multi, "crs": WGS84}
                options["layer_options"] = {"DESCRIPTION": OUR_MARK}
                if name == ARC_LAYER:
                    options["layer_metadata"] = {OURS: _what_is_no_arc(found)}
                gdal.raw.write(
                    path, shapely.to_wkb(shapes), columns, list(layer.columns), layer=name, driver="GPKG", **options
                )
        return path.read_bytes()
