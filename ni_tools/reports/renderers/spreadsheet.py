"""Reports as one CSV table."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ni_tools.errors import InputError
from ni_tools.formats.text.delimited import write_rows
from ni_tools.model.documents import Clearance, Frontier, Protection, Ranking, Schedule, network_of, solution_of
from ni_tools.model.measures import relative_gap, share_of_possible
from ni_tools.model.numbers import difference, total
from ni_tools.model.results import Solution
from ni_tools.model.streets import name_in
from ni_tools.model.strikes import struck
from ni_tools.model.zones import left_behind
from ni_tools.reports.content import Named
from ni_tools.reports.sentences import label
from ni_tools.reports.spread import standard_error

FIELDS = ("status", "stopped_by", "method", "horizon", "budget", "spent", "flow_before", "flow_after", "lower_bound")
GUARANTEES = ("status", "stopped_by", "protect_budget", "flow_unprotected", "guaranteed", "upper_bound")
CLEARING = ("status", "stopped_by", "amount", "horizon_before", "horizon_after", "upper_bound", "for_good")


def strike_list(solution: Solution) -> str:
    return "; ".join(label(s.kind, s.id) + ("" if s.period is None else f"@{s.period}") for s in solution.strikes)


def protected_list(protection: Protection) -> str:
    return "; ".join(label(item.kind, item.id) for item in protection.protected)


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
        **({"left_behind": total(left_behind(solution).values())} if solution.zones else {}),
        **(
            {"scenarios": len(solution.scenarios), "standard_error": standard_error(solution)}
            if solution.scenarios
            else {}
        ),
    }


def render_csv(documents: Sequence[Named]) -> str:
    """A row for each solution, protection, point, ranked target or network."""
    rows: list[dict[str, Any]] = []
    for name, document in documents:
        if isinstance(document, Frontier):
            rows += [_solution_row(name, point) for point in document.points]
        elif isinstance(document, Protection):
            for point in document.points or [document]:
                row = {"file": name, "network": document.network.name} | {
                    key: getattr(point, key) for key in GUARANTEES
                }
                rows.append(row | {"protected": protected_list(point), "strikes": strike_list(point.solution)})
        elif isinstance(document, Clearance):
            row = {"file": name, "network": document.network.name, "budget": document.solution.budget}
            row |= {key: getattr(document, key) for key in CLEARING} | {
                "period_seconds": document.network.period_seconds
            }
            rows.append(row | {"strikes": strike_list(document.solution)})
        elif isinstance(document, Ranking):
            for rank, item in enumerate(document.targets, 1):
                row = {
                    "file": name,
                    "rank": rank,
                    "arc": None,
                    "node": None,
                    item.kind: item.id,
                    "period": item.period,
                    "cost": item.cost,
                }
                rows.append(row | {"flow_before": document.flow_before, "flow_after": item.flow_after})
                if name_in_map := name_in(struck(document.network, item.kind, item.id).meta):
                    rows[-1]["street"] = name_in_map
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
    if len({("spent" in row, "guaranteed" in row, "rank" in row, "amount" in row) for row in rows}) > 1:
        raise InputError("one CSV table cannot hold both networks and solutions, or other kinds. Report them apart.")
    columns = list(max(rows, key=len, default=["file", "rank"]))
    return write_rows([columns, *(list(map(row.get, columns)) for row in rows)])


def render_events(schedule: Schedule) -> str:
    """The events, which `ni-solve --plan` reads back."""
    rows = [[e.period, e.event, *((e.id, None) if e.kind == "arc" else (None, e.id))] for e in schedule.events]
    return write_rows([["period", "event", "arc", "node"], *rows])
