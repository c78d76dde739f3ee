"""Several solutions side by side."""

from __future__ import annotations

from ni_tools.model.numbers import grouped
from ni_tools.model.results import Solution
from ni_tools.reports.blocks import Block, Lead, Table
from ni_tools.reports.measures import measures
from ni_tools.reports.sentences import (
    amount,
)
from ni_tools.reports.tables import Tables, strike_list


def comparison(solutions: list[tuple[str, Solution]], tables: Tables) -> list[Block]:
    columns = [measures(solution) | {"Strikes": strike_list(solution, tables.most and 8)} for _, solution in solutions]
    keys = dict.fromkeys(key for column in sorted(columns, key=len, reverse=True) for key in column)
    rows = [[key, *(column.get(key, "") for column in columns)] for key in keys]
    table = Table("Side by side", ["Measure", *(name for name, _ in solutions)], rows, key_columns=1)
    return [Lead(about_several(solutions)), table]


def about_several(solutions: list[tuple[str, Solution]]) -> str:
    name, best = min(solutions, key=lambda pair: (pair[1].flow_after, pair[1].spent))
    proved = sum(solution.status == "optimal" for _, solution in solutions)
    return (
        f"Of {len(solutions)} solutions, {name} leaves the least flow: {amount(best.network, best.flow_after)}, "
        f"at a cost of {grouped(best.spent)}. Proved optimal: {proved}."
    )
