"""From shapely's geometries to GeoJSON's, whose numbers are exact."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import shapely
from shapely.geometry import mapping


def _exact(coordinates: Any) -> Any:
    if coordinates and isinstance(coordinates[0], float):
        return [Decimal(repr(number)) for number in coordinates]
    return list(map(_exact, coordinates))


def geometries_of(shapes: Iterable[Any]) -> list[dict[str, Any] | None]:
    """None for one that is missing or empty."""
    given = (None if shape is None or shapely.is_empty(shape) else mapping(shape) for shape in shapes)
    return [own and {"type": own["type"], "coordinates": _exact(own.get("coordinates", ()))} for own in given]
