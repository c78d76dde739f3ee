"""The bound that a flow over time gives, where each strike is held to a region: "Region sections" in docs/proofs.md."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import accumulate, groupby
from math import floor
from typing import Any

import numpy as np

from ni_tools import limits
from ni_tools.verification.plain_model import THROUGH, Array, PlainLinks, as_tuple, waiting_ends
from ni_tools.verification.proofs.budgets import Budgets, Resource
from ni_tools.verification.proofs.records import Choice, FalseProofError, Record, damaged

MOST_STRIKES = 100_000
NOWHERE = -1
HUGE = 2**62
"""It stands for no limit. All that reaches one place must stay below it."""
BYTES_PER_CELL = 16


class RegionSection:
    """Only the links of its table carry flow. Those that a plan can strike come first, by resource.

    Each resource has a run of positions: first one for a strike that is not made, and then its links.
    """

    def __init__(self, model: PlainLinks, record: Record) -> None:
        network = model.network
        if model.static or network.layered:
            raise FalseProofError("it has a region section, but the network is not steady")
        self._model = model
        self.unit = record.ratio("unit")
        self.budgets = Budgets(record, model.parts)
        self._strikes = record.whole("strikes", MOST_STRIKES)

        link = self._links_named(record)
        self._ordered = record.whole("ordered", len(link))
        self._tail = model.links.tail[link]
        self._head = model.links.head[link]
        self._transit = model.links.transit[link]
        spell_of = cache(self._only_spell)
        spells = [spell_of(model.parts[part].capacity) for part in model.links.part[link]]
        self._capacity, self._opens, self._shuts = np.array(spells, np.int64).reshape(-1, 3).T
        if self._opens.any() or (self._shuts < HUGE).any():
            # Waiting then makes a difference, so a link counts as shut once flow cannot wait for it.
            self._shuts = np.minimum(self._shuts, waiting_ends(model)[self._tail] + 1)
        self._target = model.target[model.links.part[link]]
        self._read_targets(self._target.tolist())
        self._read_terminals()
        if len(link) * model.periods * BYTES_PER_CELL > limits.memory():
            raise damaged("a section's flow would not fit in memory")
        self._flow = np.zeros((len(link), model.periods), np.int64)
        self._is_used = np.zeros(len(link), bool)

    def _links_named(self, record: Record) -> Array:
        links = self._model.links
        role, part = record.table(2, len(links.role))
        direct = np.flatnonzero(links.role <= THROUGH)
        number = np.full((THROUGH + 1, len(self._model.parts)), -1)
        number[links.role[direct], links.part[direct]] = direct
        is_in_range = ((role >= 0) & (role <= THROUGH) & (part >= 0) & (part < len(self._model.parts))).all()
        if not is_in_range or (number[role, part] < 0).any() or len(np.unique(number[role, part])) < len(role):
            raise FalseProofError("its table names a link that the network lacks, or one twice")
        return np.asarray(number[role, part])

    def _only_spell(self, capacity: Any) -> tuple[int, int, int]:
        """Return a link's capacity, the first period in which it is open, and the first after that when it is not."""
        values = as_tuple(capacity)
        periods = [period for period, value in enumerate(values) if value != 0]
        if not periods:
            return 0, 0, HUGE
        if len(set(values[periods[0] : periods[-1] + 1])) > 1:
            raise FalseProofError("its table has a link whose capacity changes while it is open")
        return self._whole(values[periods[0]]), periods[0], HUGE if values[-1] != 0 else periods[-1] + 1

    def _whole(self, amount: Any) -> int:
        return HUGE if amount is None else min(HUGE, floor(Fraction(amount) / self.unit))

    def _read_targets(self, targets: list[int]) -> None:
        """No plan may make more strikes on these links than the section counts, and one strike matters on one link."""
        costs = list(map(self.budgets.cost, targets))
        ordered = [cost or 0 for cost in costs[: self._ordered]]
        if any(cost is not None for cost in costs[self._ordered :]):
            raise FalseProofError("a link that can be struck has no position in its order")
        self._lay_out(ordered, list(map(self.budgets.resource, targets[: self._ordered])))
        ends: dict[int, list[tuple[int, int]]] = {}
        for target, tail, head in zip(targets[: self._ordered], self._tail.tolist(), self._head.tolist(), strict=False):
            ends.setdefault(target, []).append((tail // 2, head // 2))
        if any(len(pairs) > 1 and pairs[1:] != [pairs[0][::-1]] for pairs in ends.values()):
            raise FalseProofError("links share a strike that are no opposite pair")
        spans = list(map(self._model.span, targets[: self._ordered]))
        self._costs = np.array([*ordered, 0], object if max(ordered, default=0) >= HUGE else np.int64)[self._row_at]
        self._spans = np.array([*spans, 0])[self._row_at]

    def _lay_out(self, costs: list[int], resources: list[Resource]) -> None:
        """Each run of one resource gets as many strikes as its budget could buy there."""
        row_at: list[int] = []
        self._everywhere: list[tuple[Resource, int, int]] = []
        """For each strike: its resource, and the first and the end of that one's positions."""
        for resource, run in groupby(range(len(costs)), resources.__getitem__):
            rows = list(run)
            cheapest = min(costs[row] for row in rows)
            strikes = self.budgets.amounts[resource] // cheapest if cheapest else HUGE
            if len(self._everywhere) + strikes > self._strikes:
                raise FalseProofError("a plan could make more strikes than it counts")
            self._everywhere += [(resource, len(row_at), len(row_at) + 1 + len(rows))] * strikes
            row_at += [NOWHERE, *rows]
        self._row_at = np.array(row_at, np.int64)

    def _read_terminals(self) -> None:
        model = self._model
        network = model.network
        self._ready: dict[int, Array | None] = {}
        """For each source's place, what is ready there by each period. None: there is no limit."""
        for number in map(network.node_index.__getitem__, network.sources):
            supply = model.parts[len(network.arcs) + number].supply
            ready = None
            if supply is not None:
                so_far = [self._whole(amount) for amount in accumulate(as_tuple(supply)[: model.periods])]
                ready = np.array(so_far + so_far[-1:] * (model.periods - len(so_far)), np.int64)
            self._ready[int(model.entrance[number])] = ready
        self._sinks: dict[int, tuple[int, int]] = {}
        """For each sink's place: its last period, and its demand."""
        for sink in map(network.node, network.sinks):
            last = model.periods - 1 if sink.deadline is None else min(model.periods - 1, sink.deadline)
            self._sinks[int(model.exit[network.node_index[sink.id]])] = last, self._whole(sink.demand)
        self._is_sink = np.zeros(2 * len(model.entrance), bool)
        self._is_sink[list(self._sinks)] = True

    def leaf_bound(self, record: Record, path: Sequence[Choice]) -> int | None:
        """The least that any plan on this path leaves. None if there is no such plan."""
        self._change_flow(record)
        regions = self._regions(path)
        if any(first >= stop for first, stop in regions):
            return None
        resources = (resource for resource, _, _ in self._everywhere)
        least_costs = (int(self._costs[first:stop].min()) for first, stop in regions)
        if self.budgets.spare(list(zip(resources, least_costs, strict=True))) is None:
            return None
        length = self._transit.copy()
        shuts = self._shuts.copy()
        by_load = set(record.numbers("by_load")) & set(range(len(regions))) if "by_load" in record.fields else set()
        delayed = (region for strike, region in enumerate(regions) if strike not in by_load)
        for (first, stop), count in Counter(delayed).items():
            within, leaving = self._links_of(first, stop)
            length[leaving] += count * self._spans[first:stop].max()
            shuts[within | leaving] -= count * self._spans[first:stop].max()
        arrives = self._arrives(length, shuts)
        return max(0, arrives - sum(self._greatest_load(*regions[strike]) for strike in by_load))

    def _greatest_load(self, first: int, stop: int) -> int:
        """Return the most that the links of one target in this region carry, over all periods."""
        used = np.flatnonzero(self._is_used)
        loads = np.zeros(len(self._model.parts), np.int64)
        np.add.at(loads, self._target[used], self._flow[used].sum(axis=1))
        rows = self._row_at[first:stop]
        return int(loads[self._target[rows[rows != NOWHERE]]].max(initial=0))

    def _change_flow(self, record: Record) -> None:
        """A leaf gives only what differs from the one before."""
        row, period, amount = record.table(3, self._flow.size)
        if ((row < 0) | (row >= len(self._flow)) | (period < 0) | (period >= self._model.periods) | (amount < 0)).any():
            raise FalseProofError("has a flow that is out of range")
        if (amount > self._capacity[row]).any():
            raise FalseProofError("sends more along a link than its capacity")
        self._flow[row, period] = amount
        self._is_used[row] = True

    def _regions(self, path: Sequence[Choice]) -> list[tuple[int, int]]:
        """For each strike, the positions that it can have. A plan's strikes are taken in order."""
        firsts = np.array([first for _, first, _ in self._everywhere], np.int64)
        stops = np.array([stop for _, _, stop in self._everywhere], np.int64)
        for kind, subject, yes in path:
            if kind != "strike" or subject[0] >= len(firsts):
                raise FalseProofError("makes a choice that is not about the region of one of its strikes")
            strike, position = subject
            if yes:
                stops[: strike + 1] = np.minimum(stops[: strike + 1], position)
            else:
                firsts[strike:] = np.maximum(firsts[strike:], position)
        return list(zip(firsts.tolist(), stops.tolist(), strict=True))

    def _links_of(self, first: int, stop: int) -> tuple[Array, Array]:
        """Return the region's links, and those of which every route through it takes one as it leaves."""
        within = np.zeros(len(self._tail), bool)
        rows = self._row_at[first:stop]
        within[rows[rows != NOWHERE]] = True
        goes_on = np.zeros(len(self._is_sink), bool)
        goes_on[self._tail[within]] = True
        is_inner = within & goes_on[self._head] & ~self._is_sink[self._head]
        is_entered = np.zeros(len(self._is_sink), bool)
        is_entered[self._head[is_inner]] = True
        return within, np.asarray(np.where(within, ~is_inner, is_entered[self._tail]))

    def _arrives(self, length: Array, shuts: Array) -> int:
        """Flow may wait anywhere, but nothing leaves a place before it is there."""
        periods = self._model.periods
        used = np.flatnonzero(self._is_used)
        which, period = np.nonzero(self._flow[used])
        row = used[which]
        amount = self._flow[row, period]
        if ((period < self._opens[row]) | (period >= shuts[row])).any():
            raise FalseProofError("sends flow along a link that is shut by then")
        places = np.unique([*self._tail[used], *self._head[used], *self._ready, *self._sinks])
        number = np.zeros(len(self._is_sink), np.int64)
        number[places] = np.arange(len(places))
        for end in (self._tail, self._head):
            if np.bincount(number[end[row]], amount, 1).max() >= HUGE / 1.01:
                raise damaged("a leaf's flow is too great for 64 bits")

        change = np.zeros((len(places), periods + 1), np.int64)
        np.subtract.at(change, (number[self._tail[row]], period), amount)
        np.add.at(change, (number[self._head[row]], np.minimum(period + length[row], periods)), amount)
        stock = change[:, :periods].cumsum(axis=1)
        for place, ready in self._ready.items():
            stock[number[place]] = 0 if ready is None else stock[number[place]] + ready
        if (stock < 0).any():
            raise FalseProofError("sends flow on from a place before it is there")
        return sum(min(demand, int(stock[number[place], last:].min())) for place, (last, demand) in self._sinks.items())
