"""The tables for each document."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import islice

from ni_tools.formats.documents.ni_expanded import listed_copies
from ni_tools.formats.documents.ni_network import arc_columns, node_columns
from ni_tools.model.measures import fall, percent, relative_gap, share_of_possible
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, difference, grouped, total
from ni_tools.model.results import Document, Expanded, Frontier, Key, Schedule, Solution, network_of, solution_of
from ni_tools.model.strikes import down_periods, outages
from ni_tools.reports import sentences
from ni_tools.reports.blocks import SHOWN_ROWS, Block, Cell, Lead, Table, Timeline, count
from ni_tools.reports.sentences import label

Named = tuple[str, Document]
NO_LIMIT = {"cost": "protected", "repair": "never"}


def measures(solution: Solution) -> dict[str, Cell]:
    before, after, bound = solution.flow_before, solution.flow_after, solution.lower_bound
    return {
        "Status": solution.status,
        "Budget": solution.budget,
        "Spent": solution.spent,
        "Flow before": before,
        "Flow after": after,
        "Fall in flow": percent(fall(before, after)),
        "Lower bound": bound,
        "Absolute gap": difference(after, bound),
        "Relative gap": percent(relative_gap(after, bound)),
        "Share of most possible": percent(share_of_possible(before, after, bound)),
        "Horizon": "static" if solution.horizon is None else solution.horizon,
        "Method": solution.method,
        "Stopped by": solution.stopped_by,
        "Seconds": Decimal(f"{solution.seconds:.2f}"),
    }


def strike_list(solution: Solution, most: int | None = None) -> str:
    names = [label(s.kind, s.id) + ("" if s.period is None else f"@{s.period}") for s in solution.strikes]
    hidden = len(names) - len(names[:most])
    return "; ".join(names[:most]) + (f"; and {hidden} more" if hidden else "")


def runs(periods: Iterable[int]) -> str:
    """Periods in brief: 1-4, 7."""
    spans: list[list[int]] = []
    for period in sorted(set(periods)):
        if spans and spans[-1][1] == period - 1:
            spans[-1][1] = period
        else:
            spans.append([period, period])
    return ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in spans)


class Content:
    def __init__(self, most: int | None = SHOWN_ROWS) -> None:
        self.most = most
        """The most rows of a list to show. None: all."""

    def report(self, documents: Sequence[Named]) -> list[Block]:
        """One document in full. Of several, the solutions go side by side."""
        solutions = [(name, found) for name, document in documents if (found := solution_of(document))]
        if len(solutions) < 2:
            return [block for _, document in documents for block in self.document(document)]
        others = [named for named in documents if not solution_of(named[1])]
        return [*self.comparison(solutions), *self.report(others)]

    def comparison(self, solutions: list[tuple[str, Solution]]) -> list[Block]:
        columns = [measures(s) | {"Strikes": strike_list(s, self.most and 8)} for _, s in solutions]
        rows = [[key, *(column[key] for column in columns)] for key in columns[0]]
        table = Table("Side by side", ["Measure", *(name for name, _ in solutions)], rows, key_columns=1)
        return [Lead(sentences.about_several(solutions)), table]

    def document(self, document: Document) -> list[Block]:
        if isinstance(document, Frontier):
            return self._frontier(document)
        if solution := solution_of(document):
            extra = self._schedule(document) if isinstance(document, Schedule) else []
            return [*self._solution(solution), *extra]
        blocks = self._network(network_of(document))
        if isinstance(document, Expanded):
            copies = listed_copies(document)
            sizes: list[list[Cell]] = [["Periods", copies.periods], ["Arc copies", len(copies.link)]]
            sizes.append(["On a source-sink route", int(copies.on_a_route().sum())])
            blocks.insert(1, Table("Time expansion", ["Measure", "Value"], sizes))
        return blocks

    def _table(
        self,
        title: str,
        columns: Sequence[str],
        rows: Iterable[Sequence[Cell]],
        size: int,
        subjects: Sequence[Key] = (),
    ) -> list[Block]:
        shown = list(islice(rows, self.most))
        return [Table(title, columns, shown, size - len(shown), subjects=subjects[: len(shown)])] if size else []

    def _sampled(self, title: str, columns: Sequence[str], rows: list[list[Cell]]) -> Table:
        """A curve is thinned evenly, so that its shape and both its ends show."""
        step = 1 if self.most is None or len(rows) <= self.most + 5 else -(-len(rows) // self.most)
        shown = [*rows[:-1:step], rows[-1]]
        return Table(title, columns, shown, len(rows) - len(shown))

    def _network(self, network: Network) -> list[Block]:
        terminals = [[name, "source"] for name in network.sources] + [[name, "sink"] for name in network.sinks]
        blocks = [
            Lead(sentences.about_network(network)),
            *self._table("Terminals", ["Node", "Role"], terminals, len(terminals)),
        ]
        special = [node for node in network.nodes if node._replace(x=None, y=None, meta=None) != type(node)(node.id)]
        for title, columns in (("Arcs", arc_columns(network)), ("Nodes", node_columns(special))):
            fields = [field for field in columns if field not in ("meta", "x", "y")]
            rows = (list(map(_field, fields, row)) for row in zip(*map(columns.__getitem__, fields), strict=True))
            blocks += self._table(title, [field.title() for field in fields], rows, len(columns["id"]))
        return blocks

    def _solution(self, solution: Solution) -> list[Block]:
        summary = measures(solution)
        if solution.protected:
            summary["Protected"] = ", ".join(label(*pair) for pair in solution.protected)
        title = f"Solution for {solution.network.name}" if solution.network.name else "Solution"
        blocks: list[Block] = [Lead(sentences.about_solution(solution))]
        blocks.append(Table(title, ["Measure", "Value"], [[key, value] for key, value in summary.items()]))
        blocks += self._strikes(solution)
        if solution.horizon is not None and solution.strikes:
            rows = [(label(*key), spans) for key, spans in outages(solution).items()]
            blocks.append(Timeline(solution.horizon, rows[: self.most], len(rows) - len(rows[: self.most])))
        return blocks + self._cut(solution)

    def _strikes(self, solution: Solution) -> list[Block]:
        network, rows = solution.network, list[list[Cell]]()
        for strike in solution.strikes:
            arc = network.arcs[network.arc_index[strike.id]] if strike.kind == "arc" else None
            row: list[Cell] = [label(strike.kind, strike.id), arc.tail if arc else "", arc.head if arc else ""]
            if solution.horizon is not None:
                row += [strike.period or 0, runs(down_periods(network, strike, solution.horizon))]
            rows.append([*row, strike.cost or 0])
        timing = [] if solution.horizon is None else ["Period", "Down in"]
        return self._table(
            "Strikes",
            ["Struck", "From", "To", *timing, "Cost"],
            rows,
            len(rows),
            [(s.kind, s.id) for s in solution.strikes],
        )

    def _cut(self, solution: Solution) -> list[Block]:
        parts: dict[str, list[tuple[int, Number]]] = {}
        subjects: dict[str, Key] = {}
        for entry in solution.cut:
            name = label(entry.kind, entry.id) + " (reverse)" * entry.reverse + " (storage)" * entry.storage
            subjects[name] = entry.kind, entry.id
            parts.setdefault(name, []).append((entry.period or 0, entry.capacity or 0))
        flows = {name: total(flow for _, flow in part) for name, part in parts.items()}
        timed = solution.horizon is not None
        rows: list[list[Cell]] = [
            [name, *([runs(period for period, _ in parts[name])] if timed else []), flows[name]]
            for name in sorted(flows, key=flows.__getitem__, reverse=True)
        ]
        return self._table(
            "Remaining cut",
            ["Crosses by", *(["Periods"] if timed else []), "Flow"],
            rows,
            len(rows),
            [subjects[str(row[0])] for row in rows],
        )

    def _schedule(self, schedule: Schedule) -> list[Block]:
        if schedule.solution.horizon is None:
            return []
        events: list[list[Cell]] = [[e.period, e.event, label(e.kind, e.id)] for e in schedule.events]
        top = float(schedule.delivered_before[-1]) or 1
        rows: list[list[Cell]] = []
        for period, (before, after) in enumerate(zip(schedule.delivered_before, schedule.delivered_after, strict=True)):
            bar = ("█" * min(30, round(30 * float(after) / top))).ljust(min(30, round(30 * float(before) / top)), "░")
            rows.append([period, before, after, bar])
        curve = self._sampled("Delivered by each period", ["Period", "Before", "After", "█ arrives, ░ is lost"], rows)
        return [*self._table("Events", ["Period", "Event", "What"], events, len(events)), curve]

    def _frontier(self, frontier: Frontier) -> list[Block]:
        rows: list[list[Cell]] = [
            [p.budget, p.spent, p.flow_after, p.lower_bound, p.status, strike_list(p, self.most and 4)]
            for p in frontier.points
        ]
        columns = ["Budget", "Spent", "Flow", "Bound", "Status", "Strikes"]
        return [Lead(sentences.about_frontier(frontier)), self._sampled("Frontier", columns, rows)]


def _field(field: str, value: object) -> Cell:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        first = "; ".join("unlimited" if item is None else grouped(item) for item in value[:4])
        return first + (f"; ... ({count(len(value), 'value')})" if len(value) > 4 else "")
    if value is None:
        return NO_LIMIT.get(field, "unlimited")
    return value if isinstance(value, str | int | Decimal) else ""
