"""The nodes that the polygons of a map hold, or that are nearest to its points."""

from __future__ import annotations

from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np
import shapely

from ni_tools.building.geometry.crs import Points, Ruler, as_array, transformed
from ni_tools.building.geometry.lines import Point, checked
from ni_tools.errors import InputError, quote, warn
from ni_tools.formats.contents import Layer
from ni_tools.formats.draft import Draft
from ni_tools.kernels.arrays import Mask
from ni_tools.model.parts import Node

EDGE = 1e-9
"""A node this near a polygon's edge, as a share of its size, is inside."""
ASTRAY, FAR_ASTRAY = 1000, 100_000
"""In metres. A point within the first of a node is never in doubt, and one beyond the second always."""


def _polygons(geometry: dict[str, Any]) -> list[shapely.Polygon]:
    given = geometry.get("coordinates")
    polygons = [given] if geometry["type"] == "Polygon" else given
    if not (isinstance(polygons, list) and all(isinstance(rings, list) and rings for rings in polygons)):
        raise InputError("a polygon is a list of rings. Mend the geometry.")
    outlines = [[as_array(checked(ring, 3)) for ring in rings] for rings in polygons]
    return [shapely.Polygon(shell, holes) for shell, *holes in outlines]


def _inside(points: Points, polygon: shapely.Polygon) -> Mask:
    west, south, east, north = polygon.bounds
    edge = polygon.boundary.buffer(EDGE * max(east - west, north - south), quad_segs=1)
    shapely.prepare([polygon, edge])
    x, y = points.T
    return np.asarray(shapely.intersects_xy(polygon, x, y) | shapely.intersects_xy(edge, x, y))


def nodes_within(layers: dict[str, Layer], draft: Draft) -> list[str]:
    nodes = [node for node in draft.nodes if node.x is not None and node.y is not None]
    if not nodes:
        raise InputError("the network's nodes have no positions. Add them with --nodes, or list ids here, one a line.")
    if "area" not in layers and "point" not in layers:
        raise InputError("the map has no polygons and no points. Draw the district as a polygon.")
    places, crs = [[node.x, node.y] for node in nodes], draft.units.crs
    points, chosen = as_array(places), np.zeros(len(nodes), bool)
    empty: list[str] = []
    if areas := layers.get("area"):
        own = transformed(points, crs, areas.crs) if crs and areas.crs else points
        for row, polygons in enumerate(areas.each(_polygons)):
            held = np.any([_inside(own, polygon) for polygon in polygons], axis=0)
            chosen |= held
            empty += [] if held.any() else [areas.table.place(row)]
    if marks := layers.get("point"):
        chosen[_nearest(marks, nodes, draft)] = True
    if not chosen.any():
        (x0, y0), (x1, y1) = points.min(axis=0), points.max(axis=0)
        raise InputError(
            f"no node lies inside these polygons, so they hold no junction. The nodes span x {x0:g} to {x1:g} and "
            f"y {y0:g} to {y1:g}. "
            "Draw them round at least one, check the order of the coordinates, or name the network's --crs."
        )
    if empty:
        warn(f"{len(empty):,} of the polygons hold no junction, such as {empty[0]}. Draw each round at least one.")
    return [node.id for node, taken in zip(nodes, chosen.tolist(), strict=True) if taken]


def _nearest(marks: Layer, nodes: list[Node], draft: Draft) -> list[int]:
    """The node nearest to each point. A point that is farther from it than any arc is long is probably astray."""
    places, crs = [[node.x, node.y] for node in nodes], draft.units.crs
    given = list(chain.from_iterable(marks.each(_points)))
    ruler = Ruler(crs, places)
    placed, nearest, gaps = ruler.placed(places), [], []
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


def _moved(points: list[Point], own: str | None, crs: str | None) -> list[Point]:
    if not crs or not own or (moved := transformed(given := as_array(points), own, crs)) is given:
        return points
    return [[Decimal(repr(x)), Decimal(repr(y))] for x, y in moved.tolist()]
