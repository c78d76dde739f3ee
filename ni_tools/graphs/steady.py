"""A network in which nothing changes by period, as one static graph. "A strike is a delay" in docs/method.md.

Where flow waits freely, a hazard may also open or shut an arc, as long as it is open for one unbroken spell.

Node 0, the root, is all the sources and all the sinks. So a route is a cycle, and its length is minus the number of
periods in which flow can set out on it.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from math import lcm
from typing import Any, NamedTuple

import numpy as np

from ni_tools import limits
from ni_tools.graphs.expanded.grouping import costs_of_owners
from ni_tools.graphs.funds import resources_of
from ni_tools.graphs.links import LIMIT, STORAGE, Links, full_span, make_links
from ni_tools.kernels.arrays import MOST_TOTAL, Amounts, AnyArray, Index, Mask, as_index
from ni_tools.kernels.paths import quickest, search
from ni_tools.model.network import Network
from ni_tools.model.numbers import Capacity, Limit, Number, common_unit
from ni_tools.model.results import Key
from ni_tools.model.waiting import waits_freely
from ni_tools.policy import policy

ROOT = 0
NO_LINK = -1
NEVER = 2**40
"""The period in which an arc shuts that stays open."""
MOST_COST = 2**52
"""In the unit of the costs. A float holds it exactly."""


class Arcs(NamedTuple):
    link: Index
    """A supply or a demand is one arc, and has the link of its limit. A sink with a deadline has an arc of no link."""
    tail: Index
    head: Index
    transit: Amounts
    closes: Amounts
    """For an arc into the root, the first period in which it takes nothing more. For the others, 0."""

    def select(self, keep: Mask) -> Arcs:
        return Arcs(*(column[keep] for column in self))  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False, repr=False)
class SteadyGraph:
    """The arcs that lie on a route which arrives in time. A target is an arc or node that can be struck."""

    links: Links
    periods: int
    places: Index
    """Those of the nodes after the root."""
    arcs: Arcs
    unit: Fraction
    capacity: Amounts
    """It is held to a ceiling that changes no flow with strikes at their worst times, and is finite."""
    widest: Amounts
    plenty: int
    """The same, held only to this, which is more than can arrive in all. A queue can pass such an arc all at once."""
    opens: Amounts
    shuts: Amounts
    """For each arc, the first period in which flow can set out on it, and the first after that in which none can."""
    first_reached: Amounts
    """For each node, the first period in which flow can be there."""
    window: Amounts
    """For each arc, in how many periods flow can set out on it."""
    target: Index
    """For each arc. One past the last where it cannot be struck."""
    owners: Index
    span: Amounts
    costs: list[Number]
    resource: Index
    """These four are for each target."""

    @property
    def nodes(self) -> int:
        return 1 + len(self.places)

    @cached_property
    def length(self) -> Amounts:
        return self.arcs.transit - self.arcs.closes

    @cached_property
    def has_hazards(self) -> bool:
        return bool(self.opens.any() or (self.shuts < NEVER).any())

    @cached_property
    def is_limit(self) -> Mask:
        return np.asarray(np.append(self.links.role == LIMIT, False)[self.arcs.link])

    @cached_property
    def limits(self) -> Index:
        """The arcs that are supplies or demands."""
        return as_index(np.flatnonzero(self.is_limit))

    @cached_property
    def supplies(self) -> Index:
        return as_index(self.limits[self.arcs.tail[self.limits] == ROOT])

    @cached_property
    def sources(self) -> Index:
        """For each supply, the number of its node in the network."""
        return as_index(self.links.owner[self.arcs.link[self.supplies]] - len(self.links.network.arcs))

    @cached_property
    def _curves(self) -> tuple[Index, Amounts, Amounts]:
        """For each arc its curve, and its parts in a whole. And for each curve and period, how many are ready."""
        network = self.links.network
        parts = _parts_of_a_supply(network)
        ready = np.ones((1 + len(network.curves), self.periods), np.int64)
        for row, curve in zip(ready[1:], network.curves.values(), strict=True):
            row[:] = int(Fraction(curve[-1]) * parts)
            row[: len(curve)] = [int(Fraction(share) * parts) for share in curve[: self.periods]]
        numbers: dict[str | None, int] = {name: number for number, name in enumerate(network.curves, 1)}
        curve_of = np.zeros(len(self.capacity), np.int32)
        curve_of[self.supplies] = [numbers.get(network.nodes[node].zone, 0) for node in self.sources.tolist()]
        return curve_of, np.where(curve_of > 0, parts, 1), ready

    def ready_by(self, arcs: AnyArray, period: AnyArray) -> Amounts:
        """Of a supply, what is ready by that period. Any other arc has its capacity."""
        if not self.links.network.curves:
            return self.capacity[arcs]
        curve, parts, ready = self._curves
        return np.asarray(self.capacity[arcs] // parts[arcs] * ready[curve[arcs], np.minimum(period, self.periods - 1)])

    @cached_property
    def ready_in_the_end(self) -> Amounts:
        """For each supply, what is ready by the last period."""
        return self.ready_by(self.supplies, np.array(self.periods))

    @cached_property
    def shift(self) -> int:
        """The binary places that bounds can carry."""
        return min(30, max(0, 61 - int(self.capacity.sum()).bit_length()))

    @cached_property
    def arc_span(self) -> Amounts:
        return self.by_arc(self.span, 0)

    @cached_property
    def reach(self) -> Amounts:
        """For each arc, the most departures that one strike can stop."""
        return np.minimum(self.arc_span, self.window)

    @cached_property
    def copies(self) -> int:
        """About how many the expanded network would have."""
        return int(self.window.sum())

    @cached_property
    def whole_costs(self) -> tuple[Fraction, Amounts]:
        """The costs' unit, and each target's cost in it."""
        distinct = list(set(self.costs))
        unit, wholes = common_unit(distinct)
        in_units: dict[Number, Any] = dict(zip(distinct, wholes, strict=True))
        return unit, np.fromiter(map(in_units.__getitem__, self.costs), np.int64, len(self.costs))

    def lengths_until(self, horizon: int) -> Amounts:
        """Those that close the sinks after a shorter horizon."""
        return self.arcs.transit - np.minimum(self.arcs.closes, horizon + 1)

    def by_arc(self, by_target: AnyArray, otherwise: Any) -> AnyArray:
        return np.append(by_target, np.array(otherwise, by_target.dtype))[self.target]

    def counts(self, plan: Iterable[int]) -> Amounts:
        """How many strikes each target gets, where a plan names a target once for each."""
        return np.bincount(np.fromiter(plan, np.int64), minlength=len(self.costs))


def steady_graph(network: Network, horizon: int, protected: Iterable[Key] = ()) -> SteadyGraph | None:
    """None if the network is not steady, or its numbers pass 64 bits. That does not depend on the horizon."""
    of_nodes = (value for node in network.nodes for value in (node.capacity, node.storage))
    if network.layered or tuple in map(type, of_nodes) or (has_hazards(network) and not waits_freely(network)):
        return None
    links = make_links(network, horizon, curves=False)
    kinds: dict[Capacity, int] = {}
    kind_of_link = as_index([kinds.setdefault(capacity, len(kinds)) for capacity in [*links.capacity, None]])
    spells = list(filter(None, map(_only_spell, kinds)))
    if len(spells) < len(kinds):
        return None
    distinct = list(dict.fromkeys(spell.capacity for spell in spells))
    level_of = {value: level for level, value in enumerate(distinct)}
    level_of_link = as_index([level_of[spell.capacity] for spell in spells])[kind_of_link]
    arcs = _arcs(links, horizon)
    arcs = arcs.select(level_of_link[arcs.link] != level_of.get(0, -1))
    level = level_of_link[arcs.link]
    open_between = np.array([(spell.opens, spell.shuts) for spell in spells], np.int64)[kind_of_link[arcs.link]]

    cost_of_owner = costs_of_owners(links, protected)
    striker = _strikers(links, arcs, cost_of_owner)
    capacities = _whole_capacities(links, arcs, distinct, level, horizon + 1)
    if capacities is None or not _share_strikes_only_in_opposite_pairs(links, arcs, striker):
        return None
    _, whole_costs = common_unit(list(set(cost_of_owner.tolist())))
    if max(filter(None, whole_costs), default=0) > MOST_COST:
        return None
    return _in_time(links, horizon + 1, arcs, capacities, open_between, striker, cost_of_owner)


def has_homes(network: Network) -> bool:
    """Tell whether it has a supply at many junctions, or departure curves."""
    return len(network.zone_nodes) > policy().engines.most_zones or bool(network.curves)


def has_hazards(network: Network) -> bool:
    """Tell whether some arc's capacity changes by period."""
    return tuple in map(type, network.arcs.capacity)


def needs_queues(network: Network) -> bool:
    """Tell whether a steady network's flows must be found over time, since no static flow repeats to give them."""
    return has_homes(network) or has_hazards(network)


class _Spell(NamedTuple):
    capacity: Limit
    opens: int
    shuts: int


def _only_spell(capacity: Capacity) -> _Spell | None:
    """Return when an arc is open, and how wide. None if it has two spells, or two widths."""
    if not isinstance(capacity, tuple):
        return _Spell(capacity, 0, NEVER)
    runs = [(value, len(list(periods))) for value, periods in groupby(capacity)]
    opens = runs.pop(0)[1] if runs[0][0] == 0 and len(runs) > 1 else 0
    width, periods = runs[0]
    if len(runs) == 1:
        return _Spell(width, opens, NEVER)
    return _Spell(width, opens, opens + periods) if len(runs) == 2 and runs[1][0] == 0 else None


def _parts_of_a_supply(network: Network) -> int:
    """Every share of every curve is a whole number of these."""
    return lcm(*(Fraction(share).denominator for share in set().union(*network.curves.values())))


def _arcs(links: Links, horizon: int) -> Arcs:
    """Their ends are places plus 1, or the root. Storage is left out, as it changes no worst flow."""
    network = links.network
    sources = as_index([network.node_index[name] for name in network.sources])
    sinks = links.exit_place[[network.node_index[name] for name in network.sinks]]
    closes = np.array([full_span(network.node(name).deadline, horizon) for name in network.sinks])
    limit_of_node = np.full(len(links.node_names), NO_LINK, np.int32)
    limit_links = np.flatnonzero(links.role == LIMIT)
    limit_of_node[links.owner[limit_links] - len(network.arcs)] = limit_links
    supply = limit_of_node[sources]
    demand = limit_of_node[links.place_node[sinks]]

    # A terminal with no limit and no deadline is the root itself.
    supplies, takes = np.zeros((2, len(links.place_node)), bool)
    supplies[sources[supply == NO_LINK]] = True
    has_deadline = np.array([network.node(name).deadline is not None for name in network.sinks])
    takes[sinks[(demand == NO_LINK) & ~has_deadline]] = True
    is_loop = links.place_node[links.tail] == links.place_node[links.head]
    is_loop &= links.owner < len(network.arcs)
    link = np.flatnonzero((links.role < STORAGE) & ~is_loop & ~supplies[links.head] & ~takes[links.tail])
    tail = links.tail[link]
    head = links.head[link]
    transit = np.minimum(links.transit[link], horizon + 1)
    inner = link, (tail + 1) * ~supplies[tail], (head + 1) * ~takes[head], transit, (horizon + 1) * takes[head]
    is_zone = supply != NO_LINK
    is_apart = ~takes[sinks]
    return _joined(
        inner,
        (supply[is_zone], ROOT, sources[is_zone] + 1, 0, 0),
        (demand[is_apart], sinks[is_apart] + 1, ROOT, 0, closes[is_apart]),
    )


def _joined(*tables: tuple[Any, ...]) -> Arcs:
    """Each has the columns of Arcs, where one number may stand for a column."""
    in_full = (np.broadcast_arrays(*table) for table in tables)
    link, tail, head, transit, closes = (np.concatenate(parts) for parts in zip(*in_full, strict=True))
    return Arcs(as_index(link), as_index(tail), as_index(head), transit, closes)


def _strikers(links: Links, arcs: Arcs, cost_of_owner: AnyArray) -> Index:
    """For each arc, the owner whose strikes hit it, or -1."""
    has_cost = np.not_equal(cost_of_owner, None)  # type: ignore[call-overload]
    can_be_struck = (links.span > 0) & has_cost[links.striker]
    return as_index(np.append(np.where(can_be_struck, links.striker, -1), np.int64(-1))[arcs.link])


def _share_strikes_only_in_opposite_pairs(links: Links, arcs: Arcs, striker: Index) -> bool:
    """Of two opposite links, only one can cross a cut. Any others that share a strike must agree on its time."""
    struck = np.flatnonzero(striker >= 0)
    shared = np.bincount(striker[struck])[striker[struck]]
    if (shared > 2).any():
        return False
    in_pairs = struck[shared == 2]
    link = arcs.link[in_pairs[np.argsort(striker[in_pairs], kind="stable")]]
    tail = links.place_node[links.tail[link]]
    head = links.place_node[links.head[link]]
    return bool((tail[::2] == head[1::2]).all() and (head[::2] == tail[1::2]).all())


class _Capacities(NamedTuple):
    """The fields of a SteadyGraph with these names."""

    unit: Fraction
    capacity: Amounts
    widest: Amounts
    plenty: int


def _whole_capacities(links: Links, arcs: Arcs, values: list[Any], level: Index, periods: int) -> _Capacities | None:
    """Return each arc's capacity in whole units. None if some route has no limit, or they have too many digits."""
    uses = np.bincount(level, minlength=len(values)).tolist()
    used: list[Limit] = [value if count else 0 for value, count in zip(values, uses, strict=True)]
    network = links.network
    parts = _parts_of_a_supply(network)
    shared_out = {Fraction(zone.supply or 0) / parts for zone in network.zone_nodes if zone.zone in network.curves}
    unit, amounts = common_unit([*used, *shared_out])
    del amounts[len(used) :]
    unlimited = level == values.index(None)
    near = search(len(links.place_node) + 1, arcs.tail[unlimited], arcs.head[unlimited], as_index([ROOT])) >= 0
    crossing = near[arcs.tail] & (~near[arcs.head] | (arcs.head == ROOT))
    if (crossing & unlimited).any():
        return None

    def total(by_level: list[Any], counts: list[int]) -> int:
        return sum(amount * count for amount, count in zip(by_level, counts, strict=True) if count)

    is_limit = np.append(links.role == LIMIT, False)[arcs.link]
    in_all = total(amounts, np.bincount(level[crossing & is_limit], minlength=len(values)).tolist())
    in_a_period = total(amounts, np.bincount(level[crossing & ~is_limit], minlength=len(values)).tolist())
    of_limits = set(level[is_limit].tolist())

    def held_to(ceiling: int) -> list[int]:
        return [
            ceiling if amount is None else amount if number in of_limits else min(amount, ceiling)
            for number, amount in enumerate(amounts)
        ]

    # Whether the numbers fit must not depend on the horizon, so that is judged by the longest.
    plenty = 1 + in_all + in_a_period * periods
    ever = 1 + in_all + in_a_period * (limits.HORIZON + 1)
    ceiling = 1 + in_all + in_a_period
    greatest = total(held_to(ever if has_hazards(network) else ceiling), uses)
    if max(ceiling, parts, greatest + (ever if needs_queues(network) else 0)) > MOST_TOTAL:
        return None
    widest = np.array(held_to(min(plenty, MOST_TOTAL)), np.int64)[level]
    capacity = widest if has_hazards(network) else np.array(held_to(ceiling), np.int64)[level]
    return _Capacities(unit, capacity, widest, plenty)


def _in_time(
    links: Links,
    periods: int,
    arcs: Arcs,
    capacities: _Capacities,
    open_between: Amounts,
    striker: Index,
    cost_of_owner: AnyArray,
) -> SteadyGraph:
    """Drop the arcs that no route reaches in time, and number the nodes and targets that are left."""
    places = len(links.place_node) + 1
    time = (arcs.transit + (periods - arcs.closes) * (arcs.head == ROOT)).astype(float)
    first = quickest(places, arcs.tail, arcs.head, time, as_index([ROOT]))
    to_go = quickest(places, arcs.head, arcs.tail, time, as_index([ROOT]))
    window = periods - first[arcs.tail] - time - to_go[arcs.head]
    live = window > 0
    arcs = arcs.select(live)
    striker = striker[live]

    is_used = np.arange(places) == ROOT
    is_used[arcs.tail] = True
    node = as_index(np.cumsum(is_used) - 1)
    struck = striker >= 0
    owners = np.flatnonzero(np.bincount(striker[struck]))
    target_of_struck = np.searchsorted(owners, striker[struck])
    target = np.full(len(striker), len(owners), np.int32)
    target[struck] = target_of_struck
    span = np.zeros(len(owners), np.int64)
    span[target_of_struck] = links.span[arcs.link[struck]]
    return SteadyGraph(
        links=links,
        periods=periods,
        places=as_index(np.flatnonzero(is_used[1:])),
        arcs=arcs._replace(tail=node[arcs.tail], head=node[arcs.head]),
        unit=capacities.unit,
        capacity=capacities.capacity[live],
        widest=capacities.widest[live],
        plenty=capacities.plenty,
        opens=open_between[live, 0],
        shuts=open_between[live, 1],
        first_reached=first[is_used].astype(np.int64),
        window=window[live].astype(np.int64),
        target=target,
        owners=as_index(owners),
        span=span,
        costs=cost_of_owner[owners].tolist(),
        resource=resources_of(links.network, as_index(owners)),
    )


def is_steady(network: Network, protected: Iterable[Key] = ()) -> bool:
    return steady_graph(network, 0, protected) is not None
