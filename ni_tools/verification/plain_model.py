"""The model, read as plainly as it is written: one scenario, with a row for each arc in each period."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ni_tools import limits
from ni_tools.errors import InputError
from ni_tools.model.network import Network
from ni_tools.model.parts import Scenario

Array = NDArray[Any]
FORWARD, REVERSE, THROUGH, STORAGE = range(4)
BYTES_PER_COPY = 250
UNLIMITED = -1


def in_period(value: Any, period: int) -> Any:
    return value[min(period, len(value) - 1)] if isinstance(value, tuple) else value


def refuse_oversize(network: Network, horizon: int | None) -> None:
    copies = (len(network.arcs) + len(network.node_index)) * ((horizon or 0) + 1) * max(1, len(network.scenarios))
    if copies * BYTES_PER_COPY > limits.memory():
        raise InputError("this network would not fit in memory here. Verify a shorter horizon, or fewer scenarios.")
    if horizon is None and any(isinstance(value, tuple) for value in _by_period(network)):
        raise InputError("a value for each period needs a horizon. Solve with --horizon, or give one number.")


def _by_period(network: Network) -> Iterator[Any]:
    yield from network.arcs.capacity
    yield from (value for node in network.nodes for value in (node.capacity, node.weight))
    changes = (own for scenario in network.scenarios for own in (*scenario.arcs.values(), *scenario.nodes.values()))
    yield from (own.get(field) for own in changes for field in ("capacity", "weight"))


class PlainModel:
    """Arcs and then nodes are numbered together, as parts. A copy is a role, a part and a period.

    A cell is a node's entrance or exit in a period: (2 × node + is exit) × periods + period. Only a gated node,
    which can be struck or has a capacity in some scenario, has an exit apart from its entrance.
    """

    def __init__(self, network: Network, horizon: int | None, scenario: Scenario | None = None) -> None:
        self.network, self.static, self.periods = network, horizon is None, (horizon or 0) + 1
        arcs, index = network.arcs, network.node_index
        nodes = [network.node(name) for name in index]
        self.parts: list[Any] = [*arcs, *nodes]
        changed = {network.arc_index[name]: own for name, own in scenario.arcs.items()} if scenario else {}
        changed |= {len(arcs) + index[name]: own for name, own in scenario.nodes.items()} if scenario else {}
        for number, own in changed.items():
            self.parts[number] = self.parts[number]._replace(**own)
        self.target = np.arange(len(self.parts))
        """The part whose strikes hit each."""
        for number, leader in enumerate(arcs.struck_with):
            if leader is not None:
                self.target[number] = network.arc_index[leader]

        gated = np.array([node.capacity is not None or node.cost is not None for node in nodes])
        gated[network.limited_nodes] = True
        tail, head = (2 * np.array(ends, np.int64) for ends in network.ends)
        transit = np.array(
            [0 if self.static else min(arc.transit, self.periods) for arc in self.parts[: len(arcs)]], int
        )
        two_way, inner = np.flatnonzero(np.logical_not(arcs.directed) & (tail != head)), np.flatnonzero(gated)
        stores = np.flatnonzero([not self.static and node.storage != 0 for node in nodes])
        by_role = [  # part, tail, head, transit
            (np.arange(len(arcs)), tail + gated[tail // 2], head, transit),
            (two_way, (head + gated[head // 2])[two_way], tail[two_way], transit[two_way]),
            (len(arcs) + inner, 2 * inner, 2 * inner + 1, 0 * inner),
            (len(arcs) + stores, 2 * stores, 2 * stores, 0 * stores + 1),
        ]
        part, tail, head, transit = map(np.concatenate, zip(*by_role, strict=True))
        role = np.repeat(np.arange(4), [len(links[0]) for links in by_role])
        count = self.periods - transit
        self._first, self._count = np.zeros((2, 4, len(self.parts)), np.int64)
        self._first[role, part], self._count[role, part] = np.cumsum(count) - count, count
        link = np.repeat(np.arange(len(part)), count)
        self.role, self.part, self.period = (
            role[link],
            part[link],
            np.arange(len(link)) - (np.cumsum(count) - count)[link],
        )
        self.tail, self.head = (
            (tail * self.periods)[link] + self.period,
            (head * self.periods + transit)[link] + self.period,
        )
        self.cells = 2 * len(nodes) * self.periods

        values = [
            self.parts[p].storage if r == STORAGE else self.parts[p].capacity
            for r, p in zip(role.tolist(), part.tolist(), strict=True)
        ]
        numbers: dict[Any, int] = {}
        self.level = np.array([numbers.setdefault(in_period(value, 0), len(numbers)) for value in values], int)[link]
        for row in (row for row, value in enumerate(values) if isinstance(value, tuple)):
            levels = [numbers.setdefault(in_period(values[row], t), len(numbers)) for t in range(count[row])]
            self.level[self._first[role[row], part[row]] :][: len(levels)] = levels
        self.values: list[Fraction | None] = [None if value is None else Fraction(value) for value in numbers]
        """The distinct capacities. `level` gives each copy's."""

        self.sources = (
            2 * np.array([[index[name]] for name in network.sources]) * self.periods + np.arange(self.periods)
        ).ravel()
        self.sinks: dict[int, Any] = {}
        """What a unit is worth in each cell where it counts."""
        for name in network.sinks:
            node, place = self.parts[len(arcs) + index[name]], 2 * index[name] + int(gated[index[name]])
            last = self.periods if node.deadline is None else min(self.periods, node.deadline + 1)
            self.sinks |= {place * self.periods + t: worth for t in range(last) if (worth := in_period(node.weight, t))}

    def copy(self, role: Any, part: Any, period: Any) -> Any:
        """The row of each such copy, or -1."""
        return np.where((period >= 0) & (period < self._count[role, part]), self._first[role, part] + period, -1)

    def lost(self, target: int, age: int) -> Fraction:
        """The share of the capacity that a strike removes, so many periods after its own."""
        repair, damage = self.parts[target].repair, self.parts[target].damage
        return Fraction(in_period(damage, age) if 0 <= age <= (age if repair is None else repair) else 0)

    @cached_property
    def scale(self) -> int:
        """Every capacity times this is whole, whatever share of it is lost."""
        shares = {
            share
            for own in {part.damage for part in self.parts}
            for share in (own if isinstance(own, tuple) else [own])
        }
        return lcm(*(Fraction(share).denominator for share in shares)) * lcm(
            *(value.denominator for value in self.values if value)
        )

    @cached_property
    def _whole(self) -> Array:
        amounts = [UNLIMITED if value is None else int(value * self.scale) for value in self.values]
        narrow = max(amounts, default=0) * (len(self.level) + 1) ** 2 < 2**62
        return np.array(amounts, np.int64 if narrow else object).take(self.level)

    def left_by(self, strikes: Iterable[tuple[int, int]]) -> Array:
        """Each copy's capacity times the scale, after strikes on these targets in these periods."""
        capacity, lost = self._whole.copy(), dict[tuple[int, int], Fraction]()
        for target, start in strikes:
            for period in range(start, self.periods):
                if not (share := self.lost(target, period - start)):
                    break
                lost[target, period] = max(share, lost.get((target, period), share))
        hit = {target: np.flatnonzero(self.target == target) for target in {target for target, _ in lost}}
        for (target, period), share in lost.items():
            for row in self.copy(np.arange(STORAGE)[:, None], hit[target], period).ravel().tolist():
                if row >= 0 and (share == 1 or capacity[row] != UNLIMITED):
                    capacity[row] = int(int(capacity[row]) * (1 - share))
        return capacity

    def left_by_all(self, targets: Iterable[int]) -> Array:
        """Likewise, where each of these is struck in every period."""
        capacity, by_share = self._whole.copy(), dict[Fraction, list[int]]()
        for target in targets:
            by_share.setdefault(self.lost(target, 0), []).append(target)
        for share, own in by_share.items():
            hit = (
                np.isin(self.target[self.part], own) & (self.role != STORAGE) & ((capacity != UNLIMITED) | (share == 1))
            )
            capacity[hit] = capacity[hit] // share.denominator * (share.denominator - share.numerator)
        return capacity
