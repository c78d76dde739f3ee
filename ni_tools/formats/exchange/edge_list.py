"""Delimited text: edge lists, and matrices."""

from __future__ import annotations

from typing import Any

from ni_tools.errors import listing, warn
from ni_tools.formats.contents import Delimited
from ni_tools.formats.documents.ni_network import arc_columns, network_fields
from ni_tools.formats.source import Source
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.delimited import CONTROLS, write_rows
from ni_tools.formats.text.json_text import inline
from ni_tools.model.network import Network
from ni_tools.model.parts import Node


def read_edge_list(source: Source) -> Delimited:
    return Delimited(source.text)


def as_text(field: str, value: Any, unlimited: str) -> Any:
    """A value for a format whose cells hold only text and numbers."""
    if value is not ABSENT and (field == "meta" or isinstance(value, tuple | list | dict)):
        return inline(value)
    return unlimited if value is None else value


def write_tsv(network: Network) -> str:
    return write_csv(network, "\t")


def write_csv(network: Network, delimiter: str = ",") -> str:
    columns = arc_columns(network)
    lost = [f"the {key}" for key in network_fields(network)]
    touched = {*network.arcs.tail, *network.arcs.head}
    if any(node != Node(node.id) or node.id not in touched for node in network.nodes):
        lost.append("the nodes' own fields")
    warn(f"CSV cannot hold {', '.join(lost)}. Give them again with flags, or use --to graphml.")
    if odd := [name for name in sorted({*touched, *network.arcs.id}) if name != name.rstrip() or CONTROLS.search(name)]:
        warn(f"CSV cannot hold the trailing spaces or control characters in {listing(odd, 3)}.")
    cells = [[as_text(field, value, "inf") for value in column] for field, column in columns.items()]
    return write_rows([list(columns), *zip(*cells, strict=True)], delimiter)
