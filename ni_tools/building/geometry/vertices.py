"""The vertices of a map's lines as arrays, and which of them meet: those at one spot and on one level."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np

from ni_tools.building.geometry.crs import Points, as_array
from ni_tools.building.geometry.lines import Line, Point, flat
from ni_tools.kernels.arrays import Index, as_index
from ni_tools.model.names import number_names

OTHER_HEIGHT, CLEARANCE = 1, 3
"""In metres. Lines that differ by the first are on two levels, and by the second one can pass under the other."""


class Lines(NamedTuple):
    shapes: list[Line]
    """A point may have a height."""
    levels: list[tuple[float, float]] | None = None
    """At each line's start and end."""
    exact_levels: bool = False
    """Is each end's level its own? If not, it is the line's, and a bridge's end meets a road of another."""
    names: list[list[Any]] | None = None
    """The id of each vertex, where lines meet by sharing those."""
    stops: Sequence[Point] = ()
    """Where a line has a vertex at one of these, it is cut even if nothing meets it."""
    is_private: list[bool] | None = None
    """The other lines' junctions get the numbers that they would have without these."""


def _height(point: list[Any]) -> float:
    return float(point[2]) if point[2:] and isinstance(point[2], int | Decimal) else np.nan


class Vertices:
    """All the vertices, line after line. A mark is a line of one vertex, which meets whatever lies at its spot."""

    def __init__(self, lines: Lines) -> None:
        self.lines = lines
        self.points = list(chain.from_iterable(lines.shapes))
        sizes = np.array(list(map(len, lines.shapes)))
        self.line = np.repeat(np.arange(len(sizes)), sizes)
        self.last = np.cumsum(sizes) - 1
        self.first = self.last - sizes + 1
        self.is_end = np.zeros(len(self.points), bool)
        self.is_end[self.first] = self.is_end[self.last] = True
        self.is_mark = (sizes == 1)[self.line]

        has_heights = max(map(len, self.points)) > 2
        self.position: Points = as_array(flat(self.points))
        self.height = np.array(list(map(_height, self.points))) if has_heights else np.full(len(self.points), np.nan)
        ends = np.array(lines.levels or [(0, 0)] * len(sizes), float)
        self.level = ends.mean(axis=1)[self.line]
        self.level[self.first], self.level[self.last] = ends.T

        self.kept_apart = self.joined_across = 0
        """The spots where levels kept the ends of lines apart, and where an end was joined despite its height."""
        self.junction = self._junctions()
        """A number that vertices share if they meet."""

    def at_stops(self) -> Any:
        if not self.lines.stops:
            return np.zeros(len(self.points), bool)
        return np.isin(
            self.position.view(np.complex128).ravel(), as_array(self.lines.stops).view(np.complex128).ravel()
        )

    def differ(self, one: Any, other: Any) -> Any:
        """Are these vertices on different levels?"""
        apart = (self.level[one] != self.level[other]) | (np.abs(self.height[one] - self.height[other]) >= OTHER_HEIGHT)
        return apart & ~self.is_mark[one] & ~self.is_mark[other]

    def _junctions(self) -> Index:
        if self.lines.names is not None:
            return as_index(number_names(tuple(map(str, chain.from_iterable(self.lines.names))))[1])
        spots = self.position.view(np.complex128).ravel() + 0  # adding 0 makes -0 the same as 0
        junction = as_index(np.unique(spots, return_inverse=True)[1])
        order = np.lexsort((self.is_mark, junction))
        one = order[:-1]
        other = order[1:]
        mixed = np.unique(junction[one][(junction[one] == junction[other]) & self.differ(one, other)])
        bounds = np.searchsorted(junction[order], np.column_stack([mixed, mixed + 1]))
        fresh = count(int(junction.max()) + 1)
        for start, stop in bounds.tolist():
            for level in self._levels(order[start:stop].tolist())[1:]:
                junction[level] = next(fresh)
        return junction

    def _levels(self, vertices: list[int]) -> list[list[int]]:
        """These vertices, which lie at one spot, sorted into those that meet."""
        levels: list[list[int]] = []
        for vertex in vertices:
            same = next((level for level in levels if not self.differ(level[0], vertex)), None)
            if same is None:
                levels.append([vertex])
            else:
                same.append(vertex)
        for level in [] if self.lines.exact_levels else sorted(levels, key=len):
            others = [other for other in levels if other and other is not level]
            if level and others and self.is_end[level].all():
                nearest = min(others, key=partial(self._gap, level))
                if self._ends_meet(level, nearest):
                    nearest += level
                    level.clear()
        levels = [level for level in levels if level]
        self.kept_apart += len(levels) > 1 and bool(self.is_end[vertices].any())
        return levels

    def _gap(self, one: list[int], other: list[int]) -> tuple[float, float]:
        heights = np.nan_to_num(abs(self.height[one[0]] - self.height[other[0]]))
        return float(heights), float(abs(self.level[one[0]] - self.level[other[0]]))

    def _ends_meet(self, ends: list[int], other: list[int]) -> bool:
        """Lines that go on at their own level cross the others. A line that would stop in mid-air meets them."""
        is_alone = len(ends) == 1
        passes = not self.is_end[other].all()
        if self._gap(ends, other)[0] < CLEARANCE:
            return is_alone or passes
        self.joined_across += is_alone and not passes
        return is_alone and not passes
