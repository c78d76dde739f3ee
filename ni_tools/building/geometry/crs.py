"""Coordinate systems. Longitude and latitude need no library, and any other needs pyproj."""

from __future__ import annotations

from collections.abc import Sequence
from importlib.util import find_spec
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ni_tools.building.geometry.lines import Line, Point
from ni_tools.errors import InputError, missing_extra, quote, warn
from ni_tools.formats.contents import WGS84, is_wgs84

Points = NDArray[np.float64]
RADIUS = 6378137.0
ECCENTRICITY_SQUARED = 0.00669437999014


def crs_of(meta: Any) -> str | None:
    """The coordinate system that a network's meta names."""
    crs = meta.get("crs") if isinstance(meta, dict) else None
    return crs if isinstance(crs, str) and crs else None


def as_array(points: Sequence[Point]) -> Points:
    return np.fromiter(map(float, chain.from_iterable(points)), float, 2 * len(points)).reshape(-1, 2)


def could_be_degrees(points: Points) -> bool:
    return bool((np.abs(points) <= [360, 90]).all())


def transformed(points: Points, crs: str, to: str = WGS84) -> Points:
    if crs == to or (is_wgs84(crs) and is_wgs84(to)):
        return points
    if find_spec("pyproj") is None:
        raise missing_extra(f"the coordinate system {quote(to if is_wgs84(crs) else crs)}", "gis")
    import pyproj

    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined, unused-ignore]
    names = [f"EPSG:{name}" if name.isdigit() else name for name in (crs, to)]
    try:
        x, y = points.T.tolist() if len(points) == 1 else points.T  # pyproj takes an array of one for a number
        moved = np.column_stack(pyproj.Transformer.from_crs(names[0], names[1], always_xy=True).transform(x, y))
    except pyproj.exceptions.ProjError:
        raise InputError(f"{quote(crs)} is no known coordinate system. Give one such as --crs EPSG:25832.") from None
    if not np.isfinite(moved).all():
        raise InputError(f"some positions lie outside the coordinate system {quote(crs)}. Give the right --crs.")
    return moved


def in_one_piece(points: Points) -> Points:
    """Longitudes and latitudes, counted on past 180 degrees where a map lies across that meridian."""
    if len(points) and np.ptp(points[:, 0] % 360) < 180 < np.ptp(points[:, 0]):
        return np.column_stack([points[:, 0] % 360, points[:, 1]])
    return points


def metres_per_degree(latitude: Any) -> tuple[Any, Any]:
    """Eastwards and northwards, on the WGS 84 ellipsoid."""
    angle = np.radians(latitude)
    across = np.radians(RADIUS) / np.sqrt(1 - ECCENTRICITY_SQUARED * np.sin(angle) ** 2)
    return across * np.cos(angle), across**3 * (1 - ECCENTRICITY_SQUARED) / np.radians(RADIUS) ** 2


class Ruler:
    """Measures in metres. Where the coordinate system is not known, it guesses degrees, or else metres."""

    def __init__(self, crs: str | None, sample: Sequence[Point]) -> None:
        usable = crs is not None and (is_wgs84(crs) or find_spec("pyproj") is not None)
        self.crs = crs
        self.known = usable
        self.degrees = usable or could_be_degrees(as_array(sample[:: 1 + len(sample) // 1000]))
        if usable and is_wgs84(crs or "") and not could_be_degrees(as_array(sample[:: 1 + len(sample) // 1000])):
            self.known = self.degrees = False

    def placed(self, points: Sequence[Point], needed: bool = False) -> Points:
        return self.located(as_array(points), needed)

    def located(self, found: Points, needed: bool = False) -> Points:
        """The points as `distances` takes them. Where the answer rests on the metres, a guess is owned up to."""
        if self.known:
            return transformed(found, self.crs or WGS84)
        if needed and len(found):
            if self.crs and not is_wgs84(self.crs):
                return transformed(found, self.crs)
            warn(f"the coordinates were taken for {'degrees' if self.degrees else 'metres'}. --crs names their system.")
        return found

    def distances(self, one: Points, other: Points) -> Points:
        """Good to a thousandth over some hundreds of kilometres."""
        step = other - one
        if self.degrees:
            east, north = metres_per_degree((one[:, 1] + other[:, 1]) / 2)
            step = np.column_stack([((step[:, 0] + 180) % 360 - 180) * east, step[:, 1] * north])
        return np.asarray(np.hypot(*step.T))

    def lengths(self, lines: Sequence[Line], needed: bool = False) -> list[float]:
        if not lines:
            return []
        points = self.placed(list(chain.from_iterable(lines)), needed)
        ends = np.cumsum(list(map(len, lines)))
        steps = np.append(self.distances(points[:-1], points[1:]), 0)
        steps[ends - 1] = 0
        return list(np.add.reduceat(steps, np.append(0, ends[:-1])).tolist())
