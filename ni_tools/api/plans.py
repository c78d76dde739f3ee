"""A plan, in any of the forms that a caller may have it in."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from datetime import timedelta
from numbers import Integral
from typing import Any

from ni_tools.building.time.incidents import in_real_time
from ni_tools.conversion.plan import read_plan
from ni_tools.errors import InputError, quote
from ni_tools.formats.text.cells import name_of, time_text
from ni_tools.model.holdings import solution_of
from ni_tools.model.numbers import Number, whole
from ni_tools.model.results import Incident, SolverSolution, Strike
from ni_tools.model.times import parse_time
from ni_tools.options.files import FILE, file_of
from ni_tools.options.reading import SideOptions
from ni_tools.options.values import wrong_type


def strikes_in(plan: Any, columns: Mapping[str, str]) -> list[Strike | Incident] | SolverSolution:
    """A plan is a file, a result that holds one, a table of strikes, or a list of strikes, of (id, period), or of ids.

    A real time, such as "10min", may stand for a period.
    """
    if isinstance(plan, os.PathLike) or (isinstance(plan, str) and os.path.isfile(plan)):
        return read_plan(file_of(plan, "plan"), SideOptions(columns=columns))
    if solution := solution_of(plan):
        return in_real_time(solution.strikes, solution.network)
    if hasattr(plan, "columns") and hasattr(plan, "to_dict"):
        return read_plan(FILE.parse(plan), SideOptions(columns=columns))
    if isinstance(plan, Strike):
        return [plan]
    if isinstance(plan, str | Mapping) or not isinstance(plan, Iterable):
        raise wrong_type(plan, "Give a list such as [('bridge', 3)], a solution, or a file.", "plan")
    return [_strike(item, f"plan[{index}]") for index, item in enumerate(plan)]


def _strike(given: Any, place: str) -> Strike | Incident:
    if isinstance(given, Mapping) and given.keys() & {"until", "end", "duration"}:
        raise InputError("only a table can say when a strike ends. Give the plan as a DataFrame, or a file.", place)
    if isinstance(given, Mapping) and (key := next((key for key in ("id", "arc", "node") if key in given), None)):
        given = Strike(
            given[key], given.get("period", given.get("time")), given.get("kind", "node" if key == "node" else "arc")
        )
    elif isinstance(given, str | Integral):
        given = Strike(str(given))
    elif isinstance(given, tuple | list) and not isinstance(given, Strike) and 1 <= len(given) <= 3:
        given = Strike(*given)
    if isinstance(given, Strike) and given.kind in ("arc", "node") and (seconds := _seconds(given.period)) is not None:
        return Incident(given._replace(id=name_of(given.id), period=None), seconds)
    if not isinstance(given, Strike) or given.kind not in ("arc", "node") or isinstance(given.period, str):
        raise InputError(f"{quote(given)} is no strike. Give an arc's id and a period, as ('bridge', 3).", place)
    period = given.period if given.period is None or type(given.period) is int else whole(given.period, place)
    return given._replace(id=name_of(given.id), period=period)


def _seconds(time: object) -> Number | None:
    """Of a time with its unit, or in H:MM."""
    if isinstance(time, timedelta):
        time = time_text(time)
    return parse_time(f"{time}:00" if time.count(":") == 1 else time) if isinstance(time, str) else None
