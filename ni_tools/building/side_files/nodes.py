"""--nodes: a table or a layer of points that says more of the network's nodes."""

from __future__ import annotations

import re

from ni_tools.building.columns.headers import table_in
from ni_tools.building.columns.nodes import NEEDS, is_node_header, read_nodes
from ni_tools.building.columns.side import Kind, body_of, layers_of
from ni_tools.building.roads.barriers import add_obstacles
from ni_tools.errors import InputError, in_file, listing, warn
from ni_tools.formats.draft import Draft
from ni_tools.formats.recognition import is_text
from ni_tools.formats.text.ledger import Reason
from ni_tools.options.files import File
from ni_tools.options.reading import Decoding, NodeOptions, SideOptions

NO_POINTS = Reason("as they are no points", is_doubtful=True)
POINTS = Kind("node", {})
"""Its fields are those of any table of nodes, which `columns/nodes.py` reads."""


def add_node_table(draft: Draft, file: File, decoding: Decoding, options: NodeOptions, crs: str | None) -> None:
    known = draft.node_names()
    with in_file(file.name):
        source = decoding.side_source(file)
        if (layers := layers_of(source, POINTS, SideOptions())) is not None:
            from ni_tools.building.drafting.maps import add_points

            if "point" not in layers:
                raise InputError("the map has no points. Give the layer of nodes.")
            points = layers["point"]
            for other in (layer for kind, layer in layers.items() if kind != "point"):
                points = points.counting(other, NO_POINTS)
            add_points(points, options, draft, crs)
        else:
            if is_text(source):
                source.text = _from_tntp(source.text)
            table = body_of(table_in(source, lambda row: is_node_header(row, options), NEEDS))
            add_obstacles(draft, table, read_nodes(table, options, draft))
    if strangers := [node.id for node in draft.nodes if node.id not in known]:
        warn(f"no arc touches {listing(strangers, 3)} of {file.name}. Check that ids are spelled alike.")


def _from_tntp(text: str) -> str:
    """TNTP's node files end their rows with ';', mix tabs and spaces, and may have no header."""
    if not re.match(r"\s*~?\s*(node\s+x\s+y|\d+\s+[-+.\deE]+\s+[-+.\deE]+)[\s;]*\n", text[:500] + "\n", re.I):
        return text
    text = "\n".join("\t".join(line.replace(";", " ").strip(" ~").split()) for line in text.split("\n"))
    return "node\tx\ty\n" + text if text.lstrip()[0].isdigit() else text
