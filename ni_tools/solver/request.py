"""What is asked of an engine, and what it gives back. Flows are in the graph's unit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from ni_tools.graphs.expanded.groups import Plan
from ni_tools.kernels.arrays import AnyArray
from ni_tools.model.budget import Budget
from ni_tools.model.measures import percent, relative_gap
from ni_tools.model.numbers import Number, digits, nearest
from ni_tools.model.results import Key, Strike
from ni_tools.solver.control import Control
from ni_tools.solver.proof import Proof
from ni_tools.solver.trace import Trace

PROOF_GAP = Fraction(1, 10**6)
Targets = frozenset[int]
"""Some of an engine's arcs and nodes that can be struck."""


@dataclass(frozen=True, eq=False, repr=False)
class Outcome:
    """A plan with no idle strike, its true flow, and a bound."""

    plan: Plan
    spent: Number
    """Of the plain budget."""
    flow: int
    source_side: AnyArray
    """For each node, whether it is on that side of a minimum cut. In a steady graph: from which period."""
    bound: int = 0
    cut_short: bool = False
    work: Counter[str] = field(default_factory=Counter)
    multipliers: Sequence[Fraction] = ()
    """For each resource, per unit of cost as the user counts it. Empty if no relaxation was solved."""

    def as_searched_in(self, other: Outcome) -> Outcome:
        """This plan, with all that another search has shown."""
        return replace(other, plan=self.plan, spent=self.spent, flow=self.flow, source_side=self.source_side)


class Request(NamedTuple):
    budget: Budget | None
    """The plain one, beside the network's named ones. None has no end."""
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
    trace: Trace | None = None
    expects_a_plan: bool = True
    """If not, the goal is thought to be out of reach, so the effort goes to the bound."""


class Closure(NamedTuple):
    """What carries no flow."""

    plan: Plan = ()
    strikes: Sequence[Strike] = ()
    """More strikes, by name. Unlike a plan's, each is made in just the period that it gives, if time is expanded."""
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

    def proves(self, flow: int | Fraction, bound: int) -> bool:
        """Does the bound show that this flow is optimal?"""
        return flow - bound <= self.proof_gap * Fraction(999, 1000) * flow

    def leaves_open(self, request: Request, outcome: Outcome) -> bool:
        """Is there still something to prove, and time to do it?"""
        decided = request.goal is not None and not outcome.bound <= request.goal < outcome.flow
        ended = decided or outcome.flow <= request.enough or outcome.cut_short
        return not (ended or self.proves(outcome.flow, outcome.bound))


class Setting(NamedTuple):
    """What an engine is made with."""

    control: Control
    tuning: Tuning
    protected: tuple[Key, ...]
    proof: Proof | None
    has_whole_capacities: bool

    def tuning_for(self, unit: Fraction, unopposed: int) -> Tuning:
        """Decimal flows are proved to a millionth. Where all capacities are whole, a proof must also come within 1."""
        if unit.denominator == 1:
            return self.tuning
        within_one = Fraction(9, 10) / (unopposed * unit or 1) if self.has_whole_capacities else PROOF_GAP
        return self.tuning._replace(proof_gap=min(PROOF_GAP, within_one))


def progress_line(request: Request, flow: int, bound: int, unit: Fraction) -> str:
    gap = percent(relative_gap(flow, bound))
    return f"{request.label}flow {digits(nearest(flow * unit))}, bound {digits(nearest(bound * unit))}, gap {gap}"
