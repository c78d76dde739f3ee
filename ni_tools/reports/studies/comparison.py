"""Several solutions: a sentence, the study's table, and a few of them side by side."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from ni_tools.model.results import Solution
from ni_tools.reports.blocks import Block, Lead, Table
from ni_tools.reports.measures import measures
from ni_tools.reports.sentences import amount, cost_of
from ni_tools.reports.studies.profile import Seconds
from ni_tools.reports.studies.table import study_table
from ni_tools.reports.tables import Tables, strike_list
from ni_tools.reports.views.solution import solution_row

MOST_SIDE_BY_SIDE = 6


class Comparison:
    def __init__(self, solutions: Sequence[tuple[str, Solution]]) -> None:
        self._solutions = solutions

    @cached_property
    def _networks(self) -> list[int]:
        """A number for each solution. Those with the same are of one network over one horizon, whatever its budget."""
        known: list[object] = []
        numbers = []
        for _, solution in self._solutions:
            network = solution.network
            parts = network.arcs, network.nodes, network.scenarios, network.named_zones
            essence = solution.horizon, network.sources, network.sinks, parts
            if essence not in known:
                known.append(essence)
            numbers.append(known.index(essence))
        return numbers

    @cached_property
    def seconds_to_prove(self) -> list[Seconds]:
        """For each question that every one of several methods was asked."""
        rows: dict[object, Seconds] = {}
        for network, (_, solution) in zip(self._networks, self._solutions, strict=True):
            if solution.stopped_by == "plan":
                continue
            aim = solution.target.flow if solution.target else solution.budget
            budgets = frozenset(solution.budgets.items())
            question = network, bool(solution.target), aim, budgets, solution.protected, str(solution.run.get("seed"))
            row = rows.setdefault(question, {})
            seconds = solution.seconds if solution.status == "optimal" else float("inf")
            row[solution.method] = min(seconds, row.get(solution.method, seconds))
        methods = {method for row in rows.values() if len(row) > 1 for method in row}
        return [row for row in rows.values() if len(row) == len(methods)]

    def blocks(self, tables: Tables, whole: bool) -> list[Block]:
        rows = [{"file": name, **solution_row(solution)} for name, solution in self._solutions]
        blocks: list[Block] = [Lead(self._sentence()), study_table(rows)]
        if whole or len(rows) <= MOST_SIDE_BY_SIDE:
            blocks.append(self._side_by_side(tables))
        return blocks

    def _side_by_side(self, tables: Tables) -> Table:
        most_strikes = tables.most and 8
        columns = [measures(each) | {"Strikes": strike_list(each, most_strikes)} for _, each in self._solutions]
        keys = dict.fromkeys(key for column in sorted(columns, key=len, reverse=True) for key in column)
        rows = [[key, *(column.get(key, "") for column in columns)] for key in keys]
        return Table("Side by side", ["Measure", *(name for name, _ in self._solutions)], rows, key_columns=1)

    def _sentence(self) -> str:
        """Flows in different networks cannot be compared."""
        solutions = self._solutions
        proved = f"Proved optimal: {sum(solution.status == 'optimal' for _, solution in solutions):,}."
        if networks := max(self._networks):
            return f"These are {len(solutions):,} solutions, of {networks + 1:,} networks or horizons. {proved}"
        name, best = min(solutions, key=lambda pair: (pair[1].flow_after, pair[1].spent))
        least = f"{name} leaves the least flow: {amount(best.network, best.flow_after)}"
        return f"Of {len(solutions):,} solutions, {least}, at a cost of {cost_of(best)}. {proved}"
