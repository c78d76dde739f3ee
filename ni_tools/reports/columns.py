"""What data frames and CSV tables are made of."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from ni_tools.formats.draft import Columns
from ni_tools.model.budget import in_words
from ni_tools.model.clock import Clock
from ni_tools.model.network import Network
from ni_tools.model.results import Key, Solution, Strike
from ni_tools.model.strikes import down_periods
from ni_tools.reports.sentences import has_plain_budget, label

Row = dict[str, Any]


class Frame(NamedTuple):
    keys: list[Key] | None
    """The arc or node that each row is about, if any."""
    columns: Columns


Frames = dict[str, Callable[[], Frame]]
"""By name, the chief one first."""


def fields_of(items: Sequence[Any], *names: str) -> Columns:
    return {name: [getattr(item, name) for item in items] for name in names}


def keys_of(items: Sequence[Any]) -> list[Key]:
    return [(item.kind, item.id) for item in items]


def times_down(network: Network, horizon: int | None, strikes: Sequence[Any]) -> Columns:
    clock = Clock(network, horizon)
    if not clock.is_real:
        return {}
    spans = [down_periods(network, Strike(strike.id, strike.period, strike.kind), horizon) for strike in strikes]
    return {"start": [clock.at(span.start) for span in spans], "until": [clock.at(span.stop) for span in spans]}


def strikes_by_id(solution: Solution) -> str:
    return "; ".join(label(s.kind, s.id) + ("" if s.period is None else f"@{s.period}") for s in solution.strikes)


def share_in_digits(value: Fraction | None) -> Decimal | None:
    return None if value is None else Decimal(round(value * 10**6)).scaleb(-6)


def run_columns(solution: Solution) -> Row:
    """What a study reports of each run. An older file may lack some of it."""
    run = solution.run
    work = run.get("work")
    row: Row = {key: run.get(key) for key in ("seed", "threads")}
    row["nodes"] = work.get("nodes", 0) if isinstance(work, dict) else None
    row |= {key: run.get(key) for key in ("cpu_seconds", "multiplier")}
    row = {key: value if isinstance(value, int | float | Decimal) else None for key, value in row.items()}
    if solution.budgets:
        row |= {"budgets": in_words(solution.budgets), "spent_by": in_words(solution.spent_by)}
        named = run.get("multipliers")
        row["multipliers"] = in_words(named) if isinstance(named, dict) else None
        if not has_plain_budget(solution):
            row["multiplier"] = None
    return row
