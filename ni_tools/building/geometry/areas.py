"""The polygons of a map: which arcs they touch, and their outlines, which a network keeps for its pictures."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple, TypeVar

import numpy as np
import shapely

from ni_tools.building.geometry.crs import Points, as_array, could_be_degrees, transformed
from ni_tools.building.geometry.lines import arc_lines, checked, shape_in
from ni_tools.building.outlines import PRIVATE_STREETS, Ring, rings_in
from ni_tools.errors import InputError, warn
from ni_tools.formats.contents import Layer, is_wgs84
from ni_tools.formats.draft import Draft, Stretch, filled
from ni_tools.formats.text.ledger import Reason

Member = TypeVar("Member")
DETAIL = 1e-3
"""An outline is kept to this share of the network's size."""
TOUCH_NOTHING = Reason("as they touch no arc")


def polygons_of(geometry: dict[str, Any]) -> list[shapely.Polygon]:
    given = geometry.get("coordinates")
    polygons = [given] if geometry["type"] == "Polygon" else given
    if not (isinstance(polygons, list) and all(isinstance(rings, list) and rings for rings in polygons)):
        raise InputError("a polygon is a list of rings. Mend the geometry.")
    outlines = [[as_array(checked(ring, 3)) for ring in rings] for rings in polygons]
    return [shapely.Polygon(shell, holes) for shell, *holes in outlines]


class _Drawn(NamedTuple):
    shapes: Any
    """In the coordinates of some polygons."""
    rows: Any
    """The arc that each is of."""
    points: Points
    """All their points, in the network's coordinates."""
    in_degrees: bool


def _arcs_drawn(draft: Draft, areas: Layer) -> _Drawn:
    arcs = draft.arcs
    crs = draft.units.crs
    shapes = list(map(shape_in, filled(arcs.get("meta"), None, len(arcs["from"]))))
    lines = {row: line for row, line in enumerate(arc_lines(arcs["from"], arcs["to"], shapes, draft.nodes)) if line}
    if not lines:
        raise InputError("the network's arcs have no positions. Add them with --nodes, or choose as ATTRIBUTE=VALUE.")
    points = as_array(list(chain.from_iterable(lines.values())))
    placed = transformed(points, crs, areas.crs) if crs and areas.crs else points
    line_of_point = np.repeat(np.arange(len(lines)), list(map(len, lines.values())))
    in_degrees = is_wgs84(areas.crs or crs or "") and could_be_degrees(placed)
    drawn, line_of = _drawn(placed, line_of_point, in_degrees)
    return _Drawn(drawn, np.array(list(lines))[line_of], points, in_degrees)


def _hits(areas: Layer, shapes: Any) -> tuple[Any, Any]:
    """Return the pairs of a feature and one of these shapes that it touches, as two arrays."""
    by_feature = areas.each(polygons_of)
    feature_of = np.repeat(np.arange(len(by_feature)), list(map(len, by_feature)))
    polygons = shapely.make_valid(np.array(list(chain.from_iterable(by_feature)), object))
    touching, touched = shapely.STRtree(shapes).query(polygons, "intersects")
    return feature_of[touching], touched


def _by_feature(areas: Layer, features: Any, members: Iterable[Member]) -> list[set[Member]]:
    found: list[set[Member]] = [set() for _ in areas.geometries]
    for feature, member in zip(features.tolist(), members, strict=True):
        found[feature].add(member)
    return found


def places_within(draft: Draft, areas: Layer, places: Sequence[tuple[str, Sequence[Any]]]) -> list[set[str]]:
    """Return for each feature the names of those places that it covers. Each has a name and a position."""
    if not places:
        return [set() for _ in areas.geometries]
    points = as_array([list(position) for _, position in places])
    crs = draft.units.crs
    features, covered = _hits(
        areas, shapely.points(transformed(points, crs, areas.crs) if crs and areas.crs else points)
    )
    return _by_feature(areas, features, (places[index][0] for index in covered.tolist()))


def arcs_touching(draft: Draft, areas: Layer, file: str, must_see_all: bool = False) -> list[set[int]]:
    """Return for each feature the rows of the arcs that it touches."""
    drawn, rows, points, _ = _arcs_drawn(draft, areas)
    if lacking := len(draft.arcs["from"]) - len(np.unique(rows)):
        cause = f"{lacking:,} arcs have no position, so no polygon touches them."
        if must_see_all:
            raise InputError(f"{cause} Give their nodes positions with --nodes, or choose arcs as ATTRIBUTE=VALUE.")
        warn(cause)
    features, touched = _hits(areas, drawn)
    if not len(touched):
        x0, y0 = points.min(axis=0)
        x1, y1 = points.max(axis=0)
        raise InputError(
            f"these polygons touch no arc. The arcs span x {x0:g} to {x1:g} and y {y0:g} to {y1:g}. "
            "Check the order of the coordinates, or name the network's --crs."
        )
    found = _by_feature(areas, features, rows[touched].tolist())
    areas.table.without([feature for feature, own in enumerate(found) if not own], TOUCH_NOTHING).close(file)
    return found


class Streets:
    """Measures the streets within the polygons of a map. It draws them when it is first asked."""

    def __init__(self, draft: Draft, areas: Layer) -> None:
        self._draft = draft
        self._areas = areas

    @cached_property
    def _drawn(self) -> tuple[_Drawn, shapely.STRtree]:
        drawn = _arcs_drawn(self._draft, self._areas)
        return drawn, shapely.STRtree(drawn.shapes)

    @cached_property
    def _left_out(self) -> Any:
        """Return the lines of the private streets that the network lacks, since it was read with no zones."""
        crs = self._draft.units.crs
        lines = []
        for ring in rings_in(self._draft.meta, PRIVATE_STREETS):
            points = as_array(checked(ring.points, 2))
            lines.append(
                shapely.LineString(transformed(points, crs, self._areas.crs) if crs and self._areas.crs else points)
            )
        return shapely.MultiLineString(lines)

    @cached_property
    def _polygons(self) -> list[list[shapely.Polygon]]:
        return self._areas.each(polygons_of)

    def within(self, features: Sequence[int], members: Collection[str]) -> list[Stretch]:
        """`members` are the junctions inside. The two ways of a street count once."""
        drawn, tree = self._drawn
        polygons = [polygon for feature in features for polygon in self._polygons[feature]]
        area = shapely.union_all(shapely.make_valid(np.array(polygons, object)))
        shapely.prepare(area)
        found = np.sort(tree.query(area, "intersects"))
        pieces = drawn.shapes[found]
        crossing = ~shapely.covers(area, pieces)
        pieces[crossing] = shapely.intersection(pieces[crossing], area)
        scale = [math.cos(math.radians(area.centroid.y)) if drawn.in_degrees else 1, 1]
        lengths = shapely.length(shapely.transform(pieces, lambda points: points * scale))

        tails = self._draft.arcs["from"]
        heads = self._draft.arcs["to"]
        inside = set(members)
        spans = [(0.0, 1.0)] * len(found)
        for index in np.flatnonzero(crossing & (lengths > 0)).tolist():
            points = shapely.points(shapely.get_coordinates(pieces[index]))
            along = shapely.line_locate_point(drawn.shapes[found[index]], points, normalized=True)
            spans[index] = float(along.min()), float(along.max())
        stretches: dict[object, Stretch] = {}
        for row, length, span in zip(drawn.rows[found].tolist(), lengths.tolist(), spans, strict=True):
            ends = sorted({tails[row], heads[row]})
            key = *ends, f"{length:.6g}"
            known = stretches.get(key, Stretch((), length, [end for end in ends if end in inside], span))
            stretches[key] = known._replace(rows=(*known.rows, row))
        if private := shapely.transform(shapely.intersection(self._left_out, area), lambda xy: xy * scale).length:
            stretches[None] = Stretch((), private, [])
        return list(stretches.values())


def _drawn(points: Points, line_of_point: Any, in_degrees: bool) -> tuple[Any, Any]:
    """Shapes for the lines, and the line that each is of. One that crosses 180 degrees is drawn on both sides of it."""
    drawn: Any = shapely.linestrings(points, indices=line_of_point)
    jumps = (np.abs(np.diff(points[:, 0])) > 180) & (np.diff(line_of_point) == 0)
    crossing = np.unique(line_of_point[1:][jumps & in_degrees])
    shifted = []
    for line in crossing.tolist():
        eastern = points[line_of_point == line].copy()
        eastern[:, 0] %= 360
        drawn[line] = shapely.LineString(eastern)
        shifted.append(shapely.LineString(eastern - np.array([360, 0])))
    return np.append(drawn, np.array(shifted, object)), np.append(np.arange(len(drawn)), crossing)


def outlines_of(draft: Draft, areas: Layer) -> list[list[Ring]]:
    """For each feature, its rings in the network's coordinates."""
    by_feature = areas.each(polygons_of)
    placed = [[node.x, node.y] for node in draft.nodes if node.x is not None and node.y is not None]
    if not placed:
        return [[] for _ in by_feature]
    crs = draft.units.crs
    tolerance = DETAIL * float(np.ptp(as_array(placed), axis=0).max())

    def rings_of(polygon: shapely.Polygon) -> list[Ring]:
        rings = []
        with suppress(InputError):  # an area far larger than the town may leave its coordinate system
            for number, points in enumerate(map(shapely.get_coordinates, shapely.get_rings(polygon))):
                moved = transformed(points, areas.crs, crs) if crs and areas.crs else points
                kept = shapely.get_coordinates(shapely.LineString(moved).simplify(tolerance)).tolist()
                rings.append(Ring([[Decimal(f"{value:.9g}") for value in point] for point in kept], number > 0))
        return rings

    return [[ring for polygon in polygons for ring in rings_of(polygon)] for polygons in by_feature]
