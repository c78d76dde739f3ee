"""Well-known binary, in two dimensions, to and from GeoJSON's geometries."""

from __future__ import annotations

import struct
from decimal import Decimal
from typing import Any

TYPES = {1: "Point", 2: "LineString", 3: "Polygon", 5: "MultiLineString", 6: "MultiPolygon"}


def parse(data: bytes | None) -> dict[str, Any] | None:
    at = 0

    def take(order: str, form: str) -> tuple[Any, ...]:
        nonlocal at
        found = struct.unpack_from(order + form, data or b"", at)
        at += struct.calcsize(order + form)
        return found

    def points(order: str, count: int) -> list[list[Decimal]]:
        numbers = list(map(Decimal, map(repr, take(order, f"{2 * count}d"))))
        return [numbers[i : i + 2] for i in range(0, len(numbers), 2)]

    def geometry() -> tuple[int, Any]:
        order = "<" if take("<", "B")[0] else ">"
        (kind,) = take(order, "I")
        if kind == 1:
            return kind, points(order, 1)[0]
        if kind not in TYPES:
            return kind, None
        (count,) = take(order, "I")
        if kind == 2:
            return kind, points(order, count)
        return kind, [points(order, take(order, "I")[0]) if kind == 3 else geometry()[1] for _ in range(count)]

    if not data:
        return None
    kind, coordinates = geometry()
    return {"type": TYPES.get(kind), "coordinates": coordinates} if coordinates != [] else None


def dump(geometry: dict[str, Any] | None) -> bytes | None:
    """A point or a line."""
    if geometry is None:
        return None
    points = geometry["coordinates"]
    if geometry["type"] == "Point":
        return struct.pack("<BI2d", 1, 1, *points)
    return struct.pack(f"<BII{2 * len(points)}d", 1, 2, len(points), *(value for point in points for value in point))
