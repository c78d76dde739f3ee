"""Formats that are recognised and not read, so that none is taken for a table or for another format."""

from __future__ import annotations

import re
from typing import Any

from ni_tools.errors import InputError, listing, quote

_TABLE = "a table of from, to and capacity"
_LINES = "Save its lines as a GeoPackage, with QGIS or ogr2ogr"
_SNDLIB = f"an SNDlib network. Copy its links into {_TABLE}, and give --undirected"
_SUMO = "a SUMO network. Export it with SUMO's net2geojson.py, or give the OpenStreetMap file that it was made from"
TEXT = {
    r"\A(\s|//.*\n|#.*\n|/\*(?s:.{0,9999}?)\*/){0,999}(strict\s+)?(di)?graph(\s+(\w+|\"[^\"]*\"))?\s*\{": (
        "a Graphviz DOT file. Convert it with Graphviz's gv2gml, or with networkx's nx_pydot.read_dot"
    ),
    r"\A\s*\?SNDlib|^LINKS[ \t]*\([ \t]*$": _SNDLIB,
    r"^[ \t]*\[(conduits|subcatchments)\][ \t]*$": f"a SWMM model. Copy its conduits into {_TABLE}",
    r"^[ \t]*\[(junctions|pipes|reservoirs|tanks)\][ \t]*$": (
        f"an EPANET model. Copy its pipes into {_TABLE}, or export them with WNTR's write_geojson. Give --undirected"
    ),
    r"\A\s*\$VISION": "a PTV Visum network. Export its links as a Shapefile",
    r"^@(nodes|arcs|edges)[ \t]*$": f"a LEMON graph. Save it as DIMACS, or as {_TABLE}",
    r"\A\s*dl[\s,]+n\s*=": "a UCINET file. Export it as Pajek or GraphML",
    r"\A\s*\(tlp\b": "a Tulip graph. Export it as GML",
    r"^\s*mpc\.branch\s*=": f"a MATPOWER case. Save its branches as {_TABLE}",
    r"\A\s*0\n\s*SECTION\n": f"a DXF drawing. {_LINES}",
    r"\A\s*version\s+\d+\s*\n\s*charset\b": f"a MapInfo file. {_LINES}",
    r"^ROWS\n\s+N\s|^(minimize|maximize)\n(?s:.*)^subject to$": "a linear program, and no network. Give the network",
    r"^\[[a-z][\w ]*\][ \t]*\n(?s:.*)^\[[a-z][\w ]*\][ \t]*$": (
        f"a file of [sections], in no format that is read. Save its links as {_TABLE}"
    ),
}
"""A pattern that gives each away, and what to say of it."""
XML = {
    "net": _SUMO,
    "edges": _SUMO,
    "opendrive": f"an OpenDRIVE network. {_LINES}",
    "featurecollection": f"a map in the Geography Markup Language. {_LINES}",
    "gpx": f"a GPX file. {_LINES}",
    "osmchange": "a list of changes to OpenStreetMap. Download the area itself",
    "html": "a web page. If it was meant to be a download, fetch the file again",
    "svg": "a picture. Give the network that it was drawn from",
    "workbook": "an Excel 2003 XML sheet. Save it as .xlsx or CSV",
    "mxfile": "a draw.io diagram. Export it as GraphML",
}
"""By the root element."""


def _refuse(what: str) -> InputError:
    return InputError(f"this is {what}.")


def refuse_text(start: str) -> None:
    """For text that would otherwise be taken for a table."""
    for pattern, what in TEXT.items():
        if re.search(pattern, start, re.I | re.M):
            raise _refuse(what)


def refuse_xml(root: str, attributes: str, expected: str) -> None:
    """`expected` is the root of the format that the file would be taken for."""
    if "sndlib" in attributes.lower():
        raise _refuse(_SNDLIB)
    if root.lower() != expected:
        unknown = f"XML whose root is {quote(root)}, in no format that is read. Export the network as GraphML or CSV"
        raise _refuse(XML.get(root.lower(), unknown))


def refuse_json(document: dict[str, Any], known: bool) -> None:
    """For an object that is none of our documents. `known`: it has a key of some format that is read."""
    elements = document.get("elements")
    first = elements[0] if isinstance(elements, list) and elements else None
    if isinstance(elements, dict) or (isinstance(first, dict) and "data" in first):
        raise _refuse("a Cytoscape network. Export it as GraphML")
    if document.get("type") == "Topology":
        raise _refuse(f"a TopoJSON map. {_LINES}")
    if not known and document and document.keys().isdisjoint({"arcs", "sources", "sinks", "version"}):
        raise _refuse(
            f"JSON with the keys {listing(document, 4)}, in no format that is read. Export the network as node-link "
            "JSON, GraphML or CSV"
        )
