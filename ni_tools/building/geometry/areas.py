"""The polygons of a map: which arcs they touch, and their outlines, which a network keeps for its pictures."""

from __future__ import annotations

from contextlib import suppress
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np
import shapely

from ni_tools.building.geometry.crs import Points, as_array, could_be_degrees, transformed
from ni_tools.building.geometry.lines import OUTLINES, arc_lines, checked, shape_in
from ni_tools.errors import InputError, warn
from ni_tools.formats.contents import Layer, is_wgs84
from ni_tools.formats.draft import Draft, filled
from ni_tools.formats.text.ledger import Reason

DETAIL = 1e-3
"""An outline is kept to this share of the network's size."""
MOST_OUTLINES = 500
TOUCH_NOTHING = Reason("as they touch no arc")


def polygons_of(geometry: dict[str, Any]) -> list[shapely.Polygon]:
    given = geometry.get("coordinates")
    polygons = [given] if geometry["type"] == "Polygon" else given
    if not (isinstance(polygons, list) and all(isinstance(rings, list) and rings for rings in polygons)):
        raise InputError("a polygon is a list of rings. Mend the geometry.")
    outlines = [[as_array(checked(ring, 3)) for ring in rings] for rings in polygons]
    return [shapely.Polygon(shell, holes) for shell, *holes in outlines]


def _all_polygons(areas: Layer) -> list[shapely.Polygon]:
    return list(chain.from_iterable(areas.each(polygons_of)))


def arcs_touching(draft: Draft, areas: Layer, file: str) -> set[int]:
    arcs = draft.arcs
    crs = draft.units.crs
    shapes = list(map(shape_in, filled(arcs.get("meta"), None, len(arcs["from"]))))
    lines = {row: line for row, line in enumerate(arc_lines(arcs["from"], arcs["to"], shapes, draft.nodes)) if line}
    if not lines:
        raise InputError("the network's arcs have no positions. Add them with --nodes, or choose as ATTRIBUTE=VALUE.")
    if lacking := len(shapes) - len(lines):
        warn(f"{lacking:,} arcs have no position, so no polygon touches them.")
    points = as_array(list(chain.from_iterable(lines.values())))
    placed = transformed(points, crs, areas.crs) if crs and areas.crs else points
    line_of_point = np.repeat(np.arange(len(lines)), list(map(len, lines.values())))
    drawn, line_of = _drawn(placed, line_of_point, in_degrees=is_wgs84(areas.crs or crs or ""))
    by_feature = areas.each(polygons_of)
    feature_of = np.repeat(np.arange(len(by_feature)), list(map(len, by_feature)))
    polygons = shapely.make_valid(np.array(list(chain.from_iterable(by_feature)), object))
    touching, touched = shapely.STRtree(drawn).query(polygons, "intersects")
    if not len(touched):
        x0, y0 = points.min(axis=0)
        x1, y1 = points.max(axis=0)
        raise InputError(
            f"these polygons touch no arc. The arcs span x {x0:g} to {x1:g} and y {y0:g} to {y1:g}. "
            "Check the order of the coordinates, or name the network's --crs."
        )
    idle = set(range(len(by_feature))).difference(feature_of[touching].tolist())
    areas.table.without(idle, TOUCH_NOTHING).close(file)
    return set(np.array(list(lines))[line_of[touched]].tolist())


def _drawn(points: Points, line_of_point: Any, in_degrees: bool) -> tuple[Any, Any]:
    """Shapes for the lines, and the line that each is of. One that crosses 180 degrees is drawn on both sides of it."""
    drawn: Any = shapely.linestrings(points, indices=line_of_point)
    jumps = (np.abs(np.diff(points[:, 0])) > 180) & (np.diff(line_of_point) == 0)
    crossing = np.unique(line_of_point[1:][jumps & (in_degrees and could_be_degrees(points))])
    shifted = []
    for line in crossing.tolist():
        eastern = points[line_of_point == line].copy()
        eastern[:, 0] %= 360
        drawn[line] = shapely.LineString(eastern)
        shifted.append(shapely.LineString(eastern - np.array([360, 0])))
    return np.append(drawn, np.array(shifted, object)), np.append(np.arange(len(drawn)), crossing)


def keep_outlines(draft: Draft, areas: Layer, role: str) -> None:
    """Add the polygons' rings to the network's meta, in its own coordinates, unless that is the user's own."""
    placed = [[node.x, node.y] for node in draft.nodes if node.x is not None and node.y is not None]
    if not placed or not (draft.meta is None or isinstance(draft.meta, dict)):
        return
    crs = draft.units.crs
    tolerance = DETAIL * float(np.ptp(as_array(placed), axis=0).max())
    rings = []
    for ring in shapely.get_rings(_all_polygons(areas))[:MOST_OUTLINES]:
        points = shapely.get_coordinates(ring)
        with suppress(InputError):  # an area far larger than the town may leave its coordinate system
            moved = transformed(points, areas.crs, crs) if crs and areas.crs else points
            kept = shapely.get_coordinates(shapely.LineString(moved).simplify(tolerance))
            rings.append([[Decimal(f"{value:.9g}") for value in point] for point in kept.tolist()])
    meta = dict(draft.meta or {})
    outlines = dict(meta[OUTLINES]) if isinstance(meta.get(OUTLINES), dict) else {}
    draft.meta = meta | {OUTLINES: outlines | {role: [*outlines.get(role, []), *rings]}}
