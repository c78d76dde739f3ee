"""A plan, in any of the forms that a caller may have it in."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

from ni_tools.errors import InputError, quote
from ni_tools.formats.text.cells import name_of
from ni_tools.model.holdings import solution_of
from ni_tools.model.numbers import whole
from ni_tools.model.results import Strike
from ni_tools.options.values import wrong_type


def strikes_in(plan: Any) -> list[Strike]:
    """A plan is a result that holds one, a table of strikes, or a list of strikes, of (id, period), or of ids."""
    if solution := solution_of(plan):
        return list(solution.strikes)
    if hasattr(plan, "columns") and hasattr(plan, "to_dict"):
        plan = [
            {key: item for key, item in row.items() if item == item and item is not None}
            for row in plan.to_dict("records")
        ]
    if isinstance(plan, Strike):
        return [plan]
    if isinstance(plan, str | Mapping) or not isinstance(plan, Iterable):
        raise wrong_type(plan, "Give a list such as [('bridge', 3)], or a solution.", "plan")
    return [_strike(item, f"plan[{index}]") for index, item in enumerate(plan)]


def _strike(given: Any, place: str) -> Strike:
    if isinstance(given, Mapping) and (key := next((key for key in ("id", "arc", "node") if key in given), None)):
        given = Strike(given[key], given.get("period"), given.get("kind", "node" if key == "node" else "arc"))
    elif isinstance(given, str | Integral):
        given = Strike(str(given))
    elif isinstance(given, tuple | list) and not isinstance(given, Strike) and 1 <= len(given) <= 3:
        given = Strike(*given)
    if not isinstance(given, Strike) or given.kind not in ("arc", "node") or isinstance(given.period, str):
        raise InputError(f"{quote(given)} is no strike. Give an arc's id and a period, as ('bridge', 3).", place)
    period = given.period if given.period is None or type(given.period) is int else whole(given.period, place)
    return given._replace(id=name_of(given.id), period=period)
