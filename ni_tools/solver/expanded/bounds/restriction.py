"""A part of the search space, and what a relaxation says of it."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from ni_tools.graphs.expanded.problem import Problem
from ni_tools.graphs.funds import Funds
from ni_tools.kernels.arrays import SINK_SIDE, SOURCE_SIDE, Amounts, Index, Reals, Sides
from ni_tools.solver.incumbent import Incumbent
from ni_tools.solver.proof import Certify, Choice

if TYPE_CHECKING:
    from ni_tools.graphs.expanded.zones import Zones

CANDIDATES = 20
WHOLE = 0.003
"""A value this near a whole number is not worth a branch."""


class Domain(NamedTuple):
    side: Sides
    least: Amounts
    most: Amounts
    spare: Funds
    """What is left after each group's `least` strikes."""
    grain: int = 1
    offset: int = 0
    """Whatever a plan leaves of a cut here is the offset plus a multiple of the grain."""

    def rounded_up(self, bound: int) -> int:
        return bound + (self.offset - bound) % self.grain

    def cutoff(self, best: Incumbent) -> int:
        """The least bound that rounds up to the incumbent's cutoff."""
        return self.rounded_up(best.cutoff) - self.grain + 1


class Branch(NamedTuple):
    """A choice to split on: a group's number of strikes, or the side of the cut that a node is on."""

    on_group: bool
    item: int
    value: float
    score: float


class Restriction(NamedTuple):
    """The plans and cuts that agree with some choices: (on a group?, which, whole value, above it?)."""

    choices: tuple[tuple[bool, int, int, bool], ...] = ()

    def child(self, branch: Branch, up: bool) -> Restriction:
        return Restriction((*self.choices, (branch.on_group, branch.item, int(branch.value), up)))

    @property
    def path(self) -> list[Choice]:
        return [("count" if on_group else "side", *rest) for on_group, *rest in self.choices]  # type: ignore[misc]

    def domain(self, problem: Problem, funds: Funds, immune: Index) -> Domain | None:
        """None if no plan agrees with the choices."""
        side = problem.graph.terminals
        most = problem.most_strikes(funds, immune)
        least = np.zeros_like(most)
        for on_group, item, value, up in self.choices:
            if not on_group:
                side[item] = SINK_SIDE if up else SOURCE_SIDE
            elif up:
                cost = (value + 1 - int(least[item])) * int(problem.cost[item])
                funds = funds.less(problem.groups.resource[item], cost)
                least[item] = value + 1
            else:
                most[item] = value
        if funds.is_overdrawn:
            return None
        domain = Domain(side, least, np.minimum(most, least + problem.most_strikes(funds, immune)), funds)
        return _within_zones(domain, problem.zones) if problem.zones else domain


def _within_zones(domain: Domain, zones: Zones) -> Domain | None:
    if (side := zones.implied(domain.side)) is None:
        return None
    if zones.undecided(side).any():
        return domain._replace(side=side)
    return domain._replace(side=side, grain=zones.grain, offset=zones.crossing(side))


@dataclass(eq=False, repr=False)
class Relaxed:
    bound: int
    """Certified."""
    estimate: float
    """The relaxation's value, as far as it is known."""
    branches: list[Branch] = field(default_factory=list)
    state: Any = None
    """What a child starts from."""
    state_bytes: int = 0
    rough: bool = False
    """Only a trial: more work may raise the bound."""
    certify: Certify | None = None
    """The proof of `bound`, until it is written."""


class Effort(Enum):
    ROOT = auto()
    FIRST = auto()
    """As for the root, where the zones have just been decided. Its bound is not that of the whole search."""
    TRIAL = auto()
    """Enough to compare branches."""
    FULL = auto()
    """Until the bound closes the domain, or it is clear that it will not."""
    TIGHT = auto()
    """For a search that may never end: until the bound is near the value, with a wider look for plans."""
    LAST = auto()
    """There is nothing to split on, so only a better bound can close the domain."""


class Relaxation(Protocol):
    def solve(self, domain: Domain, state: Any, best: Incumbent, effort: Effort) -> Relaxed:
        """Bound the domain, and offer `best` any plan met on the way."""


def best_branches(on_group: bool, value: Reals, weight: Reals, count: int, whole: float = WHOLE) -> list[Branch]:
    """The fractional values that matter most."""
    distance = np.abs(value - np.rint(value))
    found = np.flatnonzero(distance > whole)
    score = distance[found] * weight[found]
    return [
        Branch(on_group, int(found[i]), float(value[found[i]]), float(score[i]))
        for i in np.argsort(-score, kind="stable")[:count]
    ]


def ceil_shift(amount: int, shift: int) -> int:
    """A bound with binary places, rounded up: every flow is a whole number of units."""
    return max(0, -(-amount >> shift))
