"""The table of a study, with a row for each run. ni-batch and ni-report both show this one."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from ni_tools.model.measures import percent, relative_gap
from ni_tools.model.numbers import grouped
from ni_tools.reports.blocks import Cell, Table
from ni_tools.reports.columns import Row

OF_A_FLOW = {"Before": "flow_before", "After": "flow_after", "Bound": "lower_bound"}
OF_A_CLEARING = {"Before": "horizon_before", "After": "horizon_after", "Bound": "upper_bound"}
OF_THE_RUN = {"Status": "status", "Seed": "seed", "Threads": "threads", "Nodes": "nodes"}
TIMES = {"Seconds": "seconds", "CPU seconds": "cpu_seconds"}


def study_table(rows: Sequence[Row]) -> Table:
    """From the rows that a CSV table would have."""
    columns = ["File", "Method", "Budget", *OF_A_FLOW, "Gap", *OF_THE_RUN, *TIMES]
    return Table("Study", columns, list(map(_cells, rows)), key_columns=1, ids=["File"])


def _cells(row: Row) -> list[Cell]:
    figures = [row.get(key) for key in (OF_A_CLEARING if "horizon_after" in row else OF_A_FLOW).values()]
    times = [None if row.get(key) is None else Decimal(f"{row[key]:.3f}") for key in TIMES.values()]
    cells = [
        row["file"],
        row.get("method"),
        _budgets(row),
        *figures,
        _gap(row),
        *map(row.get, OF_THE_RUN.values()),
        *times,
    ]
    return ["" if cell is None else cell for cell in cells]


def _budgets(row: Row) -> Cell | None:
    if not row.get("budgets"):
        return row.get("budget")
    return f"{grouped(row['budget'])}; {row['budgets']}" if row.get("budget") else str(row["budgets"])


def _gap(row: Row) -> str | None:
    if "flow_after" in row:
        return percent(relative_gap(row["flow_after"], row["lower_bound"]))
    if row.get("horizon_after") is None or row.get("upper_bound") is None:
        return None
    return percent(Fraction(row["upper_bound"] + 1, row["horizon_after"] + 1) - 1)
