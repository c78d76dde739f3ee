"""The nodes that the polygons of a map hold, or that are nearest to its points."""

from __future__ import annotations

from typing import Any

import numpy as np

from ni_tools.errors import InputError
from ni_tools.formats.draft import Draft
from ni_tools.formats.maps.crs import Points, Ruler, as_array, transformed
from ni_tools.formats.maps.features import Map
from ni_tools.formats.maps.geometry import Line, checked
from ni_tools.kernels.arrays import Mask

EDGE = 1e-9
"""A node this near a polygon's edge, as a share of its size, is inside."""


def _polygons(geometry: dict[str, Any]) -> list[list[Line]]:
    given = geometry.get("coordinates")
    polygons = [given] if geometry["type"] == "Polygon" else given
    if not (isinstance(polygons, list) and all(isinstance(rings, list) and rings for rings in polygons)):
        raise InputError("a polygon is a list of rings. Mend the geometry.")
    return [[checked(ring, 3) for ring in rings] for rings in polygons]


def _inside(points: Points, rings: list[Points]) -> Mask:
    """By the number of edges that a ray to the east crosses. The points are sorted by y."""
    odd, on_edge = np.zeros((2, len(points)), bool)
    slack = EDGE * np.ptp(rings[0], axis=0).max()
    for ring in rings:
        for (x0, y0), (x1, y1) in zip(ring.tolist(), np.roll(ring, -1, axis=0).tolist(), strict=True):
            band = slice(*np.searchsorted(points[:, 1], [min(y0, y1) - slack, max(y0, y1) + slack]))
            x, y = points[band].T
            side = (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)
            odd[band] ^= ((y0 <= y) != (y1 <= y)) & ((side > 0) == (y1 > y0))
            between = (min(x0, x1) - slack <= x) & (x <= max(x0, x1) + slack)
            on_edge[band] |= between & (np.abs(side) <= slack * np.hypot(x1 - x0, y1 - y0))
    return np.asarray(odd | on_edge)


def nodes_within(layers: Map, draft: Draft) -> list[str]:
    nodes = [node for node in draft.nodes if node.x is not None and node.y is not None]
    if not nodes:
        raise InputError("the network's nodes have no positions. Add them with --nodes, or list ids here, one a line.")
    if "area" not in layers and "point" not in layers:
        raise InputError("the map has no polygons and no points. Draw the district as a polygon.")
    places, crs = [[node.x, node.y] for node in nodes], draft.units.crs
    points, chosen = as_array(places), np.zeros(len(nodes), bool)
    if areas := layers.get("area"):
        polygons = [[as_array(ring) for ring in rings] for feature in areas.each(_polygons) for rings in feature]
        own = transformed(points, crs, areas.crs) if crs and areas.crs else points
        order = np.argsort(own[:, 1])
        for rings in polygons:
            chosen[order] |= _inside(own[order], rings)
    if marks := layers.get("point"):
        ruler = Ruler(crs, places)
        placed = ruler.placed(places)
        for mark in ruler.placed(marks.points(crs)):
            chosen[ruler.distances(placed, np.broadcast_to(mark, placed.shape)).argmin()] = True
    if not chosen.any():
        (x0, y0), (x1, y1) = points.min(axis=0), points.max(axis=0)
        raise InputError(
            f"no node lies inside these polygons. The nodes span x {x0:g} to {x1:g} and y {y0:g} to {y1:g}. "
            "Check the order of the coordinates, or name the network's --crs."
        )
    return [node.id for node, taken in zip(nodes, chosen.tolist(), strict=True) if taken]
