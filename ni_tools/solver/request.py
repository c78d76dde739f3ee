"""What is asked of the solver, and what it gives back. Flows are in the graph's unit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from ni_tools.expansion.groups import Plan
from ni_tools.kernels.arrays import Mask
from ni_tools.model.numbers import Number

Targets = frozenset[int]
"""Some groups."""


@dataclass(frozen=True, eq=False, repr=False)
class Outcome:
    """A plan with no idle strike, its true flow, and a bound."""

    plan: Plan
    spent: Number
    flow: int
    source_side: Mask
    bound: int = 0
    cut_short: bool = False
    work: Counter[str] = field(default_factory=Counter)


class Request(NamedTuple):
    budget: Number
    start: Outcome | None = None
    """A plan that is affordable, with a bound that holds for this request."""
    target: int | None = None
    """The search ends once it knows whether some plan leaves so little."""
    enough: int = -1
    """It also ends at the first plan that leaves so little."""
    immune: Targets = frozenset()
    gap: Fraction = Fraction()
    """How far from its bound a plan is good enough, where that is more than the tuning allows."""
    label: str = ""
    """Put before the progress line."""
    heading: Callable[[], str] | None = None
    """Shown in place of the progress line."""


class Tuning(NamedTuple):
    """What is the same for every request on one network."""

    method: str = "exact"
    threads: int = 1
    seed: int = 0
    gap: Fraction = Fraction()
    proof_gap: Fraction = Fraction()
    """The gap at which a plan counts as optimal."""
