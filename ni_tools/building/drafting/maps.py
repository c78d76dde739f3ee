"""From the features of a map to a draft. GeoJSON, GeoPackage and Shapefile all come this way."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ni_tools.building.columns.fields import Fields, candidates
from ni_tools.building.columns.nodes import read_nodes
from ni_tools.building.columns.vocabulary import ARCS, ENDS, NODE_ID
from ni_tools.building.drafting.arcs import read_arcs
from ni_tools.building.drafting.graphs import read_graph_fields
from ni_tools.building.geometry.districts import points_of
from ni_tools.building.geometry.lines import Line, Point, checked
from ni_tools.building.options import Options
from ni_tools.errors import InputError, listing, quote, warn
from ni_tools.formats.contents import Layer, Map
from ni_tools.formats.draft import Columns, Draft, Units
from ni_tools.formats.text.json_text import ABSENT
from ni_tools.formats.text.table import Table
from ni_tools.model.parts import Node


def _parts(geometry: dict[str, Any]) -> list[Line]:
    """The parts of a line, with those that continue one another made one."""
    given = geometry.get("coordinates")
    if geometry["type"] == "LineString":
        return [checked(given)]
    parts: list[Line] = []
    for part in map(checked, given if isinstance(given, list) and given else [None]):
        if parts and parts[-1][-1] == part[0]:
            parts[-1] += part[1:]
        else:
            parts.append(part)
    return parts


def read_map(found: Map, options: Options) -> Draft:
    if not isinstance(ours := found.ours, dict):
        return _read_layers(found.layers, options)
    # The points of our own maps only mark the nodes that were struck.
    draft = _read_layers({kind: layer for kind, layer in found.layers.items() if kind != "point"}, options)
    if (nodes := ours.get("nodes")) and isinstance(nodes, list) and set(map(type, nodes)) == {dict}:
        read_nodes(Table.of_records(nodes, lambda row: f"ni_network.nodes[{row}]", text=False), Options(), draft)
    read_graph_fields(ours, draft, False, {})
    return draft


def _read_layers(layers: dict[str, Layer], options: Options) -> Draft:
    if "line" not in layers:
        raise InputError(
            "the map has no lines. Give the layer of links. Points go with --nodes, and polygons with --source-file."
        )
    lines, marks = layers["line"], layers.get("point")
    if ignored := sum(len(layer.geometries) for kind, layer in layers.items() if kind not in ("line", "point")):
        warn(f"left out {ignored:,} features that are neither lines nor points.")
    crs, parts = options.crs or lines.crs, lines.each(_parts)
    if marks and not candidates(marks.table.names, "id", NODE_ID, options.node_columns):
        warn(f"left out {len(marks.geometries):,} points, which have no id. --column node.id=NAME gives them one.")
        marks = None
    named = [bool(candidates(lines.table.names, end, ENDS, options.arc_columns)) for end in ENDS]
    if all(named):
        if options.snap is not None:
            raise InputError(
                "the lines name their nodes. To join them by place, add --column from= --column to=", "--snap"
            )
        shapes = [
            line if line is ABSENT else line[0] if len(line) == 1 else [p for part in line for p in part]
            for line in parts
        ]
        draft = _named_lines(lines.table, shapes, options, crs)
    else:
        draft = _joined_lines(lines.table, parts, marks, options, crs)
    if marks:
        add_points(marks, options, draft)
    return draft


def _named_lines(table: Table, shapes: list[Any], options: Options, crs: str | None) -> Draft:
    """A node lies where its first line starts or ends."""
    draft, fields = (
        read_arcs(table, options, {"shape": shapes}, Units(crs=crs)),
        Fields(table, ENDS, options.arc_columns),
    )
    at: dict[str, list[Point]] = {}
    for tail, head, shape in zip(fields.names("from"), fields.names("to"), shapes, strict=True):
        if shape is not ABSENT:
            for name, own, other in ((tail, shape[0], shape[-1]), (head, shape[-1], shape[0])):
                # A line may be drawn backwards, so a later one can show that the node is at the other end.
                if (
                    (seen := at.setdefault(name, [own, other]))[1:]
                    and seen[0] not in (own, other)
                    and seen[1] in (own, other)
                ):
                    del seen[0]
    draft.nodes = [Node(name, *places[0]) for name, places in at.items()]
    return draft


def _joined_lines(table: Table, parts: list[Any], marks: Layer | None, options: Options, crs: str | None) -> Draft:
    from ni_tools.building.geometry.joining import join_ends

    if ABSENT in parts:
        cause = f"the feature has no line, and none of {listing(table.names, 12) or 'its properties'} names its ends."
        raise InputError(f"{cause} Remove it.", table.place(parts.index(ABSENT)))
    shapes = [part for line in parts for part in line]
    if len(shapes) > len(parts):
        warn(f"{sum(len(line) > 1 for line in parts):,} lines are in separate parts, so each part is an arc.")
        table = _by_part(table, parts, options)
    given = [] if marks is None else Fields(marks.table, NODE_ID, options.node_columns, "node.").names("id")
    junctions, places = join_ends(shapes, points_of(marks, crs) if marks else [], crs, options.snap)
    names, taken = dict[int, str](), set(given)
    for name, junction in zip(given, junctions, strict=False):
        if name is not ABSENT and names.setdefault(junction, name) != name:
            raise InputError(
                f"the points {quote(names[junction])} and {quote(name)} coincide. Remove one, or lower --snap."
            )
    ids = [names.get(junction) or _fresh(f"n{junction + 1}", taken) for junction in range(len(places))]
    ends = list(map(ids.__getitem__, junctions[len(given) :]))
    known: Columns = {"from": ends[::2], "to": ends[1::2], "shape": shapes}
    unnamed = replace(options, columns={field: name for field, name in options.columns.items() if field not in ENDS})
    draft = read_arcs(table, unnamed, known, Units(crs=crs))
    draft.nodes = [Node(name, x, y) for name, (x, y) in zip(ids, places, strict=True)]
    if alone := sorted(set(names.values()).difference(ends)):
        warn(f"no line ends at the points {listing(alone, 3)}. --snap joins a point to the ends near it.")
    return draft


def _fresh(name: str, taken: set[str]) -> str:
    return _fresh(name + "'", taken) if name in taken else name


def _by_part(table: Table, parts: list[list[Line]], options: Options) -> Table:
    """A row for each part. Parts after the first add their number to the id."""
    table = table.keep([row for row, line in enumerate(parts) for _ in line])
    numbers = [number for line in parts for number in range(1, len(line) + 1)]
    for i in candidates(table.names, "id", ARCS, options.arc_columns):
        pairs = zip(table.columns[i], numbers, strict=True)
        table.columns[i] = [name if name is ABSENT or n == 1 else f"{name}#{n}" for name, n in pairs]
    return table


def add_points(layer: Layer, options: Options, draft: Draft) -> None:
    """Points as the draft's nodes."""
    draft.units = draft.units._replace(crs=draft.units.crs or layer.crs)
    points = points_of(layer, options.crs or draft.units.crs)
    read_nodes(layer.table, options, draft, {"x": [x for x, _ in points], "y": [y for _, y in points]})
