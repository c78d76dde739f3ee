"""The nodes that the polygons of a map hold, or that are nearest to its points."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from functools import partial
from itertools import chain, count, repeat
from typing import Any, NamedTuple

import numpy as np
import shapely

from ni_tools.building.columns.cut_names import with_full_names
from ni_tools.building.columns.fields import Fields, candidates
from ni_tools.building.columns.lookalikes import warn_of_lookalikes
from ni_tools.building.columns.times import note_rated_limits
from ni_tools.building.geometry.areas import Streets, outlines_of, polygons_of
from ni_tools.building.geometry.crs import Points, Ruler, as_array, transformed
from ni_tools.building.geometry.lines import Point, checked
from ni_tools.building.geometry.timed import moments
from ni_tools.building.outlines import keep_rings
from ni_tools.building.zones import KINDS, Role, unused
from ni_tools.errors import InputError, quote, warn
from ni_tools.formats.contents import Layer
from ni_tools.formats.draft import Draft, SharedLimit
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.ledger import Omission, Reason
from ni_tools.kernels.arrays import Mask
from ni_tools.model.numbers import Number
from ni_tools.model.parts import Node
from ni_tools.model.zones import gathers

EDGE = 1e-9
"""A node this near a polygon's edge, as a share of its size, is inside."""
ASTRAY, FAR_ASTRAY = 1000, 100_000
"""In metres. A point within the first of a node is never in doubt, and one beyond the second always."""
NO_JUNCTION = Reason("as they hold no junction", "Draw each round at least one.", is_doubtful=True)
EMPTY = Reason("as they have nobody in them, and no junction or no shape")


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
    name: Any
    amount: Any
    start: Number
    streets: Streets | None
    """For a polygon."""

    @property
    def place(self) -> str:
        return self.layer.table.place(self.row)

    @property
    def has_limit(self) -> bool:
        return self.amount not in (ABSENT, None)


def nodes_within(layers: dict[str, Layer], draft: Draft, role: Role, file: str) -> list[str]:
    """Each feature that gives a supply or a demand becomes one of the draft's zones."""
    nodes = [node for node in draft.nodes if node.x is not None and node.y is not None and not gathers(node)]
    if not nodes:
        raise InputError("the network's nodes have no positions. Add them with --nodes, or list ids here, one a line.")
    if "area" not in layers and "point" not in layers:
        raise InputError("the map has no polygons and no points. Draw the zone as a polygon.")
    features: list[Feature] = []
    for kind, layer in sorted(layers.items()):
        names, amounts = _properties(layer, draft, role)
        members = _members(kind, layer, nodes, draft)
        starts = _starts(layer, role, amounts)
        streets = repeat(Streets(draft, layer) if kind == "area" else None)
        features += map(partial(Feature, layer), range(len(members)), members, names, amounts, starts, streets)
        _refuse_if_shapeless(kind, features[-len(members) :], role)
    if not any(feature.members for feature in features):
        points = as_array([[node.x, node.y] for node in nodes])
        x0, y0 = points.min(axis=0)
        x1, y1 = points.max(axis=0)
        raise InputError(
            f"no node lies inside these polygons, so they hold no junction. The nodes span x {x0:g} to {x1:g} and "
            f"y {y0:g} to {y1:g}. "
            "Draw them round at least one, check the order of the coordinates, or name the network's --crs."
        )
    if role.column and all(feature.amount is ABSENT for feature in features):
        cause = f"the column {quote(role.column)} is blank throughout, so no feature has a {role.field}."
        raise InputError(f"{cause} If it is from a join, check that the keys match.", f"--column {role.field}")
    features = _named_apart(features, draft, role)
    zones = _zones(features, role)
    if areas := layers.get("area"):
        outlines = zip(outlines_of(draft, areas), (own for own in features if own.layer is areas), strict=True)
        keep_rings(draft, role.name, (ring._replace(name=own.name) for rings, own in outlines for ring in rings))
    _close_ledgers(features, file)
    draft.zones += zones
    unlimited = {member for feature in features if not feature.has_limit for member in feature.members}
    of_no_zone = [node.id for node in nodes if node.id in unlimited]
    if role.name == "source" and role.has_total and not zones and features[0].streets and len(layers) == 1:
        streets_of_all = partial(features[0].streets.within, range(len(features)), unlimited)
        draft.districts.append(SharedLimit("", "supply", 0, of_no_zone, streets_of_all))
    return of_no_zone + [name for zone in zones for name in zone.members]


def _starts(layer: Layer, role: Role, amounts: Sequence[Any]) -> list[Number]:
    if role.name == "sink" or (amounts.count(ABSENT) == len(amounts) and "start" not in role.maps.columns):
        return [0] * len(amounts)
    starts = []
    for row, start in enumerate(moments(layer.table, "start", "", role.maps)):
        if isinstance(start, datetime):
            cause = "a zone's start is counted from the start of the evacuation, so it is no date."
            raise InputError(
                f"{cause} Give a time such as 20min, or ignore it with --column start=", layer.table.place(row)
            )
        if start and amounts[row] in (ABSENT, None):
            raise InputError("this has a start but no supply, so it is no zone. Give it one.", layer.table.place(row))
        starts.append(start or 0)
    return starts


def _members(kind: str, layer: Layer, nodes: list[Node], draft: Draft) -> list[list[str]]:
    """The nodes that each feature stands for."""
    if kind == "point":
        nearest = iter(_nearest(layer, nodes, draft))
        return [list(dict.fromkeys(nodes[next(nearest)].id for _ in given)) for given in layer.each(_points)]
    if kind != "area":
        return [[] for _ in layer.geometries]
    points = as_array([[node.x, node.y] for node in nodes])
    moved = transformed(points, draft.units.crs, layer.crs) if draft.units.crs and layer.crs else points
    held = (np.any([_inside(moved, polygon) for polygon in polygons], axis=0) for polygons in layer.each(polygons_of))
    return [[nodes[index].id for index in np.flatnonzero(inside).tolist()] for inside in held]


def _properties(layer: Layer, draft: Draft, role: Role) -> tuple[Sequence[Any], Sequence[Any]]:
    """Each feature's name and its amount, where it has them."""
    field = role.field
    blank = [ABSENT] * len(layer.geometries)
    chosen: dict[str, str] = {} if role.column is None else {field: role.column}
    table = with_full_names(layer.table, chosen.values())
    fields = Fields(table, {field: ""}, chosen)
    fields.drop_if_alien(field, cells.limit)
    amounts = fields.numbers({field: cells.limit}).get(field, blank)
    note_rated_limits(fields, draft)
    if not role.has_total:
        warn_of_lookalikes(fields, [field])
        if field in fields and not role.column and amounts.count(ABSENT) == len(amounts):
            warn(f"the {field} is blank from {table.place(0)} on, so those features have no limit.")
    named = candidates(table.names, "name", {"name": "label | zone district shelter | id | featureid"}, {})
    return table.columns[named[0]] if named else blank, amounts


def _refuse_if_shapeless(kind: str, features: list[Feature], role: Role) -> None:
    for feature in features if kind not in ("area", "point") else ():
        if feature.amount != 0:
            shape = feature.layer.geometries[feature.row]
            what = f"is a {shape.get('type')}" if isinstance(shape, dict) else "has no geometry"
            cause = f"this feature {what}, so this {KINDS[role.field]} would be lost."
            raise InputError(f"{cause} Make it a polygon or a point, or remove it.", feature.place)


def _named_apart(features: list[Feature], draft: Draft, role: Role) -> list[Feature]:
    """Each that becomes a zone gets a name that nothing else has. The others get none."""
    taken = {*draft.arcs["from"], *draft.arcs["to"], *(zone.name for zone in draft.zones)}
    numbers = count(1)
    named = []
    for feature in features:
        name = None
        if feature.has_limit and feature.members:
            by_number = f"{KINDS[role.field]} {next(numbers)}"
            taken.add(name := unused(by_number if feature.name in (ABSENT, None) else str(feature.name), taken))
        named.append(feature._replace(name=name))
    return named


def _zones(features: list[Feature], role: Role) -> list[SharedLimit]:
    zones: list[SharedLimit] = []
    for feature in (feature for feature in features if feature.has_limit):
        if feature.members:
            streets = partial(feature.streets.within, [feature.row], feature.members) if feature.streets else list
            zones.append(SharedLimit(feature.name, role.field, feature.amount, feature.members, streets, feature.start))
        elif feature.amount:
            cause = f"this polygon has a {role.field} of {feature.amount}, but holds no junction."
            raise InputError(f"{cause} Draw it round one, or make it a point.", feature.place)
    if zones and (unlimited := [feature for feature in features if not feature.has_limit]):
        warn(
            f"{len(unlimited):,} of the features give no {role.field}, such as {unlimited[0].place}, so they have "
            "no limit."
        )
    return zones


def _close_ledgers(features: list[Feature], file: str) -> None:
    for name in dict.fromkeys(feature.layer.name for feature in features):
        of_layer = [feature for feature in features if feature.layer.name == name]
        used = []
        omissions = []
        for feature in of_layer:
            record = feature.layer.table.records[feature.row]
            if feature.members:
                used.append(record)
            else:
                omissions.append(Omission([record], EMPTY if feature.has_limit else NO_JUNCTION, place=feature.place))
        of_layer[0].layer.table.ledger.with_omissions(omissions).close(used, file)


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
