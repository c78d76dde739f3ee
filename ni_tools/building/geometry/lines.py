"""Lines and polygons as lists of [x, y], in whatever coordinates a file has."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

from ni_tools.building.outlines import Ring, rings_in
from ni_tools.errors import InputError, quote
from ni_tools.formats.text.absent import ABSENT
from ni_tools.model.network import Network
from ni_tools.model.parts import Node
from ni_tools.model.zones import zone_limits

Point = list[Any]
Line = list[Point]
FARTHEST = 10**12
_NUMBERS = {int, Decimal}
_WKT_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?"


def flat(line: Line) -> Line:
    """Without its heights."""
    return [point[:2] for point in line] if max(map(len, line)) > 2 else line


def checked(points: Any, least: int = 2) -> Line:
    """A list of points, without their heights."""
    return flat(checked_with_heights(points, least))


def checked_with_heights(points: Any, least: int = 2) -> Line:
    try:
        if type(points) is list and len(points) >= least:
            for point in points:
                x = point[0]
                y = point[1]
                if not (type(x) in _NUMBERS and type(y) in _NUMBERS and abs(x) < FARTHEST and abs(y) < FARTHEST):
                    break
            else:
                return points
    except (TypeError, LookupError, ArithmeticError):
        pass
    raise InputError(f"this needs {least} or more points, each [x, y] in finite numbers. Mend the geometry.")


def read_wkt(cell: Any) -> Any:
    """The points of a LINESTRING. Anything else is no shape."""
    if isinstance(cell, str) and re.match(r"(?i)\s*(SRID=\d+;)?\w*(CIRCULAR|CURVE)", cell):
        raise InputError(
            f"{quote(cell)} is curved. Convert it to straight segments, or ignore shapes with --column shape="
        )
    if not isinstance(cell, str) or not re.match(r"\s*(SRID=\d+;)?(MULTI)?LINESTRING[ ZM]*\(", cell, re.IGNORECASE):
        return ABSENT
    points = [re.findall(_WKT_NUMBER, part)[:2] for part in cell.partition("(")[2].split(",")]
    if any(len(point) < 2 for point in points):
        raise InputError(f"{quote(cell)} is no line. Mend it, or ignore shapes with --column shape=")
    return checked([list(map(Decimal, point)) for point in points], 1) if points[1:] else ABSENT


def oriented(shape: Line, tail: Point | None, head: Point | None) -> Line:
    """The shape, running from the tail to the head."""
    if not tail or not head:
        return shape
    first, last, start, end = ([float(x), float(y)] for x, y in (shape[0], shape[-1], tail, head))
    backwards = math.dist(first, end) + math.dist(last, start) < math.dist(first, start) + math.dist(last, end)
    return shape[::-1] if backwards else shape


def arc_lines(
    tails: Sequence[str], heads: Sequence[str], shapes: Sequence[Any] | None, nodes: Sequence[Node]
) -> list[Line | None]:
    """Each arc's shape, or else the straight line between its ends, if they have positions."""
    at = {node.id: [node.x, node.y] for node in nodes if node.x is not None and node.y is not None}
    return [
        shape if shape is not ABSENT else [at[tail], at[head]] if tail in at and head in at else None
        for tail, head, shape in zip(tails, heads, shapes or [ABSENT] * len(tails), strict=True)
    ]


def shape_in(meta: Any) -> Any:
    """The shape that an arc's meta holds. Meta is free-form, so anything else under that key is passed over."""
    shape = meta.get("shape") if isinstance(meta, dict) else None
    with suppress(TypeError, ValueError, ArithmeticError):
        if isinstance(shape, list) and shape[1:] and all(abs(x) < FARTHEST > abs(y) for x, y in shape):
            return shape
    return ABSENT


def lines_of(network: Network) -> list[Line | None]:
    arcs = network.arcs
    return arc_lines(arcs.tail, arcs.head, list(map(shape_in, arcs.meta)), network.nodes)


def outlines_in(network: Network, role: str) -> list[Ring]:
    """Those that are lines. If the only zone has no ring of its own, it is the one that --supply made of them all."""
    rings = [ring for ring in rings_in(network.meta, role) if shape_in({"shape": ring.points}) is not ABSENT]
    field = {"source": "supply", "sink": "demand"}.get(role)
    zones = [name for name, zone in zone_limits(network).items() if field and getattr(zone, field) is not None]
    if len(zones) == 1 and not any(ring.name == zones[0] for ring in rings):
        return [ring._replace(name=zones[0]) for ring in rings]
    return rings


def nodes_at_ends(tails: Sequence[str], heads: Sequence[str], shapes: Sequence[Any]) -> list[Node]:
    """Return the nodes of lines that name their ends. Each lies where its first line starts or ends."""
    at: dict[str, list[Point]] = {}
    for tail, head, shape in zip(tails, heads, shapes, strict=True):
        if shape is ABSENT:
            continue
        for name, end, other in ((tail, shape[0], shape[-1]), (head, shape[-1], shape[0])):
            # A line may be drawn backwards, so a later one can show that the node is at the other end.
            seen = at.setdefault(name, [end, other])
            if len(seen) == 2 and seen[0] not in (end, other) and seen[1] in (end, other):
                del seen[0]
    return [Node(name, *places[0]) for name, places in at.items()]
