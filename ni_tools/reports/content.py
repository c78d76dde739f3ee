"""The tables for each document."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from math import ceil, floor

from ni_tools.conversion.expanded import listed_copies
from ni_tools.model.clock import Clock
from ni_tools.model.documents import (
    Clearance,
    Document,
    Expanded,
    Frontier,
    Protected,
    Protection,
    Ranking,
    Schedule,
    network_of,
    solution_of,
)
from ni_tools.model.measures import fall, percent
from ni_tools.model.numbers import difference, total
from ni_tools.model.results import Solution
from ni_tools.questions.deliveries import Deliveries
from ni_tools.reports import sentences
from ni_tools.reports.blocks import Block, Cell, Lead, Table
from ni_tools.reports.clearing import about_clearance, time_taken
from ni_tools.reports.measures import measures
from ni_tools.reports.tables import Tables, bar, identified, strike_list

Named = tuple[str, Document]


def compared(document: Document) -> Solution | None:
    """The solution that stands for it, where several go side by side. A protection or a clearance is shown in full."""
    return None if isinstance(document, Protection | Clearance) else solution_of(document)


class Content(Tables):
    def __init__(self, most: int | None, deliveries: Callable[[Clearance], Deliveries]) -> None:
        super().__init__(most)
        self._deliveries = deliveries

    def report(self, documents: Sequence[Named]) -> list[Block]:
        """One document in full. Of several, the solutions go side by side."""
        solutions = [(name, found) for name, document in documents if (found := compared(document))]
        if len(solutions) < 2:
            return [block for _, document in documents for block in self.document(document)]
        others = [named for named in documents if not compared(named[1])]
        return [*self.comparison(solutions), *self.report(others)]

    def comparison(self, solutions: list[tuple[str, Solution]]) -> list[Block]:
        columns = [measures(s) | {"Strikes": strike_list(s, self.most and 8)} for _, s in solutions]
        keys = dict.fromkeys(key for column in sorted(columns, key=len, reverse=True) for key in column)
        rows = [[key, *(column.get(key, "") for column in columns)] for key in keys]
        table = Table("Side by side", ["Measure", *(name for name, _ in solutions)], rows, key_columns=1)
        return [Lead(sentences.about_several(solutions)), table]

    def document(self, document: Document) -> list[Block]:
        if isinstance(document, Frontier):
            return self._frontier(document)
        if isinstance(document, Protection):
            return self._protection(document)
        if isinstance(document, Ranking):
            return self._ranking(document)
        if isinstance(document, Clearance):
            return self._clearance(document)
        if solution := solution_of(document):
            extra = self.schedule(document) if isinstance(document, Schedule) else []
            return [*self._solution(solution), *extra]
        blocks = [Lead(sentences.about_network(network_of(document))), *self.network(network_of(document))]
        if isinstance(document, Expanded):
            copies = listed_copies(document)
            sizes: list[list[Cell]] = [["Periods", copies.periods], ["Arc copies", len(copies.link)]]
            sizes.append(["On a source-sink route", int(copies.on_a_route().sum())])
            blocks.insert(1, Table("Time expansion", ["Measure", "Value"], sizes))
        return blocks

    def _solution(self, solution: Solution) -> list[Block]:
        summary = measures(solution)
        if solution.protected:
            summary["Protected"] = ", ".join(sentences.all_called(solution.network, solution.protected))
        title = f"Solution for {solution.network.name}" if solution.network.name else "Solution"
        blocks: list[Block] = [Lead(sentences.about_solution(solution))]
        blocks.append(Table(title, ["Measure", "Value"], [[key, value] for key, value in summary.items()]))
        return blocks + self.plan(solution, "Strikes")

    def _clearance(self, clearance: Clearance) -> list[Block]:
        network, solution = clearance.network, clearance.solution

        def taken(horizon: int | None, otherwise: str = "not within the limit") -> str:
            return otherwise if horizon is None else time_taken(network, horizon, exactly=True)

        never = "never" if clearance.for_good else "not within the limit"
        summary: list[list[Cell]] = [
            ["Status", clearance.status],
            ["Amount", clearance.amount],
            ["Budget", solution.budget],
            ["Spent", solution.spent],
            ["With no strikes", taken(clearance.horizon_before, never)],
            ["With this plan", taken(clearance.horizon_after, never)],
            ["With any plan, at most", taken(clearance.upper_bound, "no bound")],
            ["Stopped by", clearance.stopped_by],
        ]
        curves = self._deliveries(clearance)
        top = float(max(curves.before[-1], clearance.amount)) or 1
        rows: list[list[Cell]] = [
            [
                time_taken(network, period, exactly=True),
                *(sentences.rounded(network, own) for own in flows),
                bar(flows[0], flows[1], top),
            ]
            for period, *flows in zip(*curves, strict=True)
        ]
        return [
            Lead(about_clearance(clearance)),
            Table("Clearance", ["Measure", "Value"], summary),
            Table("How many are out", ["After", "No strikes", "This plan", "█ out, ░ delayed"], rows),
            *self.plan(solution, "The worst plan"),
        ]

    def _protection(self, protection: Protection) -> list[Block]:
        shown = partial(sentences.rounded, protection.network)
        summary: list[list[Cell]] = [
            ["Status", protection.status],
            ["Protection budget", protection.protect_budget],
            ["Spent on protection", total(item.cost or 0 for item in protection.protected)],
            ["Flow with no strikes", shown(protection.solution.flow_before)],
            ["Left with no protection", shown(protection.flow_unprotected)],
            ["Guaranteed", shown(protection.guaranteed, floor)],
            ["Upper bound", shown(protection.upper_bound, floor if protection.status == "optimal" else ceil)],
            ["Stopped by", protection.stopped_by],
        ]
        blocks: list[Block] = [
            Lead(sentences.about_protection(protection)),
            Table("Protection", ["Measure", "Value"], summary),
        ]
        blocks += self._protected(protection)
        if protection.points:
            curve: list[list[Cell]] = [
                [
                    p.protect_budget,
                    shown(p.guaranteed),
                    shown(p.upper_bound),
                    p.status,
                    "; ".join(sentences.protected_names(p)),
                ]
                for p in protection.points
            ]
            blocks.append(
                self.sampled(
                    "Each protection budget", ["Budget", "Guaranteed", "Upper bound", "Status", "Protected"], curve
                )
            )
        return blocks + self.plan(protection.solution, "The worst plan against it")

    def _protected(self, protection: Protection) -> list[Block]:
        """A whole street takes one row."""
        streets: dict[object, list[Protected]] = {}
        for item in protection.protected:
            streets.setdefault(item.street or (item.kind, item.id), []).append(item)
        keys = [(items[0].kind, items[0].id) for items in streets.values()]
        columns, rows = identified(protection.network, keys, "Protected")
        if protection.by:
            columns = ["Street", "Pieces"]
            rows = [
                [items[0].street or sentences.called(protection.network, *key), len(items)]
                for key, items in zip(keys, streets.values(), strict=True)
            ]
        costs = (total(item.cost or 0 for item in items) for items in streets.values())
        return self.listed(
            "Protected",
            [*columns, "Cost"],
            ([*row, cost] for row, cost in zip(rows, costs, strict=True)),
            len(keys),
            keys,
        )

    def _ranking(self, ranking: Ranking) -> list[Block]:
        """Strikes that do no harm are left out."""
        network, before, clock = ranking.network, ranking.flow_before, Clock(ranking.network, ranking.horizon)
        harmful = [item for item in ranking.targets if item.flow_after < before]
        keys = [(item.kind, item.id) for item in harmful]
        columns, names = identified(network, keys[: self.most], "Struck")
        rows: list[list[Cell]] = []
        for rank, (item, name) in enumerate(zip(harmful, names, strict=False), 1):
            when: list[Cell] = [] if item.period is None else [clock.at(item.period) if clock.is_real else item.period]
            flows = (sentences.rounded(network, own) for own in (item.flow_after, difference(before, item.flow_after)))
            rows.append([rank, *name, *when, item.cost, *flows, percent(fall(before, item.flow_after))])
        timing = [] if ranking.horizon is None else ["At" if clock.is_real else "Period"]
        title = f"The worst single {'closures' if sentences.closes(network) else 'strikes'}"
        table = self.listed(title, ["Rank", *columns, *timing, "Cost", "Leaves", "Loss", "Fall"], rows, len(keys), keys)
        return [Lead(sentences.about_ranking(ranking)), *table]

    def _frontier(self, frontier: Frontier) -> list[Block]:
        shown = partial(sentences.rounded, frontier.network)
        rows: list[list[Cell]] = [
            [p.budget, p.spent, shown(p.flow_after), shown(p.lower_bound), p.status, strike_list(p, self.most and 4)]
            for p in frontier.points
        ]
        columns = ["Budget", "Spent", "Flow", "Bound", "Status", "Strikes"]
        return [Lead(sentences.about_frontier(frontier)), self.sampled("Frontier", columns, rows)]
