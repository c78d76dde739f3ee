"""The document that says what to build."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Annotated, NamedTuple

from ni_tools.model.declaring import Field, Horizon, Id, IfAny, Meta
from ni_tools.model.document import Document
from ni_tools.model.documents import Clearance
from ni_tools.model.numbers import Number
from ni_tools.model.results import (
    InScenario,
    Solution,
    Status,
    StoredHorizon,
    StoredNetwork,
    StoredReason,
    StoredStatus,
    Strike,
)

MOST_ALONE = 20
ByTime = partial(Field, always=True, unless=lambda item: item.guaranteed is not None)
ProjectBudget = Annotated[Number, Field("The most that the projects could cost.")]
Chosen = Annotated[tuple[Id, ...], Field("The projects to build. None can be dropped without loss.")]
Guaranteed = Annotated[Number | None, IfAny("By flow: once it is built, no plan within the budget leaves less.")]
UpperBound = Annotated[Number | None, IfAny("By flow: no choice within project_budget guarantees more.")]
HorizonGuaranteed = Annotated[
    Horizon | None,
    ByTime(
        "By time: once it is built, the amount arrives by this period under every plan. It is null if none is known."
    ),
]
HorizonBound = Annotated[
    Horizon | None,
    ByTime("By time: no choice within project_budget guarantees an earlier period. It is null if none has it arrive."),
]
Switches = int | tuple[int, ...]
"""A place starts on the sink side of a cut, and changes sides in each of these periods."""


class Alone(NamedTuple):
    """What one project does by itself."""

    id: Annotated[Id, Field("The project.")]
    cost: Annotated[Number, Field("What it costs.")]
    guaranteed: Guaranteed = None
    horizon_guaranteed: HorizonGuaranteed = None
    status: Annotated[
        Status, Field("It is optimal if some plan holds the project to that. Otherwise it may do more.", always=True)
    ] = "feasible"
    meta: Meta = None


class Choice(NamedTuple):
    """The best projects for one whole budget."""

    project_budget: ProjectBudget
    status: StoredStatus
    stopped_by: StoredReason
    chosen: Chosen
    guaranteed: Guaranteed = None
    upper_bound: UpperBound = None
    horizon_guaranteed: HorizonGuaranteed = None
    horizon_bound: HorizonBound = None
    meta: Meta = None


class CutSides(NamedTuple):
    """A cut over time. Each place starts on the sink side, and changes sides in the periods that are given for it."""

    entrances: Annotated[
        tuple[Switches, ...], Field("For each node: the listed ones first, then the arcs' tails, then their heads.")
    ]
    exits: Annotated[Mapping[str, Switches], Field("For each node that has a capacity or can be struck.")]
    scenario: InScenario = None
    weight: Annotated[Number, Field("It holds back the arrivals that are worth more than the last cut's weight.")] = 1
    meta: Meta = None


class CutAttack(NamedTuple):
    """A plan within the budget, and a cut. Whatever is built, the plan leaves no more than then crosses the cut."""

    against: Annotated[tuple[Id, ...], Field("The projects that were built when it was found.")]
    horizon: StoredHorizon
    strikes: Annotated[tuple[Strike, ...], Field("The plan. A strike on an arc that is made immune is not made.")]
    sides: Annotated[tuple[CutSides, ...], Field("A cut for each scenario and each weight, from the least weight.")]
    meta: Meta = None


@dataclass(frozen=True, kw_only=True)
class Improvement(Document):
    """What to build, what that guarantees against the worst plan, and a bound that no choice within the money beats."""

    FORMAT = "ni-improvement"

    status: StoredStatus
    stopped_by: StoredReason
    project_budget: ProjectBudget
    chosen: Chosen
    flow_unimproved: Annotated[Number | None, IfAny("By flow: what the worst plan found leaves with none.")] = None
    guaranteed: Guaranteed = None
    upper_bound: UpperBound = None
    amount: Annotated[Number | None, IfAny("By time: how much is to arrive.")] = None
    limit: Annotated[Horizon | None, IfAny("By time: the last period that counts.")] = None
    horizon_unimproved: Annotated[
        Horizon | None,
        ByTime("By time: when the amount arrives with none, under the worst plan found. It is null if it does not."),
    ] = None
    horizon_guaranteed: HorizonGuaranteed = None
    horizon_bound: HorizonBound = None
    meta: Meta = None
    alone: Annotated[tuple[Alone, ...], Field("The best single projects, whatever they cost.", required=True)] = field(
        default=(), repr=False
    )
    points: Annotated[tuple[Choice, ...], Field("The choice for each whole budget from 0, if asked for.")] = field(
        default=(), repr=False
    )
    network: StoredNetwork = field(repr=False)
    solution: Annotated[
        Solution | None, IfAny("By flow: the worst plan against the choice. Its network has those projects built.")
    ] = field(default=None, repr=False)
    clearance: Annotated[Clearance | None, IfAny("By time: the same, with its times.")] = field(
        default=None, repr=False
    )
    attacks: Annotated[
        tuple[CutAttack, ...],
        Field("The plans and cuts that give each bound, and show that all that is chosen is needed.", required=True),
    ] = field(default=(), repr=False)

    @property
    def worst_case(self) -> Solution | Clearance:
        """The worst plan against the choice, in whichever form it was judged."""
        found = self.clearance or self.solution
        assert found is not None
        return found
