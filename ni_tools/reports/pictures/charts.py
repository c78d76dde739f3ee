"""The timeline, the delivery curves and the frontier, and which pictures each document gets."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import accumulate

from ni_tools.model.clock import Clock
from ni_tools.model.documents import Clearance, Document, Frontier, Protection, Schedule, solution_of
from ni_tools.model.numbers import Number, total
from ni_tools.model.results import Solution
from ni_tools.model.strikes import outages
from ni_tools.model.times import DAY, HOUR, MINUTE
from ni_tools.questions.deliveries import Deliveries
from ni_tools.reports.clearing import time_taken
from ni_tools.reports.pictures.atlas import NUMBERED, make_atlas
from ni_tools.reports.pictures.network_map import network_map
from ni_tools.reports.pictures.scene import WIDTH, Point, Scene, cross, marker
from ni_tools.reports.sentences import closes, label, measure, street
from ni_tools.reports.tables import partial_periods

LEFT, RIGHT, TOP, BELOW = 150, WIDTH - 24, 14, 70
ROW = 20


ROUND_SECONDS = [own * unit for unit in (1, MINUTE) for own in (1, 2, 5, 10, 15, 30)] + [
    own * HOUR for own in (1, 2, 3, 6, 12)
]


def pictures(document: Document) -> list[Scene]:
    solution = solution_of(document)
    scenes = [frontier_chart(document)] if isinstance(document, Frontier) else []
    scenes += [protection_chart(document)] if isinstance(document, Protection) and document.points else []
    scenes.append(network_map(make_atlas(document)))
    if solution and solution.horizon is not None:
        scenes += [timeline_chart(solution)] if solution.strikes else []
        if isinstance(document, Schedule):
            scenes.append(
                delivery_chart(solution, measure(solution.network), document.delivered_before, document.delivered_after)
            )
            if document.tonnage_before and document.tonnage_after:
                scenes.append(delivery_chart(solution, "tonnage", document.tonnage_before, document.tonnage_after))
    if solution and solution.scenarios[1:]:
        scenes.append(scenario_chart(solution))
    return scenes


def _ticks(top: float, whole: bool) -> list[float]:
    power = 10.0 ** math.floor(math.log10(top / 8))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if top / (power * factor) <= 8)
    step = max(1.0, step) if whole else step
    return [k * step for k in range(int(top / step + 1e-9) + 1)]


def _times(clock: Clock, periods: float) -> dict[float, str]:
    """Round times, by the periods at which they fall."""
    seconds = float(clock.period) * periods
    step = next((own for own in ROUND_SECONDS if seconds / own <= 7), DAY * math.ceil(seconds / DAY / 7))
    return {at / float(clock.period): clock.reading(at) for at in range(0, int(seconds + 1e-6) + 1, step)}


def _axes(
    scene: Scene,
    x_name: str,
    x_top: float,
    y_name: str = "",
    y_top: float = 1,
    whole: bool = True,
    clock: Clock | None = None,
) -> Callable[[float, float], Point]:
    """Draw the axes, and return the map from values to pixels. With a real clock, x counts its periods."""
    bottom, x_top, y_top = (
        scene.height - BELOW,
        max(x_top, 1e-300) if x_top else 1,
        max(y_top, 1e-300) if y_top else 1,
    )

    def pixel(x: float, y: float) -> Point:
        return LEFT + x / x_top * (RIGHT - LEFT), bottom - y / y_top * (bottom - TOP)

    ticks = {tick: f"{tick:,.8g}" for tick in _ticks(x_top, whole)}
    if clock and clock.is_real:
        ticks = _times(clock, x_top)
        x_name = "time since the start, in hours" + (
            ", minutes and seconds" if clock.at(0).count(":") > 1 else " and minutes"
        )
    for tick, text in ticks.items():
        scene.draw("grid", [[pixel(tick, 0), pixel(tick, y_top)]])
        scene.write(pixel(tick, 0)[0], bottom + 13, text, "middle")
    for tick in _ticks(y_top, y_top >= 8) if y_name else []:
        scene.draw("grid", [[pixel(0, tick), pixel(x_top, tick)]])
        scene.write(LEFT - 8, pixel(0, tick)[1], f"{tick:,.8g}", "end")
    scene.draw("axis", [[pixel(0, y_top), pixel(0, 0), pixel(x_top, 0)]])
    scene.write((LEFT + RIGHT) / 2, bottom + 32, x_name, "middle", most=60)
    scene.write(12, (TOP + bottom) / 2, y_name)
    return pixel


def timeline_chart(solution: Solution) -> Scene:
    rows = list(outages(solution).items())
    part = f" (the first {NUMBERED} of {len(rows)})" if len(rows) > NUMBERED else ""
    scene = Scene(
        f"{'Closures' if closes(solution.network) else 'Strikes and repairs'}{part}",
        TOP + ROW * len(rows[:NUMBERED]) + 4 + BELOW,
    )
    clock = Clock(solution.network, solution.horizon)
    pixel = _axes(scene, "period", (solution.horizon or 0) + 1, clock=clock)
    for row, (key, spans) in enumerate(rows[:NUMBERED]):
        y = TOP + ROW * (row + 0.5)
        scene.write(12, y, f"#{row + 1} {street(solution.network, *key) or label(*key)}", most=19)
        partial = partial_periods(solution, key)
        for span in spans:
            top = [(pixel(t + step, 0)[0], y + 7 - 14 * float(partial.get(t, 1))) for t in span for step in (0, 1)]
            bar = [
                (top[0][0], y + 7),
                *(top if partial else (top[0], top[-1])),
                (top[-1][0], y + 7),
                (top[0][0], y + 7),
            ]
            scene.draw("down", [bar], f"{label(*key)}: down {clock.span(span)}")
        scene.draw("cross", [line for span in spans for line in cross((pixel(span.start, 0)[0], y), 4)])
    scene.legend([("down", "down, from × until repair" + "; height is the share lost" * solution.network.layered)])
    return scene


def scenario_chart(solution: Solution) -> Scene:
    scene, chances = Scene("The spread over scenarios", 280), [s.probability for s in solution.network.scenarios]
    top = float(max(scenario.flow_before for scenario in solution.scenarios))
    pixel, whole = (
        _axes(scene, "chance of no more, %", 100, solution.network.flow_unit or "flow", top),
        float(total(chances)),
    )
    for style, field in (("before", "flow_before"), ("after", "flow_after")):
        pairs = sorted(zip((float(getattr(s, field)) for s in solution.scenarios), map(float, chances), strict=True))
        steps = zip(pairs, accumulate(chance for _, chance in pairs), strict=True)
        scene.draw(style, [[pixel(100 * x / whole, flow) for (flow, own), upto in steps for x in (upto - own, upto)]])
    scene.legend([("before", "with no strikes"), ("after", "with the strikes")])
    return scene


def delivery_chart(solution: Solution, what: str, before: Sequence[Number], after: Sequence[Number]) -> Scene:
    clock = Clock(solution.network, solution.horizon)
    scene = Scene(f"Delivered by each {'time' if clock.is_real else 'period'}" + f": {what}" * (what != "flow"), 280)
    counted = solution.network.flow_unit if what == "flow" else None
    pixel = _axes(scene, "period", len(before), counted or what.split()[-1], float(before[-1]), clock=clock)
    for style, curve in (("before", before), ("after", after)):
        scene.draw(style, [[pixel(t + step, float(flow)) for t, flow in enumerate(curve) for step in (0, 1)]])
    scene.legend([("before", "with no strikes"), ("after", "with the strikes")])
    return scene


def clearance_chart(clearance: Clearance, curves: Deliveries) -> Scene:
    network, scene = clearance.network, Scene("How many are out", 300)
    ends, top = [period + 1 for period in curves.periods], float(max(curves.before[-1], clearance.amount))
    pixel = _axes(
        scene, "periods", ends[-1], network.flow_unit or "flow", top, clock=Clock(network, curves.periods[-1])
    )
    scene.draw("head", [[pixel(x, float(clearance.amount)) for x in (0, ends[-1])]])
    for style, curve, first in (
        ("before", curves.before, clearance.horizon_before),
        ("after", curves.after, clearance.horizon_after),
    ):
        scene.draw(style, [[pixel(0, 0), *map(pixel, ends, map(float, curve))]])
        if first is not None:
            x, y = pixel(first + 1, float(clearance.amount))
            scene.draw("proved", [marker("proved", (x, y), 3.5)])
            if style == "after" or clearance.horizon_after is None or x < RIGHT - 90:  # or the two would overlap
                scene.write(x, y - 11, time_taken(network, first), "end", bold=True)
    scene.legend([("before", "with no strikes"), ("after", "with the worst plan"), ("head", "the amount")])
    return scene


def protection_chart(protection: Protection) -> Scene:
    scene, points = Scene("The guarantee for each protection budget", 320), protection.points
    pixel = _axes(
        scene,
        "protection budget",
        len(points) - 1,
        protection.network.flow_unit or "flow",
        float(protection.solution.flow_before),
    )
    unproved = any(point.status != "optimal" for point in points)
    if unproved:
        scene.draw("before", [[pixel(x, float(p.upper_bound)) for x, p in enumerate(points)]])
    scene.draw(
        "after",
        [[pixel(min(x + step, len(points) - 1), float(p.guaranteed)) for x, p in enumerate(points) for step in (0, 1)]],
    )
    for style, status in (("proved", "optimal"), ("unproved", "feasible")):
        centres = [pixel(x, float(p.guaranteed)) for x, p in enumerate(points) if p.status == status]
        scene.draw(style, [marker(style, centre, 3.5 if len(points) < 80 else 1.5) for centre in centres])
    doubts = [("unproved", "not proved"), ("before", "upper bound")]
    scene.legend([("after", "guaranteed"), ("proved", "proved optimal"), *(doubts if unproved else [])])
    return scene


def frontier_chart(frontier: Frontier) -> Scene:
    scene, points = Scene("The best flow for each budget", 320), frontier.points
    last = float(points[-1].budget)
    pixel = _axes(
        scene,
        "budget",
        last,
        frontier.network.flow_unit or "flow",
        float(points[0].flow_before),
        all(p.budget == int(p.budget) for p in points),
    )
    ends = [*(float(point.budget) for point in points[1:]), last]
    unproved = any(point.status != "optimal" for point in points)
    if unproved:
        scene.draw("before", [[pixel(float(p.budget), float(p.lower_bound)) for p in points]])
    steps = ((x, float(p.flow_after)) for p, end in zip(points, ends, strict=True) for x in (float(p.budget), end))
    scene.draw("after", [[pixel(*step) for step in steps]])
    for style, status in (("proved", "optimal"), ("unproved", "feasible")):
        centres = [pixel(float(p.budget), float(p.flow_after)) for p in points if p.status == status]
        scene.draw(style, [marker(style, centre, 3.5 if len(points) < 80 else 1.5) for centre in centres])
    doubts = [("unproved", "not proved"), ("before", "lower bound")]
    scene.legend([("after", "flow left"), ("proved", "proved optimal"), *(doubts if unproved else [])])
    return scene
