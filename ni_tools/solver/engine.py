"""What every engine does. Questions see no more of the solver than this."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from ni_tools.graphs.expanded.groups import Plan
from ni_tools.graphs.links import Links
from ni_tools.kernels.arrays import Index, Mask
from ni_tools.model.budget import Budget
from ni_tools.model.numbers import Number
from ni_tools.model.results import CutEntry, ScenarioFlow, Strike, ZoneFlow
from ni_tools.solver.control import Control
from ni_tools.solver.proof import Proof
from ni_tools.solver.request import Closure, Outcome, Request, Targets, Tuning

if TYPE_CHECKING:
    from ni_tools.graphs.sides import TimedCut


class NamedCut(NamedTuple):
    """The fields of a solution that follow from its minimum cut and its flow."""

    cut: tuple[CutEntry, ...]
    scenarios: tuple[ScenarioFlow, ...]
    zones: tuple[ZoneFlow, ...]


class KeptCut(NamedTuple):
    key: bytes
    """Equal cuts have the same."""
    capacity: int
    arcs: Any
    """In the engine's own form."""


Planner = Callable[[KeptCut, Mask], tuple[int, Plan]]
"""Given a cut and the targets that may be struck: a plan, and first the most that it can leave."""


class Engine(Protocol):
    """It finds plans and flows for one network over one horizon. Only the engine that made a plan can read it."""

    links: Links
    unit: Fraction
    """Of all its flows."""
    owners: Index
    costs: list[Number]
    resource: Index
    """These three are for each target."""
    tuning: Tuning
    control: Control
    proof: Proof | None
    unopposed: Outcome

    @property
    def copies(self) -> int:
        """How many it has made."""

    def solve(self, request: Request) -> Outcome:
        """The best plan that it finds in the time allowed, with a valid bound."""

    def outcome_of(self, plan: Plan) -> Outcome:
        """The plan without its idle strikes, with its true flow and its cut."""

    def flow_left(self, closure: Closure, roughly: bool = False) -> int:
        """The maximum flow. If `roughly`, any lower bound on it that is quicker to find. Ctrl-C raises Stopped."""

    def floor_plan(self, must_be_cheap: bool) -> Outcome:
        """Return a plan that leaves what no budget can stop. Its bound holds for every budget.

        The network names no resources. To make the plan cheap may take long, and a limit stops that.
        """

    def least_cost(self, goal: int, best: Outcome) -> tuple[Outcome, Fraction]:
        """`best` leaves at most the goal. Gives such a plan that may be cheaper, and a cost below which none does."""

    def worst_singles(self, is_passed_over: Callable[[int], bool]) -> Iterator[tuple[Plan, int]]:
        """Single strikes that lower the flow, each with what it leaves, the least first. A limit raises Stopped."""

    def keep_cut(self, outcome: Outcome) -> KeptCut:
        """To plan against later."""

    def cuts_of(self, outcome: Outcome) -> list[TimedCut]:
        """Its minimum cut for each layer, with a side for every place in every period."""

    def planner(self, budget: Budget, immune: Targets) -> Planner | None:
        """None if its flows or costs would be rounded."""

    def targets_of(self, plan: Plan) -> Index:
        """Each strike's."""

    def strikes_of(self, plan: Plan) -> tuple[Strike, ...]:
        """By name."""

    def plan_of(self, strikes: Iterable[Strike]) -> Plan:
        """These strikes, as far as they take anything down here. Those that cost nothing are all made."""

    def scored(self, strikes: tuple[Strike, ...]) -> tuple[Fraction, NamedCut]:
        """The flow, as the user counts it, and the cut. Each strike is made in just the period that it gives."""

    def named_cut(self, outcome: Outcome) -> NamedCut:
        """By name."""
