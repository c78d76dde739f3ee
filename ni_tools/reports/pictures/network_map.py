"""The still picture of a network, with its terminals, its flow, its marks and its remaining cut."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from ni_tools.model.results import Key
from ni_tools.model.zones import terminals_on_a_map
from ni_tools.reports.pictures.atlas import DETAILED, INVENTED, NAMED_MARKS, Atlas
from ni_tools.reports.pictures.lettering import Lettering
from ni_tools.reports.pictures.marks import NUMBERED, lowest_first
from ni_tools.reports.pictures.scene import (
    AREAS,
    FLOW_WIDTHS,
    MARKS,
    ROAD_STYLES,
    WIDTH,
    Line,
    Point,
    Scene,
    cross,
    marker,
)
from ni_tools.reports.sentences import cut_called, known_as, street

MARGIN = 56
TALLEST = 560
DOTTED = 1500
BADGE = 7
NAMED_ZONES = 30
NAMED_ROADS = 12
FEW_TERMINALS = 40
"""More are only dots, under the streets."""
SCALE_BAR = 150
"""The most pixels that it takes."""
FOOT = 52
"""For the scale and the key."""


class _Layout:
    """Where everything lies in the picture."""

    def __init__(self, atlas: Atlas) -> None:
        network = atlas.network
        nodes = len(atlas.points)
        self._left, self._top, *sides = atlas.focus
        self._across, down = (max(side, 1e-9) for side in sides)
        self.scale = min((WIDTH - 2 * MARGIN) / self._across, (TALLEST - 160 * atlas.detailed) / down)
        self.height = down * self.scale + 130
        self.at = dict(zip(network.node_index, map(self.pixel, atlas.points.tolist()), strict=True))
        self.size = 5 if atlas.detailed else 2.5 if nodes <= 450 else 1.5 if nodes <= DOTTED else 0.5
        curved = atlas.detailed and not network.has_real_times  # a real road keeps its course
        self.lines = {
            network.arcs.id[i]: _arc_line(list(map(self.pixel, line)), atlas.lanes.get(i, 0), self.size, curved)
            for i, line in atlas.lines.items()
        }

    def pixel(self, point: list[float]) -> Point:
        return WIDTH / 2 + (point[0] - self._left - self._across / 2) * self.scale, 46 + (
            point[1] - self._top
        ) * self.scale

    def outline(self, key: Key, reach: float) -> Line:
        return self.lines[key[1]] if key[0] == "arc" else marker("", self.at[key[1]], self.size + reach)

    def centre(self, key: Key) -> Point:
        return _along(self.lines[key[1]], 0.5)[0] if key[0] == "arc" else self.at[key[1]]


def network_map(atlas: Atlas) -> Scene:
    layout = _Layout(atlas)
    scene = Scene(atlas.title, layout.height, atlas=atlas)
    terminals = dict(zip(("source", "sink"), terminals_on_a_map(atlas.network), strict=True))
    are_few = sum(map(len, terminals.values())) <= FEW_TERMINALS
    _fill_areas(scene, atlas, layout.pixel)
    if not are_few:
        _draw_terminals(scene, layout, {role: names for role, names in terminals.items() if role not in atlas.outlines})
    _draw_arcs(scene, atlas, layout)
    if len(atlas.points) <= (DETAILED if atlas.streets else DOTTED):
        scene.draw("node", [marker("node", point, layout.size) for point in layout.at.values()])
    if are_few:
        _draw_terminals(scene, layout, terminals)
    scene.draw(
        "stranded", [marker("", layout.at[home.node], 4 if len(atlas.trapped) < 100 else 2) for home in atlas.trapped]
    )

    lettering = Lettering(scene, scene.height - FOOT)
    _draw_marks(scene, atlas, layout, lettering)
    _name_the_rest(atlas, layout, lettering, [*terminals["source"], *terminals["sink"]])
    if atlas.focus[2:] != atlas.extent:
        _crop(scene)
    _draw_scale(scene, atlas, layout.scale)
    scene.legend(
        key_of(atlas, [role for role, names in terminals.items() if names and (are_few or role not in atlas.outlines)])
    )
    return scene


def _crop(scene: Scene) -> None:
    def is_inside(line: Line) -> bool:
        return all(0 <= x <= WIDTH and 0 <= y <= scene.height - FOOT for x, y in line)

    scene.shapes = [shape._replace(lines=list(filter(is_inside, shape.lines))) for shape in scene.shapes]


def key_of(atlas: Atlas, terminals: list[str]) -> list[tuple[str, str]]:
    """Each style that needs a word, and that word."""
    key = [(role, role) for role in terminals]
    key += [(f"{role}-area", AREAS[f"{role}-area"]) for role in atlas.outlines]
    if "main-road" in atlas.road_styles.values():
        key.append(("main-road", "main road"))
    key += [("flow3", "flow")] * bool(atlas.flows)
    key += [("closed", "closed by a hazard")] * bool(atlas.closed or atlas.network.arcs.uses("closed_seconds"))
    key += [("stranded", "some do not get out")] * bool(atlas.trapped)
    key += [("pocket", "one way out")] * bool(atlas.shaded)
    key += [(style, MARKS[style]) for style in dict.fromkeys(mark.style for mark in atlas.marks)]
    return key + [("cut", cut_called(atlas.network))] * bool(atlas.cut)


def _draw_terminals(scene: Scene, layout: _Layout, terminals: dict[str, list[str]]) -> None:
    size = max(0.8, min(6, 22 / math.sqrt(sum(map(len, terminals.values())) or 1)))
    for role, names in terminals.items():
        scene.draw(role, [marker(role, layout.at[name], size) for name in names])


def _draw_arcs(scene: Scene, atlas: Atlas, layout: _Layout) -> None:
    arcs = atlas.network.arcs
    lines = layout.lines
    for style in ROAD_STYLES:
        scene.draw(style, [lines[arcs.id[i]] for i, own in atlas.road_styles.items() if own == style])
    _draw_outlines(scene, atlas, layout.pixel)
    _draw_flows(scene, atlas, lines)
    scene.draw("pocket", [lines[arcs.id[i]] for i in atlas.shaded])
    timed = [i for i in atlas.lines if arcs.closed_seconds[i]]
    scene.draw("closed", [lines[arcs.id[i]] for i in (*atlas.closed, *timed)])
    if atlas.detailed and not atlas.streets:
        scene.draw("head", [_arrowhead(lines[arc.id]) for arc in arcs if arc.directed and arc.id in lines])
    scene.draw("cut", [layout.outline(key, 6) for key in atlas.cut if key[0] == "node" or key[1] in lines])


def _draw_marks(scene: Scene, atlas: Atlas, layout: _Layout, lettering: Lettering) -> None:
    """Last, so that nothing hides a short arc. The other arcs of a strike or of a street get no badge."""
    for mark in lowest_first(atlas.marks):
        scene.draw(
            mark.style, [layout.outline(mark.subject, 5)], f"{known_as(atlas.network, *mark.subject)}: {mark.text}"
        )
    for mark in reversed(atlas.badges):
        centre = layout.centre(mark.subject)
        scene.draw(f"{mark.style}-badge", [marker("", centre, BADGE)])
        scene.draw("cross", cross(centre, 3.2) if mark.style == "struck" else [])
    for mark in (mark for mark in atlas.badges if mark.label != mark.number):
        lettering.keep_clear(layout.centre(mark.subject), BADGE)
    for zone in atlas.zones[:NAMED_ZONES]:
        lettering.put(", ".join(filter(None, (zone.name, zone.note))), layout.pixel(zone.centre), 0, bold=True, rings=3)
    for mark in atlas.badges[:NUMBERED]:
        lettering.put(
            mark.label, layout.centre(mark.subject), BADGE + 1, bold=True, rings=1 if mark.label == mark.number else 6
        )
    for front in atlas.fronts:
        lettering.put(front.text, layout.pixel(front.place), 0, rings=2)


def _name_the_rest(atlas: Atlas, layout: _Layout, lettering: Lettering, terminals: list[str]) -> None:
    zones = {zone.name for zone in atlas.zones}
    for name in [] if atlas.streets else layout.at if atlas.detailed else terminals if len(terminals) <= 6 else []:
        if name not in zones:
            lettering.put(name, layout.at[name], 9, rings=3)

    arcs = atlas.network.arcs
    lengths: Counter[str] = Counter()
    longest: dict[str, tuple[float, str]] = {}
    for i, name in atlas.streets.items():
        if atlas.detailed or atlas.road_styles[i] != "street":
            line = layout.lines[arcs.id[i]]
            lengths[name] += round(length := math.dist(line[0], line[-1]))
            longest[name] = max(longest.get(name, (0, "")), (length, arcs.id[i]))
    marked = {street(atlas.network, *mark.subject) for mark in atlas.marks[:NAMED_MARKS]}
    for name, _ in lengths.most_common(None if atlas.detailed else NAMED_ROADS):
        if name not in marked:
            lettering.put(name, layout.centre(("arc", longest[name][1])), 3)


def _fill_areas(scene: Scene, atlas: Atlas, pixel: Callable[[list[float]], Point]) -> None:
    """Tint each area, so that a hole is not taken for the area itself. A hole is joined to its edge by a hair."""
    for role, rings in atlas.outlines.items():
        import shapely

        polygons: list[list[Line]] = []
        for ring in (ring for ring in rings if len(ring.points) > 3):
            if not (ring.is_hole and polygons):
                polygons.append([])
            polygons[-1].append(list(map(pixel, ring.points)))
        whole = shapely.make_valid([shapely.Polygon(shell, holes) for shell, *holes in polygons] or [shapely.Polygon()])
        shown = shapely.intersection(whole, shapely.box(4, 4, WIDTH - 4, scene.height - FOOT))
        pieces = (piece for piece in shapely.get_parts(shapely.get_parts(shown)) if piece.area)
        lines: list[Line] = []
        for piece in map(shapely.geometry.polygon.orient, pieces):
            edge: list[Any] = list(piece.exterior.coords)
            lines.append([*edge, *(point for hole in piece.interiors for point in (*hole.coords, edge[0]))])
        scene.draw(f"{role}-tint", lines)


def _draw_outlines(scene: Scene, atlas: Atlas, pixel: Callable[[list[float]], Point]) -> None:
    """Each ring is cut off at the edge of the picture."""
    for role, rings in atlas.outlines.items():
        import shapely

        whole = shapely.MultiLineString([list(map(pixel, ring.points)) for ring in rings])
        pieces = shapely.get_parts(shapely.clip_by_rect(whole, 4, 4, WIDTH - 4, scene.height - FOOT))
        scene.draw(f"{role}-area", [shapely.get_coordinates(piece).tolist() for piece in pieces])


def _draw_scale(scene: Scene, atlas: Atlas, scale: float) -> None:
    y = scene.height - 38
    if atlas.invented:
        scene.write(12, y, INVENTED, most=100)
    elif atlas.metres:
        most = SCALE_BAR / scale * atlas.metres
        power = 10.0 ** math.floor(math.log10(most))
        metres = max(factor * power for factor in (1, 2, 5) if factor * power <= most)
        end = 12 + metres / atlas.metres * scale
        scene.draw("axis", [[(12, y - 5), (12, y), (end, y), (end, y - 5)]])
        scene.write(end + 6, y - 2, f"{metres / 1000:,g} km" if metres >= 1000 else f"{metres:g} m")


def _draw_flows(scene: Scene, atlas: Atlas, lines: dict[str, Line]) -> None:
    after = (
        {name: float(flow) for (kind, name), flow in atlas.flows[1].totals.items() if kind == "arc"}
        if atlas.flows
        else {}
    )
    top = max(after.values(), default=0) or 1
    classes = [list[Line]() for _ in FLOW_WIDTHS]
    for name in after.keys() & lines.keys():
        classes[min(len(classes) - 1, int(after[name] / top * len(classes)))].append(lines[name])
    for number, members in enumerate(classes):
        scene.draw(f"flow{number}", sorted(members))  # type: ignore[type-var]


def _arc_line(line: list[Point], lane: float, size: float, curved: bool) -> Line:
    x0, y0 = line[0]
    x1, y1 = line[-1]
    length = math.hypot(x1 - x0, y1 - y0)
    if length < 1e-9 and len(line) == 2:
        radius = 7 + 5 * lane if curved else size
        return [
            (x0 + radius * math.sin(k * math.pi / 6), y0 + radius * (1 - math.cos(k * math.pi / 6))) for k in range(13)
        ]
    bowed = curved and len(line) == 2
    aside = lane * (22 if bowed else size) / max(length, 1e-9)
    dx = (y0 - y1) * aside
    dy = (x1 - x0) * aside
    if not (bowed and lane):
        return [(x + dx, y + dy) for x, y in line]
    steps = [(k / 10, k * (10 - k) / 25) for k in range(11)]
    return [(x0 + (x1 - x0) * t + dx * bow, y0 + (y1 - y0) * t + dy * bow) for t, bow in steps]


def _along(line: Line, share: float) -> tuple[Point, float]:
    """The point at this share of the line's length, and the line's angle there."""
    left = share * sum(math.dist(*pair) for pair in pairwise(line))
    for (x0, y0), (x1, y1) in pairwise(line):
        if left <= (step := math.hypot(x1 - x0, y1 - y0)) and step:
            return (x0 + (x1 - x0) * left / step, y0 + (y1 - y0) * left / step), math.atan2(y1 - y0, x1 - x0)
        left -= step
    return line[-1], 0


def _arrowhead(line: Line) -> Line:
    (x, y), angle = _along(line, 0.78)
    left, right = ((x - 8 * math.cos(angle + turn), y - 8 * math.sin(angle + turn)) for turn in (0.5, -0.5))
    return [left, (x, y), right]
