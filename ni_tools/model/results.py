"""What the commands make of a network: its expansion, a solution, a schedule, a frontier."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from ni_tools.model.display import Displayed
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


@dataclass(frozen=True, kw_only=True)
class Expanded(Displayed):
    """A network to be seen one period at a time. Its copies follow from these fields."""

    network: Network
    pruned: bool = False
    meta: Any = None


@dataclass(frozen=True, kw_only=True)
class Solution(Displayed):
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


@dataclass(frozen=True, kw_only=True)
class Schedule(Displayed):
    """A solution in time order, with the most flow that can have arrived by each period."""

    solution: Solution
    events: tuple[Event, ...]
    delivered_before: tuple[Number, ...]
    delivered_after: tuple[Number, ...]
    meta: Any = None

    @property
    def network(self) -> Network:
        return self.solution.network


@dataclass(frozen=True, kw_only=True)
class Frontier(Displayed):
    """The best plan for each budget, by rising budget."""

    network: Network = field(repr=False)
    points: tuple[Solution, ...]
    meta: Any = None


Document = Network | Expanded | Solution | Schedule | Frontier


def network_of(document: Document) -> Network:
    return document if isinstance(document, Network) else document.network


def solution_of(document: Document) -> Solution | None:
    if isinstance(document, Schedule):
        return document.solution
    return document if isinstance(document, Solution) else None


def with_network(document: Document, network: Network) -> Document:
    if isinstance(document, Schedule):
        return replace(document, solution=replace(document.solution, network=network))
    return network if isinstance(document, Network) else replace(document, network=network)
