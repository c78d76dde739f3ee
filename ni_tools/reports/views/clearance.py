"""How long it takes until the amount has arrived."""

from __future__ import annotations

from decimal import Decimal
from functools import cached_property, partial
from math import ceil, floor
from typing import Any

from ni_tools.flows.routes.shown import loads_of
from ni_tools.model.clock import Clock
from ni_tools.model.documents import Clearance, ShareTime, ZoneTime
from ni_tools.model.numbers import grouped, total
from ni_tools.model.zones import has_shelters, left_behind
from ni_tools.questions.deliveries import Deliveries, until_cleared
from ni_tools.reports.blocks import Block, Cell, Lead, Passage, Table
from ni_tools.reports.columns import Frame, Frames, Row, fields_of, run_columns, strikes_by_id
from ni_tools.reports.headcount import Headcount
from ni_tools.reports.measures import budgets_and_spending
from ni_tools.reports.pictures.charts import axes
from ni_tools.reports.pictures.scene import Scene, marker
from ni_tools.reports.sentences import (
    apportioned,
    closes,
    may_strike,
    rounded,
    time_taken,
)
from ni_tools.reports.tables import Tables, bar, zone_subjects
from ni_tools.reports.views.clearance_words import about_clearance, about_the_search
from ni_tools.reports.views.plan import PlanView

HEADROOM = 1.08
"""For the times, above the curves."""
LABEL_WIDTH = 120
NINE_TENTHS = Decimal("0.9")
FIELDS = ("status", "stopped_by", "amount", "horizon_before", "horizon_after", "upper_bound", "for_good")


class ClearanceView(PlanView[Clearance]):
    rows_are = "clearances"
    heading = "How long it takes to get out"

    @cached_property
    def _deliveries(self) -> Deliveries:
        """Its table and its chart share them."""
        return until_cleared(self.document, self.flows, self.show)

    @cached_property
    def _people(self) -> Headcount:
        return Headcount(self.document)

    @cached_property
    def _has_a_plan(self) -> bool:
        return bool(self.solution.strikes)

    def blocks(self, tables: Tables) -> list[Block]:
        title = f"The {'' if self.document.stopped_by == 'plan' else 'worst '}{self.strikes_called}"
        needs_flows = self.document.cut_off or (self.document.by_share and has_shelters(self.network))
        flows = self.flows or (loads_of(self.document) if needs_flows else ())
        details = [*self._by_share(), *self._by_zone(tables), *tables.trapped(self.network, flows)]
        details += tables.shelters(self.network, flows)
        lead, more = about_clearance(self.document)
        opening: list[Block] = [Lead(lead), *self._key_figures()]
        opening += [Passage(f"The {self.strikes_called}", more)] if more else []
        return [
            *opening,
            self._summary(),
            *details,
            *self._plan(tables, title),
            self._how_many_are_out(),
        ]

    def workings(self) -> str:
        return about_the_search(self.document)

    def surroundings(self) -> list[str]:
        return [node.id for node in self.network.zone_nodes if node.supply is not None]

    def _key_figures(self) -> list[Block]:
        clearance = self.document
        people = self._people
        rows: list[list[Cell]] = []
        if clearance.overtaken is not None:
            rows.append(["Overtaken, if nobody foresees it", people.overtaken])
        if clearance.cut_off:
            rows.append(["Cut off, at best", people.cut_off])
        whom = "The others" if clearance.cut_off else "All"
        out = f"{whom if people.is_everyone else grouped(people.amount)} out in"
        rows.append([out, self._time(clearance.horizon_before, self._never)])
        if self._has_a_plan:
            rows.append([f"With the {self.strikes_called}", self._time(clearance.horizon_after, self._never)])
        for item in (item for item in clearance.by_share if item.share == NINE_TENTHS and people.is_everyone):
            worst = (item.worst or item).horizon_after
            rows.append(
                [f"90% out in{', at worst' * bool(item.worst and item.worst.strikes)}", self._time(worst, "fewer")]
            )
        return self.key_figures(rows)

    @property
    def _never(self) -> str:
        return "never" if self.document.for_good else "not within the limit"

    def _cases(self, columns: list[Any]) -> list[Any]:
        """Return these two columns, or just the first where no plan makes a second."""
        return columns if self._has_a_plan else columns[:1]

    def _case_names(self, alone: str) -> list[str]:
        return [f"No {self.strikes_called}", f"With the {self.strikes_called}"] if self._has_a_plan else [alone]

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
            left = left_behind(self.document.solution)
            whole = apportioned(self.network, left, rounded(self.network, total(left.values()), ceil))
            return f"{grouped(whole[zone.zone])} do not get out" if whole.get(zone.zone) else "not all out"
        when = f"out in {time_taken(self.network, zone.horizon_after)}"
        cut_off = self._people.zones[zone.zone].cut_off
        return f"{grouped(cut_off)} cut off, the rest {when}" if cut_off else when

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
        return otherwise if horizon is None else time_taken(self.network, horizon)

    def _times(self, item: ShareTime | ZoneTime) -> list[Cell]:
        return self._cases([self._time(item.horizon_before), self._time(item.horizon_after)])

    def _by_share(self) -> list[Block]:
        rows: list[list[Cell]] = [[f"{item.share:.0%}", *self._times(item)] for item in self.document.by_share]
        moments = [1 + (item.horizon_after or self.solution.horizon or 0) for item in self.document.by_share]
        columns = ["Share", *self._case_names("Out in")]
        if any(item.worst and item.worst.strikes for item in self.document.by_share):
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
        lost = ["Cut off"] * bool(self.document.cut_off) + ["Overtaken"] * (self.document.overtaken is not None)
        for zone in zones:
            people = self._people.zones[zone.zone]
            times = self._times(zone)
            ninety = self._cases([self._time(horizon, "fewer") for horizon in (zone.ninety_before, zone.ninety_after)])
            if zone.cut_off == zone.supply:
                times = ninety = self._cases(["none", "none"])
            counts = [people.cut_off if name == "Cut off" else people.overtaken for name in lost]
            all_out.append([zone.zone, people.supply, *counts, *times])
            nine_tenths.append([zone.zone, *ninety])
        columns = ["Zone", (self.network.flow_unit or "supply").capitalize(), *lost, *self._case_names("Out in")]
        blocks = tables.listed("When each zone is out", columns, all_out, len(zones), subjects)
        if len(zones) > 1 and any(zone.ninety_before is not None for zone in zones):
            columns = ["Zone", *self._case_names("Out in")]
            blocks += tables.listed("When 90% of each zone is out", columns, nine_tenths, len(zones), subjects)
        return blocks

    def _summary(self) -> Table:
        clearance = self.document
        rows: list[list[Cell]] = [["Status", clearance.status], ["Amount", self._people.amount]]
        rows.append([f"With no {self.strikes_called}", self._time(clearance.horizon_before, self._never)])
        if may_strike(self.solution):
            rows += [[name, amount] for name, amount in budgets_and_spending(self.solution).items()]
            rows.append(["With this plan", self._time(clearance.horizon_after, self._never)])
            rows.append(["With any plan, at most", self._time(clearance.upper_bound, "no bound")])
        return Table("Clearance", ["Measure", "Value"], [*rows, ["Stopped by", clearance.stopped_by]], role="workings")

    def _how_many_are_out(self) -> Table:
        top = float(max(self._deliveries.before[-1], self.document.amount)) or 1
        rows: list[list[Cell]] = []
        moments: list[int] = []
        for period, before, after in zip(*self._deliveries, strict=True):
            time = time_taken(self.network, period)
            if rows and rows[-1][0] == time:  # of two times in one minute, the later stands for it
                del rows[-1], moments[-1]
            out = self._cases([rounded(self.network, flow, floor) for flow in (before, after)])
            rows.append([time, *out, bar(before, after, top)])
            moments.append(period + 1)
        key = "█ out, ░ delayed" if self._has_a_plan else "█ out"
        return Table("How many are out", ["After", *self._case_names("Out"), key], rows, moments=moments)


def clearance_chart(clearance: Clearance, curves: Deliveries, width: int) -> Scene:
    network = clearance.network
    scene = Scene("How many are out", 300, width)
    ends = [period + 1 for period in curves.periods]
    people = Headcount(clearance)
    top = HEADROOM * float(max(curves.before[-1], people.supply if people.cut_off else clearance.amount))
    pixel = axes(scene, "periods", ends[-1], network.flow_unit or "flow", top, clock=Clock(network, curves.periods[-1]))
    if people.cut_off:
        band = [(0, people.others), (ends[-1], people.others), (ends[-1], people.supply), (0, people.supply)]
        corners = [pixel(x, float(y)) for x, y in [*band, band[0]]]
        scene.draw("cut-off", [corners])
        scene.write(corners[3][0] + 6, corners[3][1] - 9, f"{grouped(people.cut_off)} cut off", bold=True)
    scene.draw("head", [[pixel(x, float(clearance.amount)) for x in (0, ends[-1])]])
    cases = [("before", curves.before, clearance.horizon_before), ("after", curves.after, clearance.horizon_after)]
    for style, curve, first in cases if clearance.solution.strikes else cases[1:]:
        scene.draw(style, [[pixel(0, 0), *map(pixel, ends, map(float, curve))]])
        if first is not None:
            x, y = pixel(first + 1, float(clearance.amount))
            scene.draw("proved", [marker("proved", (x, y), 3.5)])
            after = pixel(1 + (clearance.horizon_after or 0), 0)[0]
            if style == "after" or first != clearance.horizon_after:
                is_crowded = style == "before" and 0 < after - x < LABEL_WIDTH
                left = after - LABEL_WIDTH if is_crowded else x
                scene.write(left, y - 11, time_taken(network, first), "end", bold=True)
    called = "closures" if closes(network) else "strikes"
    key = (
        [("before", f"with no {called}"), ("after", f"with the {called}")]
        if clearance.solution.strikes
        else [("after", "out")]
    )
    scene.legend([*key, ("head", "to get out"), *[("cut-off", "cut off")] * bool(people.cut_off)])
    return scene
