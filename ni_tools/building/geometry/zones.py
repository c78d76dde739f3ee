"""The nodes that the polygons of a map hold, or that are nearest to its points."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import chain
from typing import Any, Literal, NamedTuple

import numpy as np
import shapely

from ni_tools.building.columns.fields import Fields, candidates
from ni_tools.building.geometry.areas import polygons_of
from ni_tools.building.geometry.crs import Points, Ruler, as_array, transformed
from ni_tools.building.geometry.lines import Point, checked
from ni_tools.building.zones import KINDS
from ni_tools.errors import InputError, quote, warn
from ni_tools.formats.contents import Layer
from ni_tools.formats.draft import Draft, Zone
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.kernels.arrays import Mask
from ni_tools.model.parts import Node
from ni_tools.model.zones import gathers

EDGE = 1e-9
"""A node this near a polygon's edge, as a share of its size, is inside."""
ASTRAY, FAR_ASTRAY = 1000, 100_000
"""In metres. A point within the first of a node is never in doubt, and one beyond the second always."""


def _inside(points: Points, polygon: shapely.Polygon) -> Mask:
    west, south, east, north = polygon.bounds
    edge = polygon.boundary.buffer(EDGE * max(east - west, north - south), quad_segs=1)
    shapely.prepare([polygon, edge])
    x, y = points.T
    return np.asarray(shapely.intersects_xy(polygon, x, y) | shapely.intersects_xy(edge, x, y))


class Feature(NamedTuple):
    """A polygon or a point of the map, and the nodes that it stands for."""

    layer: Layer
    row: int
    members: list[str]


def nodes_within(
    layers: dict[str, Layer], draft: Draft, columns: Mapping[str, str], field: Literal["supply", "demand"]
) -> list[str]:
    """Each feature that gives this field becomes one of the draft's zones."""
    nodes = [node for node in draft.nodes if node.x is not None and node.y is not None and not gathers(node)]
    if not nodes:
        raise InputError("the network's nodes have no positions. Add them with --nodes, or list ids here, one a line.")
    if "area" not in layers and "point" not in layers:
        raise InputError("the map has no polygons and no points. Draw the zone as a polygon.")
    points = as_array([[node.x, node.y] for node in nodes])
    features: list[Feature] = []
    if areas := layers.get("area"):
        moved = transformed(points, draft.units.crs, areas.crs) if draft.units.crs and areas.crs else points
        for row, polygons in enumerate(areas.each(polygons_of)):
            held = np.any([_inside(moved, polygon) for polygon in polygons], axis=0)
            features.append(Feature(areas, row, [nodes[i].id for i in np.flatnonzero(held).tolist()]))
    if marks := layers.get("point"):
        nearest = iter(_nearest(marks, nodes, draft))
        for row, given in enumerate(marks.each(_points)):
            features.append(Feature(marks, row, list(dict.fromkeys(nodes[next(nearest)].id for _ in given))))
    if not any(feature.members for feature in features):
        x0, y0 = points.min(axis=0)
        x1, y1 = points.max(axis=0)
        raise InputError(
            f"no node lies inside these polygons, so they hold no junction. The nodes span x {x0:g} to {x1:g} and "
            f"y {y0:g} to {y1:g}. "
            "Draw them round at least one, check the order of the coordinates, or name the network's --crs."
        )
    zones, plain = _zones(features, columns, field)
    if empty := [feature.layer.table.place(feature.row) for feature in plain if not feature.members]:
        warn(f"{len(empty):,} of the polygons hold no junction, such as {empty[0]}. Draw each round at least one.")
    draft.zones += zones
    chosen = {member for feature in plain for member in feature.members}
    return [node.id for node in nodes if node.id in chosen] + [name for zone in zones for name in zone.members]


def _properties(layer: Layer, columns: Mapping[str, str], field: str) -> tuple[Sequence[Any], Sequence[Any]]:
    """Each feature's amount and its name, where it has them."""
    blank = [ABSENT] * len(layer.geometries)
    chosen = {field: columns[field]} if field in columns else {}
    fields = Fields(layer.table, {field: ""}, chosen)
    fields.drop_if_alien(field, cells.limit)
    amounts = fields.numbers({field: cells.limit}).get(field, blank)
    named = candidates(layer.table.names, "name", {"name": "label | zone zone shelter | id | featureid"}, {})
    return amounts, layer.table.columns[named[0]] if named else blank


def _zones(
    features: list[Feature], columns: Mapping[str, str], field: Literal["supply", "demand"]
) -> tuple[list[Zone], list[Feature]]:
    """The features that give the field, and those that do not."""
    layers = {id(feature.layer): feature.layer for feature in features}
    properties = {key: _properties(layer, columns, field) for key, layer in layers.items()}
    zones: list[Zone] = []
    plain: list[Feature] = []
    for feature in features:
        amount, name = (column[feature.row] for column in properties[id(feature.layer)])
        if amount in (ABSENT, None):
            plain.append(feature)
        elif feature.members:
            called = f"{KINDS[field]} {len(zones) + 1}" if name in (ABSENT, None) else str(name)
            zones.append(Zone(called, field, amount, feature.members))
        elif amount:
            cause = f"this polygon has a {field} of {amount}, but holds no junction."
            raise InputError(f"{cause} Draw it round one, or make it a point.", feature.layer.table.place(feature.row))
    if zones and plain:
        place = plain[0].layer.table.place(plain[0].row)
        warn(f"{len(plain):,} of the features give no {field}, such as {place}, so they have no limit.")
    return zones, plain


def _nearest(marks: Layer, nodes: list[Node], draft: Draft) -> list[int]:
    """The node nearest to each point. A point that is farther from it than any arc is long is probably astray."""
    places = [[node.x, node.y] for node in nodes]
    crs = draft.units.crs
    given = list(chain.from_iterable(marks.each(_points)))
    ruler = Ruler(crs, places)
    placed = ruler.placed(places)
    nearest = []
    gaps = []
    for mark in ruler.placed(_moved(given, marks.crs, crs)):
        distances = ruler.distances(placed, np.broadcast_to(mark, placed.shape))
        nearest.append(int(distances.argmin()))
        gaps.append(float(distances.min()))
    if max(gaps) > ASTRAY:
        row = {node.id: i for i, node in enumerate(nodes)}
        ends = zip(draft.arcs["from"], draft.arcs["to"], strict=True)
        tails, heads = np.array([(row[a], row[b]) for a, b in ends if a in row and b in row] or [(0, 0)]).T
        if max(gaps) > min(ruler.distances(placed[tails], placed[heads]).max(), FAR_ASTRAY):
            worst = gaps.index(max(gaps))
            warn(
                f"the point at x {given[worst][0]}, y {given[worst][1]} is {max(gaps) / 1000:,.1f} km from the nearest "
                f"node, {quote(nodes[nearest[worst]].id)}, which was taken. If that is too far, check whether x and y "
                "are swapped, and the coordinate system."
            )
    return nearest


def _points(geometry: dict[str, Any]) -> list[Point]:
    given = geometry.get("coordinates")
    return checked([given] if geometry["type"] == "Point" else given, 1)


def _one_point(geometry: dict[str, Any]) -> Point:
    if len(points := _points(geometry)) > 1:
        raise InputError(f"a node has one position, but this feature has {len(points)}. Split it.")
    return points[0]


def points_of(layer: Layer, crs: str | None) -> list[Point]:
    """One for each feature, in this coordinate system."""
    return _moved(layer.each(_one_point), layer.crs, crs)


def _moved(points: list[Point], own_crs: str | None, crs: str | None) -> list[Point]:
    if not crs or not own_crs or (moved := transformed(given := as_array(points), own_crs, crs)) is given:
        return points
    return [[Decimal(repr(x)), Decimal(repr(y))] for x, y in moved.tolist()]
