"""The nodes that the polygons of a map hold, or that are nearest to its points."""

from __future__ import annotations

from decimal import Decimal
from typing import Any

import numpy as np
import shapely

from ni_tools.building.geometry.crs import Points, Ruler, as_array, transformed
from ni_tools.building.geometry.lines import Point, checked
from ni_tools.errors import InputError, warn
from ni_tools.formats.contents import Layer
from ni_tools.formats.draft import Draft
from ni_tools.kernels.arrays import Mask

EDGE = 1e-9
"""A node this near a polygon's edge, as a share of its size, is inside."""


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
        ruler = Ruler(crs, places)
        placed = ruler.placed(places)
        for mark in ruler.placed(points_of(marks, crs)):
            chosen[ruler.distances(placed, np.broadcast_to(mark, placed.shape)).argmin()] = True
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


def points_of(layer: Layer, crs: str | None) -> list[Point]:
    """In this coordinate system."""
    points: list[Point] = layer.each(lambda geometry: checked([geometry.get("coordinates")], 1)[0])
    if not crs or not layer.crs or (moved := transformed(given := as_array(points), layer.crs, crs)) is given:
        return points
    return [[Decimal(repr(x)), Decimal(repr(y))] for x, y in moved.tolist()]
