"""The best flow for each budget."""

from __future__ import annotations

from functools import partial

from ni_tools.model.clock import counted_as
from ni_tools.model.documents import Frontier
from ni_tools.model.numbers import grouped
from ni_tools.reports.blocks import Block, Cell, Lead
from ni_tools.reports.columns import Frame, Frames, Row, fields_of
from ni_tools.reports.pictures.charts import axes
from ni_tools.reports.pictures.scene import Scene, marker
from ni_tools.reports.sentences import (
    amount,
    budgets_in_words,
    in_periods,
    measure,
    premises,
    rounded,
    tolerance,
)
from ni_tools.reports.tables import Tables, strike_list
from ni_tools.reports.views.base import View
from ni_tools.reports.views.solution import solution_row


class FrontierView(View[Frontier]):
    rows_are = "solutions"
    heading = "The worst plan for each budget"

    def blocks(self, tables: Tables) -> list[Block]:
        shown = partial(rounded, self.network)
        rows: list[list[Cell]] = [
            [p.budget, p.spent, shown(p.flow_after), shown(p.lower_bound), p.status, strike_list(p, tables.most and 4)]
            for p in self.document.points
        ]
        columns = ["Budget", "Spent", "Flow", "Bound", "Status", "Strikes"]
        return [Lead(about_frontier(self.document)), tables.sampled("Frontier", columns, rows)]

    def workings(self) -> str:
        return in_periods(self.document.points[-1])

    def rows(self) -> list[Row]:
        return list(map(solution_row, self.document.points))

    def frames(self) -> Frames:
        return {"points": self._points, **super().frames()}

    def charts_above(self, width: int) -> list[Scene]:
        return [frontier_chart(self.document, width)]

    def _points(self) -> Frame:
        return Frame(None, fields_of(self.document.points, "budget", "spent", "flow_after", "lower_bound", "status"))


def about_frontier(frontier: Frontier) -> str:
    points = frontier.points
    last = next(point for point in points if point.flow_after == points[-1].flow_after)
    proved = sum(point.status == "optimal" for point in points)
    verdict = "every point is" if proved == len(points) else f"{proved} of {len(points)} points are"
    before = amount(frontier.network, last.flow_before)
    after = amount(frontier.network, last.flow_after)
    counted = counted_as(frontier.network, last.horizon)
    change = f"falls from {before} to {after}{counted} at a budget of {grouped(last.budget)}"
    change = change if after != before else f"stays at {before}{counted}"
    gaps = ((point.flow_after, point.lower_bound) for point in points if point.status == "optimal")
    terms = premises(frontier.network, last.horizon, last.protected)
    if last.budgets:
        terms = f" Every point also has {budgets_in_words(None, last.budgets)}.{terms}"
    return (
        f"The {measure(frontier.network)} {change}; {verdict} proved "
        f"optimal{tolerance(frontier.network, *gaps)}.{terms}"
    )


def frontier_chart(frontier: Frontier, width: int) -> Scene:
    scene = Scene("The best flow for each budget", 320, width)
    points = frontier.points
    last = float(points[-1].budget)
    pixel = axes(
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
