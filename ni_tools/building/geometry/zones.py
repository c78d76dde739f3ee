"""The nodes that the polygons of a map hold, or that are nearest to its points."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NoReturn

import numpy as np
import shapely

from ni_tools.building.geometry.areas import polygons_of
from ni_tools.building.geometry.crs import Points, Ruler, as_array, transformed
from ni_tools.building.geometry.lines import Point, checked
from ni_tools.errors import InputError, quote
from ni_tools.formats.contents import Layer
from ni_tools.formats.draft import PRIVATE, Draft
from ni_tools.kernels.arrays import Mask
from ni_tools.model.parts import Node
from ni_tools.model.streets import class_in
from ni_tools.model.zones import gathers

EDGE = 1e-9
"""A node this near a polygon's edge, as a share of its size, is inside."""
ASTRAY, FAR_ASTRAY = 1000, 100_000
"""In metres. A point within the first of a node is never in doubt, and one beyond the second always."""
MOTORWAYS = ("motorway", "motorway_link")


def _inside(points: Points, polygon: shapely.Polygon) -> Mask:
    west, south, east, north = polygon.bounds
    edge = polygon.boundary.buffer(EDGE * max(east - west, north - south), quad_segs=1)
    shapely.prepare([polygon, edge])
    x, y = points.T
    return np.asarray(shapely.intersects_xy(polygon, x, y) | shapely.intersects_xy(edge, x, y))


def placed_nodes(draft: Draft) -> list[Node]:
    """Return the junctions that have a position. There must be some."""
    nodes = [node for node in draft.nodes if node.x is not None and node.y is not None and not gathers(node)]
    if not nodes:
        raise InputError("the network's nodes have no positions. Add them with --nodes, or list ids here, one a line.")
    return nodes


def refuse_all_outside(nodes: list[Node]) -> NoReturn:
    points = as_array([[node.x, node.y] for node in nodes])
    x0, y0 = points.min(axis=0)
    x1, y1 = points.max(axis=0)
    raise InputError(
        f"no node lies inside these polygons, so they hold no junction. The nodes span x {x0:g} to {x1:g} and "
        f"y {y0:g} to {y1:g}. "
        "Draw them round at least one, check the order of the coordinates, or name the network's --crs."
    )


def members_of(shape: str, layer: Layer, draft: Draft, is_wanted: Sequence[bool], are_sinks: bool) -> list[list[str]]:
    """Return the nodes that each feature stands for, or none if it is not wanted."""
    members: list[list[str]] = [[] for _ in is_wanted]
    rows = [row for row, wanted in enumerate(is_wanted) if wanted]
    layer = layer.keep(rows, layer.table.keep(rows))
    nodes = placed_nodes(draft)
    if shape == "point" and rows:
        found = _nearest(layer, _on_streets(nodes, draft, are_sinks), draft, are_sinks)
    elif shape == "area":
        points = as_array([[node.x, node.y] for node in nodes])
        moved = transformed(points, draft.units.crs, layer.crs) if draft.units.crs and layer.crs else points
        held = (np.any([_inside(moved, polygon) for polygon in own], axis=0) for own in layer.each(polygons_of))
        found = [[nodes[index].id for index in np.flatnonzero(inside).tolist()] for inside in held]
    else:
        return members
    for row, own in zip(rows, found, strict=True):
        members[row] = own
    return members


def _on_streets(nodes: list[Node], draft: Draft, are_for_all: bool) -> list[Node]:
    """Return the nodes at which one can turn in. That is never on a motorway, unless the map has nothing else."""
    arcs = zip(draft.arcs["from"], draft.arcs["to"], draft.arc_column("meta"), draft.arc_column(PRIVATE), strict=True)
    barred: set[str] = set()
    usable: set[str] = set()
    for tail, head, meta, is_private in arcs:
        (barred if class_in(meta) in MOTORWAYS or (are_for_all and is_private) else usable).update((tail, head))
    return [node for node in nodes if node.id in usable or node.id not in barred] or nodes


def _nearest(marks: Layer, nodes: list[Node], draft: Draft, are_sinks: bool) -> list[list[str]]:
    """Return the nodes nearest to each feature's points. A point is astray if it is farther than any arc is long."""
    places = [[node.x, node.y] for node in nodes]
    ruler = Ruler(draft.units.crs, places)
    placed = ruler.placed(places)
    found = []
    for row, given in enumerate(marks.each(_points)):
        moved = moved_to(given, marks.crs, draft.units.crs)
        own = []
        for point, position, mark in zip(given, moved, ruler.placed(moved), strict=True):
            distances = ruler.distances(placed, np.broadcast_to(mark, placed.shape))
            own.append(name := nodes[int(distances.argmin())].id)
            if (gap := float(distances.min())) > ASTRAY and gap > min(_longest_arc(draft, ruler), FAR_ASTRAY):
                raise InputError(
                    f"the point at x {point[0]}, y {point[1]} is {gap / 1000:,.1f} km from the nearest node, "
                    f"{quote(name)}. Check whether x and y are swapped, and the coordinate system. If it is right, "
                    "take a larger map, or move it to where its road leaves this one.",
                    marks.table.place(row),
                )
            if are_sinks:
                draft.sink_points.append((name, position))
        found.append(list(dict.fromkeys(own)))
    return found


def _longest_arc(draft: Draft, ruler: Ruler) -> float:
    nodes = placed_nodes(draft)
    placed = ruler.placed([[node.x, node.y] for node in nodes])
    row = {node.id: i for i, node in enumerate(nodes)}
    ends = zip(draft.arcs["from"], draft.arcs["to"], strict=True)
    tails, heads = np.array([(row[a], row[b]) for a, b in ends if a in row and b in row] or [(0, 0)]).T
    return float(ruler.distances(placed[tails], placed[heads]).max())


def _points(geometry: dict[str, Any]) -> list[Point]:
    given = geometry.get("coordinates")
    return checked([given] if geometry["type"] == "Point" else given, 1)


def _one_point(geometry: dict[str, Any]) -> Point:
    if len(points := _points(geometry)) > 1:
        raise InputError(f"a node has one position, but this feature has {len(points)}. Split it.")
    return points[0]


def points_of(layer: Layer, crs: str | None) -> list[Point]:
    """One for each feature, in this coordinate system."""
    return moved_to(layer.each(_one_point), layer.crs, crs)


def moved_to(points: list[Point], own_crs: str | None, crs: str | None) -> list[Point]:
    """Return the points in another coordinate system, where both are known."""
    if not crs or not own_crs or (moved := transformed(given := as_array(points), own_crs, crs)) is given:
        return points
    return [[Decimal(repr(x)), Decimal(repr(y))] for x, y in moved.tolist()]
