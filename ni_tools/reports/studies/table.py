"""The table of a study, with a row for each run. ni-batch and ni-report both show this one."""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from pathlib import PurePath

from ni_tools.model.measures import percent, relative_gap
from ni_tools.model.numbers import grouped
from ni_tools.reports.blocks import Cell, Table
from ni_tools.reports.columns import Row

OF_A_FLOW = {"Before": "flow_before", "After": "flow_after", "Bound": "lower_bound"}
OF_A_CLEARING = {"Before": "horizon_before", "After": "horizon_after", "Bound": "upper_bound"}
OF_THE_RUN = {"Status": "status", "Seed": "seed", "Threads": "threads", "Nodes": "nodes"}
TIMES = {"Seconds": "seconds", "CPU seconds": "cpu_seconds"}
BATCH_NAME = re.compile(r"(?P<network>.*)(?P<tag>-[0-9a-f]{8})(-lagrangian|-mip)?(-b[\d.]+)?")
"""How ni-batch names a file. Its method and its budget have columns of their own."""


def study_table(rows: Sequence[Row]) -> Table:
    """Return the table for the rows that a CSV table would have. A terminal shows only its chief columns."""
    columns = ["File", "Method", "Budget", *OF_A_FLOW, "Gap", *OF_THE_RUN, *TIMES]
    cells = list(map(_cells, rows))
    brief = _brief([dict(zip(columns, own, strict=True)) for own in cells])
    return Table("Study", columns, cells, ids=["File"], brief=brief)


def _brief(rows: Sequence[dict[str, Cell]]) -> Table:
    """Return the columns that fit 80 characters. Where a row is not open, its status stands for its gap."""
    columns = ["Method", "Budget", "After", "Bound", "Gap", "Seconds"]
    cells = []
    for name, row in zip(_short_names(rows), rows, strict=True):
        gap = row["Gap"] if row["Status"] == "feasible" else row["Status"]
        cells.append([name, *(gap if column == "Gap" else row[column] for column in columns)])
    return Table("Study", ["Network", *columns], cells)


def _short_names(rows: Sequence[dict[str, Cell]]) -> list[str]:
    """Return the shortest names by which the rows can be told apart, given their methods and budgets."""
    files = [str(row["File"]) for row in rows]
    stems = [PurePath(file).name.removesuffix(".json") for file in files]
    for kept in (r"\g<network>", r"\g<network>\g<tag>"):
        names = [named.expand(kept) if (named := BATCH_NAME.fullmatch(stem)) else stem for stem in stems]
        if len({(name, row["Method"], row["Budget"]) for name, row in zip(names, rows, strict=True)}) == len(rows):
            return names
    return files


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
