"""What a map shows, before it is drawn: where everything lies, what flows, and what is marked."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice

import numpy as np

from ni_tools.building.geometry.crs import Ruler, as_array, could_be_degrees, crs_of, in_one_piece
from ni_tools.building.geometry.lines import OUTLINES, shape_in
from ni_tools.errors import InputError
from ni_tools.expansion.loads import Loads, loads
from ni_tools.formats.contents import is_wgs84
from ni_tools.formats.text.absent import ABSENT
from ni_tools.model.document import Document
from ni_tools.model.holdings import network_of, solution_of
from ni_tools.model.network import Network
from ni_tools.model.results import Key
from ni_tools.model.streets import CLOSED, closed_arcs, name_in
from ni_tools.model.zones import gathering_arcs
from ni_tools.reports.pictures.marks import Mark
from ni_tools.reports.pictures.positions import Points, own_positions, positions

MOST_ARCS = 100_000
DETAILED = 40
"""Up to so many nodes, each has its name, and arcs have arrowheads."""
INVENTED = "The nodes have no positions, so this layout is invented. It is no map."
SIZE = 100_000
"""The longer side of the map, in its own units."""


@dataclass(frozen=True)
class Atlas:
    """x runs right and y down, from 0."""

    network: Network
    points: Points
    lines: dict[int, list[list[float]]]
    """For each arc that is shown, from tail to head."""
    lanes: dict[int, float]
    """Arcs between the same nodes keep to their own right, each in its lane. An arc alone has none."""
    extent: tuple[float, float]
    flows: tuple[Loads, Loads] | None
    cut: list[Key]
    marks: list[Mark]
    horizon: int | None
    title: str
    closed: list[int]
    shaded: list[int]
    outlines: dict[str, list[list[list[float]]]]
    """The rings of the areas, by role."""
    metres: float | None
    """In one of its units, if that is known."""
    invented: bool
    """The nodes have no positions of their own."""

    @property
    def detailed(self) -> bool:
        return len(self.points) <= DETAILED

    @cached_property
    def streets(self) -> dict[int, str]:
        """The name of each arc that is shown and has one. Where there are any, the nodes' ids are left out."""
        return {i: name for i in self.lines if (name := name_in(self.network.arcs.meta[i]))}


class _Projection:
    """From a quarter of the network's coordinates to the map's, in which the points given just fit."""

    def __init__(self, network: Network, points: Points, is_own: bool) -> None:
        crs = crs_of(network.meta) if is_own else None
        self._in_degrees = bool(crs and is_wgs84(crs) and could_be_degrees(4 * points))
        self._wraps = self._in_degrees and in_one_piece(degrees := 4 * points) is not degrees
        self._stretch = np.array([np.cos(np.radians(4 * points[:, 1].mean())) if self._in_degrees else 1, -1])
        flat = self._flat(points)
        self._corner = flat.min(axis=0)
        self._size = max(float(np.ptp(flat, axis=0).max()), 1e-300)
        self.metres = self._metres(crs, points) if crs and self._size > 1e-300 else None

    def _flat(self, points: Points) -> Points:
        unwrapped = np.column_stack([points[:, 0] % 90, points[:, 1]]) if self._wraps else points
        return np.asarray(unwrapped * self._stretch)

    def __call__(self, points: Points) -> Points:
        return np.asarray((self._flat(points) - self._corner) / self._size * SIZE)

    def _metres(self, crs: str, points: Points) -> float | None:
        """Measured northwards from the middle, over a thousandth of the map."""
        middle = 4 * np.median(points, axis=0)
        ends = np.array([middle, middle + np.array([0, 4 * self._size / 1000])])
        with suppress(InputError):
            if (ruler := Ruler(crs, ends.tolist())).known:
                return float(ruler.distances(*np.split(ruler.located(ends), 2))[0]) / (SIZE / 1000) or None
        return None


def _outlines(network: Network, project: _Projection) -> dict[str, list[list[list[float]]]]:
    given = network.meta.get(OUTLINES) if isinstance(network.meta, dict) else None
    found: dict[str, list[list[list[float]]]] = {}
    for role in ("source", "sink", CLOSED) if isinstance(given, dict) else ():
        rings = given.get(role) if given and isinstance(given.get(role), list) else None
        shapes = [shape for ring in rings or () if (shape := shape_in({"shape": ring})) is not ABSENT]
        found[role] = [project(as_array(shape) / 4).clip(-100 * SIZE, 100 * SIZE).tolist() for shape in shapes]
    return {role: rings for role, rings in found.items() if rings}


def _lanes(network: Network, lines: dict[int, list[list[float]]]) -> dict[int, float]:
    tails, heads = network.ends
    routes = {i: (*sorted((tails[i], heads[i])), *sorted(map(tuple, line[1:-1]))) for i, line in lines.items()}
    sharing = Counter(routes.values())
    seen = Counter[object]()
    lanes = {}
    for i, route in routes.items():
        if sharing[route] > 1:
            lanes[i] = seen[route, tails[i]] + 0.5
            seen[route, tails[i]] += 1
    return lanes


def make_atlas(document: Document, marks: list[Mark], shaded: list[int], title: str) -> Atlas:
    network = network_of(document)
    solution = solution_of(document)
    flows = loads(solution) if solution else None
    cut = list(dict.fromkeys((entry.kind, entry.id) for entry in solution.cut if not entry.limit)) if solution else []
    first = chain((mark.subject for mark in marks), cut, *(side.totals for side in flows or ()))
    wanted = chain((network.arc_index[name] for kind, name in first if kind == "arc"), range(len(network.arcs)))
    ways_in = gathering_arcs(network)
    shown = sorted(islice((i for i in dict.fromkeys(wanted) if i not in ways_in), MOST_ARCS))

    given = own_positions(network)
    tails, heads = network.ends
    points = positions(network, given)
    shapes = (
        {} if given is None else {i: shape for i in shown if (shape := shape_in(network.arcs.meta[i])) is not ABSENT}
    )
    every = np.concatenate([points, as_array(list(chain.from_iterable(shapes.values()))) / 4])
    project = _Projection(network, every, is_own=given is not None)
    every = project(every)
    places = every[: len(points)].tolist()
    bends = iter(every[len(points) :].tolist())
    lines = {
        i: list(islice(bends, len(shapes[i]))) if i in shapes else [places[tails[i]], places[heads[i]]] for i in shown
    }
    across, down = every.max(axis=0).tolist()
    return Atlas(
        network=network,
        points=every[: len(points)],
        lines=lines,
        lanes=_lanes(network, lines),
        extent=(across, down),
        flows=flows,
        cut=cut,
        marks=marks,
        horizon=solution.horizon if solution else None,
        title=title + f" ({MOST_ARCS:,} of the arcs)" * (len(lines) == MOST_ARCS),
        closed=[i for i in closed_arcs(network) if i in lines],
        shaded=[i for i in shaded if i in lines],
        outlines={} if given is None else _outlines(network, project),
        metres=project.metres,
        invented=given is None,
    )
