"""Makes a network of lines that name no nodes, by cutting them wherever they meet."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain, islice
from operator import eq
from typing import Any, NamedTuple

import numpy as np

from ni_tools.building.geometry.crs import Points, Ruler, in_one_piece
from ni_tools.building.geometry.gaps import NEAR_MISS, Side, near_misses, near_pairs, separate_pieces, sides_near
from ni_tools.building.geometry.lines import Line, Point, flat
from ni_tools.building.geometry.vertices import CLEARANCE, Lines, Vertices
from ni_tools.errors import InputError, note, warn
from ni_tools.kernels.arrays import Index, as_index
from ni_tools.kernels.paths import pieces
from ni_tools.model.numbers import Number


class Joined(NamedTuple):
    """The pieces of the lines, each from one junction to the next."""

    line: list[int]
    shapes: list[Line]
    spans: list[tuple[float, float]]
    """Where each starts and ends, as shares of its line's length."""
    ends: list[int]
    """The junctions of each piece's first and last point in turn."""
    marks: list[int]
    """The junction of each mark."""
    places: list[Point]
    names: list[Any] | None
    """The id of each junction, if the lines gave their vertices ids."""
    continues: list[bool]
    """For each piece, whether only a private line parts it from the one before."""


def join_lines(lines: Lines, marks: Sequence[Point], crs: str | None, snap: Number | None) -> Joined:
    """Ends within `snap` metres of one another are one, and so on in a chain. An end also joins a line that near."""
    lines = _with_marks(_without_repeats(lines), marks)
    vertices = Vertices(lines)
    ruler = Ruler(crs, flat(vertices.points))
    points = ruler.located(vertices.position, needed=bool(snap))
    points = in_one_piece(points) if ruler.degrees else points
    if snap:
        _join_near_ends(vertices, points, ruler, float(snap))
        ends = np.flatnonzero(vertices.is_end)
        one_of_each = as_index(ends[np.unique(vertices.junction[ends], return_index=True)[1]])
        if sides := list(sides_near(vertices, one_of_each, points, ruler, float(snap))):
            vertices, points = _through_ends(vertices, points, sides)
    return _cut(vertices, points, ruler, len(marks))


def _without_repeats(lines: Lines) -> Lines:
    """A vertex that is given twice in a row is no junction of a line with itself."""
    shapes = list(lines.shapes)
    names = lines.names and list(lines.names)
    for row, keys in enumerate(lines.names or lines.shapes):
        if len(keys) > 2 and any(map(eq, keys, keys[1:])):
            kept = [i for i, key in enumerate(keys) if not i or key != keys[i - 1]]
            kept = kept if kept[1:] else [0, 1]
            shapes[row] = [shapes[row][i] for i in kept]
            if names:
                names[row] = [keys[i] for i in kept]
    return lines._replace(shapes=shapes, names=names)


def _with_marks(lines: Lines, marks: Sequence[Point]) -> Lines:
    """The marks come first, so that their junctions do."""
    levels = lines.levels and [(0.0, 0.0)] * len(marks) + lines.levels
    return lines._replace(shapes=[*([mark] for mark in marks), *lines.shapes], levels=levels)


def _join_near_ends(vertices: Vertices, points: Points, ruler: Ruler, snap: float) -> None:
    """Two junctions on different levels stay apart, unless one is a dead end."""
    ends = np.flatnonzero(vertices.is_end)
    junctions, first = np.unique(vertices.junction[ends], return_index=True)
    if (pairs := near_pairs(points[ends[first]], ruler, snap)) is None:
        raise InputError("this is so far that it would join most of the map. Give fewer metres.", "--snap")
    one = junctions[pairs[0]]
    other = junctions[pairs[1]]
    visits = np.bincount(vertices.junction)
    has_dead_end = (np.minimum(visits[one], visits[other]) == 1) & (not vertices.lines.exact_levels)
    meet = has_dead_end | ~vertices.differ(ends[first[pairs[0]]], ends[first[pairs[1]]])
    vertices.junction = pieces(len(visits), as_index(one[meet]), as_index(other[meet]))[vertices.junction]


def _through_ends(vertices: Vertices, points: Points, sides: list[Side]) -> tuple[Vertices, Points]:
    """Bend each line through the ends that lie near its side."""
    sides = sorted(sides, key=lambda side: (side.after, side.along))
    before = [side.after + 1 for side in sides]
    copied = np.insert(np.arange(len(points)), before, [side.end for side in sides])
    sizes = np.bincount(np.insert(vertices.line, before, vertices.line[before]))

    def by_line(values: list[Any]) -> list[list[Any]]:
        ordered = iter([values[vertex] for vertex in copied.tolist()])
        return [list(islice(ordered, size)) for size in sizes.tolist()]

    names = vertices.lines.names and by_line(list(chain.from_iterable(vertices.lines.names)))
    bent = Vertices(vertices.lines._replace(shapes=by_line(vertices.points), names=names))
    bent.junction = vertices.junction[copied]
    return bent, points[copied]


def _cut(vertices: Vertices, points: Points, ruler: Ruler, marks: int) -> Joined:
    visits = np.bincount(vertices.junction)[vertices.junction]
    cuts = np.flatnonzero(vertices.is_end | (visits > 1) | vertices.at_stops())
    within = vertices.line[cuts[:-1]] == vertices.line[cuts[1:]]
    first = cuts[:-1][within]
    last = cuts[1:][within]
    line = vertices.line[first]

    # Junctions are numbered as they first appear, and those at the ends of lines before any other.
    is_public = ~np.array([False] * marks + (vertices.lines.is_private or [False] * (len(vertices.first) - marks)))[
        vertices.line
    ]
    public_visits = np.bincount(vertices.junction, is_public)[vertices.junction]
    is_a_public_cut = is_public & (vertices.is_end | (public_visits > 1) | vertices.at_stops())
    ranked = cuts[np.lexsort((~vertices.is_end[cuts], ~is_a_public_cut[cuts]))]
    junctions, seen = np.unique(vertices.junction[ranked], return_index=True)
    number = np.zeros(vertices.junction.max() + 1, np.int32)
    number[junctions[np.argsort(seen)]] = np.arange(len(junctions))
    shown = ranked[np.sort(seen)]
    ends = number[vertices.junction[np.column_stack([first, last]).ravel()]]

    steps = ruler.distances(points[:-1], points[1:]) * (vertices.line[:-1] == vertices.line[1:])
    covered = np.append(0, np.cumsum(steps))
    start = covered[vertices.first[line]]
    whole = covered[vertices.last[line]] - covered[vertices.first[line]]
    spans = [
        np.divide(covered[at] - start, whole, where=whole > 0, out=np.full(len(at), end))
        for at, end in ((first, 0.0), (last, 1.0))
    ]

    # A short stub is near the line that it leaves, and so is whatever passes there.
    is_long = covered[last] - covered[first] > 2 * NEAR_MISS
    loose = np.append(first[is_long], last[is_long])
    of_pieces = separate_pieces(points[shown], ruler, ends, advise=vertices.lines.names is None)
    _report(vertices, as_index(loose[visits[loose] == 1]), points, ruler, of_pieces)

    level = flat(vertices.points)
    names = vertices.lines.names and list(chain.from_iterable(vertices.lines.names))
    return Joined(
        (line - marks).tolist(),
        [level[a : b + 1] for a, b in zip(first.tolist(), last.tolist(), strict=True)],
        list(zip(spans[0].tolist(), spans[1].tolist(), strict=True)),
        ends.tolist(),
        number[vertices.junction[:marks]].tolist(),
        [level[vertex] for vertex in shown.tolist()],
        names and [names[vertex] for vertex in shown.tolist()],
        (is_public & ~is_a_public_cut)[first].tolist(),
    )


def _report(vertices: Vertices, dead_ends: Index, points: Points, ruler: Ruler, of_pieces: str) -> None:
    """Where ids say what meets, a gap is no doubt about the reading. An extract always has some."""
    say = warn if vertices.lines.names is None else note
    for sentence in filter(None, (of_pieces, near_misses(vertices, dead_ends, points, ruler))):
        say(sentence)
    if vertices.kept_apart:
        note(f"at {vertices.kept_apart:,} places, lines that end at one spot are on different levels, and do not meet.")
    if vertices.joined_across:
        warn(
            f"at {vertices.joined_across:,} places, a line ends where others do, but at a height that differs by "
            f"{CLEARANCE} m or more. They were joined. If they are on different levels, move that end."
        )
