"""Makes a network of lines that name no nodes, by joining their ends."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from ni_tools.building.geometry.crs import Points, Ruler, as_array, metres_per_degree
from ni_tools.building.geometry.lines import Line, Point
from ni_tools.errors import InputError, warn
from ni_tools.kernels.arrays import Index, as_index, ranges
from ni_tools.kernels.reach import pieces
from ni_tools.model.numbers import Number

PAIRS_PER_POINT, MORE_PAIRS = 8, 3_000_000
"""The most pairs of ends that are measured."""
REACHES = (10_000, 1000, 100, 10, 1, 0.01)
"""How far to look for the gaps between pieces, in metres: the first that is cheap enough."""


def _near_pairs(points: Points, ruler: Ruler, reach: float) -> tuple[Index, Index, Points] | None:
    """The pairs of points within this reach, and their distances. None if there would be too many."""
    per_unit = [max(1.0, metres_per_degree(np.abs(points[:, 1]).max())[0]), 110_000] if ruler.degrees else [1, 1]
    flat = (points - points.min(axis=0)) * per_unit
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
    one, other = order[run % len(keys)], order[firsts[run] + step]
    distance = ruler.distances(points[one], points[other])
    near = distance <= reach
    return one[near], other[near], distance[near]


def join_ends(
    lines: Sequence[Line], marks: Sequence[Point], crs: str | None, snap: Number | None
) -> tuple[list[int], list[Point]]:
    """The junction of each mark, then of each line's first and last point in turn. Then where each junction is.

    Junctions are numbered as they first appear. Ends within `snap` metres of one another are one, and so on in a chain.
    """
    ends = [*marks, *(point for line in lines for point in (line[0], line[-1]))]
    _, first, spot = np.unique(as_array(ends).view(np.complex128).ravel() + 0, return_index=True, return_inverse=True)
    distinct = [ends[i] for i in first.tolist()]
    ruler, joined = Ruler(crs, distinct), np.arange(len(first), dtype=np.int32)
    points = ruler.placed(distinct, needed=bool(snap))
    if snap:
        if (pairs := _near_pairs(points, ruler, float(snap))) is None:
            raise InputError("this is so far that it would join most of the map. Give fewer metres.", "--snap")
        joined = pieces(len(points), *pairs[:2])
    junction = joined[spot]
    _warn_of_pieces(points, ruler, joined, as_index(junction[len(marks) :]))
    _, seen, number = np.unique(junction, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(seen))[number].tolist(), [ends[i] for i in np.sort(seen).tolist()]


def _warn_of_pieces(points: Points, ruler: Ruler, joined: Index, ends: Index) -> None:
    piece = pieces(len(points), as_index(ends[::2]), as_index(ends[1::2]))[joined]
    lined = np.unique(piece[ends])
    if len(lined) < 2:
        return
    used = np.flatnonzero(np.isin(piece, lined))
    reach, (one, other, gap) = next(
        ((r, pairs) for r in REACHES if (pairs := _near_pairs(points[used], ruler, r))),
        (0, (used[:0], used[:0], points[:0, 0])),
    )
    one, other = piece[used[one]], piece[used[other]]
    order = np.flatnonzero(one != other)
    order = order[np.argsort(gap[order])]

    def left(joins: int) -> int:
        return len(np.unique(pieces(len(points), one[order[:joins]], other[order[:joins]])[lined]))

    fewest = left(len(order))
    remedy = f"No two have ends within {reach:,} m."
    if fewest < len(lined):
        needed = gap[order[bisect_left(range(len(order)), True, key=lambda joins: left(joins + 1) == fewest)]]
        step = 10.0 ** max(-3, math.floor(math.log10(max(needed, 1e-9))) - 1)
        outcome = "join them" if fewest == 1 else f"leave {fewest:,}"
        remedy = f"--snap {math.floor(needed / step + 1) * step:.6g} would {outcome}."
    warn(f"the network falls into {len(lined):,} pieces, as lines are joined only where their ends meet. {remedy}")
