"""Reports as one CSV table."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ni_tools.errors import InputError
from ni_tools.formats.text.delimited import write_rows
from ni_tools.model.measures import relative_gap, share_of_possible
from ni_tools.model.numbers import difference
from ni_tools.model.results import Frontier, Schedule, Solution, network_of, solution_of
from ni_tools.reports.content import Named, strike_list

FIELDS = ("status", "stopped_by", "method", "horizon", "budget", "spent", "flow_before", "flow_after", "lower_bound")


def _share(value: Fraction | None) -> Decimal | None:
    return None if value is None else Decimal(round(value * 10**6)).scaleb(-6)


def _solution_row(name: str, solution: Solution) -> dict[str, Any]:
    before, after, bound = solution.flow_before, solution.flow_after, solution.lower_bound
    return {
        "file": name,
        "network": solution.network.name,
        **{field: getattr(solution, field) for field in FIELDS},
        "absolute_gap": difference(after, bound),
        "relative_gap": _share(relative_gap(after, bound)),
        "share_of_most_possible": _share(share_of_possible(before, after, bound)),
        "seconds": solution.seconds,
        "strikes": strike_list(solution),
    }


def render_csv(documents: Sequence[Named]) -> str:
    """A row for each solution or frontier point, or else for each network."""
    rows: list[dict[str, Any]] = []
    for name, document in documents:
        if isinstance(document, Frontier):
            rows += [_solution_row(name, point) for point in document.points]
        elif solution := solution_of(document):
            rows.append(_solution_row(name, solution))
        else:
            network = network_of(document)
            parts = {
                "nodes": network.node_index,
                "arcs": network.arcs,
                "sources": network.sources,
                "sinks": network.sinks,
            }
            sizes = {key: len(part) for key, part in parts.items()}
            rows.append(
                {"file": name, "network": network.name, **sizes, "budget": network.budget, "horizon": network.horizon}
            )
    if len(set(map(len, rows))) > 1:
        raise InputError("one CSV table cannot hold both networks and solutions. Report them apart.")
    return write_rows([list(rows[0]), *(list(row.values()) for row in rows)])


def render_events(schedule: Schedule) -> str:
    """The events, which `ni-solve --plan` reads back."""
    rows = [[e.period, e.event, *((e.id, None) if e.kind == "arc" else (None, e.id))] for e in schedule.events]
    return write_rows([["period", "event", "arc", "node"], *rows])
