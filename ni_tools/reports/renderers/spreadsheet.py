"""Reports as one CSV table."""

from __future__ import annotations

from collections.abc import Sequence

from ni_tools.formats.text.delimited import write_rows
from ni_tools.model.documents import Schedule
from ni_tools.reports.columns import Row


def render_csv(rows: Sequence[Row]) -> str:
    """Return the rows as a table, with a column for each key that any of them has."""
    widest_first = sorted(rows, key=len, reverse=True)
    columns = list(dict.fromkeys(column for row in widest_first for column in row)) or ["file", "rank"]
    return write_rows([columns, *(list(map(row.get, columns)) for row in rows)])


def render_events(schedule: Schedule) -> str:
    """The events, which `ni-solve --plan` reads back."""
    rows = [[e.period, e.event, *((e.id, None) if e.kind == "arc" else (None, e.id))] for e in schedule.events]
    return write_rows([["period", "event", "arc", "node"], *rows])
