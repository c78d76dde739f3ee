"""The table of the formats that are written. A format's module is loaded only when it is used."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Literal, NamedTuple

from ni_tools.errors import InputError


class Writer(NamedTuple):
    package: str
    function: str
    """As module:function. It gives text or bytes."""
    suffixes: str = ""
    takes: Literal["document", "network", "problem", "copies", "features"] = "network"
    """What writing.py makes of a document for it."""


WRITERS = {
    "json": Writer("conversion", "documents:to_json", ".json", "document"),
    "dimacs": Writer("conversion", "dimacs:write_dimacs", ".max .dimacs", "copies"),
    "dimacs-flow": Writer("conversion", "dimacs:write_dimacs_flow", ".flow .sol", "copies"),
    "csv": Writer("formats", "exchange.edge_list:write_csv", ".csv"),
    "tsv": Writer("formats", "exchange.edge_list:write_tsv", ".tsv"),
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


def format_for(path: object, allowed: Sequence[str]) -> str:
    """The format that a file's suffix names. An unknown suffix gets the first allowed."""
    suffix = os.path.splitext(str(path).lower().removesuffix(".gz"))[1]
    named = SUFFIXES.get(suffix)
    if named is None or (named == "text" and named not in allowed):
        return allowed[0]
    if named not in allowed:
        raise InputError(
            f"its suffix means {named}, which this command does not write. "
            f"Use another suffix, or give --to {'|'.join(allowed)}."
            + " ni-report draws pictures."
            * (named in ("png", "svg", "pdf")),
            file=str(path),
        )
    return named
