"""The other documents. They stand apart so that a plain solve need not load them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ni_tools.model.document import Document
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number
from ni_tools.model.results import Event, Kind, Solution, Status, StopReason, Strike


@dataclass(frozen=True, kw_only=True)
class Expanded(Document):
    """A network to be seen one period at a time. Its copies follow from these fields."""

    FORMAT = "ni-expanded"

    network: Network
    pruned: bool = False
    meta: Any = None


@dataclass(frozen=True, kw_only=True)
class Schedule(Document):
    """A solution in time order, with the most flow that can have arrived by each period."""

    FORMAT = "ni-schedule"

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
class Frontier(Document):
    """The best plan for each budget, by rising budget."""

    FORMAT = "ni-frontier"

    network: Network = field(repr=False)
    points: tuple[Solution, ...]
    meta: Any = None


class Protected(NamedTuple):
    """An arc or node that is made immune."""

    id: str
    kind: Kind = "arc"
    cost: Number | None = None
    """The first arc of a street bears the whole street's."""
    meta: Any = None
    street: str | None = None


class Attack(NamedTuple):
    """A plan within the budget. A protection that touches none of its targets guarantees no more than it leaves."""

    strikes: tuple[Strike, ...]
    leaves_at_most: Number
    meta: Any = None


@dataclass(frozen=True, kw_only=True)
class Protection(Document):
    """What to make immune, what that guarantees, and a bound that no protection within the budget beats."""

    FORMAT = "ni-protection"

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
    by: str | None = None
    """Arcs that share a value of this attribute are protected together."""
    by_ref: bool = False
    """They go by their name, and an arc that has none goes by its ref."""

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
class Ranking(Document):
    """The worst single strikes, the greatest loss first."""

    FORMAT = "ni-ranking"

    network: Network = field(repr=False)
    horizon: int | None
    flow_before: Number
    targets: tuple[Loss, ...]
    protected: tuple[tuple[Kind, str], ...] = ()
    meta: Any = None
    by: str | None = None
    """Of the arcs that share a value of this attribute, only the worst is listed."""
    stopped_by: StopReason | None = None
    """Why the list is shorter than was asked for. What it has is still the top."""
    by_ref: bool = False
    """They go by their name, and an arc that has none goes by its ref."""


class ZoneTime(NamedTuple):
    """When a zone's last vehicle arrives, of those that are not cut off. None: not by the limit, or there is none."""

    zone: str
    supply: Number
    cut_off: Number
    horizon_before: int | None
    horizon_after: int | None
    meta: Any = None


class ShareTime(NamedTuple):
    """When a share has arrived of the supply that is not cut off."""

    share: Number
    horizon_before: int | None
    horizon_after: int | None
    meta: Any = None


@dataclass(frozen=True, kw_only=True)
class Clearance(Document):
    """How long it takes until an amount has arrived. A horizon is None if it does not arrive by `limit`."""

    FORMAT = "ni-clearance"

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
    cut_off: Number | None = None
    """The supply that cannot arrive however long it takes, even with no strikes. None unless nodes name zones."""
    by_zone: tuple[ZoneTime, ...] = field(default=(), repr=False)
    by_share: tuple[ShareTime, ...] = field(default=(), repr=False)

    @property
    def network(self) -> Network:
        return self.solution.network


class WaysOut(NamedTuple):
    node: str
    cost: Number | None
    """The least that lasting strikes cost, after which no route leads from it to a sink. None: above the budget."""
    meta: Any = None


class Pocket(NamedTuple):
    """The sources that one lasting strike cuts off, where no other cuts off those and more."""

    id: str
    kind: Kind
    sources: tuple[str, ...]
    supply: Number | None
    """None if one of them has no supply."""
    meta: Any = None


@dataclass(frozen=True, kw_only=True)
class Exits(Document):
    """Who can be cut off. Time and capacities play no part."""

    FORMAT = "ni-exits"

    network: Network = field(repr=False)
    budget: Number
    sources: tuple[WaysOut, ...] = field(repr=False)
    pockets: tuple[Pocket, ...]
    """The greatest supply first, or else the most sources."""
    pockets_in_all: int
    """Those that --top left out count too."""
    meta: Any = None
