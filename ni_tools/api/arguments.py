"""Checks what callers pass, and makes the model's values of it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from datetime import timedelta
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from ni_tools import limits
from ni_tools.errors import InputError, quote
from ni_tools.formats.text.cells import name_of
from ni_tools.model.documents import (
    Document,
    solution_of,
)
from ni_tools.model.numbers import Number, exact, whole
from ni_tools.model.results import Strike
from ni_tools.model.times import time_given
from ni_tools.questions.settings import Settings

Amount = Number | float
RealTime = str | timedelta
"""Such as "45min"."""
Progress = Callable[[str], None]
"""It is called with a line of text, whenever that changes."""


def wrong(value: object, place: str, remedy: str) -> InputError:
    return InputError(f"this is of the type {type(value).__name__}. {remedy}", place)


def exact_or_none(value: Amount | None, name: str) -> Number | None:
    return None if value is None else exact(value, name)


def _time(name: str, value: Any) -> Any:
    """The option for one keyword about time. A bare number means what it does in a flag."""
    if isinstance(value, timedelta):
        value = f"{Decimal(value // timedelta(microseconds=1)).scaleb(-6):f}s"
    if name == "periods":
        value = whole(value, name, limits.HORIZON + 1)
    elif name in ("transit", "repair") and not isinstance(value, str):
        return whole(value, name)
    elif isinstance(value, str) or name in ("duration", "time_unit"):
        try:
            return time_given(str(value))
        except InputError as error:
            raise InputError(error.message, name) from None
    if value == 0:
        raise InputError("a length of time must be above 0.", name)
    return exact(value, name)


def clock_of(**given: Any) -> dict[str, Any]:
    return {name: _time(name, value) for name, value in given.items() if value is not None}


def names_of(names: Any) -> tuple[str, ...]:
    """One id, or several."""
    if names is None:
        return ()
    return tuple(map(name_of, names if isinstance(names, Iterable) and not isinstance(names, str) else [names]))


def settings_of(
    method: str,
    time_limit: float | None,
    gap: Amount,
    threads: int | None,
    seed: int,
    protect: Iterable[str],
    static: bool,
    time_check: bool,
) -> Settings:
    threads = min(limits.cores(), limits.THREADS) if threads is None else whole(threads, "threads")
    if not isinstance(time_limit, Real | Decimal | None):
        raise wrong(time_limit, "time_limit", "Give a number of seconds, or None.")
    if not isinstance(seed, Integral):
        raise wrong(seed, "seed", "Give a whole number.")
    seconds = None if time_limit is None else float(time_limit)
    return Settings(method, seconds, exact(gap, "gap"), threads, int(seed), names_of(protect), static, time_check)


def strikes_in(plan: Any) -> list[Strike]:
    """A plan is a result that holds one, a table of strikes, or a list of strikes, of (id, period), or of ids."""
    if isinstance(plan, Document) and (solution := solution_of(plan)):
        return list(solution.strikes)
    if hasattr(plan, "columns") and hasattr(plan, "to_dict"):
        plan = [
            {key: own for key, own in row.items() if own == own and own is not None} for row in plan.to_dict("records")
        ]
    if isinstance(plan, Strike):
        return [plan]
    if isinstance(plan, str | Mapping) or not isinstance(plan, Iterable):
        raise wrong(plan, "plan", "Give a list such as [('bridge', 3)], or a solution.")
    return [_strike(own, f"plan[{index}]") for index, own in enumerate(plan)]


def _strike(given: Any, place: str) -> Strike:
    if isinstance(given, Mapping) and (key := next((key for key in ("id", "arc", "node") if key in given), None)):
        given = Strike(given[key], given.get("period"), given.get("kind", "node" if key == "node" else "arc"))
    elif isinstance(given, str | Integral):
        given = Strike(str(given))
    elif isinstance(given, tuple | list) and not isinstance(given, Strike) and 1 <= len(given) <= 3:
        given = Strike(*given)
    if not isinstance(given, Strike) or given.kind not in ("arc", "node") or isinstance(given.period, str):
        raise InputError(f"{quote(given)} is no strike. Give an arc's id and a period, as ('bridge', 3).", place)
    period = None if given.period is None else given.period if type(given.period) is int else whole(given.period, place)
    return given._replace(id=name_of(given.id), period=period)
