"""The table of the formats that are read. A format is one module, and one row here.

Commands import this to list their choices, so a format's module is loaded only when it is used.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any, NamedTuple

from ni_tools.errors import InputError, listing, quote


class Format(NamedTuple):
    reader: str
    """As module:function, under ni_tools.formats. It takes a Source, and gives its contents or a draft."""
    options: str = ""
    """Which of PARTICULAR have an effect on it."""
    start: str = ""
    """A pattern for how its text starts, after any comments. Later rows are tried first."""
    comment: str = ""
    anywhere: str = ""
    """A pattern for a line that gives it away, where the start is damaged."""
    root: str = ""
    """Its root element, if it is XML."""
    keys: str = ""
    """JSON that is not ours, and has one of these keys at the top, is in this format."""
    magic: bytes = b""
    """A pattern for how its bytes start, if it is not text."""
    member: str = ""
    """A pattern for a file that a zip archive in this format holds."""
    layers: str = ""
    """For a map, the function that takes a Source, and gives its features of every kind."""


PARTICULAR = {
    "columns": "--column",
    "lookup": "--lookup",
    "length_unit": "--length-unit",
    "snap": "--snap",
    "sheet": "--sheet",
}
"""The options that only some formats heed, and their flags."""
_TABLE = "columns lookup length_unit"
_MAP = f"{_TABLE} snap"
_GDAL = Format("exchange.gis:read_gis", f"{_MAP} sheet", layers="exchange.gis:layers_of")
XML_PROLOGUE = r"<\?[^>]*>|<!--(?s:.*?)-->|<!DOCTYPE[^>\[]*(?:\[[^\]]*\]\s*)?>"
FORMATS = {
    "json": Format(
        "documents.any_json:read_json",
        options="lookup",
        start=r'\{|\[\s*[\[{"\d\]]',
        anywhere=r'^\{\s*"\w+"\s*:',
    ),
    "dimacs": Format(
        "exchange.dimacs:read_dimacs",
        start=r"p[ \t]+[a-z]+(?:[ \t]+\S+){0,3}\s|[an][ \t]+\d|\Z",
        comment=r"c(?:[ \t].*)?(?:\n|\Z)",
        anywhere=r"^[ \t]*p[ \t]+(max|int)[ \t]+\d+[ \t]+\d+ *$",
    ),
    "csv": Format("exchange.edge_list:read_edge_list", _MAP),
    "tsv": Format("exchange.edge_list:read_edge_list", _MAP),
    "matrix": Format("exchange.edge_list:read_edge_list"),
    "edgelist": Format(
        "exchange.python_edges:read_python_edges",
        options=_TABLE,
        start=r"""(?![{\[<])[^\n{"]+[ ,;\t]\{(?:'.*)?\}[ \t]*(?:\n|\Z)""",
        comment="#.*",
    ),
    "tntp": Format(
        "exchange.tntp:read_tntp",
        options="columns lookup",
        start=r"<[a-z ]+>",
        comment="~.*",
        anywhere=r"^[ \t]*<end of metadata>",
    ),
    "graphml": Format(
        "exchange.graphml:read_graphml",
        _TABLE,
        start=r"<(\?xml|!|(\w+:)?graphml)",
        root="graphml",
    ),
    "node-link": Format("exchange.node_link:read_node_link", options=_TABLE, keys="edges links"),
    "gml": Format(
        "exchange.gml:read_gml",
        options=_TABLE,
        start=r"graph\s*\[",
        comment=r'#.*|(?:creator|version|comment)\s+(?:"[^"]*"|[\d.]+)',
    ),
    "gexf": Format("exchange.gexf:read_gexf", options=_TABLE, root="gexf"),
    "pajek": Format("exchange.pajek:read_pajek", options=_TABLE, start=r"\*(network|vertices)\b", comment="%.*"),
    "matsim": Format("exchange.matsim:read_matsim", options=_TABLE, root="network"),
    "osm": Format(
        "exchange.osm.files:read_osm",
        options=_MAP,
        root="osm",
        magic=rb"\0\0..\n\tOSMHeader",
    ),
    "overpass": Format("exchange.osm.overpass:read_overpass", options=_MAP, keys="elements"),
    "gmns": Format("exchange.gmns:read_gmns", options=_TABLE, member=r"(^|/)link\.csv$"),
    "workbook": Format(
        "exchange.workbook:read_workbook",
        options=f"{_MAP} sheet",
        magic=b"\xd0\xcf\x11\xe0",
        member=r"^(xl/workbook\.\w+|content\.xml)$",
    ),
    "esri-json": _GDAL._replace(keys="geometryType spatialReference fieldAliases objectIdFieldName"),
    "geojson": Format(
        "exchange.geojson:read_geojson",
        _MAP,
        keys="features geometry coordinates",
        layers="exchange.geojson:layers_of",
    ),
    "geojson-lines": Format(
        "exchange.geojson:read_lines",
        _MAP,
        start=r'\{(?=.*"geometry").*\}[ \t]*\n\s*\{',
        magic=rb"\x1e\s*\{",
        layers="exchange.geojson:layers_of_lines",
    ),
    "gpkg": _GDAL._replace(magic=b"SQLite format 3\0", member=r"\.gpkg$"),
    "shapefile": _GDAL._replace(member=r"\.shp$"),
    "flatgeobuf": _GDAL._replace(magic=b"fgb.fgb"),
    "kml": _GDAL._replace(root="kml", member=r"\.kml$"),
    "parquet": Format("exchange.parquet:read_parquet", _MAP, magic=b"PAR1\x15", layers="exchange.parquet:layers_of"),
}
READ = tuple(FORMATS)


def load(function: str, package: str = "formats") -> Any:
    module, name = function.split(":")
    return getattr(import_module(f"ni_tools.{package}.{module}"), name)


def check_format(name: str, allowed: tuple[str, ...]) -> None:
    if name not in allowed:
        raise InputError(f"{quote(name)} is no format. Use {listing(allowed, 30)}.")
