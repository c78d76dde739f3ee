"""The files that flags add to a network: a table of nodes, and lists or maps of terminals."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Literal

from ni_tools.building.columns.fields import candidates, plain
from ni_tools.building.columns.headers import table_in
from ni_tools.building.columns.nodes import NEEDS, is_node_header, read_nodes
from ni_tools.building.columns.vocabulary import NODES
from ni_tools.errors import InputError, in_file, listing, note, quote, suggest, warn
from ni_tools.formats.contents import Layer
from ni_tools.formats.draft import Draft
from ni_tools.formats.recognition import is_text, layers_in
from ni_tools.formats.source import Source
from ni_tools.options.files import File
from ni_tools.options.reading import Decoding, NodeOptions

HEADINGS = {"id", "ids", "node", "nodes", "nodeid", "name", "source", "sources", "sink", "sinks"}


def _node_names(draft: Draft) -> set[str]:
    return {*draft.arcs["from"], *draft.arcs["to"], *(node.id for node in draft.nodes)}


def _layers(source: Source) -> dict[str, Layer] | None:
    """The features, if this is a map, or a table whose only positions are in WKT."""
    if (layers := layers_in(source)) is not None or not is_text(source):
        return layers
    if not re.search(r"(?i)(POINT|POLYGON) ?Z? ?\(+[-\d]", source.text[:10_000]):
        return None
    from ni_tools.building.drafting.tables import has_shapes, layers_in_table

    with suppress(InputError):
        table = table_in(source, lambda row: has_shapes(row, {}), "a column of WKT.")
        return None if candidates(table.names, "x", NODES, {}) else layers_in_table(table, {})
    return None


def add_node_table(draft: Draft, file: File, decoding: Decoding, options: NodeOptions, crs: str | None) -> None:
    known = _node_names(draft)
    with in_file(file.name):
        source = decoding.side_source(file)
        if (layers := _layers(source)) is not None:
            from ni_tools.building.drafting.maps import add_points

            if "point" not in layers:
                raise InputError("the map has no points. Give the layer of nodes.")
            add_points(layers["point"], options, draft, crs)
        else:
            if is_text(source):
                source.text = _from_tntp(source.text)
            read_nodes(table_in(source, lambda row: is_node_header(row, options), NEEDS), options, draft)
    if strangers := [node.id for node in draft.nodes if node.id not in known]:
        warn(f"no arc touches {listing(strangers, 3)} of {file.name}. Check that ids are spelled alike.")


def _from_tntp(text: str) -> str:
    """TNTP's node files end their rows with ';', mix tabs and spaces, and may have no header."""
    if not re.match(r"\s*~?\s*(node\s+x\s+y|\d+\s+[-+.\deE]+\s+[-+.\deE]+)[\s;]*\n", text[:500] + "\n", re.I):
        return text
    text = "\n".join("\t".join(line.replace(";", " ").strip(" ~").split()) for line in text.split("\n"))
    return "node\tx\ty\n" + text if text.lstrip()[0].isdigit() else text


def terminals_in_files(
    draft: Draft,
    files: Sequence[File],
    field: Literal["supply", "demand"],
    decoding: Decoding,
    columns: Mapping[str, str],
) -> list[str]:
    """The sources, which may have a supply, or the sinks, which may have a demand."""
    names: list[str] = []
    for file in files:
        with in_file(file.name):
            found = _terminals(decoding.side_source(file), draft, columns, field)
        note(f"took {len(found):,} {'sources' if field == 'supply' else 'sinks'} from {file.name}.")
        names += found
    return names


def arcs_in_file(draft: Draft, source: Source, outline_as: str | None) -> set[int]:
    """The rows of the arcs whose lines touch its polygons."""
    from ni_tools.building.geometry.areas import arcs_touching, keep_outlines

    if not (areas := (_layers(source) or {}).get("area")):
        raise InputError("this has no polygons. Draw the area on a map, or choose arcs as ATTRIBUTE=VALUE.")
    if outline_as:
        keep_outlines(draft, areas, outline_as)
    return arcs_touching(draft, areas)


def _terminals(
    source: Source, draft: Draft, columns: Mapping[str, str], field: Literal["supply", "demand"]
) -> list[str]:
    """Zones that give this field are added to the draft. A node is listed once for each that holds it."""
    if (layers := _layers(source)) is not None:
        from ni_tools.building.geometry.areas import keep_outlines
        from ni_tools.building.geometry.zones import nodes_within

        names = nodes_within(layers, draft, columns, field)
        if "area" in layers:
            keep_outlines(draft, layers["area"], "source" if field == "supply" else "sink")
        return names
    if columns.get(field):
        raise InputError(f"a list of ids has no {field}. Give polygons on a map, or --{field} N.", f"--column {field}")
    known = _node_names(draft)
    names = []
    first = True
    for number, line in enumerate(source.text.split("\n"), 1):
        bare = line.strip().rstrip(",;").strip()
        forms = [line, line.strip(), bare, bare[1:-1].replace('""', '"') if bare[:1] + bare[-1:] == '""' else bare]
        if found := next((form for form in forms if form in known), None):
            names.append(found)
        elif bare and not bare.startswith("#") and not (first and plain(bare) in HEADINGS):
            remedy = suggest(bare, known) or " Give one id a line, or GeoJSON polygons."
            raise InputError(f"{quote(bare)} is no node.{remedy}", f"line {number}")
        first = first and not bare
    if not names:
        raise InputError("this names no node. Give one id a line, or GeoJSON polygons.")
    return names
