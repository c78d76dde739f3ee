"""The gaps between lines: finding what lies near an end, and warning of what nearly meets."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from ni_tools.building.geometry.crs import Points, Ruler, metres_per_degree
from ni_tools.building.geometry.vertices import CLEARANCE, Vertices
from ni_tools.kernels.arrays import Index, as_index, ranges
from ni_tools.kernels.paths import pieces

NEAR_MISS = 2
"""A dead end within so many metres of another line was probably meant to meet it."""
PAIRS_PER_POINT, MORE_PAIRS = 8, 3_000_000
"""The most pairs of ends that are measured."""
REACHES = (10_000, 1000, 100, 10, 1, 0.01)
"""How far to look for the gaps between pieces, in metres: the first that is cheap enough."""


def _on_a_plane(points: Points, ruler: Ruler) -> Points:
    """In metres. No distance is longer there than on the earth."""
    per_unit = [max(1.0, metres_per_degree(np.abs(points[:, 1]).max())[0]), 110_000] if ruler.degrees else [1, 1]
    return np.asarray((points - points.min(axis=0)) * per_unit)


def near_pairs(points: Points, ruler: Ruler, reach: float) -> tuple[Index, Index, Points] | None:
    """The pairs of points within this reach, and their distances. None if there would be too many."""
    flat = _on_a_plane(points, ruler)
    cell = (flat / max(reach, flat.max() / 2**30, 1e-9)).astype(np.int64)
    keys = cell[:, 0] << 32 | cell[:, 1] + 1
    order = as_index(np.argsort(keys, kind="stable"))
    keys = keys[order]
    # Each point meets those after it in its own cell and the next one up, and all in the three to the right.
    firsts = np.append(np.arange(1, len(keys) + 1), np.searchsorted(keys, keys + 2**32 - 1))
    counts = np.searchsorted(keys, np.append(keys + 1, keys + 2**32 + 1), "right") - firsts
    if counts.sum() > PAIRS_PER_POINT * len(points) + MORE_PAIRS:
        return None
    run, step = ranges(counts)
    one = order[run % len(keys)]
    other = order[firsts[run] + step]
    distance = ruler.distances(points[one], points[other])
    near = distance <= reach
    return one[near], other[near], distance[near]


class Side(NamedTuple):
    """Where an end comes nearest to another line."""

    end: int
    after: int
    """The vertex that starts the nearest segment."""
    along: float
    metres: float


def sides_near(vertices: Vertices, ends: Index, points: Points, ruler: Ruler, reach: float) -> Iterator[Side]:
    """Each line that passes within reach of one of these ends, on its level, and does not meet it already."""
    plane = _on_a_plane(points, ruler)
    lined = np.flatnonzero(~vertices.is_mark)
    lines, numbers = np.unique(vertices.line[lined], return_inverse=True)
    tree = shapely.STRtree(np.asarray(shapely.linestrings(plane[lined], indices=numbers)))
    which, found = tree.query(shapely.points(plane[ends]), predicate="dwithin", distance=reach)
    end = ends[which]
    line = lines[found]
    meetings = vertices.junction.astype(np.int64) * len(vertices.first) + vertices.line
    apart = ~np.isin(vertices.junction[end].astype(np.int64) * len(vertices.first) + line, meetings)
    visits = np.bincount(vertices.junction)
    for end_number, other in zip(end[apart].tolist(), line[apart].tolist(), strict=True):
        after, along = _nearest(plane[end_number], plane, vertices.first[other], vertices.last[other])
        spot = points[after] + along * (points[after + 1] - points[after])
        metres = float(ruler.distances(points[end_number][None], spot[None])[0])
        if metres <= reach and _can_meet(
            vertices, end_number, after, along, visits[vertices.junction[end_number]] == 1
        ):
            yield Side(end_number, after, along, metres)


def _nearest(point: Points, plane: Points, first: int, last: int) -> tuple[int, float]:
    starts = plane[first:last]
    steps = np.diff(plane[first : last + 1], axis=0)
    along = np.clip(((point - starts) * steps).sum(axis=1) / np.maximum((steps**2).sum(axis=1), 1e-300), 0, 1)
    best = int(np.hypot(*(starts + along[:, None] * steps - point).T).argmin())
    return int(first + best), float(along[best])


def _can_meet(vertices: Vertices, end: int, after: int, along: float, is_dead_end: bool) -> bool:
    """A bridge's dead end may come down to the ground, but no street ends on the side of a bridge or a tunnel."""
    height = vertices.height[after] + along * (vertices.height[after + 1] - vertices.height[after])
    if abs(height - vertices.height[end]) >= CLEARANCE:
        return False
    level = vertices.level[after + round(along)]
    comes_down = is_dead_end and level == 0 and not vertices.lines.exact_levels
    return bool(vertices.is_mark[end] or level == vertices.level[end] or comes_down)


def _rounded_up(metres: float) -> str:
    step = 10.0 ** max(-3, math.floor(math.log10(max(metres, 1e-9))) - 1)
    return f"{math.floor(metres / step + 1) * step:.6g}"


def near_misses(vertices: Vertices, dead_ends: Index, points: Points, ruler: Ruler) -> str:
    """A sentence on the dead ends that nearly meet another line, if there are any."""
    gaps: dict[int, float] = {}
    for side in sides_near(vertices, dead_ends, points, ruler, NEAR_MISS) if len(dead_ends) else ():
        gaps[side.end] = min(side.metres, gaps.get(side.end, side.metres))
    if not gaps:
        return ""
    x, y = vertices.points[min(gaps, key=gaps.__getitem__)][:2]
    count = "1 dead end lies" if len(gaps) == 1 else f"{len(gaps):,} dead ends lie"
    return (
        f"{count} within {NEAR_MISS} m of another line with no junction there, such as at x {x}, y {y}. "
        f"--snap {_rounded_up(max(gaps.values()))} would join them."
    )


def separate_pieces(points: Points, ruler: Ruler, ends: Index, advise: bool) -> str:
    """A sentence on the pieces that the network falls into, if it does. `ends` has each arc's two junctions in turn."""
    piece = pieces(len(points), as_index(ends[::2]), as_index(ends[1::2]))
    lined = np.unique(piece[ends])
    if len(lined) < 2:
        return ""
    if not advise:
        return f"the roads fall into {len(lined):,} pieces that share no node, as those of an extract usually do."
    used = np.flatnonzero(np.isin(piece, lined))
    reach, (one, other, gap) = next(
        ((r, pairs) for r in REACHES if (pairs := near_pairs(points[used], ruler, r))),
        (0, (used[:0], used[:0], points[:0, 0])),
    )
    one = piece[used[one]]
    other = piece[used[other]]
    order = np.flatnonzero(one != other)
    order = order[np.argsort(gap[order])]

    def left(joins: int) -> int:
        return len(np.unique(pieces(len(points), one[order[:joins]], other[order[:joins]])[lined]))

    fewest = left(len(order))
    remedy = f"No two have junctions within {reach:,} m."
    if fewest < len(lined):
        needed = gap[order[bisect_left(range(len(order)), True, key=lambda joins: left(joins + 1) == fewest)]]
        outcome = "join them" if fewest == 1 else f"leave {fewest:,}"
        remedy = f"--snap {_rounded_up(needed)} would {outcome}."
    return f"the network falls into {len(lined):,} pieces, as lines are joined only where they share a vertex. {remedy}"
