"""The bound that a static flow gives, with no expansion in time: "Static sections" in docs/proofs.md."""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from math import ceil, floor, inf
from typing import Any, NamedTuple

import numpy as np

from ni_tools.verification.plain_model import LIMIT, THROUGH, PlainLinks, capacity_in
from ni_tools.verification.proofs.budgets import Amounts, Budgets, Multipliers
from ni_tools.verification.proofs.paths import Conditions, conditions_of
from ni_tools.verification.proofs.records import MOST_SHIFT, Choice, FalseProofError, Record


class Used(NamedTuple):
    """A link that carries some of the leaf's flow."""

    tail: int
    head: int
    length: int
    """Its travel time, and the spans of the strikes that the leaf forces on it."""
    amount: int
    target: int


class StaticSection:
    """What the leaves of one section share. Amounts are in its unit, times 2**shift.

    Capacities and limits are rounded down to whole units before they are shifted. Every flow of the rounded network is
    then whole, and only that allows a bound to be rounded up.
    """

    def __init__(self, model: PlainLinks, record: Record) -> None:
        network = model.network
        if model.static or network.layered or network.curves:
            raise FalseProofError("it has a static section, but the network is not steady")
        self.unit = record.ratio("unit")
        self.budgets = Budgets(record, model.parts)
        self._model = model

        links = model.links
        direct = np.flatnonzero(links.role <= THROUGH)
        self._link = np.full((THROUGH + 1, len(model.parts)), -1)
        self._link[links.role[direct], links.part[direct]] = direct
        index = network.node_index
        self._sources = {int(model.entrance[index[name]]): len(network.arcs) + index[name] for name in network.sources}
        self._sinks = {int(model.exit[index[name]]): len(network.arcs) + index[name] for name in network.sinks}
        """These two give each terminal's part, by its place."""

    def leaf_bound(self, record: Record, path: Sequence[Choice]) -> int | None:
        """The least that any plan and cut on this path leave. None if there is no such plan."""
        shift = record.whole("shift", MOST_SHIFT)
        multipliers = self.budgets.multipliers(record)
        conditions = conditions_of(path, len(self._model.parts))
        if conditions.made:
            raise FalseProofError("chooses when a strike starts, which a static leaf cannot")
        used = list(self._checked_links(record, conditions, shift))
        spare = self._spare(conditions)
        if spare is None:
            return None

        sent, taken = self._checked_balance(used)
        delivered = sum(amount * self._closes(place) for place, amount in taken.items())
        delivered -= sum(link.amount * link.length for link in used)

        periods = self._model.periods
        first = quickest(((link.tail, link.head, link.length) for link in used), dict.fromkeys(sent, 0))
        early_close = {place: periods - self._closes(place) for place in taken}
        to_go = quickest(((link.head, link.tail, link.length) for link in used), early_close)

        def window(before: float, after: float) -> int:
            """The most departures that any route has, if it takes at least these times."""
            return int(max(0, periods - before - after))

        one_strike_takes = Counter[int]()
        for link in used:
            departures = window(first[link.tail] + link.length, to_go[link.head])
            one_strike_takes[link.target] += link.amount * min(departures, self._model.span(link.target))
        through = {self._sources[place]: amount * window(0, to_go[place]) for place, amount in sent.items()}
        through |= {self._sinks[p]: amount * window(first[p], early_close[p]) for p, amount in taken.items()}

        worth = sum(multiplier * spare[resource] for resource, multiplier in multipliers.items())
        removed = worth + self._surplus(one_strike_takes, conditions, multipliers, spare)
        left = delivered + self._for_limits(through, conditions, shift) - floor(removed)
        return ceil(Fraction(left, 2**shift))

    def _in_whole_units(self, amount: Any) -> int:
        return Fraction(amount) // self.unit

    def _closes(self, place: int) -> int:
        deadline = self._model.parts[self._sinks[place]].deadline
        return self._model.periods if deadline is None else min(int(deadline) + 1, self._model.periods)

    def _spare(self, conditions: Conditions) -> Amounts | None:
        """What the strikes that the path forces leave of the budgets. None if they cannot be made, or afforded."""
        paid = []
        for target, count in conditions.forced:
            cost = self.budgets.cost(target)
            if cost is None or count > conditions.most.get(target, count):
                return None
            paid.append((self.budgets.resource(target), cost * count))
        return self.budgets.spare(paid)

    def _checked_links(self, record: Record, conditions: Conditions, shift: int) -> Iterator[Used]:
        model = self._model
        role, part, amount = record.table(3, len(model.links.role))
        if ((role < 0) | (role > THROUGH) | (part < 0) | (part >= len(model.parts)) | (amount < 0)).any():
            raise FalseProofError("has a flow that is out of range")
        link = self._link[role, part]
        if (link < 0).any() or len(set(link.tolist())) < len(link):
            raise FalseProofError("names a link that the network lacks, or one twice")
        links = model.links
        columns = part, links.tail[link], links.head[link], links.transit[link], amount, model.target[part]
        most_by_capacity: dict[object, int] = {}
        for number, tail, head, transit, carried, target in zip(*(column.tolist() for column in columns), strict=True):
            capacity = model.parts[number].capacity
            if isinstance(capacity, tuple):
                raise FalseProofError("uses a capacity that changes by period")
            if capacity is not None and capacity not in most_by_capacity:
                most_by_capacity[capacity] = self._in_whole_units(capacity) << shift
            if carried > most_by_capacity.get(capacity, carried):
                raise FalseProofError("sends more along a link than its capacity")
            yield Used(
                tail, head, transit + conditions.least.get(target, 0) * self._model.span(target), carried, target
            )

    def _checked_balance(self, used: list[Used]) -> tuple[dict[int, int], dict[int, int]]:
        """What each source sends, and each sink takes. Every other place passes on just what it gets."""
        balance = Counter[int]()
        for link in used:
            balance[link.head] += link.amount
            balance[link.tail] -= link.amount
        sent = {place: -amount for place, amount in balance.items() if amount < 0}
        taken = {place: amount for place, amount in balance.items() if amount > 0}
        if not (sent.keys() <= self._sources.keys() and taken.keys() <= self._sinks.keys()):
            raise FalseProofError("has a flow that does not balance")
        return sent, taken

    def _surplus(
        self, one_strike_takes: Counter[int], conditions: Conditions, multipliers: Multipliers, spare: Amounts
    ) -> Fraction:
        """The most by which further strikes can take more than their price."""
        surplus = Fraction()
        for target, takes in one_strike_takes.items():
            cost = self.budgets.cost(target)
            resource = self.budgets.resource(target)
            multiplier = multipliers.get(resource, 0)
            if cost is None or takes * multiplier.denominator <= cost * multiplier.numerator:
                continue
            further = self._model.periods if cost == 0 else spare[resource] // cost
            least = conditions.least.get(target, 0)
            further = min(further, conditions.most.get(target, least + further) - least)
            surplus += further * (takes - multiplier * cost)
        return surplus

    def _for_limits(self, through: dict[int, int], conditions: Conditions, shift: int) -> int:
        """A cut that crosses a supply or a demand pays for it, and is rid of the routes of that terminal."""
        change = 0
        for part in {*through, *conditions.limit_is_crossed}:
            is_node = part >= len(self._model.network.arcs)
            limit = capacity_in(LIMIT, self._model.parts[part]) if is_node else None
            is_crossed = conditions.limit_is_crossed.get(part)
            if limit is not None and is_crossed is not False:
                if_crossed = (self._in_whole_units(limit) << shift) - through.get(part, 0)
                change += if_crossed if is_crossed else min(0, if_crossed)
        return change


def quickest(steps: Iterable[tuple[int, int, int]], starts: dict[int, int]) -> defaultdict[int, float]:
    """Dijkstra's method. A step is a place, the next, and the time between them."""
    onward = defaultdict(list)
    for place, following, time in steps:
        onward[place].append((following, time))
    found: dict[int, float] = {}
    waiting = sorted((time, place) for place, time in starts.items())
    while waiting:
        time, place = heapq.heappop(waiting)
        if place not in found:
            found[place] = time
            for following, step in onward[place]:
                heapq.heappush(waiting, (time + step, following))
    return defaultdict(lambda: inf, found)
