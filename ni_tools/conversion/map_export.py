"""A network, or an answer, as the features of a map in WGS 84."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import chain, islice, pairwise
from typing import Any

import shapely
from shapely.geometry import mapping

from ni_tools.building.geometry.crs import as_array, could_be_degrees, crs_of, transformed
from ni_tools.building.geometry.lines import Line, lines_of, outlines_in, shape_in
from ni_tools.building.outlines import OUTLINES, Ring
from ni_tools.conversion.overlays import Overlay, overlay_of, zone_columns
from ni_tools.errors import InputError, warn
from ni_tools.formats.contents import AS_WRITTEN, HOURLY, IS_CLOSED, Export, Features, fingerprint, is_wgs84
from ni_tools.formats.documents.ni_network import arc_columns, network_fields, node_columns
from ni_tools.formats.draft import Columns
from ni_tools.formats.files import ARC_LAYER, HOME_LAYER, NODE_MARKS, ZONE_LAYER
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.json_text import optional
from ni_tools.model.document import Document
from ni_tools.model.holdings import network_of
from ni_tools.model.network import Network
from ni_tools.model.numbers import Capacity, nearest
from ni_tools.model.parts import Node
from ni_tools.model.results import Key
from ni_tools.model.streets import closed_arcs, name_in
from ni_tools.model.times import HOUR
from ni_tools.model.zones import gathering_arcs, zone_of


def _in_degrees(lines: Sequence[Line | None], network: Network) -> list[Any]:
    points = as_array(list(chain.from_iterable(filter(None, lines))))
    crs = crs_of(network.meta)
    if crs and not is_wgs84(crs):
        points = transformed(points, crs).round(9)
    elif not could_be_degrees(points):
        raise InputError("the positions are not longitudes and latitudes. Name their system, such as --crs EPSG:25832.")
    moved = iter(points.tolist())
    return [line and list(islice(moved, len(line))) for line in lines]


def _geometry(line: Line) -> dict[str, Any]:
    """A line is cut where it crosses 180 degrees, or a map would draw it round the world."""
    parts = [[line[0]]]
    for (x0, y0), (x1, y1) in pairwise(line):
        if abs(x1 - x0) > 180 and max(abs(x0), abs(x1)) <= 180:
            edge = math.copysign(180, x0)
            span = 360 - abs(x1 - x0)
            y = round(y0 + (y1 - y0) * abs(edge - x0) / span, 9) if span else y0
            parts[-1] += [[edge, y]] if x0 != edge else []
            parts.append([[-edge, y]] if x1 != -edge else [])
        parts[-1].append([x1, y1])
    parts = [part for part in parts if len(part) > 1] or [line]
    return (
        {"type": "MultiLineString", "coordinates": parts}
        if parts[1:]
        else {"type": "LineString", "coordinates": parts[0]}
    )


def _without(meta: Any, key: str) -> Any:
    return optional({name: value for name, value in meta.items() if name != key} or None)


def _rows_of(layer: Features, rows: Sequence[int]) -> Features:
    columns: Columns = {name: [column[row] for row in rows] for name, column in layer.columns.items()}
    return Features(columns, [layer.geometries[row] for row in rows])


def _an_hour(network: Network) -> list[Any]:
    """Each arc's capacity. Of one that changes by period, it is the greatest."""
    periods = HOUR / Fraction(network.period_seconds or network.rate_seconds or HOUR)

    @cache
    def hourly(capacity: Capacity) -> Any:
        values = capacity if isinstance(capacity, tuple) else (capacity,)
        if None in values:
            return ABSENT
        return nearest(Fraction(f"{float(max(filter(None, values), default=0)) * periods:.5g}"))

    return list(map(hourly, network.arcs.capacity))


def _arc_columns(network: Network, overlay: Overlay) -> Columns:
    count = len(network.arcs)
    columns = arc_columns(network)
    if network.period_seconds or network.rate_seconds:
        columns[HOURLY] = _an_hour(network)
    if any(names := list(map(name_in, network.arcs.meta))):
        columns["street"] = names
    if shut := set(closed_arcs(network)):
        columns[IS_CLOSED] = [row in shut for row in range(count)]
    if overlay.counted:
        columns["flows_are"] = [overlay.counted] * count
    if "repair" in columns:
        columns["repair"] = list(map(optional, columns["repair"]))
    metas = [meta if shape_in(meta) is ABSENT else _without(meta, "shape") for meta in columns.pop("meta", ())]
    if metas.count(ABSENT) < len(metas):
        columns["meta"] = metas
    return columns | {name: column[:count] for name, column in overlay.columns.items()}


def _points(network: Network, nodes: Sequence[Node]) -> list[dict[str, Any] | None]:
    placed = _in_degrees([None if None in (node.x, node.y) else [[node.x, node.y]] for node in nodes], network)
    return [line and {"type": "Point", "coordinates": line[0]} for line in placed]


def _marked_nodes(network: Network, overlay: Overlay) -> Features:
    answer = {name: column[len(network.arcs) :] for name, column in overlay.columns.items()}
    marked = [row for row in range(len(network.nodes)) if any(answer[name][row] for name in overlay.marking)]
    nodes = [network.nodes[row] for row in marked]
    columns: Columns = {"id": [node.id for node in nodes]}
    columns |= {name: [column[row] for row in marked] for name, column in answer.items()}
    return Features(columns, _points(network, nodes))


def _kept_at_home(network: Network, overlay: Overlay) -> Features:
    before, after = overlay.kept_at_home
    homes = [node for node in network.zone_nodes if node.id in before or node.id in after]
    columns: Columns = {"layer": [HOME_LAYER] * len(homes), "id": [home.id for home in homes]}
    columns |= {"zone": list(map(zone_of, homes)), "supply": [home.supply for home in homes]}
    columns["left_before"] = [before.get(home.id, 0) for home in homes]
    columns["left_after"] = [after.get(home.id, 0) for home in homes]
    return Features(columns, _points(network, homes))


def _area(network: Network, rings: list[Ring], nodes: list[Node]) -> dict[str, Any] | None:
    """A zone that was not drawn gets the hull of its nodes, if that has an inside."""
    polygons: list[list[Line]] = []
    for ring, points in zip(rings, _in_degrees([ring.points for ring in rings], network), strict=True):
        if len(points) > 3 and not ring.is_hole:
            polygons.append([points])
        elif len(points) > 3 and polygons:
            polygons[-1].append(points)
    if polygons:
        return {"type": "MultiPolygon", "coordinates": polygons}
    hull = shapely.MultiPoint([point["coordinates"] for point in _points(network, nodes) if point]).convex_hull
    return mapping(hull) if hull.area else None


def _zones(document: Document) -> Features:
    """Those of a result that cover an area."""
    network = network_of(document)
    rings: dict[str | None, list[Ring]] = {}
    for ring in (*outlines_in(network, "source"), *outlines_in(network, "sink")):
        rings.setdefault(ring.name, []).append(ring)
    members: dict[str, list[Node]] = {}
    for node in network.zone_nodes if document is not network else ():
        members.setdefault(zone_of(node), []).append(node)
    drawn = {name: nodes for name, nodes in members.items() if name in rings or len(nodes) > 2}
    areas = {name: area for name, nodes in drawn.items() if (area := _area(network, rings.get(name, []), nodes))}
    columns: Columns = {"layer": [ZONE_LAYER] * len(areas), **zone_columns(document, list(areas))}
    return Features(columns, list(areas.values()))


def _whole(network: Network) -> dict[str, Any]:
    whole = network_fields(network)
    if isinstance(network.meta, dict):  # these two are in the network's own coordinates
        whole["meta"] = optional(
            {key: item for key, item in network.meta.items() if key not in ("crs", OUTLINES)} or None
        )
    return whole


def features_of(document: Document) -> Export:
    network = network_of(document)
    lines = lines_of(network)
    if not any(lines):
        raise InputError(
            "a map needs positions, and no arc's ends have any. Add x and y with --nodes, as you read the network."
        )
    if lacking := lines.count(None):
        warn(f"{lacking:,} arcs have an end with no position, so they have no geometry.")
    shapes = [line and _geometry(line) for line in _in_degrees(lines, network)]
    if not crs_of(network.meta):
        warn("the positions were taken for longitudes and latitudes. If they are not, name their system with --crs.")
    keys: list[Key] = [("arc", name) for name in network.arcs.id]
    overlay = overlay_of(document, keys + [("node", node.id) for node in network.nodes])
    arcs = Features(_arc_columns(network, overlay), shapes)
    connectors = gathering_arcs(network)
    layers = {
        ARC_LAYER: _rows_of(arcs, [row for row in range(len(keys)) if row not in connectors]) if connectors else arcs,
        NODE_MARKS: _marked_nodes(network, overlay),
        ZONE_LAYER: _zones(document),
        HOME_LAYER: _kept_at_home(network, overlay),
    }
    ends = {*network.arcs.tail, *network.arcs.head}
    others = [node._replace(x=None, y=None) for node in network.nodes]
    described = [node for node in others if node != type(node)(node.id) or node.id not in ends]
    whole = _whole(network)
    if HOURLY in arcs.columns:
        whole[AS_WRITTEN] = {name: fingerprint(arcs.columns[name]) for name in ("capacity", HOURLY)}
    return Export(layers, _rows_of(arcs, sorted(connectors)), whole, node_columns(described))
