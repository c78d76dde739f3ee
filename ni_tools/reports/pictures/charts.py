"""The timeline, the delivery curves and the frontier, and which pictures each document gets."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import accumulate

from ni_tools.model.documents import Clearance, Document, Frontier, Protection, Schedule, solution_of
from ni_tools.model.numbers import Number, total
from ni_tools.model.results import Solution
from ni_tools.model.strikes import outages
from ni_tools.model.times import HOUR, MINUTE, spoken
from ni_tools.questions.deliveries import Deliveries
from ni_tools.reports.clearing import time_taken
from ni_tools.reports.content import partial_periods, runs
from ni_tools.reports.pictures.atlas import NUMBERED, make_atlas
from ni_tools.reports.pictures.network_map import network_map
from ni_tools.reports.pictures.scene import WIDTH, Point, Scene, cross, marker
from ni_tools.reports.sentences import label, measure, street

LEFT, RIGHT, TOP, BELOW = 150, WIDTH - 24, 14, 70
ROW = 20


def pictures(document: Document) -> list[Scene]:
    solution = solution_of(document)
    scenes = [frontier_chart(document)] if isinstance(document, Frontier) else []
    scenes += [protection_chart(document)] if isinstance(document, Protection) and document.points else []
    scenes.append(network_map(make_atlas(document)))
    if solution and solution.horizon is not None:
        scenes += [timeline_chart(solution)] if solution.strikes else []
        if isinstance(document, Schedule):
            scenes.append(
                delivery_chart(
                    measure(solution.network), _periods(solution), document.delivered_before, document.delivered_after
                )
            )
            if document.tonnage_before and document.tonnage_after:
                scenes.append(
                    delivery_chart("tonnage", _periods(solution), document.tonnage_before, document.tonnage_after)
                )
    if solution and solution.scenarios[1:]:
        scenes.append(scenario_chart(solution))
    return scenes


def _periods(solution: Solution) -> str:
    return f"periods of {spoken(solution.period_seconds)}" if solution.period_seconds else "period"


def _ticks(top: float, whole: bool) -> list[float]:
    power = 10.0 ** math.floor(math.log10(top / 8))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if top / (power * factor) <= 8)
    step = max(1.0, step) if whole else step
    return [k * step for k in range(int(top / step + 1e-9) + 1)]


def _axes(
    scene: Scene, x_name: str, x_top: float, y_name: str = "", y_top: float = 1, whole: bool = True
) -> Callable[[float, float], Point]:
    """Draw the axes, and return the map from values to pixels."""
    bottom, x_top, y_top = (
        scene.height - BELOW,
        max(x_top, 1e-300) if x_top else 1,
        max(y_top, 1e-300) if y_top else 1,
    )

    def pixel(x: float, y: float) -> Point:
        return LEFT + x / x_top * (RIGHT - LEFT), bottom - y / y_top * (bottom - TOP)

    for tick in _ticks(x_top, whole):
        scene.draw("grid", [[pixel(tick, 0), pixel(tick, y_top)]])
        scene.write(pixel(tick, 0)[0], bottom + 13, f"{tick:,.8g}", "middle")
    for tick in _ticks(y_top, y_top >= 8) if y_name else []:
        scene.draw("grid", [[pixel(0, tick), pixel(x_top, tick)]])
        scene.write(LEFT - 8, pixel(0, tick)[1], f"{tick:,.8g}", "end")
    scene.draw("axis", [[pixel(0, y_top), pixel(0, 0), pixel(x_top, 0)]])
    scene.write((LEFT + RIGHT) / 2, bottom + 32, x_name, "middle")
    scene.write(12, (TOP + bottom) / 2, y_name)
    return pixel


def timeline_chart(solution: Solution) -> Scene:
    rows = list(outages(solution).items())
    part = f" (the first {NUMBERED} of {len(rows)})" if len(rows) > NUMBERED else ""
    scene = Scene(f"Strikes and repairs{part}", TOP + ROW * len(rows[:NUMBERED]) + 4 + BELOW)
    pixel = _axes(scene, _periods(solution), (solution.horizon or 0) + 1)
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
            scene.draw("down", [bar], f"{label(*key)}: down in {runs(span)}")
        scene.draw("cross", [line for span in spans for line in cross((pixel(span.start, 0)[0], y), 4)])
    scene.legend([("down", "down, from × until repair" + "; height is the share lost" * solution.network.layered)])
    return scene


def scenario_chart(solution: Solution) -> Scene:
    scene, chances = Scene("The spread over scenarios", 280), [s.probability for s in solution.network.scenarios]
    top = float(max(scenario.flow_before for scenario in solution.scenarios))
    pixel, whole = _axes(scene, "chance of no more, %", 100, "flow", top), float(total(chances))
    for style, field in (("before", "flow_before"), ("after", "flow_after")):
        pairs = sorted(zip((float(getattr(s, field)) for s in solution.scenarios), map(float, chances), strict=True))
        steps = zip(pairs, accumulate(chance for _, chance in pairs), strict=True)
        scene.draw(style, [[pixel(100 * x / whole, flow) for (flow, own), upto in steps for x in (upto - own, upto)]])
    scene.legend([("before", "with no strikes"), ("after", "with the strikes")])
    return scene


def delivery_chart(what: str, periods: str, before: Sequence[Number], after: Sequence[Number]) -> Scene:
    scene = Scene("Delivered by each period" + f": {what}" * (what != "flow"), 280)
    pixel = _axes(scene, periods, len(before), what.split()[-1], float(before[-1]))
    for style, curve in (("before", before), ("after", after)):
        scene.draw(style, [[pixel(t + step, float(flow)) for t, flow in enumerate(curve) for step in (0, 1)]])
    scene.legend([("before", "with no strikes"), ("after", "with the strikes")])
    return scene


def clearance_chart(clearance: Clearance, curves: Deliveries) -> Scene:
    network, scene = clearance.network, Scene("How many are out", 300)
    length = float(network.period_seconds or 0) * (curves.periods[-1] + 1)
    unit, name = next(
        ((own, name) for own, name in ((HOUR, "hours"), (MINUTE, "minutes")) if length >= 4 * own), (1, "seconds")
    )
    step = float(network.period_seconds) / unit if network.period_seconds else 1
    ends = [step * (period + 1) for period in curves.periods]
    top = float(max(curves.before[-1], clearance.amount))
    pixel = _axes(scene, name if length else "periods", ends[-1], network.flow_unit or "flow", top)
    scene.draw("head", [[pixel(x, float(clearance.amount)) for x in (0, ends[-1])]])
    for style, curve, first in (
        ("before", curves.before, clearance.horizon_before),
        ("after", curves.after, clearance.horizon_after),
    ):
        scene.draw(style, [[pixel(0, 0), *map(pixel, ends, map(float, curve))]])
        if first is not None:
            x, y = pixel(step * (first + 1), float(clearance.amount))
            scene.draw("proved", [marker("proved", (x, y), 3.5)])
            if style == "after" or clearance.horizon_after is None or x < RIGHT - 90:  # or the two would overlap
                scene.write(x, y - 11, time_taken(network, first), "end", bold=True)
    scene.legend([("before", "with no strikes"), ("after", "with the worst plan"), ("head", "the amount")])
    return scene


def protection_chart(protection: Protection) -> Scene:
    scene, points = Scene("The guarantee for each protection budget", 320), protection.points
    pixel = _axes(scene, "protection budget", len(points) - 1, "flow", float(protection.solution.flow_before))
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
        scene, "budget", last, "flow", float(points[0].flow_before), all(p.budget == int(p.budget) for p in points)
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
