"""What the commands make of a network: its expansion, a solution, a schedule, and the other answers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from ni_tools.model.network import Network
from ni_tools.model.numbers import Number

Kind = Literal["arc", "node"]
Key = tuple[Kind, str]
"""An arc or a node."""
Status = Literal["optimal", "feasible"]
StopReason = Literal["proof", "gap", "converged", "time_limit", "interrupt", "plan"]


class Strike(NamedTuple):
    """A strike on an arc or a node. It has no period in a static solve."""

    id: str
    period: int | None = None
    kind: Kind = "arc"
    cost: Number | None = None
    """Filled in by the solver."""
    meta: Any = None


class CutEntry(NamedTuple):
    """An arc, a node, or a node's storage, that is full of flow across the minimum cut."""

    id: str
    period: int | None
    kind: Kind
    capacity: Number | None
    reverse: bool = False
    storage: bool = False
    meta: Any = None
    scenario: str | None = None
    weight: Number | None = None
    """With weights there is a cut for each: this one holds back the sinks that are worth at least so much."""
    limit: bool = False
    """It is the node's supply or demand, all of which is used."""


class ZoneFlow(NamedTuple):
    """How much of a source's supply leaves, or of a sink's demand is met, in one flow that carries most."""

    id: str
    flow: Number
    scenario: str | None = None
    meta: Any = None


class ScenarioFlow(NamedTuple):
    name: str
    flow_before: Number
    flow_after: Number
    meta: Any = None


class Event(NamedTuple):
    period: int
    event: Literal["strike", "restored"]
    id: str
    kind: Kind
    meta: Any = None


class Target(NamedTuple):
    """The answer to "what does it cost to leave at most this flow?"."""

    flow: Number
    reached: bool
    cost_lower_bound: Number | None
    """No cheaper plan reaches the target. None: no plan does, at any cost."""
    meta: Any = None


class TimeCheck(NamedTuple):
    """The same plan, with periods half as long. Flows that hardly move show that the periods are fine enough."""

    periods: int
    flow_before: Number
    flow_after: Number
    meta: Any = None


@dataclass(frozen=True, kw_only=True)
class Expanded:
    """A network to be seen one period at a time. Its copies follow from these fields."""

    network: Network
    pruned: bool = False
    meta: Any = None


@dataclass(frozen=True, kw_only=True)
class Solution:
    """A plan, its true flow, and a bound that no plan within the budget beats."""

    network: Network = field(repr=False)
    status: Status
    stopped_by: StopReason
    method: str
    seconds: float
    budget: Number
    spent: Number
    horizon: int | None
    flow_before: Number
    flow_after: Number
    lower_bound: Number
    strikes: tuple[Strike, ...]
    cut: tuple[CutEntry, ...] = field(repr=False)
    target: Target | None = None
    protected: tuple[tuple[Kind, str], ...] = ()
    run: Mapping[str, Any] = field(default_factory=dict, repr=False)
    """What reproduces the run: version, seed, limits, and the work done."""
    meta: Any = None
    scenarios: tuple[ScenarioFlow, ...] = field(default=(), repr=False)
    time_check: TimeCheck | None = field(default=None, repr=False)
    zones: tuple[ZoneFlow, ...] = field(default=(), repr=False)

    @property
    def period_seconds(self) -> Number | None:
        return self.network.period_seconds


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """A solution in time order, with the most flow that can have arrived by each period."""

    solution: Solution
    events: tuple[Event, ...]
    delivered_before: tuple[Number, ...]
    delivered_after: tuple[Number, ...]
    meta: Any = None
    tonnage_before: tuple[Number, ...] | None = None
    """Where sinks have weights, the deliveries are in worth, and these count each unit once."""
    tonnage_after: tuple[Number, ...] | None = None

    @property
    def network(self) -> Network:
        return self.solution.network


@dataclass(frozen=True, kw_only=True)
class Frontier:
    """The best plan for each budget, by rising budget."""

    network: Network = field(repr=False)
    points: tuple[Solution, ...]
    meta: Any = None


class Protected(NamedTuple):
    """An arc or node that is made immune."""

    id: str
    kind: Kind = "arc"
    cost: Number | None = None
    meta: Any = None


class Attack(NamedTuple):
    """A plan within the budget. A protection that touches none of its targets guarantees no more than it leaves."""

    strikes: tuple[Strike, ...]
    leaves_at_most: Number
    meta: Any = None


@dataclass(frozen=True, kw_only=True)
class Protection:
    """What to make immune, what that guarantees, and a bound that no protection within the budget beats."""

    status: Status
    stopped_by: StopReason
    protect_budget: Number
    protected: tuple[Protected, ...]
    flow_unprotected: Number
    guaranteed: Number
    upper_bound: Number
    solution: Solution = field(repr=False)
    """The worst plan against this protection."""
    attacks: tuple[Attack, ...] = field(default=(), repr=False)
    """Those that give the upper bound, here and at every point, and show that nothing protected can be dropped."""
    points: tuple[Protection, ...] = field(default=(), repr=False)
    meta: Any = None

    @property
    def network(self) -> Network:
        return self.solution.network


class Loss(NamedTuple):
    """One strike on one target, in its most harmful period."""

    id: str
    period: int | None
    kind: Kind
    cost: Number
    flow_after: Number
    meta: Any = None


@dataclass(frozen=True, kw_only=True)
class Ranking:
    """The worst single strikes, the greatest loss first."""

    network: Network = field(repr=False)
    horizon: int | None
    flow_before: Number
    targets: tuple[Loss, ...]
    protected: tuple[tuple[Kind, str], ...] = ()
    meta: Any = None


@dataclass(frozen=True, kw_only=True)
class Clearance:
    """How long it takes until an amount has arrived. A horizon is None if it does not arrive by `limit`."""

    status: Status
    stopped_by: StopReason
    amount: Number
    limit: int
    """The last horizon that the search could try."""
    horizon_before: int | None
    horizon_after: int | None
    upper_bound: int | None
    """Under every plan within the budget, the amount has arrived by this horizon."""
    solution: Solution = field(repr=False)
    """The worst plan found, at the last horizon by which the amount has not arrived."""
    for_good: bool = False
    """Under that plan it never arrives, however long the time."""
    meta: Any = None

    @property
    def network(self) -> Network:
        return self.solution.network


Document = Network | Expanded | Solution | Schedule | Frontier | Protection | Ranking | Clearance


def network_of(document: Document) -> Network:
    return document if isinstance(document, Network) else document.network


def solution_of(document: Document) -> Solution | None:
    if isinstance(document, Schedule | Protection | Clearance):
        return document.solution
    return document if isinstance(document, Solution) else None


def with_network(document: Document, network: Network) -> Document:
    if isinstance(document, Schedule | Protection | Clearance):
        return replace(document, solution=replace(document.solution, network=network))
    return network if isinstance(document, Network) else replace(document, network=network)
