"""The tables for each document."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import islice

from ni_tools.conversion.expanded import listed_copies
from ni_tools.expansion.layers import make_layers
from ni_tools.formats.documents.ni_network import arc_columns, node_columns
from ni_tools.model.documents import (
    Clearance,
    Document,
    Expanded,
    Frontier,
    Protection,
    Ranking,
    Schedule,
    network_of,
    solution_of,
)
from ni_tools.model.measures import fall, percent, relative_gap, share_of_possible
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, difference, grouped, nearest, product, total
from ni_tools.model.results import Key, Solution
from ni_tools.model.strikes import down_periods, hit_by, outages, shares_lost, struck
from ni_tools.model.times import spoken
from ni_tools.model.zones import used
from ni_tools.questions.deliveries import Deliveries
from ni_tools.reports import sentences
from ni_tools.reports.blocks import Block, Cell, Lead, Table, Timeline, count
from ni_tools.reports.clearing import about_clearance, time_taken
from ni_tools.reports.sentences import label
from ni_tools.reports.spread import spread, standard_error

Named = tuple[str, Document]
NO_LIMIT = {"cost": "protected", "repair": "never", "protect_cost": "never"}


def _over_scenarios(solution: Solution) -> dict[str, Cell]:
    if (error := standard_error(solution)) is None:
        return {}
    ends = {f"Flow after, {name}": flow for name, flow in spread(solution).items()}
    return {"Scenarios": len(solution.scenarios), **ends, "Standard error": error}


def _over_real_time(solution: Solution) -> dict[str, Cell]:
    rows: dict[str, Cell] = {}
    if counted := sentences.unit(solution.network, solution.horizon):
        rows["Flows are"] = counted.strip()
    if solution.period_seconds and solution.horizon is not None:
        rows["Period"] = spoken(solution.period_seconds)
    if check := solution.time_check:
        rows[f"Before, in {check.periods:,} periods"] = check.flow_before
        rows[f"After, in {check.periods:,} periods"] = check.flow_after
    return rows


def partial_periods(solution: Solution, key: Key) -> dict[int, Number]:
    """The periods under the target's strikes in which it keeps some capacity, and the share that it loses."""
    lost, held = shares_lost(solution, key), (period for span in outages(solution)[key] for period in span)
    return {period: lost.get(period, 0) for period in held if lost.get(period) != 1}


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
        **_over_scenarios(solution),
        "Horizon": "static" if solution.horizon is None else solution.horizon,
        **_over_real_time(solution),
        "Method": solution.method,
        "Stopped by": solution.stopped_by,
        "Seconds": Decimal(f"{solution.seconds:.2f}"),
    }


def strike_list(solution: Solution, most: int | None = None) -> str:
    names = [label(s.kind, s.id) + ("" if s.period is None else f"@{s.period}") for s in solution.strikes]
    hidden = len(names) - len(names[:most])
    return "; ".join(names[:most]) + (f"; and {hidden} more" if hidden else "")


def protected_list(protection: Protection) -> str:
    return "; ".join(label(item.kind, item.id) for item in protection.protected)


def runs(periods: Iterable[int]) -> str:
    """Periods in brief: 1-4, 7."""
    spans: list[list[int]] = []
    for period in sorted(set(periods)):
        if spans and spans[-1][1] == period - 1:
            spans[-1][1] = period
        else:
            spans.append([period, period])
    return ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in spans)


def compared(document: Document) -> Solution | None:
    """The solution that stands for it, where several go side by side. A protection or a clearance is shown in full."""
    return None if isinstance(document, Protection | Clearance) else solution_of(document)


class Content:
    def __init__(self, most: int | None, deliveries: Callable[[Clearance], Deliveries]) -> None:
        self._deliveries = deliveries
        self.most = most
        """The most rows of a list to show. None: all."""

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
            blocks += self._table(
                title, [field.replace("_", " ").capitalize() for field in fields], rows, len(columns["id"])
            )
        return blocks

    def _solution(self, solution: Solution) -> list[Block]:
        summary = measures(solution)
        if solution.protected:
            summary["Protected"] = ", ".join(label(*pair) for pair in solution.protected)
        title = f"Solution for {solution.network.name}" if solution.network.name else "Solution"
        blocks: list[Block] = [Lead(sentences.about_solution(solution))]
        blocks.append(Table(title, ["Measure", "Value"], [[key, value] for key, value in summary.items()]))
        return blocks + self._plan(solution, "Strikes")

    def _plan(self, solution: Solution, title: str) -> list[Block]:
        blocks = self._strikes(solution, title)
        if solution.horizon is not None and solution.strikes:
            rows = [(label(*key), spans, partial_periods(solution, key)) for key, spans in outages(solution).items()]
            blocks.append(Timeline(solution.horizon, rows[: self.most], len(rows) - len(rows[: self.most])))
        return blocks + self._zones(solution) + self._scenarios(solution) + self._cut(solution)

    def _zones(self, solution: Solution) -> list[Block]:
        network, blocks = solution.network, list[Block]()
        by_then = (
            f", after {time_taken(network, solution.horizon, exactly=True)}" if solution.horizon is not None else ""
        )
        for field, columns in (
            ("supply", ["Zone", "Supply", "Got out", "Left behind"]),
            ("demand", ["Shelter", "Demand", "Arrived", "Room left"]),
        ):
            limits = ((name, getattr(network.node(name), field), flow) for name, flow in used(solution).items())
            found = [(name, limit, flow, Fraction(limit) - flow) for name, limit, flow in limits if limit is not None]
            found.sort(key=lambda row: row[-1], reverse=True)
            rows = [
                [name, limit, *(sentences.rounded(network, nearest(own)) for own in rest)]
                for name, limit, *rest in found
            ]
            blocks += self._table(f"{columns[0]}s{by_then}", columns, rows, len(rows))
        return blocks

    def _clearance(self, clearance: Clearance) -> list[Block]:
        network, solution = clearance.network, clearance.solution

        def taken(horizon: int | None, otherwise: str = "not within the limit") -> str:
            return (
                otherwise if horizon is None else f"{time_taken(network, horizon, exactly=True)} (by period {horizon})"
            )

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
                _bar(flows[0], flows[1], top),
            ]
            for period, *flows in zip(*curves, strict=True)
        ]
        return [
            Lead(about_clearance(clearance)),
            Table("Clearance", ["Measure", "Value"], summary),
            Table("How many are out", ["After", "No strikes", "This plan", "█ out, ░ delayed"], rows),
            *self._plan(solution, "The worst plan"),
        ]

    def _scenarios(self, solution: Solution) -> list[Block]:
        whole = Fraction(total(scenario.probability for scenario in solution.network.scenarios))
        rows: list[list[Cell]] = [
            [
                s.name,
                percent(Fraction(own.probability) / whole),
                s.flow_before,
                s.flow_after,
                percent(fall(s.flow_before, s.flow_after)),
            ]
            for s, own in sorted(
                zip(solution.scenarios, solution.network.scenarios, strict=True), key=lambda pair: pair[0].flow_after
            )
        ]
        return (
            [self._sampled("Scenarios, by the flow left", ["Scenario", "Chance", "Before", "After", "Fall"], rows)]
            if rows
            else []
        )

    def _strikes(self, solution: Solution, title: str) -> list[Block]:
        network, rows = solution.network, list[list[Cell]]()
        partial = any(struck(network, *key).damage != 1 for key in outages(solution))
        shared = any(hit_by(network, key)[1:] for key in outages(solution))
        for strike in solution.strikes:
            row = self._ends(network, (strike.kind, strike.id))
            if solution.horizon is not None:
                row += [strike.period or 0, runs(down_periods(network, strike, solution.horizon))]
            damage = struck(network, strike.kind, strike.id).damage
            shares = damage[: 1 if solution.horizon is None else None] if isinstance(damage, tuple) else (damage,)
            row += [
                " > ".join(f"{grouped(product(share, 100))}%" for share in shares[:5]) + " > ..." * (len(shares) > 5)
            ] * partial
            row += [", ".join(name for _, name in hit_by(network, (strike.kind, strike.id))[1:])] * shared
            rows.append([*row, strike.cost or 0])
        timing = [] if solution.horizon is None else ["Period", "Down in"]
        timing += ["Removes"] * partial + ["Also hits"] * shared
        return self._table(
            title,
            ["Struck", "From", "To", *timing, "Cost"],
            rows,
            len(rows),
            [(s.kind, s.id) for s in solution.strikes],
        )

    def _cut(self, solution: Solution) -> list[Block]:
        parts: dict[str, list[tuple[int, Fraction]]] = {}
        subjects: dict[str, Key] = {}
        names: list[str | None] = [scenario.name for scenario in solution.network.scenarios] or [None]
        layers = make_layers(solution.network, solution.horizon)
        factors = {(names[layer.scenario], layer.weight): layer.factor for layer in layers}
        for entry in solution.cut:
            factor = factors.get((entry.scenario, 1 if entry.weight is None else entry.weight), 1)
            name = label(entry.kind, entry.id) + " (reverse)" * entry.reverse + " (storage)" * entry.storage
            if entry.limit:
                name += " (demand)" if solution.network.node(entry.id).supply is None else " (supply)"
            subjects[name] = entry.kind, entry.id
            parts.setdefault(name, []).append((entry.period or 0, Fraction(entry.capacity or 0) * factor))
        flows = {name: nearest(sum((flow for _, flow in part), Fraction())) for name, part in parts.items()}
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
            tonnage = [curve[period] for curve in (schedule.tonnage_before, schedule.tonnage_after) if curve]
            rows.append(
                [period, before, after, *tonnage] if tonnage else [period, before, after, _bar(before, after, top)]
            )
        columns = ["Before", "After", "█ arrives, ░ is lost"]
        columns = (
            ["Worth before", "Worth after", "Tonnage before", "Tonnage after"] if schedule.tonnage_before else columns
        )
        curve = self._sampled("Delivered by each period", ["Period", *columns], rows)
        return [*self._table("Events", ["Period", "Event", "What"], events, len(events)), curve]

    def _ends(self, network: Network, key: Key) -> list[Cell]:
        arc = network.arcs[network.arc_index[key[1]]] if key[0] == "arc" else None
        return [sentences.called(network, *key), arc.tail if arc else "", arc.head if arc else ""]

    def _protection(self, protection: Protection) -> list[Block]:
        network, keys = protection.network, [(item.kind, item.id) for item in protection.protected]
        summary: list[list[Cell]] = [
            ["Status", protection.status],
            ["Protection budget", protection.protect_budget],
            ["Spent on protection", total(item.cost or 0 for item in protection.protected)],
            ["Flow with no strikes", protection.solution.flow_before],
            ["Left with no protection", protection.flow_unprotected],
            ["Guaranteed", protection.guaranteed],
            ["Upper bound", protection.upper_bound],
            ["Stopped by", protection.stopped_by],
        ]
        title = f"Protection for {network.name}" if network.name else "Protection"
        blocks: list[Block] = [
            Lead(sentences.about_protection(protection)),
            Table(title, ["Measure", "Value"], summary),
        ]
        rows = ([*self._ends(network, (item.kind, item.id)), item.cost or 0] for item in protection.protected)
        blocks += self._table("Protect", ["Protected", "From", "To", "Cost"], rows, len(keys), keys)
        if points := protection.points:
            curve: list[list[Cell]] = [
                [p.protect_budget, p.guaranteed, p.upper_bound, p.status, protected_list(p)] for p in points
            ]
            blocks.append(
                self._sampled(
                    "Each protection budget", ["Budget", "Guaranteed", "Upper bound", "Status", "Protected"], curve
                )
            )
        return blocks + self._plan(protection.solution, "The worst plan against it")

    def _ranking(self, ranking: Ranking) -> list[Block]:
        before, timed, rows = ranking.flow_before, ranking.horizon is not None, list[list[Cell]]()
        for rank, item in enumerate(ranking.targets[: self.most], 1):
            losses: list[Cell] = [
                item.flow_after,
                difference(before, item.flow_after),
                percent(fall(before, item.flow_after)),
            ]
            rows.append(
                [
                    rank,
                    *self._ends(ranking.network, (item.kind, item.id)),
                    *[item.period or 0] * timed,
                    item.cost,
                    *losses,
                ]
            )
        columns = ["Rank", "Struck", "From", "To", *["Period"] * timed, "Cost", "Leaves", "Loss", "Fall"]
        keys = [(item.kind, item.id) for item in ranking.targets]
        return [
            Lead(sentences.about_ranking(ranking)),
            *self._table("The worst single strikes", columns, rows, len(keys), keys),
        ]

    def _frontier(self, frontier: Frontier) -> list[Block]:
        rows: list[list[Cell]] = [
            [p.budget, p.spent, p.flow_after, p.lower_bound, p.status, strike_list(p, self.most and 4)]
            for p in frontier.points
        ]
        columns = ["Budget", "Spent", "Flow", "Bound", "Status", "Strikes"]
        return [Lead(sentences.about_frontier(frontier)), self._sampled("Frontier", columns, rows)]


def _bar(before: Number, after: Number, top: float) -> str:
    return ("█" * min(30, round(30 * float(after) / top))).ljust(min(30, round(30 * float(before) / top)), "░")


def _field(field: str, value: object) -> Cell:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        first = "; ".join("unlimited" if item is None else grouped(item) for item in value[:4])
        return first + (f"; ... ({count(len(value), 'value')})" if len(value) > 4 else "")
    if value is None:
        return NO_LIMIT.get(field, "unlimited")
    return value if isinstance(value, str | int | Decimal) else ""
