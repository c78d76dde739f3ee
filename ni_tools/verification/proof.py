"""The proof checker. docs/proofs.md gives the format and the argument, in this order. No float is used."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from math import ceil, floor
from typing import IO, Any, NamedTuple

import numpy as np

from ni_tools.verification.plain_model import STORAGE, Array, PlainModel
from ni_tools.verification.proof_file import MOST_SHIFT, Record, damaged, records

Choice = tuple[Any, ...]
FREE, SOURCE, SINK = range(3)
NARROW = 2**61
"""While a leaf's flows sum to less, nothing that is made of them can pass 64 bits. Past it, integers are Python's."""


class FalseProofError(Exception):
    """The proof is well formed, but does not show what it says."""


class Established(NamedTuple):
    """With these parts immune, every plan that costs less than `below` leaves at least `bound`."""

    protected: frozenset[int]
    below: Fraction | None
    bound: Fraction
    leaves: int


def _numbered(*columns: Array) -> tuple[Array, Array]:
    """The first row with each distinct combination, in sorted order, and each row's combination."""
    order = np.lexsort(columns[::-1])
    new = np.arange(len(order)) == 0
    for column in columns:
        new[1:] |= np.diff(column[order]) != 0
    number = np.empty(len(order), np.int64)
    number[order] = np.cumsum(new) - 1
    return order[new], number


class Copies:
    """The slices of copies that the proof names. Their ends and capacities come from the network alone."""

    def __init__(self, models: Sequence[PlainModel], chances: Sequence[Fraction], table: Array) -> None:
        scenario, rank, role, part, self.span, self.period = table
        self.model, count = models[0], table.shape[1]
        limits = np.array([[len(models)], [2**31], [4], [len(self.model.parts)], [self.model.periods + 1], [2**31]])
        if (table < 0).any() or (table >= limits).any() or len(_numbered(*table)[0]) < count:
            raise FalseProofError("its table names a copy twice, or one that the network lacks")
        self.target = self.model.target[part]
        self.tail, self.head, self.level = np.zeros((3, count), np.int64)
        self.values: list[Fraction | None] = []
        self.vertex: dict[tuple[int, int], tuple[int, Array]] = {}
        """For each layer, the number of its first vertex, and its cells."""
        sides = [np.zeros(0, np.int8)]
        layer = _numbered(scenario, rank)[1]
        for rows in np.split(np.argsort(layer, kind="stable"), np.cumsum(np.bincount(layer))[:-1]) if count else ():
            key, first = (int(scenario[rows[0]]), int(rank[rows[0]])), sum(map(len, sides))
            model = models[key[0]]
            weights, copy = sorted({0, *model.sinks.values()}), model.copy(role[rows], part[rows], self.period[rows])
            if not 0 < key[1] < len(weights) or (copy < 0).any():
                raise FalseProofError("its table names a copy that the network lacks")
            cells, ends = np.unique(np.append(model.tail[copy], model.head[copy]), return_inverse=True)
            self.vertex[key], (self.tail[rows], self.head[rows]) = (first, cells), np.split(first + ends, 2)
            sinks = [cell for cell, worth in model.sinks.items() if worth >= weights[key[1]]]
            sides.append(SOURCE * np.isin(cells, model.sources) + SINK * np.isin(cells, sinks))
            self._price(
                model, rows, copy, chances[key[0]] * (Fraction(weights[key[1]]) - Fraction(weights[key[1] - 1]))
            )
        self.side = np.concatenate(sides)
        # A tier is the copies of one target that have one span. Those with span 0 are in none.
        self.struck = np.flatnonzero(self.span > 0)
        tiers, self.tier = _numbered(self.target[self.struck], self.span[self.struck])
        self.tier_target, self.tier_span = self.target[self.struck[tiers]], self.span[self.struck[tiers]]

    def _price(self, model: PlainModel, rows: Array, copy: Array, factor: Fraction) -> None:
        """A slice holds the share of its copy that comes back when its span ends. Span 0 holds what is never lost."""
        kinds: dict[Any, int] = {}
        kind = np.array([kinds.setdefault((part.repair, part.damage), len(kinds)) for part in model.parts])
        stored = model.role[copy] == STORAGE
        firsts, number = _numbered(model.level[copy], kind[self.target[rows]], self.span[rows], stored.astype(int))
        self.level[rows] = len(self.values) + number
        for first in firsts.tolist():
            value, target, span = (
                model.values[model.level[copy[first]]],
                self.target[rows[first]],
                self.span[rows[first]],
            )
            during = model.lost(target, int(span) - 1) if span else 1
            share = (
                int(span == 0)
                if stored[first]
                else during - (model.lost(target, int(span)) if span < model.periods else 0)
            )
            self.values.append(Fraction() if not share else None if value is None else value * share * factor)


class Section:
    """One claim, in whole units: capacities and costs are rounded down, which can only lower what is left."""

    def __init__(self, copies: Copies, record: Record) -> None:
        self.copies, self.unit, cost_unit = copies, record.ratio("unit"), record.ratio("cost_unit")
        self.protected = frozenset(record.numbers("protected"))
        self.below = None if record.fields.get("below") is None else record.ratio("below")
        self.budget = None if self.below is None else ceil(self.below / cost_unit) - 1
        self.capacities = [None if value is None else value // self.unit for value in copies.values]
        parts = copies.model.parts
        costs = {cost: Fraction(cost) for cost in {part.cost for part in parts} if cost is not None}
        whole = {key: cost // cost_unit for key, cost in costs.items() if self.below is None or cost < self.below}
        self.cost = [None if number in self.protected else whole.get(part.cost) for number, part in enumerate(parts)]
        """None where no plan can strike."""
        self._tier_cost = np.array([self.cost[t] for t in copies.tier_target.tolist()], object)
        self._can_strike = np.not_equal(self._tier_cost, None)  # type: ignore[call-overload]

    def _flow(self, record: Record, shift: int) -> Array:
        copies, (full, partial, amounts) = self.copies, record.flow(len(self.copies.span))
        most = int(amounts.max(initial=0))
        used = np.flatnonzero(np.bincount(copies.level[full])).tolist()
        if any(self.capacities[level] is None for level in used):
            raise FalseProofError("calls a copy full that has no limit")
        most = max([most, *((self.capacities[level] or 0) << shift for level in used)])
        held = [most if own is None else min(most, own << shift) for own in self.capacities]
        capacity = np.array(held, np.int64 if most * (len(full) + len(partial) + 1) < NARROW else object)
        if (amounts > capacity[copies.level[partial]]).any():
            raise FalseProofError("sends more along a copy than its capacity")
        flow = np.zeros(len(copies.span), capacity.dtype)
        flow[full], flow[partial] = capacity[copies.level[full]], amounts
        return flow

    def bound(self, record: Record, path: list[Choice]) -> int | None:
        """The least that any plan and cut on this path leave, in units. None if there is no such plan."""
        copies, shift, rate = self.copies, record.whole("shift", MOST_SHIFT), record.ratio("multiplier", 0)
        flow, side = self._flow(record, shift), copies.side.copy()
        least, most, made, barred = dict[int, int](), dict[int, int](), list[Choice](), list[Choice]()
        for kind, *numbers, yes in path:
            if kind == "side":
                first, cells = copies.vertex.get((numbers[0], numbers[1]), (0, side[:0]))
                for vertex in first + np.flatnonzero(cells == numbers[2]):
                    side[vertex] = side[vertex] or (SINK if yes else SOURCE)
            elif numbers[0] >= len(self.cost):
                raise FalseProofError("chooses on a part that the network lacks")
            elif kind == "start":
                (made if yes else barred).append(tuple(numbers))
            elif yes:
                least[numbers[0]] = max(least.get(numbers[0], 0), numbers[1] + 1)
            else:
                most[numbers[0]] = min(most.get(numbers[0], int(numbers[1])), numbers[1])
        for index, (target, first, last) in enumerate(made):
            if target in least or any(t == target and a <= last and first <= b for t, a, b in made[:index]):
                raise FalseProofError("could charge one strike twice")
            flow[
                (copies.target == target)
                & (copies.period >= first)
                & (copies.period < last + copies.span)
                & (copies.span > 0)
            ] = 0
        paid = [*least.items(), *((target, 1) for target, _, _ in made)]
        if any(self.cost[target] is None or count > most.get(target, count) for target, count in paid):
            return None
        spare = (
            None
            if self.budget is None
            else self.budget - sum((self.cost[target] or 0) * count for target, count in paid)
        )
        if spare is not None and spare < 0:
            return None
        if spare is None and rate:
            raise FalseProofError("prices a budget that has no limit")

        used, balance = np.flatnonzero(flow), np.zeros(len(side), flow.dtype)
        np.add.at(balance, copies.head[used], flow[used])
        np.subtract.at(balance, copies.tail[used], flow[used])
        crossing = int(balance[side == SINK].sum()) + int(np.minimum(balance[side == FREE], 0).sum())
        lost = floor(rate * (spare or 0)) + self._surplus(flow, rate, spare, least, most, barred)
        return -((lost - crossing) >> shift)

    def _surplus(
        self,
        flow: Array,
        rate: Fraction,
        spare: int | None,
        least: dict[int, int],
        most: dict[int, int],
        barred: list[Choice],
    ) -> int:
        """Over all targets: the most that strikes take down, less the price of those that are not yet paid for."""
        copies, periods = self.copies, self.copies.model.periods
        load = np.zeros((len(copies.tier_span), periods + 1), flow.dtype)
        np.add.at(load.reshape(-1), copies.tier * (periods + 1) + copies.period[copies.struck] + 1, flow[copies.struck])
        tiers = np.flatnonzero(self._can_strike & load.any(axis=1))
        before = load[tiers].cumsum(axis=1)
        ends = np.minimum(np.arange(periods) + copies.tier_span[tiers, None], periods)
        peak = (np.take_along_axis(before, ends, 1) - before[:, :-1]).max(axis=1, initial=0)
        targets, firsts, number = np.unique(copies.tier_target[tiers], return_index=True, return_inverse=True)
        if not len(targets):
            return 0
        # Where no strike takes down more than its price, the best is none at all.
        price = self._tier_cost[tiers[firsts]] * rate.numerator // rate.denominator
        worth_it = (np.add.reduceat(peak, firsts) > price) | np.isin(targets, list(least))
        targets, price, rows = targets[worth_it].tolist(), price[worth_it].tolist(), worth_it[number]
        allowed = np.ones((len(targets), periods), bool)
        for target, first, last in barred:
            allowed[np.equal(targets, target), first : last + 1] = False
        low = [least.get(target, 0) for target in targets]
        high = [
            min(
                most.get(t, own + periods),
                own + (periods if spare is None or not (cost := self.cost[t]) else spare // cost),
            )
            for t, own in zip(targets, low, strict=True)
        ]
        gains = _taken_down(
            before[rows],
            copies.tier_span[tiers[rows]],
            (np.cumsum(worth_it) - 1)[number[rows]],
            allowed,
            max(high, default=0),
        )
        return sum(
            max(own[min(k, len(own) - 1)] - (k - a) * each for k in range(a, max(a, min(b, len(own) - 1)) + 1))
            for own, each, a, b in zip(gains, price, low, high, strict=True)
        )


def _taken_down(before: Array, span: Array, owner: Array, allowed: Array, most: int) -> list[list[int]]:
    """For each target, the most that up to 0, 1, 2... strikes take down. It ends where more could add nothing.

    Each row of `before` is a tier's load before each period. best[t] is the most for strikes from period t on.
    """
    targets, periods = allowed.shape
    firsts, start = np.searchsorted(owner, np.arange(targets)), np.arange(periods)
    best, found = np.zeros((targets, periods + 1), before.dtype), [[0] * targets]
    if not targets:
        return []
    # Waiting out the shortest span loses nothing, unless a start is barred. After the longest, no wait differs.
    shortest = np.where(allowed.all(axis=1), np.minimum.reduceat(span, firsts), 1)
    waits = range(int((np.maximum.reduceat(span, firsts) - shortest).max()) + 1)

    def until_next(wait: int) -> tuple[Array, Array]:
        following = np.minimum(start + shortest[:, None] + wait, periods)
        ends = np.minimum(start + span[:, None], following[owner])
        return following, np.add.reduceat(np.take_along_axis(before, ends, 1) - before[:, :-1], firsts)

    kept = [until_next(wait) for wait in waits] if len(waits) * best.size < 10**7 else None
    for _ in range(min(most, periods)):
        first = np.zeros_like(best)
        for following, own in kept or map(until_next, waits):
            np.maximum(first[:, :-1], (own + np.take_along_axis(best, following, 1)) * allowed, out=first[:, :-1])
        best, last = np.maximum.accumulate(first[:, ::-1], axis=1)[:, ::-1], best
        if (best == last).all():
            break
        found.append(best[:, 0].tolist())
    return [list(own) for own in zip(*found, strict=True)]


class Tree:
    """The paths of a section's leaves. Node 0 is the empty path."""

    def __init__(self) -> None:
        self.children: dict[tuple[int, Choice], int] = {}
        self.leaves: list[tuple[int, int, int | None]] = []
        """Each one's node, its number in the file, and its bound."""

    def add(self, path: list[Choice], number: int, bound: int | None) -> None:
        node = 0
        for choice in path:
            node = self.children.setdefault((node, choice), len(self.children) + 1)
        self.leaves.append((node, number, bound))

    def check(self, claimed: int, unit: Fraction, show: Callable[[Fraction], str]) -> None:
        """A node is settled by a leaf that reaches the bound, or by both answers to one choice. Children come last."""
        settled = {node for node, _, bound in self.leaves if bound is None or bound >= claimed}
        named = {node: number for node, number, _ in self.leaves}
        gap: dict[int, str] = {
            node: f"leaf {number} proves only {show(bound * unit)}, and not {show(claimed * unit)}"
            for node, number, bound in self.leaves
            if bound is not None and node not in settled
        }
        for (parent, choice), node in reversed(self.children.items()):
            other = self.children.get((parent, (*choice[:-1], 1 - choice[-1])))
            named.setdefault(parent, named[node])
            if node in settled and other in settled:
                settled.add(parent)
            elif node not in settled:
                gap.setdefault(parent, gap[node])
            elif other is None:
                gap.setdefault(
                    parent, f"no leaf covers the other side of the choice {list(choice)} above leaf {named[node]}"
                )
        if 0 not in settled:
            raise FalseProofError(gap.get(0, "a section has no leaves"))


def check_proof(
    stream: IO[bytes], models: Sequence[PlainModel], chances: Sequence[Fraction], show: Callable[[Fraction], str]
) -> Iterator[Established]:
    """What each section establishes. Raises FalseProofError or InputError at the first fault."""
    copies = section = None
    tree, number = Tree(), 0
    for record in records(stream):
        if record.kind == "copies" and copies is None:
            slices = (1 + max(len(p.damage) if isinstance(p.damage, tuple) else 1 for p in m.parts) for m in models)
            most = sum(len(m.tail) * len({*m.sinks.values()}) * own for m, own in zip(models, slices, strict=True))
            if record.whole("count") > most:
                raise FalseProofError("its table has more copies than the network")
            copies = Copies(models, chances, record.copies(most))
        elif record.kind == "section" and copies and section is None:
            section, tree = Section(copies, record), Tree()
        elif record.kind == "leaf" and section:
            number, path = number + 1, record.path()
            try:
                tree.add(path, number, section.bound(record, path))
            except FalseProofError as error:
                raise FalseProofError(f"leaf {number} {error}") from None
        elif record.kind == "end" and section:
            tree.check(bound := record.whole("bound"), section.unit, show)
            yield Established(section.protected, section.below, bound * section.unit, len(tree.leaves))
            section = None
        else:
            raise damaged("a record is unknown or out of place")
    if section:
        raise damaged("a section has no end")
