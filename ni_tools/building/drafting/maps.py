"""From the features of a map to a draft. Every format of map comes this way."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

from ni_tools.building.columns.fields import Fields, candidates, plain
from ni_tools.building.columns.nodes import read_nodes
from ni_tools.building.columns.vocabulary import ARCS, ENDS, FEATURES, LEVELS, NODE_ID
from ni_tools.building.doubts import warn_of_lines_drawn_twice
from ni_tools.building.drafting.arcs import SPAN, name_their_ends, read_roads
from ni_tools.building.drafting.edits import with_edits
from ni_tools.building.drafting.graphs import read_graph_fields
from ni_tools.building.geometry.lines import Line, checked_with_heights, flat, nodes_at_ends
from ni_tools.building.geometry.vertices import Lines
from ni_tools.building.geometry.zones import points_of
from ni_tools.building.outlines import PRIVATE_STREETS, Ring, keep_rings
from ni_tools.building.roads import tags
from ni_tools.building.roads.barriers import add_obstacles, fresh_name, mark_fords, obstacles_in
from ni_tools.errors import InputError, listing, note, quote, warn
from ni_tools.formats.contents import VERTEX_IDS, Layer, Map, VertexIds, is_wgs84
from ni_tools.formats.draft import PRIVATE, Columns, Draft, Units
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.ledger import NO_RECORD, Reason
from ni_tools.formats.text.table import Table
from ni_tools.model.parts import Node
from ni_tools.options.reading import NodeOptions, Options

if TYPE_CHECKING:
    from ni_tools.building.geometry.joining import Joined

OTHER_SHAPES = Reason("as they are neither lines nor points", is_doubtful=True)
NO_ID = Reason("as points that have no id", "--column node.id=NAME gives them one.", is_doubtful=True)
MAP_POINTS = Reason("as points that are no junctions")
BARRED = Reason("as they pass a barrier")
Spot = tuple[Any, Any]


class Spots(NamedTuple):
    """Where the map's points stand in a road's way."""

    barriers: set[Spot]
    fords: set[Spot]
    gates: set[Spot]


def _parts(geometry: dict[str, Any], on_earth: bool) -> list[Line]:
    """The parts of a line, with those that continue one another made one."""
    given = geometry.get("coordinates")
    if geometry["type"] == "LineString":
        given = [given]
    parts: list[Line] = []
    for part in map(checked_with_heights, given if isinstance(given, list) and given else [None]):
        if on_earth and -180 in (part[0][0], part[-1][0]):  # a line is cut at that meridian, which has two names
            part = [[180, *point[1:]] if point[0] == -180 else point for point in part]
        if parts and parts[-1][-1] == part[0]:
            parts[-1] += part[1:]
        else:
            parts.append(part)
    return parts


def read_map(found: Map, options: Options) -> Draft:
    if "line" in found.layers:
        found.layers["line"].table, options = with_edits(found.layers["line"].table, found.ours, options)
    if not isinstance(ours := found.ours, dict):
        return _read_layers(found.layers, options)
    # The points and the polygons of our own maps only show the answer.
    layers = dict(found.layers)
    for kind in ("point", "area"):
        if (shown := layers.pop(kind, None)) and "line" in layers:
            layers["line"] = layers["line"].counting(shown, NO_RECORD)
    draft = _read_layers(layers, options)
    if (nodes := ours.get("nodes")) and isinstance(nodes, list) and set(map(type, nodes)) == {dict}:
        read_nodes(Table.of_records(nodes, lambda row: f"ni_network.nodes[{row}]", text=False), NodeOptions(), draft)
    read_graph_fields(ours, draft, False, {})
    return draft


def _read_layers(layers: dict[str, Layer], options: Options) -> Draft:
    if "line" not in layers:
        raise InputError(
            "the map has no lines. Give the layer of links. Points go with --nodes, and polygons with --source-file."
        )
    lines = layers["line"]
    for other in (layer for kind, layer in layers.items() if kind not in ("line", "point")):
        lines = lines.counting(other, OTHER_SHAPES)
    # Ways that are no roads go before the lines are joined, so that a footpath cuts no street in two.
    roads, kept, private = tags.roads_in(lines.table, options.of_roads)
    left_out = lines.keep(private, lines.table.keep(private)).each(partial(_parts, on_earth=False))
    lines = lines.keep(kept, roads)
    is_tagged = tags.highway_column(roads, options.of_roads) is not None
    crs = options.geometry.crs or lines.crs
    marks = layers.get("point")
    spots = _spots(marks, crs) if marks and is_tagged else Spots(set(), set(), set())
    if marks:
        reason = _why_no_nodes(marks.table, options.of_nodes, is_tagged)
        lines = lines.counting(marks, reason or NO_RECORD)
        if reason and marks.name != lines.name and not is_tagged:
            marks.table.without(range(len(marks.table)), reason).close(f"the layer {quote(marks.name)}")
        marks = None if reason else replace(marks, table=replace(marks.table, origin=None))

    parts = lines.each(partial(_parts, on_earth=is_wgs84(crs or "")))
    if name_their_ends(lines.table, options):
        if options.geometry.snap is not None:
            raise InputError(
                "the lines name their nodes. To join them by place, add --column from= --column to=", "--snap"
            )
        shapes = [line if line is ABSENT else flat(line[0] if len(line) == 1 else list(chain(*line))) for line in parts]
        barred = _passing(spots.barriers, [shape if shape is ABSENT else shape[1:-1] for shape in shapes])
        shapes = [shape for row, shape in enumerate(shapes) if row not in barred]
        draft = _named_lines(lines.table.without(barred, BARRED), shapes, options, crs)
    else:
        draft = _joined_lines(lines, parts, marks, options, crs, spots.barriers)
    if spots.barriers:
        draft.barriers = {node.id for node in draft.nodes if (node.x, node.y) in spots.barriers}
        draft.gates = {node.id for node in draft.nodes if (node.x, node.y) in spots.gates}
    keep_rings(draft, PRIVATE_STREETS, (Ring(flat(part)) for line in left_out if line is not ABSENT for part in line))
    mark_fords(draft, _passing(spots.fords, draft.arcs["shape"]))
    if marks:
        add_points(marks, options.of_nodes, draft, options.geometry.crs)
    return draft


def _why_no_nodes(points: Table, options: NodeOptions, is_tagged: bool) -> Reason | None:
    """OpenStreetMap's points are shops, signs and the like, and their names are no ids."""
    ids = candidates(points.names, "id", NODE_ID, options.columns)
    if not ids:
        return MAP_POINTS if is_tagged else NO_ID
    if not is_tagged or "id" in options.columns or plain(points.names[ids[0]]) != "name":
        return None
    names = points.columns[ids[0]]
    has_tags = not {"highway", "barrier", *FEATURES, "shop", "place"}.isdisjoint(map(plain, points.names))
    return MAP_POINTS if has_tags or ABSENT in names or len(set(map(str, names))) < len(names) else None


def _spots(points: Layer, crs: str | None) -> Spots:
    def places(rows: list[int]) -> set[Spot]:
        return {(x, y) for x, y in points_of(points.keep(rows, points.table.keep(rows)), crs)} if rows else set()

    return Spots(*map(places, obstacles_in(points.table)))


def _passing(spots: set[Spot], shapes: Sequence[Any]) -> set[int]:
    """The rows of the shapes that have a vertex at one of these."""
    drawn = ((row, shape) for row, shape in enumerate(shapes if spots else ()) if shape is not ABSENT)
    return {row for row, shape in drawn if not spots.isdisjoint(map(tuple, shape))}


def _named_lines(table: Table, shapes: list[Any], options: Options, crs: str | None) -> Draft:
    draft = read_roads(table, options, {"shape": shapes}, Units(crs=crs))
    fields = Fields(table, ENDS, options.tables.arc_columns)
    draft.nodes = nodes_at_ends(fields.names("from"), fields.names("to"), shapes)
    if "id" in draft.arcs:  # parallel arcs with ids of their own are often drawn as one straight line
        bent = [ABSENT if shape is ABSENT or len(shape) == 2 else shape for shape in draft.arcs["shape"]]
        warn_of_lines_drawn_twice(draft.arcs | {"shape": bent})
    else:
        warn_of_lines_drawn_twice(draft.arcs)
    return draft


def _joined_lines(
    layer: Layer, parts: list[Any], marks: Layer | None, options: Options, crs: str | None, stops: set[Spot]
) -> Draft:
    from ni_tools.building.geometry.joining import join_lines

    table = layer.table
    if ABSENT in parts:
        cause = f"the feature has no line, and none of {listing(table.names, 12) or 'its properties'} names its ends."
        raise InputError(f"{cause} Remove it.", table.place(parts.index(ABSENT)))
    rows = [row for row, line in enumerate(parts) for _ in line]
    if len(rows) > len(parts):
        warn(f"{sum(len(line) > 1 for line in parts):,} lines are in separate parts, so each part is an arc.")
    levels, exact_levels = _levels(table, options)
    names = [geometry.get(VERTEX_IDS) for geometry in layer.geometries]
    lines = Lines(
        list(chain.from_iterable(parts)),
        levels and [levels[row] for row in rows],
        exact_levels,
        names if all(isinstance(ids, VertexIds) for ids in names) else None,
        list(map(list, stops)),
        [table.columns[-1][row] is True for row in rows] if table.names[-1] == PRIVATE else None,
    )
    given = [] if marks is None else Fields(marks.table, NODE_ID, options.of_nodes.columns, "node.").names("id")
    joined = join_lines(lines, points_of(marks, crs) if marks else [], crs, options.geometry.snap)

    ids = list(map(str, joined.names)) if joined.names else _junction_ids(given, joined.marks, len(joined.places))
    ends = list(map(ids.__getitem__, joined.ends))
    known: Columns = {"from": ends[::2], "to": ends[1::2], "shape": joined.shapes}
    if len(joined.line) > len(rows):
        known[SPAN] = joined.spans
    if len(joined.line) > len(parts):
        table = table.keep([rows[line] for line in joined.line])
    table = _with_piece_ids(table, [rows[line] for line in joined.line], joined, options)
    unnamed = options.with_columns({field: name for field, name in options.tables.columns.items() if field not in ENDS})
    draft = read_roads(table, unnamed, known, Units(crs=crs))
    draft.nodes = [Node(name, x, y) for name, (x, y) in zip(ids, joined.places, strict=True)]
    warn_of_lines_drawn_twice(draft.arcs, note if joined.names else warn)
    if alone := sorted(set(given).difference(ends, [ABSENT])):
        warn(f"no line meets the points {listing(alone, 3)}. --snap joins a point to the lines near it.")
    return draft


def _levels(table: Table, options: Options) -> tuple[list[tuple[float, float]] | None, bool]:
    """The level of each line's start and end, and whether the ends have levels of their own."""

    def level(cell: Any) -> float:
        if cell is ABSENT:
            return 0.0
        return float(cell) if re.fullmatch(r"[-+]?\d{1,3}(\.\d+)?", str(cell).strip()) else 0.0

    fields = Fields(table, LEVELS, options.tables.arc_columns)
    by_end = "from_level" in fields and "to_level" in fields
    if not by_end and "layer" not in fields:
        return None, False
    starts, ends = (map(level, fields.cells(field if by_end else "layer")) for field in ("from_level", "to_level"))
    return list(zip(starts, ends, strict=True)), by_end


def _junction_ids(given: Sequence[Any], marked: list[int], count: int) -> list[str]:
    """The id of the point that lies at each junction, or else n1, n2 and so on."""
    names: dict[int, str] = {}
    taken = set(given)
    for name, junction in zip(given, marked, strict=True):
        if name is not ABSENT and names.setdefault(junction, name) != name:
            raise InputError(
                f"the points {quote(names[junction])} and {quote(name)} coincide. Remove one, or lower --snap."
            )
    return [names.get(junction) or fresh_name(f"n{junction + 1}", taken) for junction in range(count)]


def _with_piece_ids(table: Table, features: list[int], joined: Joined, options: Options) -> Table:
    """A feature's pieces after the first add their number to its id. An extract's ways go by their own ids.

    Where only a private street parts a piece, the rest adds a second number, so that no other id hangs on such streets.
    """
    if joined.names and "id" not in options.tables.columns:
        ways = table.columns[table.names.index("osm_id")]
        table = replace(table, names=[*table.names, "id"], columns=[*table.columns, ways])
        features = list(ways)
    counts = Counter[int]()
    suffixes = []
    part = 1
    for feature, continues in zip(features, joined.continues, strict=True):
        counts[feature] += not continues
        part = part + 1 if continues else 1
        suffixes.append(
            f"#{counts[feature]}.{part}" if continues else f"#{counts[feature]}" if counts[feature] > 1 else ""
        )
    columns = list(table.columns)
    for i in candidates(table.names, "id", ARCS, options.tables.arc_columns):
        pairs = zip(columns[i], suffixes, strict=True)
        columns[i] = [f"{name}{suffix}" if suffix and name is not ABSENT else name for name, suffix in pairs]
    return replace(table, columns=columns)


def add_points(layer: Layer, options: NodeOptions, draft: Draft, crs: str | None) -> None:
    """Points as the draft's nodes."""
    draft.units = draft.units._replace(crs=draft.units.crs or layer.crs)
    points = points_of(layer, crs or draft.units.crs)
    ids = read_nodes(layer.table, options, draft, {"x": [x for x, _ in points], "y": [y for _, y in points]})
    add_obstacles(draft, layer.table, ids)
