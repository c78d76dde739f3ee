"""The other documents. They stand apart so that a plain solve need not load them."""

from dataclasses import dataclass, field
from functools import partial
from typing import Annotated, Any, NamedTuple

from ni_tools.model.declaring import Field, Horizon, Id, IfAny, Kind, Meta, Subject
from ni_tools.model.document import Document
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number
from ni_tools.model.results import (
    Event,
    FlowBefore,
    Solution,
    StopReason,
    StoredHorizon,
    StoredImmune,
    StoredNetwork,
    StoredReason,
    StoredStatus,
    Strike,
)

Curve = tuple[Number, ...]
By = Annotated[str | None, IfAny("Arcs that share a value of this attribute count as one street.", once=True)]
ByRef = Annotated[bool, Field("Streets go by their name, and an arc that has none goes by its ref.", once=True)]
HorizonBefore = Annotated[
    Horizon | None, Field("The first period by which they are out with no strikes. It is null if not by the limit.")
]
HorizonAfter = Annotated[Horizon | None, Field("The same under the worst plan that was found.")]


@dataclass(frozen=True, kw_only=True)
class Expanded(Document):
    """A network to be seen one period at a time. Its copies follow from these fields, and only its file lists them."""

    FORMAT = "ni-expanded"

    network: Network
    pruned: bool = False
    meta: Any = None


@dataclass(frozen=True, kw_only=True)
class Schedule(Document):
    """A solution in time order, with the most flow that can have arrived by each period."""

    FORMAT = "ni-schedule"

    meta: Meta = None
    events: Annotated[tuple[Event, ...], Field("The strikes and the ends of their repairs, in time order.")]
    delivered_before: Annotated[Curve, Field("For each period, the most that can have arrived with no strikes.")]
    delivered_after: Annotated[Curve, Field("For each period, the most that can have arrived with the strikes.")]
    tonnage_before: Annotated[
        Curve | None, IfAny("Where sinks have weights, deliveries are in worth. This counts each unit once instead.")
    ] = None
    tonnage_after: Annotated[Curve | None, IfAny("The same with the strikes.")] = None
    solution: Annotated[Solution, Field("The solution that is scheduled. It holds the network.")]

    @property
    def network(self) -> Network:
        return self.solution.network


@dataclass(frozen=True, kw_only=True)
class Frontier(Document):
    """The best plan for each budget."""

    FORMAT = "ni-frontier"

    meta: Meta = None
    points: Annotated[tuple[Solution, ...], Field("A solution for each budget, from the least.", least_items=1)]
    network: StoredNetwork = field(repr=False)


class Protected(NamedTuple):
    """An arc or node that is made immune."""

    id: Subject
    kind: Kind = "arc"
    cost: Annotated[
        Number | None,
        IfAny("What it costs to protect. The first arc of a street bears the whole street's cost.", required=True),
    ] = None
    meta: Meta = None
    street: Annotated[str | None, IfAny("The value that it shares with the other arcs of its street.")] = None


class Attack(NamedTuple):
    """A plan within the budget. A protection that touches none of its targets guarantees no more than it leaves."""

    strikes: Annotated[tuple[Strike, ...], Field("The strikes of the plan.")]
    leaves_at_most: Annotated[Number, Field("With these strikes, the maximum flow is no more than this.")]
    meta: Meta = None


@dataclass(frozen=True, kw_only=True)
class Protection(Document):
    """What to make immune, what that guarantees, and a bound that no protection within the budget beats."""

    FORMAT = "ni-protection"

    by: By = None
    by_ref: ByRef = False
    status: StoredStatus
    stopped_by: StoredReason
    protect_budget: Annotated[Number, Field("The most that the protection could cost.")]
    flow_unprotected: Annotated[Number, Field("The flow that the worst plan found leaves, with nothing protected.")]
    guaranteed: Annotated[Number, Field("With this protection, no plan within the budget leaves less flow.")]
    upper_bound: Annotated[Number, Field("No protection within protect_budget guarantees more flow.")]
    meta: Meta = None
    protected: Annotated[tuple[Protected, ...], Field("The arcs and nodes to make immune.")]
    points: Annotated[
        tuple["Protection", ...], Field("The best protection for each whole budget from 0, if asked for.", once=True)
    ] = field(default=(), repr=False)
    attacks: Annotated[
        tuple[Attack, ...],
        Field("The plans that give each upper bound, and show that all protected is needed.", required=True, once=True),
    ] = field(default=(), repr=False)
    solution: Annotated[Solution, Field("The worst plan against this protection.")] = field(repr=False)

    @property
    def network(self) -> Network:
        return self.solution.network


BY_FLOW = -1
"""The `horizon_after` of a strike that was ranked by flow, and so has none."""


class Loss(NamedTuple):
    """One strike on one arc or node, in its most harmful period."""

    id: Subject
    period: Annotated[int | None, IfAny("The period in which a strike on it does most harm. A static solve has none.")]
    kind: Kind
    cost: Annotated[Number, Field("What the strike costs.")]
    flow_after: Annotated[Number, Field("The maximum flow with this one strike, by the ranking's horizon.")]
    meta: Meta = None
    horizon_after: Annotated[
        Horizon | None,
        Field(
            "By time: the first period by which the amount has arrived under this strike. It is null if not by then.",
            always=True,
            unless=lambda loss: loss.horizon_after == BY_FLOW,
        ),
    ] = BY_FLOW


@dataclass(frozen=True, kw_only=True)
class Ranking(Document):
    """The worst single strikes."""

    FORMAT = "ni-ranking"

    by: By = None
    by_ref: ByRef = False
    stopped_by: Annotated[
        StopReason | None, IfAny("Why the list is shorter than was asked for. What it has is still the top.")
    ] = None
    horizon: StoredHorizon
    flow_before: FlowBefore
    amount: Annotated[Number | None, IfAny("By time: how much is to arrive.")] = None
    horizon_before: Annotated[Horizon | None, IfAny("By time: the first period by which it has, with no strikes.")] = (
        None
    )
    meta: Meta = None
    protected: StoredImmune = ()
    targets: Annotated[tuple[Loss, ...], Field("The strikes, the greatest loss first. A street has only its worst.")]
    network: StoredNetwork = field(repr=False)


NineTenths = partial(
    Field, always=True, unless=lambda zone: zone.ninety_before is None and zone.horizon_before is not None
)
"""A result from before version 5 has no times for nine tenths, and is written as it was read."""


class ZoneTime(NamedTuple):
    """When a zone's last vehicle arrives, of those that are not cut off, and when nine tenths of them have."""

    zone: Annotated[Id, Field("A named zone, or another source that has a supply.")]
    supply: Annotated[Number, Field("The supply of all the zone's sources.")]
    cut_off: Annotated[Number, Field("The zone's fair part of those who can never arrive, even with no strikes.")]
    horizon_before: HorizonBefore
    horizon_after: HorizonAfter
    ninety_before: Annotated[
        Horizon | None, NineTenths("The first period by which nine tenths of them are out with no strikes, or null.")
    ] = None
    ninety_after: Annotated[Horizon | None, NineTenths("The same under the worst plan that was found.")] = None
    overtaken: Annotated[
        Number | None, IfAny("The zone's part of those whom a hazard meets if nobody foresees it.")
    ] = None
    meta: Meta = None


class WorstForShare(NamedTuple):
    """The plan that delays a share most, from a search of its own."""

    horizon_after: HorizonAfter
    upper_bound: Annotated[
        Horizon | None,
        Field("Under every plan within the budget, the share has arrived by this period. It is null if none is known."),
    ]
    strikes: Annotated[tuple[Strike, ...], Field("That plan, in time order.")]
    meta: Meta = None


class ShareTime(NamedTuple):
    """When a share has arrived of the supply that is not cut off."""

    share: Annotated[Number, Field("The share, from 0 to 1.")]
    horizon_before: HorizonBefore
    horizon_after: HorizonAfter
    meta: Meta = None
    worst: Annotated[
        WorstForShare | None,
        IfAny(
            "For nine tenths, where there is a departure curve and all are to arrive, the plan that is worst for it."
        ),
    ] = None


@dataclass(frozen=True, kw_only=True)
class Clearance(Document):
    """How long it takes until an amount has arrived, if the strikes are placed to delay that most."""

    FORMAT = "ni-clearance"

    status: StoredStatus
    stopped_by: StoredReason
    amount: Annotated[Number, Field("How much is to arrive.")]
    limit: Annotated[Horizon, Field("The last period that the search could try.")]
    horizon_before: HorizonBefore
    horizon_after: HorizonAfter
    upper_bound: Annotated[
        Horizon | None,
        Field(
            "Under every plan within the budget, the amount has arrived by this period. It is null if none is known."
        ),
    ]
    for_good: Annotated[bool, Field("Under that plan it never arrives, however long the time.", always=True)] = False
    cut_off: Annotated[
        Number | None, IfAny("Where nodes name zones, the supply that can never arrive, even with no strikes.")
    ] = None
    overtaken: Annotated[
        Number | None,
        IfAny(
            "An estimate of how many a hazard with times meets, if they leave as they would with none, and no strikes."
        ),
    ] = None
    by_share: Annotated[tuple[ShareTime, ...], Field("When half, nine tenths and all of the rest are out.")] = field(
        default=(), repr=False
    )
    by_zone: Annotated[tuple[ZoneTime, ...], Field("When each zone is out.")] = field(default=(), repr=False)
    meta: Meta = None
    solution: Annotated[
        Solution, Field("The worst plan found, up to the last period by which the amount has not arrived.")
    ] = field(repr=False)

    @property
    def network(self) -> Network:
        return self.solution.network


class WaysOut(NamedTuple):
    """How hard it is to cut one source off."""

    node: Annotated[Id, Field("The source.")]
    cost: Annotated[
        Number | None,
        Field("The least cost of lasting strikes that leave it no route to a sink. It is null if above the budget."),
    ]
    meta: Meta = None


class Pocket(NamedTuple):
    """The sources that one lasting strike cuts off, where no other cuts off those and more."""

    id: Subject
    kind: Kind
    sources: Annotated[tuple[Id, ...], Field("The sources that a strike on this cuts off.", least_items=1)]
    supply: Annotated[Number | None, Field("The sum of their supplies. It is null if none of them has one.")]
    meta: Meta = None


@dataclass(frozen=True, kw_only=True)
class Exits(Document):
    """Who can be cut off. Time and capacities play no part."""

    FORMAT = "ni-exits"

    budget: Annotated[Number, Field("The costs of cutting a source off are given up to this.")]
    pockets_in_all: Annotated[int, Field("How many pockets there are, with those that are not listed.")] = -1
    meta: Meta = None
    pockets: Annotated[tuple[Pocket, ...], Field("The greatest supply comes first, or else the most sources.")]
    sources: Annotated[tuple[WaysOut, ...], Field("Every source, in the network's order.")] = field(repr=False)
    network: StoredNetwork = field(repr=False)

    def __post_init__(self) -> None:
        if self.pockets_in_all < 0:  # it was not given, so all are listed
            object.__setattr__(self, "pockets_in_all", len(self.pockets))
