"""What a map shows, before it is drawn: where everything lies, what flows, and what is marked."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from ni_tools.building.geometry.crs import Ruler, as_array, could_be_degrees, crs_of, in_one_piece
from ni_tools.building.geometry.lines import outlines_in, shape_in
from ni_tools.building.outlines import ROLES, Ring
from ni_tools.errors import InputError
from ni_tools.flows.loads import Loads
from ni_tools.flows.routes.cases import Case, cases_of, plan_shown
from ni_tools.formats.contents import is_wgs84
from ni_tools.formats.text.absent import ABSENT
from ni_tools.kernels.arrays import Reals
from ni_tools.model.document import Document
from ni_tools.model.documents import Clearance
from ni_tools.model.holdings import network_of
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number
from ni_tools.model.results import Key
from ni_tools.model.streets import CLOSED, closed_arcs, name_in
from ni_tools.model.times import spoken
from ni_tools.model.zones import gathering_arcs, gathers, zone_limits, zone_of
from ni_tools.reports.headcount import Trapped, trapped_at_home
from ni_tools.reports.pictures.marks import Mark
from ni_tools.reports.pictures.positions import Points, own_positions, positions
from ni_tools.reports.sentences import street

MOST_ARCS = 100_000
DETAILED = 40
"""Up to so many nodes, each has its name, and arcs have arrowheads."""
INVENTED = "The nodes have no positions, so this layout is invented. It is no map."
SIZE = 100_000
"""The longer side of the map, in its own units."""


MAIN_ROADS = ("motorway", "trunk", "primary")
MINOR_ROADS = ("secondary", "tertiary")
MOST_NAMED_ZONES = 200
MOST_FRONTS = 30
NAMED_MARKS = 5


class Highlights(NamedTuple):
    """What a document wants its map to show."""

    title: str
    marks: list[Mark]
    shaded: list[int]
    zone_notes: dict[str, str]
    flows: tuple[Loads, ...]
    surroundings: list[str]


class Area(NamedTuple):
    name: str
    note: str
    centre: list[float]


class Front(NamedTuple):
    """Where a hazard's time is written."""

    text: str
    place: list[float]
    start: Number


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
    flows: tuple[Loads, ...]
    """Without the strikes and with them, if there is a plan."""
    cut: list[Key]
    marks: list[Mark]
    horizon: int | None
    last_moment: int
    """Real time is shown up to the end of the last period, and so is a clearing."""
    title: str
    closed: list[int]
    shaded: list[int]
    outlines: dict[str, list[Ring]]
    """The rings of the areas, by role."""
    zones: list[Area]
    """The zones and shelters that have names of their own, the greatest first."""
    at_home: tuple[dict[str, Reals], ...]
    """For each of the flows, by zone and moment."""
    trapped: list[Trapped]
    """The homes that some never leave, under the plan."""
    has_a_plan: bool
    """Some strike makes its two flows differ."""
    surroundings: list[int]
    """The numbers of the nodes that it first shows, if it does not show everything."""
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

    @cached_property
    def focus(self) -> tuple[float, float, float, float]:
        """The left, top, width and height of what it first shows: all, or else what is shaded, or its zones."""
        if not (self.shaded or self.surroundings) or self.detailed:
            return 0, 0, *self.extent
        rows = [*self.shaded, *self.closed, *(i for i in self.lines if self.network.arcs.closed_seconds[i])]
        rows += [self.network.arc_index[name] for kind, name in (mark.subject for mark in self.marks) if kind == "arc"]
        drawn = (point for i in (rows if self.surroundings else self.shaded) for point in self.lines.get(i, ()))
        points = np.array([*drawn, *self.points[self.surroundings].tolist()])
        margin = max(float(np.ptp(points, axis=0).max()) / (8 if self.surroundings else 4), SIZE / 50)
        left, top = (points.min(axis=0) - margin).clip(0).tolist()
        right, bottom = np.minimum(points.max(axis=0) + margin, self.extent).tolist()
        return left, top, right - left, bottom - top

    @cached_property
    def badges(self) -> list[Mark]:
        """The marks that get a badge, each with its label, the most important first. A few have their street's name."""
        found = []
        for position, mark in enumerate(mark for mark in self.marks if mark.has_badge):
            kind, name = mark.subject
            is_named = kind == "arc" and (self.detailed or (self.streets and position < NAMED_MARKS))
            label = f"{mark.number} {street(self.network, kind, name) or name}" if is_named else mark.number
            found.append(mark._replace(label=mark.label or label))
        return found

    @cached_property
    def fronts(self) -> list[Front]:
        """For each time at which a hazard gets somewhere, a place on the edge that is new then, and is first shown."""
        rings = [ring for ring in self.outlines.get(CLOSED, ()) if not ring.is_hole]
        if not any(ring.start for ring in rings):
            return []
        import shapely

        left, top, across, down = self.focus
        edges = {
            start: shapely.MultiLineString([ring.points for ring in rings if ring.start == start])
            for start in sorted({ring.start for ring in rings})[:MOST_FRONTS]
        }
        found = []
        for start, edge in edges.items():
            others = shapely.union_all([other for other in edges.values() if other is not edge]).buffer(across / 200)
            inside = shapely.clip_by_rect(edge, left, top, left + across, top + down)
            if pieces := list(shapely.get_parts(inside.difference(others))) or list(shapely.get_parts(inside)):
                longest = max(pieces, key=lambda piece: piece.length)
                if start and longest.length:
                    middle = longest.interpolate(0.3, normalized=True)
                    found.append(Front(spoken(start), [middle.x, middle.y], start))
        return found

    @cached_property
    def road_styles(self) -> dict[int, str]:
        """By class, where the arcs have classes."""
        metas = self.network.arcs.meta
        classes = {i: metas[i].get("highway") if isinstance(metas[i], dict) else None for i in self.lines}
        if not any(classes.values()):
            return dict.fromkeys(self.lines, "arc")
        return {i: _road_style(str(road_class).removesuffix("_link")) for i, road_class in classes.items()}

    @cached_property
    def ways_back(self) -> dict[int, int]:
        """For each direction of a street that one strike closes both ways, the other."""
        arcs = self.network.arcs
        pairs = ((i, self.network.arc_index[leader]) for i in self.lines if (leader := arcs.struck_with[i]))
        back = {
            i: j for i, j in pairs if j in self.lines and (arcs.tail[i], arcs.head[i]) == (arcs.head[j], arcs.tail[j])
        }
        return back | {j: i for i, j in back.items()}


def _road_style(road_class: str) -> str:
    return "main-road" if road_class in MAIN_ROADS else "minor-road" if road_class in MINOR_ROADS else "street"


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


def _outlines(network: Network, project: _Projection) -> dict[str, list[Ring]]:
    def projected(ring: Ring) -> Ring:
        return ring._replace(points=project(as_array(ring.points) / 4).clip(-100 * SIZE, 100 * SIZE).tolist())

    return {role: list(map(projected, rings)) for role in ROLES if (rings := outlines_in(network, role))}


def _zones(network: Network, points: Points, notes: dict[str, str]) -> list[Area]:
    members: dict[str, list[int]] = {}
    for node in network.zone_nodes:
        if node.zone is not None or gathers(node):
            members.setdefault(zone_of(node), []).append(network.node_index[node.id])
    limits = zone_limits(network)
    by_size = sorted(members, key=lambda name: limits[name].supply or limits[name].demand or 0, reverse=True)
    return [Area(name, notes.get(name, ""), _middle(points[members[name]])) for name in by_size[:MOST_NAMED_ZONES]]


def _middle(points: Points) -> list[float]:
    """Return the point that is nearest to the mean. The mean itself may lie outside a zone that curves."""
    return list(points[np.hypot(*(points - points.mean(axis=0)).T).argmin()].tolist())


def _at_home(loads: Loads, case: Case) -> dict[str, Reals]:
    """A zone is left out if this flow does not take the fair amount from it, which the tables give."""
    gone = {zone: stay[0] - stay[-1] for zone, stay in loads.homes.at_home.items()}
    is_fair = {zone: abs(amount - float(case.by_zone.get(zone, amount))) < 0.5 for zone, amount in gone.items()}
    return {zone: stay for zone, stay in loads.homes.at_home.items() if is_fair[zone]}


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


def make_atlas(document: Document, highlights: Highlights) -> Atlas:
    title, marks, shaded, zone_notes, flows, surroundings = highlights
    network = network_of(document)
    solution = plan_shown(document)
    cut = list(dict.fromkeys((entry.kind, entry.id) for entry in solution.cut if not entry.limit)) if solution else []
    first = chain((mark.subject for mark in marks), cut, *(side.totals for side in flows))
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
        last_moment=(solution.horizon or 0) + bool(isinstance(document, Clearance) or network.period_seconds)
        if solution
        else 0,
        title=title + f" ({MOST_ARCS:,} of the arcs)" * (len(lines) == MOST_ARCS),
        closed=[i for i in closed_arcs(network) if i in lines],
        shaded=[i for i in shaded if i in lines],
        outlines={} if given is None else _outlines(network, project),
        zones=_zones(network, every, zone_notes),
        at_home=tuple(map(_at_home, flows, cases_of(document))) if flows else (),
        trapped=trapped_at_home(network, flows[1].homes.left) if flows and network.names_zones else [],
        has_a_plan=bool(solution and solution.strikes),
        surroundings=[network.node_index[name] for name in surroundings],
        metres=project.metres,
        invented=given is None,
    )
