"""Axes, and the charts of a plan: its timeline, its deliveries and its spread over scenarios."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import accumulate

from ni_tools.model.clock import Clock
from ni_tools.model.numbers import Number, total
from ni_tools.model.results import Solution
from ni_tools.model.strikes import outages
from ni_tools.model.times import DAY, HOUR, MINUTE
from ni_tools.reports.pictures.marks import NUMBERED
from ni_tools.reports.pictures.scene import WIDTH, Point, Scene, cross
from ni_tools.reports.sentences import closes, known_as, label
from ni_tools.reports.tables import partial_periods

LEFT, NARROW_LEFT = 150, 56
MARGIN = 24
TOP = 14
BELOW = 70
ROW = 20


ROUND_SECONDS = [count * unit for unit in (1, MINUTE) for count in (1, 2, 5, 10, 15, 30)] + [
    count * HOUR for count in (1, 2, 3, 6, 12)
]


def _ticks(top: float, whole: bool, most: int = 8, bottom: float = 0) -> list[float]:
    height = top - bottom
    power = 10.0 ** math.floor(math.log10(height / most))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if height / (power * factor) <= most)
    step = max(1.0, step) if whole else step
    return [k * step for k in range(math.ceil(bottom / step), int(top / step + 1e-9) + 1)]


def _times(clock: Clock, periods: float, most: int) -> dict[float, str]:
    """Round times, by the periods at which they fall."""
    seconds = float(clock.period) * periods
    step = next((length for length in ROUND_SECONDS if seconds / length <= most), DAY * math.ceil(seconds / DAY / most))
    return {at / float(clock.period): clock.reading(at) for at in range(0, int(seconds + 1e-6) + 1, step)}


def axes(
    scene: Scene,
    x_name: str,
    x_top: float,
    y_name: str = "",
    y_top: float = 1,
    whole: bool = True,
    clock: Clock | None = None,
    y_bottom: float = 0,
    x_text: Callable[[float], str] = "{:,.8g}".format,
) -> Callable[[float, float], Point]:
    """Draw the axes, and return the map from values to pixels. With a real clock, x counts its periods."""
    is_narrow = scene.width < WIDTH
    left = NARROW_LEFT if is_narrow else LEFT
    right = scene.width - MARGIN
    top = TOP + ROW * bool(is_narrow and y_name)
    bottom = scene.height - BELOW
    x_top = max(x_top, 1e-300) if x_top else 1
    y_top = max(y_top, 1e-300) if y_top > y_bottom else y_bottom + 1

    def pixel(x: float, y: float) -> Point:
        return left + x / x_top * (right - left), bottom - (y - y_bottom) / (y_top - y_bottom) * (bottom - top)

    ticks = {tick: x_text(tick) for tick in _ticks(x_top, whole, 5 if is_narrow else 8)}
    if clock and clock.is_real:
        ticks = _times(clock, x_top, 4 if is_narrow else 7)
        x_name = "time since the start, in hours" + (
            ", minutes and seconds" if clock.at(0).count(":") > 1 else " and minutes"
        )
    for tick, text in ticks.items():
        scene.draw("grid", [[pixel(tick, y_bottom), pixel(tick, y_top)]])
        scene.write(pixel(tick, 0)[0], bottom + 13, text, "middle")
    for tick in _ticks(y_top, y_top - y_bottom >= 8, bottom=y_bottom) if y_name else []:
        scene.draw("grid", [[pixel(0, tick), pixel(x_top, tick)]])
        scene.write(left - 8, pixel(0, tick)[1], f"{tick:,.8g}", "end")
    scene.draw("axis", [[pixel(0, y_top), pixel(0, y_bottom), pixel(x_top, y_bottom)]])
    scene.write(scene.width / 2 if is_narrow else (left + right) / 2, bottom + 32, x_name, "middle", most=60)
    scene.write(12, TOP if is_narrow else (top + bottom) / 2, y_name)
    return pixel


def timeline_chart(solution: Solution, width: int) -> Scene:
    """Each bar has its name above it."""
    rows = list(outages(solution).items())
    part = f" (the first {NUMBERED} of {len(rows)})" if len(rows) > NUMBERED else ""
    scene = Scene(
        f"{'Closures' if closes(solution.network) else 'Strikes and repairs'}{part}",
        TOP + 2 * ROW * len(rows[:NUMBERED]) + 4 + BELOW,
        width,
    )
    clock = Clock(solution.network, solution.horizon)
    pixel = axes(scene, "period", (solution.horizon or 0) + 1, clock=clock)
    for row, (key, spans) in enumerate(rows[:NUMBERED]):
        y = TOP + ROW * (2 * row + 1.5)
        start = pixel(0, 0)[0] + 6
        scene.write(
            start, y - ROW + 2, f"#{row + 1} {known_as(solution.network, *key)}", most=int((width - start) / 6.4)
        )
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
    scene.legend([("down", "down, from × until repair" + "; height is the share" * solution.network.layered)])
    return scene


def scenario_chart(solution: Solution, width: int) -> Scene:
    scene = Scene("The spread over scenarios", 280, width)
    chances = [s.probability for s in solution.network.scenarios]
    top = float(max(scenario.flow_before for scenario in solution.scenarios))
    pixel = axes(scene, "chance of no more, %", 100, solution.network.flow_unit or "flow", top)
    whole = float(total(chances))
    for style, field in (("before", "flow_before"), ("after", "flow_after")):
        pairs = sorted(zip((float(getattr(s, field)) for s in solution.scenarios), map(float, chances), strict=True))
        steps = zip(pairs, accumulate(chance for _, chance in pairs), strict=True)
        scene.draw(
            style, [[pixel(100 * x / whole, flow) for (flow, chance), upto in steps for x in (upto - chance, upto)]]
        )
    scene.legend([("before", "with no strikes"), ("after", "with the strikes")])
    return scene


def delivery_chart(
    solution: Solution, what: str, before: Sequence[Number], after: Sequence[Number], width: int
) -> Scene:
    clock = Clock(solution.network, solution.horizon)
    scene = Scene(
        f"Delivered by each {'time' if clock.is_real else 'period'}" + f": {what}" * (what != "flow"), 280, width
    )
    counted = solution.network.flow_unit if what == "flow" else None
    pixel = axes(scene, "period", len(before), counted or what.split()[-1], float(before[-1]), clock=clock)
    for style, curve in [("before", before)] * bool(solution.strikes) + [("after", after)]:
        scene.draw(style, [[pixel(t + step, float(flow)) for t, flow in enumerate(curve) for step in (0, 1)]])
    called = "closures" if closes(solution.network) else "strikes"
    scene.legend([("before", f"with no {called}"), ("after", f"with the {called}")] if solution.strikes else [])
    return scene
