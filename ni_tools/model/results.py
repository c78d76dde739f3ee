"""A solution, and what it is made of."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from ni_tools.model.document import Document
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


class Incident(NamedTuple):
    """A strike of a user's own plan whose time is real. Its period follows once the network is cut."""

    strike: Strike
    seconds: Number


class SolverSolution(NamedTuple):
    """What another solver found for one of our integer programs. Its strikes follow once that is made again."""

    file: str
    values: dict[str, float]
    """By column. One that is missing is 0."""
    objective: float | None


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
    until: int | None = None
    """It crosses in each period from `period` to this one. Only a cut of very many entries has such runs."""

    @property
    def periods(self) -> range:
        first = self.period or 0
        return range(first, 1 + (first if self.until is None else self.until))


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
    """The same plan, with shorter periods. Flows that hardly move show that the periods are fine enough."""

    periods: int
    flow_before: Number
    flow_after: Number
    meta: Any = None


class Gain(NamedTuple):
    """A row of a trace: by then, some plan was known to leave at most the flow, and none to leave under the bound."""

    seconds: float
    flow: Number
    lower_bound: Number
    nodes: int


@dataclass(frozen=True, kw_only=True)
class Solution(Document):
    """A plan, its true flow, and a bound that no plan within the budget beats."""

    FORMAT = "ni-solution"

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
    run: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)
    """What reproduces the run: version, seed, limits, and the work done. Its processor time never repeats."""
    meta: Any = None
    scenarios: tuple[ScenarioFlow, ...] = field(default=(), repr=False)
    time_check: TimeCheck | None = field(default=None, repr=False)
    zones: tuple[ZoneFlow, ...] = field(default=(), repr=False)
    budgets: Mapping[str, Number] = field(default_factory=dict, repr=False)
    """Those of the named resources. `budget` and `spent` are of the plain one alone."""
    spent_by: Mapping[str, Number] = field(default_factory=dict, repr=False)

    @property
    def period_seconds(self) -> Number | None:
        return self.network.period_seconds

    @property
    def multiplier(self) -> Number | None:
        """The flow that one more unit of the plain budget is worth to the relaxation. None if none was solved."""
        multiplier: Number | None = self.run.get("multiplier")
        return multiplier
