"""The picture of a network, with its terminals, its strikes and its remaining cut."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np

from ni_tools.model.network import Network
from ni_tools.model.results import Solution
from ni_tools.model.strikes import outages
from ni_tools.report.content import runs
from ni_tools.report.positions import positions
from ni_tools.report.scene import WIDTH, Line, Point, Scene, cross, marker
from ni_tools.report.sentences import label

MARGIN, TALLEST = 56, 560
DETAILED = 40
"""Up to so many nodes, each has its name, and arcs have arrowheads."""
DOTTED = 1500
MOST_ARCS = 100_000
NUMBERED = 40


def network_map(network: Network, solution: Solution | None) -> Scene:
    points = positions(network)
    points -= points.min(axis=0)
    across, down = np.maximum(points.max(axis=0), 1e-300)
    detailed = len(points) <= DETAILED
    scale = min((WIDTH - 2 * MARGIN) / across, (TALLEST - 160 * detailed) / down)
    scene = Scene("The network", down * scale + 120, horizon=solution.horizon if solution else None)
    pixels = (points - [across / 2, down]) * [scale, -scale] + [WIDTH / 2, 46]
    at: dict[str, Point] = dict(zip(network.node_index, map(tuple, pixels.tolist()), strict=True))
    size = 5 if detailed else 2.5 if len(points) <= 450 else 1.5

    seen: Counter[tuple[str, str]] = Counter()
    pairs = Counter(map(frozenset, zip(network.arcs.tail, network.arcs.head, strict=True)))
    lines: dict[str, Line] = {}
    for name, tail, head in zip(network.arcs.id, network.arcs.tail, network.arcs.head, strict=True):
        lane = seen[tail, head] + 0.5 if pairs[frozenset((tail, head))] > 1 else 0
        seen[tail, head] += 1
        lines[name] = _arc_line(at[tail], at[head], lane * (22 if detailed else size), detailed)
    if len(lines) > MOST_ARCS:
        scene.title += f" (its first {MOST_ARCS:,} arcs)"
    scene.draw("arc", list(lines.values())[:MOST_ARCS])
    if detailed:
        scene.draw("arc", [_arrowhead(lines[arc.id]) for arc in network.arcs if arc.directed])

    struck = outages(solution) if solution else {}
    cut = dict.fromkeys((entry.kind, entry.id) for entry in solution.cut) if solution else {}
    scene.draw("cut", [lines[name] if kind == "arc" else marker("", at[name], size + 6) for kind, name in cut])
    crosses = []
    for number, ((kind, name), spans) in enumerate(struck.items(), 1):
        periods = f": down in {runs(t for span in spans for t in span)}" if scene.horizon is not None else ""
        line = lines[name] if kind == "arc" else marker("", at[name], size + 5)
        centre = line[len(line) // 2] if kind == "arc" else at[name]
        scene.draw("struck", [line], label(kind, name) + periods, spans)
        crosses.append((cross(centre), label(kind, name) + periods, spans))
        if len(struck) <= NUMBERED:
            if detailed and kind == "arc":
                scene.write(centre[0], centre[1] - 15, f"#{number} {name}", "middle", bold=True, most=20)
            else:
                scene.write(centre[0] + 7, centre[1] + 15, f"#{number}", bold=True)
    if len(points) <= DOTTED:
        scene.draw("node", [marker("node", point, size) for point in at.values()])
    for style, names in (("source", network.sources), ("sink", network.sinks)):
        scene.draw(style, [marker(style, at[name], 6) for name in names])
    for shape in crosses:
        scene.draw("cross", *shape)
    terminals = [*network.sources, *network.sinks]
    for name in at if detailed else terminals if len(terminals) <= 6 else []:
        scene.write(at[name][0], at[name][1] - 17, name, "middle", most=16)
    key = [("source", "source"), ("sink", "sink"), ("arc", "arc")]
    scene.legend(key + [("struck", "struck")] * bool(struck) + [("cut", "remaining cut")] * bool(cut))
    return scene


def _arc_line(start: Point, end: Point, aside: float, curved: bool) -> Line:
    """Arcs between the same nodes keep to their own right, each in its lane."""
    (x0, y0), (x1, y1) = start, end
    length = math.hypot(x1 - x0, y1 - y0)
    if length < 1e-9:
        radius = 7 + aside / 4
        return [
            (x0 + radius * math.sin(k * math.pi / 6), y0 + radius * (1 - math.cos(k * math.pi / 6))) for k in range(13)
        ]
    dx, dy = (y0 - y1) / length * aside, (x1 - x0) / length * aside
    steps = [(k / 10, k * (10 - k) / 25) for k in range(11)] if curved else [(0, 1), (0.5, 1), (1, 1)]
    return [(x0 + (x1 - x0) * t + dx * bow, y0 + (y1 - y0) * t + dy * bow) for t, bow in steps]


def _arrowhead(line: Line) -> Line:
    (x0, y0), (x, y) = line[7], line[8]
    angle = math.atan2(y - y0, x - x0)
    left, right = ((x - 9 * math.cos(angle + turn), y - 9 * math.sin(angle + turn)) for turn in (0.5, -0.5))
    return [left, (x, y), right]
