"""The table of the formats that are written. A format's module is loaded only when it is used."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

from ni_tools.errors import InputError
from ni_tools.formats.files import suffix_of


class Writer(NamedTuple):
    package: str
    function: str
    """As module:function. It gives text or bytes."""
    suffixes: str = ""
    takes: Literal["document", "table", "graph", "problem", "copies", "features"] = "graph"
    """What writing.py makes of a document for it."""


WRITERS = {
    "json": Writer("conversion", "documents:to_json", ".json", "document"),
    "dimacs": Writer("conversion", "dimacs:write_dimacs", ".max .dimacs", "copies"),
    "dimacs-flow": Writer("conversion", "dimacs:write_dimacs_flow", ".flow .sol", "copies"),
    "csv": Writer("formats", "exchange.edge_list:write_csv", ".csv", "table"),
    "tsv": Writer("formats", "exchange.edge_list:write_tsv", ".tsv", "table"),
    "graphml": Writer("formats", "exchange.graphml:write_graphml", ".graphml"),
    "node-link": Writer("formats", "exchange.node_link:write_node_link"),
    "geojson": Writer("formats", "exchange.geojson:write_geojson", ".geojson", "features"),
    "gpkg": Writer("formats", "exchange.gis:write_geopackage", ".gpkg", "features"),
    "mps": Writer("conversion", "programs.files:write_mps", ".mps", "problem"),
    "lp": Writer("conversion", "programs.files:write_lp", ".lp", "problem"),
}
WRITTEN = tuple(WRITERS)
SUFFIXES = {suffix: name for name, row in WRITERS.items() for suffix in row.suffixes.split()}
SUFFIXES |= {".html": "html", ".htm": "html", ".md": "markdown", ".txt": "text"}
SUFFIXES |= {".png": "png", ".svg": "svg", ".pdf": "pdf"}
NEED_A_FORMAT = (".xml", ".net")
"""Several formats have these suffixes, and JSON is none of them."""


def format_for(path: object, allowed: Sequence[str]) -> str:
    """Return the format that a file's suffix names. An unknown suffix gets the first that is allowed."""
    suffix = suffix_of(path)
    choices = f"Use another suffix, or give --to {'|'.join(allowed)}."
    if suffix in NEED_A_FORMAT:
        raise InputError(f"its suffix names no format that this command writes. {choices}", file=str(path))
    named = SUFFIXES.get(suffix)
    if named is None or (named == "text" and named not in allowed):
        return allowed[0]
    if named not in allowed:
        if named in ("png", "svg", "pdf"):
            choices += " ni-report draws pictures."
        raise InputError(f"its suffix means {named}, which this command does not write. {choices}", file=str(path))
    return named
