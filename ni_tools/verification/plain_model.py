"""The model, read as plainly as it is written: one scenario, with a row for each arc in each period.

This is "The graph" in docs/proofs.md, which defines parts, targets, roles, copies and cells.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cache, cached_property
from itertools import pairwise
from math import lcm
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ni_tools import limits
from ni_tools.errors import InputError
from ni_tools.model.network import Network
from ni_tools.model.parts import Scenario
from ni_tools.model.waiting import storages
from ni_tools.model.zones import has_uncut_times

Array = NDArray[Any]
ROLES = FORWARD, REVERSE, THROUGH, STORAGE, LIMIT, WAITING, ACCESS = range(7)
"""From STORAGE on, no strike takes a copy down."""
BYTES_PER_COPY = 250
UNLIMITED = -1
NEVER = 2**62


def in_period(value: Any, period: int) -> Any:
    """A list gives a value for each period, and its last goes on for good."""
    return value[min(period, len(value) - 1)] if isinstance(value, tuple) else value


def as_tuple(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,)


def refuse_oversize(network: Network, horizon: int | None) -> None:
    parts = len(network.arcs) + len(network.node_index)
    periods = (horizon or 0) + 1
    copies = parts * periods * max(1, len(network.scenarios))
    if copies * BYTES_PER_COPY > limits.memory():
        raise InputError("this network would not fit in memory here. Verify a shorter horizon, or fewer scenarios.")
    if horizon is not None and has_uncut_times(network):
        raise InputError("the network's departures or closures have not been cut into its periods. Solve again.")
    if horizon is None and any(isinstance(value, tuple) for value in _capacities_and_weights(network)):
        raise InputError("a value for each period needs a horizon. Solve with --horizon, or give one number.")


def _capacities_and_weights(network: Network) -> Iterator[Any]:
    yield from network.arcs.capacity
    for node in network.nodes:
        yield from (node.capacity, node.weight)
    for scenario in network.scenarios:
        for changes in (*scenario.arcs.values(), *scenario.nodes.values()):
            yield from (changes.get("capacity"), changes.get("weight"))


def _parts_in(network: Network, scenario: Scenario) -> list[Any]:
    """The arcs and then the nodes, as this scenario has them."""
    parts: list[Any] = [*network.arcs, *map(network.node, network.node_index)]
    for number, storage in enumerate(storages(network), len(network.arcs)) if network.queues else ():
        parts[number] = parts[number]._replace(storage=storage)
    for name, changes in scenario.arcs.items():
        number = network.arc_index[name]
        parts[number] = parts[number]._replace(**changes)
    for name, changes in scenario.nodes.items():
        number = len(network.arcs) + network.node_index[name]
        parts[number] = parts[number]._replace(**changes)
    return parts


def _release_by_period(network: Network, parts: list[Any]) -> None:
    """A supply with a curve becomes a list: what is newly ready in each period."""

    @cache
    def released(supply: Any, zone: str) -> tuple[Any, ...]:
        ready = [Fraction(), *(Fraction(supply) * Fraction(share) for share in network.curves[zone])]
        steps = (later - earlier for earlier, later in pairwise(ready))
        return (*(int(step) if step.denominator == 1 else step for step in steps), 0)

    for node in (node for node in network.zone_nodes if node.zone in network.curves):
        number = len(network.arcs) + network.node_index[node.id]
        parts[number] = parts[number]._replace(supply=released(node.supply, node.zone))


def _targets(network: Network) -> Array:
    target = np.arange(len(network.arcs) + len(network.node_index))
    for number, leader in enumerate(network.arcs.struck_with):
        if leader is not None:
            target[number] = network.arc_index[leader]
    return target


class Links(NamedTuple):
    """A link is a part in one of its roles. Its ends are places, as docs/proofs.md numbers them."""

    role: Array
    part: Array
    tail: Array
    head: Array
    transit: Array


def _links(role: int, part: Array, tail: Array, head: Array, transit: Array | int) -> Links:
    return Links(np.full(len(part), role), part, tail, head, np.broadcast_to(transit, len(part)))


def capacity_in(role: int, part: Any) -> Any:
    if role == LIMIT:
        return part.demand if part.supply is None else part.supply
    if role == STORAGE:
        return part.storage
    return None if role in (WAITING, ACCESS) else part.capacity


class PlainLinks:
    """The network before it is copied for each period."""

    def __init__(self, network: Network, horizon: int | None, scenario: Scenario | None = None) -> None:
        self.network = network
        self.static = horizon is None
        self.periods = (horizon or 0) + 1
        self.parts = _parts_in(network, scenario or Scenario())
        if not self.static:
            _release_by_period(network, self.parts)
        self.target = _targets(network)
        """For each part, the part whose strikes hit it."""
        self.entrance = 2 * np.arange(len(network.node_index))
        self.exit = self.entrance + self._gated()
        self._outer = self.entrance + 2 * len(network.node_index)
        self.pool = self._outer + 1
        self.links = self._all_links()

    @property
    def _nodes(self) -> list[Any]:
        return self.parts[len(self.network.arcs) :]

    def span(self, target: int) -> int:
        """The periods for which one strike holds it down."""
        repair = self.parts[target].repair
        return self.periods if repair is None else min(int(repair) + 1, self.periods)

    def lost(self, target: int, age: int) -> Fraction:
        """The share of the capacity that a strike removes, so many periods after its own."""
        part = self.parts[target]
        repaired = part.repair is not None and age > part.repair
        return Fraction(0 if age < 0 or repaired else in_period(part.damage, age))

    def shares_lost(self, strikes: Iterable[tuple[int, int]], periods: int) -> dict[tuple[int, int], Fraction]:
        """Return the share that is lost, by target and period. Of strikes that overlap, the worst counts."""
        lost: dict[tuple[int, int], Fraction] = {}
        for target, start in strikes:
            for period in range(start, periods):
                share = self.lost(target, period - start)
                if not share:  # damage never grows again
                    break
                lost[target, period] = max(share, lost.get((target, period), share))
        return lost

    def _gated(self) -> Array:
        """Does each node have an exit apart from its entrance?"""
        gated = np.array([node.capacity is not None or node.cost is not None for node in self._nodes])
        gated[self.network.limited_nodes] = True
        return gated

    def _all_links(self) -> Links:
        arcs = self.network.arcs
        entrance = self.entrance
        exit_ = self.exit
        tail, head = (np.array(ends, np.int64) for ends in self.network.ends)
        transit = np.zeros(len(arcs), np.int64)
        if not self.static:
            transit[:] = [min(arc.transit, self.periods) for arc in self.parts[: len(arcs)]]

        two_way = np.flatnonzero(np.logical_not(arcs.directed) & (tail != head))
        gated = np.flatnonzero(exit_ != entrance)
        storing = np.flatnonzero([not self.static and node.storage != 0 for node in self._nodes])
        by_role = [
            _links(FORWARD, np.arange(len(arcs)), exit_[tail], entrance[head], transit),
            _links(REVERSE, two_way, exit_[head[two_way]], entrance[tail[two_way]], transit[two_way]),
            _links(THROUGH, len(arcs) + gated, entrance[gated], exit_[gated], 0),
            _links(STORAGE, len(arcs) + storing, entrance[storing], entrance[storing], 1),
            *self._links_of_zones(),
        ]
        return Links(*map(np.concatenate, zip(*by_role, strict=True)))

    def _links_of_zones(self) -> Iterator[Links]:
        """A supply runs from the outer place, through the pool, to the entrance. A demand runs back from the exit."""
        outer = self._outer
        pool = self.pool
        parts = len(self.network.arcs)
        sources = np.flatnonzero([node.supply is not None for node in self._nodes])
        sinks = np.flatnonzero([node.demand is not None for node in self._nodes])
        yield _links(LIMIT, parts + sources, outer[sources], pool[sources], 0)
        yield _links(ACCESS, parts + sources, pool[sources], self.entrance[sources], 0)
        yield _links(ACCESS, parts + sinks, self.exit[sinks], pool[sinks], 0)
        yield _links(LIMIT, parts + sinks, pool[sinks], outer[sinks], 0)
        if not self.static:
            zones = np.append(sources, sinks)
            yield _links(WAITING, parts + zones, pool[zones], pool[zones], 1)


def waiting_ends(model: PlainLinks) -> Array:
    """Return for each entrance and exit the first period after which flow may not wait there without limit."""
    ends = np.zeros(2 * len(model.entrance), np.int64)
    for place, node in zip(model.entrance.tolist(), model.parts[len(model.network.arcs) :], strict=True):
        limited = (period for period, most in enumerate(as_tuple(node.storage)) if most is not None)
        ends[place] = next(limited, NEVER)
    return ends


class PlainModel(PlainLinks):
    """Each of the arrays role, part, period, tail, head and level has a row for each copy. Ends are cells."""

    def __init__(self, network: Network, horizon: int | None, scenario: Scenario | None = None) -> None:
        super().__init__(network, horizon, scenario)
        self.cells = (4 if network.zone_nodes else 2) * len(network.node_index) * self.periods
        links = self.links

        # A link has a copy for each period in which flow can set out on it, and still arrive within the horizon.
        count = self.periods - links.transit
        first = np.cumsum(count) - count
        link = np.repeat(np.arange(len(count)), count)
        self.role = links.role[link]
        self.part = links.part[link]
        self.period = np.arange(len(link)) - first[link]
        self.tail = links.tail[link] * self.periods + self.period
        self.head = links.head[link] * self.periods + self.period + links.transit[link]

        self._first, self._count = np.zeros((2, len(ROLES), len(self.parts)), np.int64)
        self._first[links.role, links.part] = first
        self._count[links.role, links.part] = count

        self.values, self.level = self._capacities(links, first, count)
        """The distinct capacities, where None is unlimited. And for each copy, the position of its own among them."""
        self.sources = self._source_cells()
        self.sinks = self._sink_cells()
        """What a unit is worth in each cell where it counts."""

    def _capacities(self, links: Links, first: Array, count: Array) -> tuple[list[Fraction | None], Array]:
        positions: dict[Any, int] = {}

        def position(value: Any) -> int:
            return positions.setdefault(value, len(positions))

        @cache
        def levels_of(values: tuple[Any, ...]) -> Array:
            listed = np.array([position(value) for value in values[: self.periods]], np.int64)
            return np.asarray(listed[np.minimum(np.arange(self.periods), len(listed) - 1)])

        pairs = zip(links.role.tolist(), links.part.tolist(), strict=True)
        given = [capacity_in(role, self.parts[part]) for role, part in pairs]
        level = np.repeat(np.array([position(in_period(value, 0)) for value in given], np.int64), count)
        for link, value in enumerate(given):
            if isinstance(value, tuple):
                rows = slice(first[link], first[link] + count[link])
                level[rows] = levels_of(value)[: count[link]]
        return [None if value is None else Fraction(value) for value in positions], level

    def _source_cells(self) -> Array:
        """One with a supply has it in its outer place: all in period 0, unless it has a curve."""
        numbers = np.array([self.network.node_index[name] for name in self.network.sources])
        supplies = [self.parts[len(self.network.arcs) + number].supply for number in numbers.tolist()]
        places = np.where([supply is None for supply in supplies], self.entrance[numbers], self._outer[numbers])
        at_once = np.array([not isinstance(supply, tuple | None) for supply in supplies])
        always = np.add.outer(places[~at_once] * self.periods, np.arange(self.periods))
        return np.append(always, places[at_once] * self.periods)

    def _sink_cells(self) -> dict[int, Any]:
        worths = {}
        nodes = self._nodes
        for name in self.network.sinks:
            number = self.network.node_index[name]
            node = nodes[number]
            first_cell = int(self.exit[number]) * self.periods
            open_periods = self.periods if node.deadline is None else min(self.periods, node.deadline + 1)
            periods = range(open_periods)
            if node.demand is not None:  # it is all taken at the outer place, in the last period
                first_cell = int(self._outer[number]) * self.periods
                periods = periods[-1:]
            for period in periods:
                if worth := in_period(node.weight, period):
                    worths[first_cell + period] = worth
        return worths

    def is_outer(self, cells: Array) -> Array:
        """Is each of these cells beyond a zone's node: in its outer place, or its pool?"""
        return np.asarray(cells >= self._outer[0] * self.periods)

    def copy(self, role: Any, part: Any, period: Any) -> Any:
        """The row of each such copy, or -1 if there is none."""
        exists = (period >= 0) & (period < self._count[role, part])
        return np.where(exists, self._first[role, part] + period, -1)

    @cached_property
    def scale(self) -> int:
        """Every capacity times this is whole, whatever share of it is lost."""
        damages = {part.damage for part in self.parts}
        of_shares = lcm(*(Fraction(share).denominator for damage in damages for share in as_tuple(damage)))
        of_capacities = lcm(*(value.denominator for value in self.values if value))
        return of_shares * of_capacities

    @cached_property
    def _whole(self) -> Array:
        """Each copy's capacity times the scale. They are Python's integers unless their sum fits in 64 bits."""
        amounts = [UNLIMITED if value is None else int(value * self.scale) for value in self.values]
        narrow = max(amounts, default=0) * (len(self.level) + 1) < 2**60
        return np.array(amounts, np.int64 if narrow else object).take(self.level)

    def left_by(self, strikes: Iterable[tuple[int, int]]) -> Array:
        """Each copy's capacity times the scale, after strikes on these targets in these periods."""
        capacity = self._whole.copy()
        lost = self.shares_lost(strikes, self.periods)
        parts_hit = {target: np.flatnonzero(self.target == target) for target in {target for target, _ in lost}}
        roles_hit = np.array([[FORWARD], [REVERSE], [THROUGH]])
        for (target, period), share in lost.items():
            rows = self.copy(roles_hit, parts_hit[target], period)
            _take_share(capacity, rows[rows >= 0], share)
        return capacity

    def left_by_all(self, targets: Iterable[int]) -> Array:
        """Likewise, where each of these is struck in every period."""
        capacity = self._whole.copy()
        by_share: dict[Fraction, list[int]] = {}
        for target in targets:
            by_share.setdefault(self.lost(target, 0), []).append(target)
        for share, struck in by_share.items():
            hit = np.isin(self.target[self.part], struck) & (self.role < STORAGE)
            _take_share(capacity, np.flatnonzero(hit), share)
        return capacity


def _take_share(capacity: Array, rows: Array, share: Fraction) -> None:
    """What is unlimited stays so, unless all of it is lost."""
    if share < 1:
        rows = rows[capacity[rows] != UNLIMITED]
    kept = 1 - share
    capacity[rows] = capacity[rows].astype(object) * kept.numerator // kept.denominator
