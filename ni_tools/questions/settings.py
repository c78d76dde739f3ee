"""What is asked of a network, and how it is to be solved."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ni_tools import limits
from ni_tools.errors import InputError, quote
from ni_tools.model.numbers import Number
from ni_tools.model.results import Strike

METHODS = ("exact", "lagrangian", "mip")
TOP = 20


class Clearing(NamedTuple):
    """What is to arrive, and how long to look."""

    amount: Number = 100
    in_percent: bool = True
    """Of the whole supply."""
    horizon: int | None = None
    seconds: Number | None = None
    """The limit, as a horizon or as a duration."""
    periods: int | None = None
    """About how many periods the clearing is cut into, where the period is ours to choose."""
    keep_period: bool = False


@dataclass(frozen=True)
class Question:
    """By default: what is the best plan for the budget, or else for the network's own?"""

    budget: Number | None = None
    frontier: bool = False
    target: Number | None = None
    plan: Sequence[Strike] | None = None
    protecting: bool = False
    protect_budget: Number | None = None
    ranking: bool = False
    top: int | None = None
    clearing: Clearing | None = None
    by: str | None = None
    """The attribute whose values make the streets that are ranked or protected."""

    def __post_init__(self) -> None:
        if self.protecting and self.protect_budget is None and not self.frontier:
            raise InputError(
                "nothing says how much can be protected. Give --protect-budget, or --frontier for every amount."
            )


@dataclass(frozen=True)
class Settings:
    method: str = "exact"
    time_limit: float | None = 60
    gap: Number = 0
    threads: int = 1
    seed: int = 0
    protect: tuple[str, ...] = ()
    static: bool = False
    time_check: bool = True

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"{quote(self.method)} is unknown. Use {', '.join(METHODS)}.", "method")
        if not 1 <= self.threads <= limits.THREADS:
            raise InputError(f"{self.threads} is out of range. Give 1 to {limits.THREADS}.", "threads")
        if self.time_limit is not None and not self.time_limit >= 0:
            raise InputError(f"{self.time_limit} is no length of time. Give seconds >= 0.", "time limit")
