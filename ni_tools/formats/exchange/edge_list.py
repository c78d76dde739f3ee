"""CSV and TSV edge lists, and node tables."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from ni_tools.errors import InputError, in_file, listing, quote, warn
from ni_tools.formats.documents.ni_network import arc_columns, network_fields
from ni_tools.formats.draft import Draft, Options
from ni_tools.formats.source import Source
from ni_tools.formats.tables import attributes
from ni_tools.formats.tables.table import candidates
from ni_tools.formats.text.decode import decode
from ni_tools.formats.text.delimited import read_table, write_rows
from ni_tools.formats.text.json_text import ABSENT, inline
from ni_tools.model.network import Network, Node


def read_edge_list(source: Source, options: Options) -> Draft:
    chosen = attributes.arc_choices(options)

    def is_header(row: Sequence[str]) -> bool:
        return all(candidates(row, end, attributes.END_NAMES, chosen) for end in attributes.END_NAMES)

    needs = (
        "the arcs' ends, and this is not JSON, DIMACS, TNTP or GraphML. Give --column from=NAME and "
        "--column to=NAME, with the column's number as NAME if there is no header."
    )
    table = read_table(source.text, is_header, needs, options.decimal)
    if not table.columns[0]:
        raise InputError("there is a header, but no arcs under it. The file may be cut short.")
    draft = Draft(arcs=attributes.read_arcs(table, options, {}))
    spellings: dict[str, str] = {}
    for name in dict.fromkeys([*draft.arcs["from"], *draft.arcs["to"]]):
        if (other := spellings.setdefault(name.casefold(), name)) != name:
            warn(f"{quote(other)} and {quote(name)} differ only in case, and are taken as two nodes.")
            break
    return draft


def add_node_table(draft: Draft, name: str, data: bytes, options: Options) -> None:
    chosen = attributes.node_choices(options)

    def is_header(row: Sequence[str]) -> bool:
        known = any(candidates(row, field, attributes.NODE_NAMES, chosen) for field in attributes.NODE_NAMES)
        return known and bool(candidates(row, "id", attributes.NODE_ID_NAMES, chosen))

    with in_file(name):
        text = decode(data, options.encoding)
        # TNTP's node files end their rows with ';', mix tabs and spaces, and may have no header.
        if re.match(r"\s*~?\s*(node\s+x\s+y|\d+\s+[-+.\deE]+\s+[-+.\deE]+)[\s;]*\n", text[:500] + "\n", re.I):
            text = "\n".join("\t".join(line.replace(";", " ").strip(" ~").split()) for line in text.split("\n"))
            text = "node\tx\ty\n" + text if text.lstrip()[0].isdigit() else text
        needs = "a node's id and another field, such as x, y or capacity. Give --column node.id=NAME."
        table = read_table(text, is_header, needs, options.decimal)
        known = {*draft.arcs["from"], *draft.arcs["to"], *(node.id for node in draft.nodes)}
        attributes.read_nodes(table, options, draft)
    if strangers := [node.id for node in draft.nodes if node.id not in known]:
        warn(f"no arc touches {listing(strangers, 3)} of {name}. Check that ids are spelled alike.")


def as_text(field: str, value: Any, unlimited: str) -> Any:
    """A value for a format whose cells hold only text and numbers."""
    if value is not ABSENT and (field == "meta" or isinstance(value, tuple)):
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
    if odd := [name for name in sorted({*touched, *network.arcs.id}) if name != name.rstrip() or "\r" in name]:
        warn(f"CSV cannot hold the trailing spaces or carriage returns in {listing(odd, 3)}.")
    cells = [[as_text(field, value, "inf") for value in column] for field, column in columns.items()]
    return write_rows([list(columns), *zip(*cells, strict=True)], delimiter)
