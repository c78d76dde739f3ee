"""The choice of projects whose lowest ceiling is highest, by branch and bound.

Sums of gains are exact. Only the bounds that prune are in floating point, and they keep a margin.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

import numpy as np

from ni_tools.kernels.arrays import AnyArray, Mask, Reals
from ni_tools.model.numbers import Number, common_unit
from ni_tools.solver.improvement.ceilings import Ceiling, Ceilings, Chosen

ENOUGH = 1 - 1e-9
ROUNDS = 4
"""So often a node weighs its ceilings anew, to find a mean of them that no choice can lift."""
PATIENCE = 30
"""Once it has a choice, it looks for a better one through so many nodes. The next attack may rule out both."""


class Level(NamedTuple):
    """A height that every ceiling is to pass, or only to reach."""

    height: Fraction
    may_equal: bool = False


class Node(NamedTuple):
    """Some columns are chosen, and only those that are `open` can join them."""

    chosen: tuple[int, ...]
    gained: AnyArray
    money: Fraction
    open: AnyArray


class Chooser:
    """A row is a ceiling, in a unit of its own. A column is a project that is affordable, and lifts some ceiling."""

    def __init__(self, ceilings: Ceilings, rows: Sequence[Ceiling], allowance: Number) -> None:
        self._ceilings = ceilings
        self._rows = rows
        self._allowance = Fraction(allowance)
        projects = ceilings.network.projects
        useful = {project for row in rows for project, gain in row.gains.items() if gain > 0}
        self._projects = [project for project in sorted(useful) if projects[project].cost <= allowance]
        self._column = {project: column for column, project in enumerate(self._projects)}
        self._costs = [Fraction(projects[project].cost) for project in self._projects]
        self._prices = np.array([float(cost / self._allowance) if cost else 0 for cost in self._costs], float)
        gains = np.zeros((len(rows), len(self._projects)), object)
        self._units = []
        for whole, row in zip(gains, rows, strict=True):
            own = {self._column[project]: gain for project, gain in row.gains.items() if project in self._column}
            unit, whole[list(own)] = common_unit(list(own.values()))
            self._units.append(unit)
        self._span = np.abs(gains).sum(axis=1) + 1
        self._gains = gains.astype(np.int64) if self._span.max(initial=0) < 2**61 else gains
        self._lifts = np.maximum(gains.astype(float), 0)
        self.is_exhausted = False
        """The last search went to its end, so no choice is higher than what it gave, or than its level."""

    def _needs(self, level: Level) -> AnyArray:
        """Return what each row must gain, in its unit."""
        exact = ((level.height - row.base) / unit for row, unit in zip(self._rows, self._units, strict=True))
        needs = np.array([ceil(need) if level.may_equal else floor(need) + 1 for need in exact], object)
        return np.asarray(np.minimum(np.maximum(needs, -self._span), self._span).astype(self._gains.dtype))

    def best(self, level: Level, check: Callable[[], None], most_nodes: float = np.inf) -> Chosen | None:
        """Return a choice that keeps every ceiling above the level, if it finds one. `check` may raise Stopped."""
        needs = self._needs(level)
        found = None
        nothing = np.zeros(len(self._rows), self._gains.dtype)
        stack = [Node((), nothing, self._allowance, np.arange(len(self._projects)))]
        while stack and most_nodes > 0:
            check()
            most_nodes -= 1
            node = stack.pop()
            if (node.gained >= needs).all():
                most_nodes = most_nodes if found is not None else PATIENCE
                found = frozenset(self._projects[column] for column in node.chosen)
                if not self._rows:
                    break
                needs = self._needs(Level(min(row.at(found) for row in self._rows)))
            stack += self._branches(node, needs - node.gained)
        self.is_exhausted = not stack
        return found

    def _branches(self, node: Node, lack: AnyArray) -> list[Node]:
        """Return the node without and with the project that best lifts its hardest row, unless it is hopeless."""
        short = np.flatnonzero(lack > 0)
        money = float(node.money / self._allowance) if node.money else 0.0
        columns = node.open[self._prices[node.open] * ENOUGH <= money]
        cover = np.minimum(self._lifts[np.ix_(short, columns)] / lack[short, None].astype(float), 1)
        most, can_help, _ = _knapsacks(cover, self._prices[columns], money)
        weights = np.ones(len(short))
        for _ in range(ROUNDS):
            columns, cover = columns[can_help], cover[:, can_help]
            mean = weights @ cover / weights.sum()
            if len(short) == 1 or not len(columns):
                break
            _, can_help, taken = _knapsacks(mean[None], self._prices[columns], money)
            weights *= np.exp(1 - np.minimum(cover[:, taken].sum(axis=1), 2))
        helps = cover[most.argmin()]
        if not (helps.any() and can_help.any()):
            return []
        column = int(columns[((helps + mean) * (helps > 0) / (self._prices[columns] + 1e-12)).argmax()])
        branches = [node._replace(open=columns[columns != column])]
        if self._costs[column] <= node.money:
            rivals = [self._column.get(rival, -1) for rival in self._ceilings.rivals(self._projects[column])]
            rest = columns[(columns[:, None] != rivals).all(axis=1)]
            gained = node.gained + self._gains[:, column]
            branches.append(Node((*node.chosen, column), gained, node.money - self._costs[column], rest))
        return branches


def _knapsacks(cover: Reals, prices: Reals, money: float) -> tuple[Reals, Mask, AnyArray]:
    """Return a bound on what money buys in each row, the columns with which all could reach 1, and the first's buys.

    Any rate of exchange gives a bound. That of the last column which is bought gives the least.
    """
    if not cover.size:
        return np.zeros(len(cover)), np.zeros(len(prices), bool), np.zeros(0, int)
    worth = cover / (prices + 1e-300)
    order = np.argsort(-worth, axis=1)
    is_bought = np.cumsum(prices[order], axis=1) < money * ENOUGH
    last = is_bought.sum(axis=1)
    rows = np.arange(len(cover))
    rate = np.where((last < len(prices)) & (money > 0), worth[rows, order[rows, last % len(prices)]], 0)[:, None]
    profit = cover - rate * prices
    most = rate[:, 0] * money + np.maximum(profit, 0).sum(axis=1)
    can_help = (most[:, None] + np.minimum(profit, 0) >= ENOUGH).all(axis=0)
    return most, can_help, order[0, : last[0] + 1]
