"""The worst single strikes."""

from __future__ import annotations

from functools import cached_property
from math import ceil

from ni_tools.formats.draft import Columns
from ni_tools.model.advice import about_a_crowded_ranking
from ni_tools.model.clock import Clock, counted_as
from ni_tools.model.documents import Loss, Ranking
from ni_tools.model.measures import fall, percent
from ni_tools.model.numbers import difference
from ni_tools.model.results import Strike
from ni_tools.model.streets import name_in
from ni_tools.model.strikes import down_periods, struck
from ni_tools.reports.blocks import Block, Cell, Lead
from ni_tools.reports.columns import Frame, Frames, Row, fields_of, keys_of, times_down
from ni_tools.reports.pictures.marks import NUMBERED, Mark
from ni_tools.reports.sentences import (
    STOPS,
    all_called,
    amount,
    called,
    closes,
    effect_of,
    measure,
    premises,
    resources_of,
    rounded,
    some,
    time_between,
    time_taken,
    when_down,
)
from ni_tools.reports.tables import Tables, identified
from ni_tools.reports.views.base import View


class RankingView(View[Ranking]):
    rows_are = "ranked strikes"
    heading = "What matters most"

    @cached_property
    def _harmful(self) -> list[Loss]:
        ranking = self.document
        if ranking.amount is not None:
            return [loss for loss in ranking.targets if loss.horizon_after != ranking.horizon_before]
        return [loss for loss in ranking.targets if loss.flow_after < ranking.flow_before]

    def _harm(self, loss: Loss) -> dict[str, Cell]:
        """Return the columns that say what a strike does."""
        network = self.network
        ranking = self.document
        if ranking.amount is None:
            lost = difference(rounded(network, ranking.flow_before), rounded(network, loss.flow_after))
            share = percent(fall(ranking.flow_before, loss.flow_after))
            return {"Leaves": rounded(network, loss.flow_after), "Loss": lost, "Fall": share}
        if loss.horizon_after is None:
            return {"Out in": "not all", "Delay": ""}
        delay = time_between(network, ranking.horizon_before or 0, loss.horizon_after)
        return {"Out in": time_taken(network, loss.horizon_after), "Delay": delay}

    def _tip(self, loss: Loss) -> str:
        if self.document.amount is None:
            return f"one strike leaves {amount(self.network, loss.flow_after)}"
        return "not all get out" if loss.horizon_after is None else f"costs {self._harm(loss)['Delay']}"

    def blocks(self, tables: Tables) -> list[Block]:
        clock = Clock(self.network, self.document.horizon)
        keys = keys_of(self._harmful)
        columns, names = identified(self.network, keys[: tables.most], "Struck")
        if self.document.horizon is not None:
            columns.append("At" if clock.is_real else "Period")
        rows: list[list[Cell]] = []
        for rank, (loss, name) in enumerate(zip(self._harmful, names, strict=False), 1):
            row: list[Cell] = [rank, *name]
            if loss.period is not None:
                row.append(clock.at(loss.period) if clock.is_real else loss.period)
            row.append(loss.cost)
            if self.network.resources:
                row.append(struck(self.network, loss.kind, loss.id).resource or "")
            rows.append([*row, *self._harm(loss).values()])
        harm = self._harm(self._harmful[0]) if keys else {}
        columns = ["Rank", *columns, "Cost", *["Resource"] * bool(self.network.resources), *harm]
        table = tables.listed(f"The worst single {self.strikes_called}", columns, rows, len(keys), keys)
        return [Lead((about_ranking if self.document.amount is None else about_delays)(self.document)), *table]

    def rows(self) -> list[Row]:
        rows = []
        for rank, loss in enumerate(self.document.targets, 1):
            row: Row = {"rank": rank, "arc": None, "node": None, loss.kind: loss.id}
            row.update(period=loss.period, cost=loss.cost)
            row.update(flow_before=self.document.flow_before, flow_after=loss.flow_after)
            if self.document.amount is not None:
                row.update(horizon_before=self.document.horizon_before, horizon_after=loss.horizon_after)
                row["period_seconds"] = self.network.period_seconds
            if street := name_in(struck(self.network, loss.kind, loss.id).meta):
                row["street"] = street
            if self.network.resources:
                row["resource"] = struck(self.network, loss.kind, loss.id).resource
            rows.append(row)
        return rows

    def frames(self) -> Frames:
        return {"ranking": self._ranking, **super().frames()}

    def marks(self) -> list[Mark]:
        return [
            Mark((loss.kind, loss.id), "ranked", f"#{rank}", self._tip(loss))
            for rank, loss in enumerate(self._harmful[:NUMBERED], 1)
        ]

    def map_title(self) -> str:
        return f"Where the worst single {self.strikes_called} are"

    def _ranking(self) -> Frame:
        ranking = self.document
        losses = ranking.targets
        columns: Columns = {"rank": range(1, len(losses) + 1), **fields_of(losses, "period")}
        columns |= times_down(self.network, ranking.horizon, losses)
        columns |= fields_of(losses, "cost", "flow_after")
        columns["loss"] = [difference(ranking.flow_before, loss.flow_after) for loss in losses]
        columns |= {} if ranking.amount is None else fields_of(losses, "horizon_after")
        return Frame(keys_of(losses), columns | resources_of(self.network, keys_of(losses)))


def about_ranking(ranking: Ranking) -> str:
    network = ranking.network
    before = ranking.flow_before
    counted = counted_as(network, ranking.horizon)
    terms = premises(network, ranking.horizon, ranking.protected)
    terms += f" {advice}" if (advice := about_a_crowded_ranking(ranking)) else ""
    if ranking.stopped_by:
        terms += f" The list is short, as {STOPS[ranking.stopped_by]}."
        if not ranking.targets:
            return f"Nothing was ranked.{terms}"
    if not ranking.targets or ranking.targets[0].flow_after == before:
        return f"No single strike lowers the {measure(network)} of {amount(network, before)}{counted}.{terms}"
    first = ranking.targets[0]
    down = down_periods(network, Strike(first.id, first.period, first.kind), ranking.horizon)
    when = "" if first.period is None else when_down(Clock(network, ranking.horizon), [down])
    worst = "closure is of" if closes(network) else "strike is on"
    effect = effect_of(network, ranking.horizon, before, first.flow_after)
    return f"The worst single {worst} {called(network, first.kind, first.id)}{when}: it {effect}.{terms}"


def about_delays(ranking: Ranking) -> str:
    """Return the lead of a ranking by time."""
    network = ranking.network
    before = ranking.horizon_before or 0
    strike = "closure" if closes(network) else "strike"
    whom = f"{amount(network, ranking.amount or 0, ceil)} {network.flow_unit or ''}".strip()
    text = f"With no {strike}s, {whom} are out in {time_taken(network, before)}."
    terms = f" That is with {some(all_called(network, ranking.protected))} immune." if ranking.protected else ""
    terms += f" Others may be worse, as {STOPS[ranking.stopped_by]}." if ranking.stopped_by else ""
    if not ranking.targets or (first := ranking.targets[0]).horizon_after == before:
        return f"{text} No single {strike} {'was found that ' * bool(ranking.stopped_by)}delays that.{terms}"
    after = first.horizon_after
    effect = "keeps some from getting out" if after is None else f"makes that {time_taken(network, after)}"
    return f"{text} The worst single {strike}, of {called(network, first.kind, first.id)}, {effect}.{terms}"
