"""What is asked of an engine, and what it gives back. Flows are in the graph's unit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from ni_tools.expansion.groups import Plan
from ni_tools.kernels.arrays import Mask
from ni_tools.model.budget import Budget
from ni_tools.model.numbers import Number
from ni_tools.model.results import Strike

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
    budget: Budget
    start: Outcome | None = None
    """A plan that is affordable, with a bound that holds for this request."""
    goal: int | None = None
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


class Closure(NamedTuple):
    """What carries no flow."""

    plan: Plan = ()
    strikes: Sequence[Strike] = ()
    """More strikes, by name. Unlike a plan's, each is made in just the period that it gives."""
    horizon: int | None = None
    """Nothing arrives after this period."""


class Tuning(NamedTuple):
    """What is the same for every request on one network."""

    method: str = "exact"
    threads: int = 1
    seed: int = 0
    gap: Fraction = Fraction()
    proof_gap: Fraction = Fraction()
    """The gap at which a plan counts as optimal."""

    def proves(self, flow: int, bound: int) -> bool:
        """Does the bound show that this flow is optimal?"""
        return flow - bound <= self.proof_gap * Fraction(999, 1000) * flow

    def leaves_open(self, request: Request, outcome: Outcome) -> bool:
        """Is there still something to prove, and time to do it?"""
        decided = request.goal is not None and not outcome.bound <= request.goal < outcome.flow
        ended = decided or outcome.flow <= request.enough or outcome.cut_short
        return not (ended or self.proves(outcome.flow, outcome.bound))
