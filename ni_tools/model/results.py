"""A solution, and what it is made of. declaring.py explains the annotations."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, NamedTuple

from ni_tools.errors import InputError
from ni_tools.model.declaring import Field, Horizon, Id, IfAny, Meta, Subject
from ni_tools.model.declaring import Key as Key
from ni_tools.model.declaring import Kind as Kind
from ni_tools.model.document import Document
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number
from ni_tools.model.times import Time

Status = Literal["optimal", "feasible"]
StopReason = Literal["proof", "gap", "converged", "time_limit", "interrupt", "plan"]
StoredStatus = Annotated[Status, Field("It is optimal only where the bound proves that. Otherwise it is feasible.")]
StoredReason = Annotated[
    StopReason,
    Field(
        "Why the search ended: at a proof, within the gap that was asked for, with nothing more to try, at the time "
        "limit, or at a signal. It is plan where the user gave the strikes."
    ),
]
StoredNetwork = Annotated[Network, Field("The network that this is about.", once=True)]
StoredHorizon = Annotated[Horizon | None, Field("The last period, counted from 0. It is null if time plays no part.")]
StoredImmune = Annotated[tuple[Key, ...], Field("The arcs and nodes that could not be struck, as the user asked.")]
FlowBefore = Annotated[Number, Field("The maximum flow with no strikes. With weights or scenarios, its mean worth.")]
FlowAfter = Annotated[Number, Field("The same with the strikes.")]
InScenario = Annotated[str | None, IfAny("The name of the scenario that this is about, if the network has any.")]


class Strike(NamedTuple):
    """A strike on an arc or a node."""

    id: Subject
    period: Annotated[int | None, IfAny("The first period in which it is down. A static solve has none.")] = None
    kind: Kind = "arc"
    cost: Annotated[Number | None, IfAny("What the strike costs. The solver fills this in.", required=True)] = None
    meta: Meta = None


Strikes = tuple[Strike, ...]


class Incident(NamedTuple):
    """A strike of a user's own plan that has a real time, or a length of its own."""

    strike: Strike
    seconds: Number | None
    """None where the strike's own period holds."""
    lasts: Time | int | None = None
    """How long it lasts, in place of its target's repair: a real time, or so many periods."""
    if_real: InputError | None = None
    """What is wrong with it on a network that has real times, since it has a number with no unit."""


class SolverSolution(NamedTuple):
    """What another solver found for one of our integer programs. Its strikes follow once that is made again."""

    file: str
    values: dict[str, float]
    """By column. One that is missing is 0."""
    objective: float | None


class CutEntry(NamedTuple):
    """An arc, a node, or a node's storage, that is full of flow across the minimum cut."""

    id: Subject
    period: Annotated[int | None, IfAny("The period in which the flow sets out. A static solve has none.")]
    kind: Kind
    capacity: Annotated[Number | None, IfAny("The flow that it carries in one period, whatever that is worth.")]
    reverse: Annotated[bool, Field("The flow runs against the direction in which a two-way arc is written.")] = False
    storage: Annotated[bool, Field("The flow waits at the node, and does not pass through it.")] = False
    meta: Meta = None
    scenario: InScenario = None
    weight: Annotated[
        Number | None,
        IfAny("With weights there is a cut for each. This one holds back the arrivals that are worth so much or more."),
    ] = None
    limit: Annotated[bool, Field("It is the node's demand, or its supply that is ready by then, all used.")] = False
    until: Annotated[
        int | None,
        IfAny("It crosses in each period from `period` to this one. Only a cut of over a million entries has these."),
    ] = None

    @property
    def periods(self) -> range:
        """The periods in which it crosses."""
        first = self.period or 0
        return range(first, 1 + (first if self.until is None else self.until))


class ZoneFlow(NamedTuple):
    """How much of a zone's supply leaves, or of a sink's demand is met, in the fair one of the maximum flows."""

    id: Annotated[Id, Field("A named zone, another source that has a supply, or a sink with a demand.", key="node")]
    flow: Annotated[Number, Field("How much starts or ends there, whatever that is worth.")]
    scenario: InScenario = None
    meta: Meta = None


class ScenarioFlow(NamedTuple):
    """What the plan does in one scenario."""

    name: Annotated[Id, Field("The scenario's name.")]
    flow_before: Annotated[Number, Field("The most worth that can arrive in this scenario, with no strikes.")]
    flow_after: FlowAfter
    meta: Meta = None


class Event(NamedTuple):
    """An arc or a node is struck, or is back in use."""

    period: Annotated[int, Field("The period in which it happens. In a static solve it is 0.")]
    event: Annotated[Literal["strike", "restored"], Field("Whether it goes down, or comes back.")]
    id: Subject
    kind: Kind
    meta: Meta = None


class Target(NamedTuple):
    """The answer to the question of what it costs to leave at most some flow."""

    flow: Annotated[Number, Field("The most flow that the plan was to leave.")]
    reached: Annotated[bool, Field("Whether this plan leaves no more than that.")]
    cost_lower_bound: Annotated[
        Number | None, Field("No cheaper plan reaches the target. It is null if none does, at any cost.")
    ]
    meta: Meta = None


class TimeCheck(NamedTuple):
    """The same plan, with shorter periods. Flows that hardly move show that the periods are fine enough."""

    periods: Annotated[int, Field("How many periods there are, once they are shorter.")]
    flow_before: FlowBefore
    flow_after: FlowAfter
    meta: Meta = None


class Gain(NamedTuple):
    """A row of a trace: by then, some plan was known to leave at most the flow, and none to leave under the bound."""

    seconds: float
    flow: Number
    lower_bound: Number
    nodes: int


@dataclass(frozen=True, kw_only=True)
class Solution(Document):
    """A plan of strikes, the flow that it leaves, and a bound that no plan within the budget beats."""

    FORMAT = "ni-solution"

    status: StoredStatus
    stopped_by: StoredReason
    method: Annotated[str, Field("The method that found it: exact, lagrangian or mip.")]
    seconds: Annotated[float, Field("The time that it took, with the reading of the network.")]
    horizon: StoredHorizon
    budget: Annotated[Number, Field("The most that the strikes which name no resource could cost.")]
    spent: Annotated[Number, Field("What those strikes do cost.")]
    flow_before: FlowBefore
    flow_after: FlowAfter
    lower_bound: Annotated[Number, Field("No plan within the budgets leaves less flow than this.")]
    budgets: Annotated[
        Mapping[str, Number], Field("For each named resource, the most that its strikes could cost.")
    ] = field(default_factory=dict, repr=False)
    spent_by: Annotated[Mapping[str, Number], Field("For each named resource, what its strikes do cost.")] = field(
        default_factory=dict, repr=False
    )
    target: Annotated[Target | None, IfAny("It is given where the question was what some flow would cost.")] = None
    period_seconds: Annotated[Number | None, IfAny("The length of a period, as the network has it.")] = field(
        default=None, repr=False
    )
    time_check: Annotated[TimeCheck | None, IfAny("It is given where the periods stand for real time.")] = field(
        default=None, repr=False
    )
    run: Annotated[
        Mapping[str, Any],
        Field("What reproduces the run: the release, the seed, the threads and the limits, and the work done."),
    ] = field(default_factory=dict, repr=False, compare=False)
    meta: Meta = None
    protected: StoredImmune = ()
    strikes: Annotated[tuple[Strike, ...], Field("The plan. Unless the user gave it, every strike is needed.")]
    scenarios: Annotated[tuple[ScenarioFlow, ...], Field("The flows in each of the network's scenarios.")] = field(
        default=(), repr=False
    )
    zones: Annotated[tuple[ZoneFlow, ...], Field("What each supply and demand carries after the strikes.")] = field(
        default=(), repr=False
    )
    cut: Annotated[tuple[CutEntry, ...], Field("What carries the remaining flow across a minimum cut.")] = field(
        repr=False
    )
    network: StoredNetwork = field(repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "period_seconds", self.network.period_seconds)

    @property
    def multiplier(self) -> Number | None:
        """The flow that one more unit of the plain budget is worth to the relaxation. None if none was solved."""
        multiplier: Number | None = self.run.get("multiplier")
        return multiplier
