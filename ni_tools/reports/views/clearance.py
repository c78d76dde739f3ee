"""How long it takes until the amount has arrived."""

from __future__ import annotations

from functools import cached_property, partial
from math import ceil

from ni_tools.model.clock import Clock
from ni_tools.model.documents import Clearance, ShareTime, ZoneTime
from ni_tools.questions.deliveries import Deliveries, until_cleared
from ni_tools.reports.blocks import Block, Cell, Lead, Table
from ni_tools.reports.columns import Frame, Frames, Row, fields_of, run_columns, strikes_by_id
from ni_tools.reports.measures import budgets_and_spending
from ni_tools.reports.pictures.charts import axes
from ni_tools.reports.pictures.scene import Scene, marker
from ni_tools.reports.sentences import (
    rounded,
    time_taken,
)
from ni_tools.reports.tables import Tables, bar, zone_subjects
from ni_tools.reports.views.clearance_words import about_clearance
from ni_tools.reports.views.plan import PlanView

HEADROOM = 1.08
"""For the times, above the curves."""
LABEL_WIDTH = 120
FIELDS = ("status", "stopped_by", "amount", "horizon_before", "horizon_after", "upper_bound", "for_good")


class ClearanceView(PlanView[Clearance]):
    rows_are = "clearances"
    heading = "How long it takes to get out"

    @cached_property
    def _deliveries(self) -> Deliveries:
        """Its table and its chart share them."""
        return until_cleared(self.document, self.flows, self.show)

    def blocks(self, tables: Tables) -> list[Block]:
        lead = Lead(about_clearance(self.document))
        title = "The plan" if self.document.stopped_by == "plan" else "The worst plan"
        details = [*self._by_share(), *self._by_zone(tables)]
        return [lead, self._summary(), *details, self._how_many_are_out(), *self._plan(tables, title)]

    def _plan(self, tables: Tables, title: str) -> list[Block]:
        """Its strikes are shown to their end. What its solution says of the zones is a period short of the clearing."""
        solution = self.document.solution
        by_then = tables.zones(solution) if self.document.horizon_after is None else []
        return [*tables.strikes(self.solution, title), *by_then, *tables.cut(solution)]

    def compared(self) -> Clearance:
        return self.document

    def zone_notes(self) -> dict[str, str]:
        return {zone.zone: self._when_out(zone) for zone in self.document.by_zone}

    def _when_out(self, zone: ZoneTime) -> str:
        if zone.cut_off == zone.supply:
            return "cut off"
        if zone.horizon_after is None:
            return "not all out"
        return f"out in {time_taken(self.network, zone.horizon_after, exactly=True)}"

    def rows(self) -> list[Row]:
        row = {
            "network": self.network.name,
            "budget": self.solution.budget,
            **{field: getattr(self.document, field) for field in FIELDS},
            **({} if self.document.cut_off is None else {"cut_off": self.document.cut_off}),
            **({} if self.document.overtaken is None else {"overtaken": self.document.overtaken}),
            "period_seconds": self.network.period_seconds,
            "strikes": strikes_by_id(self.solution),
            "method": self.solution.method,
            "seconds": self.solution.seconds,
        }
        return [row | run_columns(self.solution)]

    def charts_above(self, width: int) -> list[Scene]:
        return [clearance_chart(self.document, self._deliveries, width)]

    def frames(self) -> Frames:
        absent = ("meta", "overtaken") if self.document.overtaken is None else ("meta",)
        by_zone = fields_of(self.document.by_zone, *(field for field in ZoneTime._fields if field not in absent))
        by_share = fields_of(self.document.by_share, "share", "horizon_before", "horizon_after")
        return super().frames() | {"by_zone": partial(Frame, None, by_zone), "by_share": partial(Frame, None, by_share)}

    def _time(self, horizon: int | None, otherwise: str = "not all") -> str:
        return otherwise if horizon is None else time_taken(self.network, horizon, exactly=True)

    def _times(self, item: ShareTime | ZoneTime) -> list[Cell]:
        return [self._time(item.horizon_before), self._time(item.horizon_after)]

    def _by_share(self) -> list[Block]:
        rows: list[list[Cell]] = [[f"{item.share:.0%}", *self._times(item)] for item in self.document.by_share]
        moments = [1 + (item.horizon_after or self.solution.horizon or 0) for item in self.document.by_share]
        columns = ["Share", "No strikes", "This plan"]
        if any(item.worst for item in self.document.by_share):
            columns.append("Its own worst plan")
            for row, item in zip(rows, self.document.by_share, strict=True):
                row.append(self._time(item.worst.horizon_after) if item.worst else "")
        return [Table("When they are out", columns, rows, moments=moments)] if rows else []

    def _by_zone(self, tables: Tables) -> list[Block]:
        """The last to be out come first."""
        zones = sorted(
            self.document.by_zone, key=lambda zone: (zone.horizon_after is not None, -(zone.horizon_after or 0))
        )
        subjects = zone_subjects(self.network, [zone.zone for zone in zones])
        all_out: list[list[Cell]] = []
        nine_tenths: list[list[Cell]] = []
        for zone in zones:
            times = self._times(zone)
            ninety = [self._time(horizon, "fewer") for horizon in (zone.ninety_before, zone.ninety_after)]
            if zone.cut_off == zone.supply:
                times[:] = ninety[:] = ["none", "none"]
            all_out.append([zone.zone, zone.supply, rounded(self.network, zone.cut_off, ceil), *times])
            if zone.overtaken is not None:
                all_out[-1].insert(3, rounded(self.network, zone.overtaken, ceil))
            nine_tenths.append([zone.zone, *ninety])
        columns = ["Zone", "Supply", "Cut off", "No strikes", "This plan"]
        if self.document.overtaken is not None:
            columns.insert(3, "Overtaken")
        blocks = tables.listed("When each zone is out", columns, all_out, len(zones), subjects)
        if len(zones) > 1 and any(zone.ninety_before is not None for zone in zones):
            columns = ["Zone", "No strikes", "This plan"]
            blocks += tables.listed("When 90% of each zone is out", columns, nine_tenths, len(zones), subjects)
        return blocks

    def _summary(self) -> Table:
        clearance = self.document
        never = "never" if clearance.for_good else "not within the limit"

        def taken(horizon: int | None, otherwise: str) -> str:
            return otherwise if horizon is None else time_taken(self.network, horizon, exactly=True)

        rows: list[list[Cell]] = [
            ["Status", clearance.status],
            ["Amount", rounded(self.network, clearance.amount) if clearance.cut_off else clearance.amount],
            *([["Cut off", rounded(self.network, clearance.cut_off, ceil)]] if clearance.cut_off else []),
            *([["Overtaken", rounded(self.network, clearance.overtaken, ceil)]] if clearance.overtaken else []),
            *([name, amount] for name, amount in budgets_and_spending(self.solution).items()),
            ["With no strikes", taken(clearance.horizon_before, never)],
            ["With this plan", taken(clearance.horizon_after, never)],
            ["With any plan, at most", taken(clearance.upper_bound, "no bound")],
            ["Stopped by", clearance.stopped_by],
        ]
        return Table("Clearance", ["Measure", "Value"], rows)

    def _how_many_are_out(self) -> Table:
        top = float(max(self._deliveries.before[-1], self.document.amount)) or 1
        rows: list[list[Cell]] = []
        for period, before, after in zip(*self._deliveries, strict=True):
            time = time_taken(self.network, period, exactly=True)
            rows.append([time, rounded(self.network, before), rounded(self.network, after), bar(before, after, top)])
        return Table(
            "How many are out",
            ["After", "No strikes", "This plan", "█ out, ░ delayed"],
            rows,
            moments=[period + 1 for period in self._deliveries.periods],
        )


def clearance_chart(clearance: Clearance, curves: Deliveries, width: int) -> Scene:
    network = clearance.network
    scene = Scene("How many are out", 300, width)
    ends = [period + 1 for period in curves.periods]
    top = HEADROOM * float(max(curves.before[-1], clearance.amount))
    pixel = axes(scene, "periods", ends[-1], network.flow_unit or "flow", top, clock=Clock(network, curves.periods[-1]))
    scene.draw("head", [[pixel(x, float(clearance.amount)) for x in (0, ends[-1])]])
    for style, curve, first in (
        ("before", curves.before, clearance.horizon_before),
        ("after", curves.after, clearance.horizon_after),
    ):
        scene.draw(style, [[pixel(0, 0), *map(pixel, ends, map(float, curve))]])
        if first is not None:
            x, y = pixel(first + 1, float(clearance.amount))
            scene.draw("proved", [marker("proved", (x, y), 3.5)])
            after = pixel(1 + (clearance.horizon_after or 0), 0)[0]
            if style == "after" or first != clearance.horizon_after:
                is_crowded = style == "before" and 0 < after - x < LABEL_WIDTH
                left = after - LABEL_WIDTH if is_crowded else x
                scene.write(left, y - 11, time_taken(network, first, exactly=True), "end", bold=True)
    scene.legend([("before", "with no strikes"), ("after", "with the worst plan"), ("head", "the amount")])
    return scene
