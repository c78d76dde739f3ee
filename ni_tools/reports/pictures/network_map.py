"""The still picture of a network, with its terminals, its flow, its marks and its remaining cut."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import pairwise

from ni_tools.model.results import Key
from ni_tools.model.zones import gathers, terminals_on_a_map
from ni_tools.reports.pictures.atlas import INVENTED, Atlas
from ni_tools.reports.pictures.marks import NUMBERED
from ni_tools.reports.pictures.scene import FLOW_WIDTHS, MARKS, WIDTH, Line, Point, Scene, cross, marker
from ni_tools.reports.sentences import cut_called, street

MARGIN = 56
TALLEST = 560
DOTTED = 1500
BADGE = 7
NAMED_DISTRICTS = 12
NAMED_MARKS = 5
SCALE_BAR = 150
"""The most pixels that it takes."""


def network_map(atlas: Atlas) -> Scene:
    network = atlas.network
    detailed = atlas.detailed
    nodes = len(atlas.points)
    across, down = (max(side, 1e-9) for side in atlas.extent)
    scale = min((WIDTH - 2 * MARGIN) / across, (TALLEST - 160 * detailed) / down)
    scene = Scene(atlas.title, down * scale + 130, atlas=atlas)

    def pixel(point: list[float]) -> Point:
        return WIDTH / 2 + (point[0] - across / 2) * scale, 46 + point[1] * scale

    at = dict(zip(network.node_index, map(pixel, atlas.points.tolist()), strict=True))
    size = 5 if detailed else 2.5 if nodes <= 450 else 1.5 if nodes <= DOTTED else 0.5
    curved = detailed and not network.has_real_times  # a real road keeps its course
    lines = {
        network.arcs.id[i]: _arc_line(list(map(pixel, line)), atlas.lanes.get(i, 0), size, curved)
        for i, line in atlas.lines.items()
    }

    def outline(key: Key, reach: float) -> Line:
        return lines[key[1]] if key[0] == "arc" else marker("", at[key[1]], size + reach)

    scene.draw("arc", list(lines.values()))
    _draw_outlines(scene, atlas, pixel)
    _draw_flows(scene, atlas, lines)
    scene.draw("pocket", [lines[network.arcs.id[i]] for i in atlas.shaded])
    scene.draw("closed", [lines[network.arcs.id[i]] for i in atlas.closed])
    if detailed and not atlas.streets:
        scene.draw("head", [_arrowhead(lines[arc.id]) for arc in network.arcs if arc.directed and arc.id in lines])
    scene.draw("cut", [outline(key, 6) for key in atlas.cut if key[0] == "node" or key[1] in lines])
    if nodes <= DOTTED:
        scene.draw("node", [marker("node", point, size) for point in at.values()])
    sources, sinks = terminals_on_a_map(network)
    terminals = [*sources, *sinks]
    for style, names in (("source", sources), ("sink", sinks)):
        scene.draw(style, [marker(style, at[name], max(1.2, min(6, 22 / math.sqrt(len(terminals))))) for name in names])
    numbered = [mark for mark in atlas.marks if mark.number]
    badge: Point = (-WIDTH, -WIDTH)
    for mark in atlas.marks:  # last, so that nothing hides a short arc
        kind, name = mark.subject
        line = outline(mark.subject, 5)
        x, y = _along(line, 0.5)[0] if kind == "arc" else at[name]
        scene.draw(mark.style, [line], f"{name}: {mark.text}")
        is_long = mark.style == "protected" and len(atlas.marks) - len(numbered) > NAMED_MARKS
        if not mark.number and (is_long or math.dist(badge, (x, y)) < BADGE):  # as on a street's other direction
            continue
        badge = x, y
        scene.draw(f"{mark.style}-badge", [marker("", (x, y), BADGE)])
        scene.draw("cross", cross((x, y), 3.2) if mark.style == "struck" else [])
        if mark.number and len(numbered) <= NUMBERED:
            if kind == "arc" and (detailed or (atlas.streets and len(numbered) <= NAMED_MARKS)):
                scene.write(
                    x, y - 17, f"{mark.number} {street(network, kind, name) or name}", "middle", bold=True, most=32
                )
            else:
                scene.write(x + 8, y + 15, mark.number, bold=True)
    districts = [node.id for node in network.zones if gathers(node)]
    _name_streets(scene, atlas, lines)
    for name in [] if atlas.streets else at if detailed else terminals if len(terminals) <= 6 else []:
        if name not in districts:
            scene.write(at[name][0], at[name][1] - 17, name, "middle", most=16)
    for name in districts if len(districts) <= NAMED_DISTRICTS else []:
        scene.write(at[name][0], at[name][1] + 16, name, "middle", bold=True, most=20)
    _draw_scale(scene, atlas, scale)
    key = [(style, style) for style, names in (("source", sources), ("sink", sinks)) if names]
    key += [("flow3", "flow left") if atlas.flows else ("arc", "arc")] + [("closed", "closed")] * bool(atlas.closed)
    key += [("pocket", "one way out")] * bool(atlas.shaded)
    key += [(style, MARKS[style]) for style in dict.fromkeys(mark.style for mark in atlas.marks)]
    scene.legend(key + [("cut", cut_called(network))] * bool(atlas.cut))
    return scene


def _draw_outlines(scene: Scene, atlas: Atlas, pixel: Callable[[list[float]], Point]) -> None:
    """Each ring is cut off at the edge of the picture."""
    for role, rings in atlas.outlines.items():
        import shapely

        whole = shapely.MultiLineString([list(map(pixel, ring)) for ring in rings])
        pieces = shapely.get_parts(shapely.clip_by_rect(whole, 4, 4, WIDTH - 4, scene.height - 52))
        scene.draw(f"{role}-area", [shapely.get_coordinates(piece).tolist() for piece in pieces])


def _name_streets(scene: Scene, atlas: Atlas, lines: dict[str, Line]) -> None:
    """On a small map, each street is named beside its most level piece, unless a mark names it."""
    arcs = atlas.network.arcs
    best: dict[str, tuple[float, Point]] = {}
    for i, name in atlas.streets.items() if atlas.detailed else ():
        x0, _ = lines[arcs.id[i]][0]
        x1, _ = lines[arcs.id[i]][-1]
        best[name] = max(best.get(name, (-1, (0, 0))), (abs(x1 - x0), _along(lines[arcs.id[i]], 0.5)[0]))
    marked = {street(atlas.network, *mark.subject) for mark in atlas.marks if mark.number}
    for name, (across, (x, y)) in best.items():
        if name not in marked:
            scene.write(*((x, y - 11, name, "middle") if across > 40 else (x + 7, y, name, "start")))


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
