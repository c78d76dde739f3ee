"""What the documents that hold a plan share: its marks, its charts and its frames."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from ni_tools.conversion.overlays import overlay_of
from ni_tools.flows.routes.cases import plan_shown
from ni_tools.flows.routes.shown import loads_of
from ni_tools.model.clock import Clock, merged
from ni_tools.model.results import Key, Solution
from ni_tools.model.strikes import hit_by, outages
from ni_tools.model.zones import zone_limits
from ni_tools.reports.columns import Frame, Frames, fields_of, keys_of, times_down
from ni_tools.reports.pictures.charts import scenario_chart, timeline_chart
from ni_tools.reports.pictures.marks import Mark
from ni_tools.reports.pictures.scene import Scene
from ni_tools.reports.sentences import closes, in_periods, resources_of
from ni_tools.reports.views.base import Shown, View


class PlanView(View[Shown]):
    @cached_property
    def solution(self) -> Solution:
        solution = plan_shown(self.document)
        assert solution is not None
        return solution

    def frames(self) -> Frames:
        return {"strikes": self._strikes, "flows": self._flows, "zones": self._zones, **super().frames()}

    def workings(self) -> str:
        return in_periods(self.solution)

    def with_pictures(self) -> View[Any]:
        self.show("routing the flows")
        return type(self)(self.document, self.show, loads_of(self.document))

    def charts_below(self, width: int) -> list[Scene]:
        solution = self.solution
        charts = [timeline_chart(solution, width)] if solution.horizon is not None and solution.strikes else []
        charts += self.delivery_charts(width)
        if len(solution.scenarios) > 1:
            charts.append(scenario_chart(solution, width))
        return charts

    def delivery_charts(self, width: int) -> list[Scene]:
        return []

    def marks(self) -> list[Mark]:
        solution = self.solution
        clock = Clock(self.network, solution.horizon)
        marks = []
        for number, (key, spans) in enumerate(outages(solution).items(), 1):
            mark = Mark(key, "struck", f"#{number}", "struck")
            if solution.horizon is not None:
                times = ", ".join(map(clock.span, merged(spans)))
                mark = mark._replace(text=f"down {times}" if clock.is_real else f"down in {times}", spans=spans)
            marks.append(mark)
            for other in hit_by(self.network, key)[1:]:
                marks.append(
                    Mark(
                        other,
                        "struck",
                        "",
                        mark.text if closes(self.network) else f"{mark.text}, with {key[1]}",
                        mark.spans,
                    )
                )
        return marks

    def map_title(self) -> str:
        if not self.solution.strikes:
            return "Where the flow goes"
        return f"The {self.strikes_called}, and where the flow still goes"

    def _strikes(self) -> Frame:
        strikes = self.solution.strikes
        times = times_down(self.network, self.solution.horizon, strikes)
        columns = fields_of(strikes, "period") | times | fields_of(strikes, "cost")
        return Frame(keys_of(strikes), columns | resources_of(self.network, keys_of(strikes)))

    def _flows(self) -> Frame:
        keys: list[Key] = [("arc", name) for name in self.network.arcs.id]
        return Frame(keys, overlay_of(self.document, keys).columns)

    def _zones(self) -> Frame:
        """A named zone is no node, so then the rows have only ids."""
        zones = self.solution.zones
        nodes = list(map(zone_limits(self.network).__getitem__, (zone.id for zone in zones)))
        fields = ("scenario", "flow") if self.solution.scenarios else ("flow",)
        columns = fields_of(nodes, "supply", "demand") | fields_of(zones, *fields)
        if self.network.names_zones:
            return Frame(None, fields_of(nodes, "id") | columns)
        return Frame([("node", node.id) for node in nodes], columns)
