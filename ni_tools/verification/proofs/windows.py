"""G(a, k) of docs/proofs.md: the most of a flow that k strikes on target a can take down.

All targets are worked on at once. A row of an array is a tier or a target, and a column is a period.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ni_tools.verification.plain_model import Array

MOST_KEPT = 10**7
"""The most numbers that are kept from one round of the dynamic program to the next."""


class Loads(NamedTuple):
    """What some tiers carry. They are sorted by target."""

    before: Array
    """For each tier and each period from 0 to P: what it carries in all the periods before that one."""
    span: Array
    target: Array

    def select(self, tiers: Array) -> Loads:
        return Loads(self.before[tiers], self.span[tiers], self.target[tiers])

    @property
    def periods(self) -> int:
        return int(self.before.shape[1]) - 1

    def by_target(self) -> tuple[Array, Array, Array]:
        """The distinct targets, the first tier of each, and for each tier the position of its target among them."""
        return np.unique(self.target, return_index=True, return_inverse=True)

    def taken_down(self, cut_off: Array | int) -> Array:
        """For each tier and each start: what one strike takes down before the period `cut_off`."""
        ends = np.minimum(np.arange(self.periods) + self.span[:, None], cut_off)
        return np.asarray(np.take_along_axis(self.before, ends, axis=1) - self.before[:, :-1])


def most_for_one(loads: Loads) -> Array:
    """For each target, a number that no single strike's take exceeds: the sum of its tiers' best windows."""
    _, first_tier, _ = loads.by_target()
    return np.add.reduceat(loads.taken_down(loads.periods).max(axis=1), first_tier)


class Step(NamedTuple):
    """For each target and each start of a strike, where the next strike starts a given time later."""

    next_start: Array
    taken: Array
    """What the strike takes down until then. From then on the next one takes down all that it would."""


class _Steps:
    """A step for each wait between two strikes that needs to be tried.

    A strike that comes before the shortest span of the last is over could as well wait, unless some start is barred.
    Once the longest span is over, a further wait changes nothing about the last strike.
    """

    def __init__(self, loads: Loads, allowed: Array) -> None:
        self._loads = loads
        _, self._first_tier, self._owner = loads.by_target()
        shortest = np.minimum.reduceat(loads.span, self._first_tier)
        longest = np.maximum.reduceat(loads.span, self._first_tier)
        self._least_wait = np.where(allowed.all(axis=1), shortest, 1)
        self.count = int((longest - self._least_wait).max()) + 1

    def __iter__(self) -> Iterator[Step]:
        periods = self._loads.periods
        for extra in range(self.count):
            wait = self._least_wait[:, None] + extra
            next_start = np.minimum(np.arange(periods) + wait, periods)
            by_tier = self._loads.taken_down(next_start[self._owner])
            yield Step(next_start, np.add.reduceat(by_tier, self._first_tier))


def most_taken_down(loads: Loads, allowed: Array, most_strikes: int) -> list[list[int]]:
    """For each target, the most that up to 0, 1, 2... strikes take down. A list ends where more could add nothing.

    `allowed` says, for each target and period, whether a strike may start then.
    """
    targets, periods = allowed.shape
    fresh = _Steps(loads, allowed)
    steps = list(fresh) if fresh.count * allowed.size < MOST_KEPT else fresh
    # best[a, t] is the most that the strikes counted so far take down, if none of them starts before period t.
    best = np.zeros((targets, periods + 1), loads.before.dtype)
    by_count = [best[:, 0].tolist()]
    for _ in range(min(most_strikes, periods)):
        starting_then = np.zeros_like(best)
        for next_start, taken in steps:
            with_the_rest = taken + np.take_along_axis(best, next_start, axis=1)
            np.maximum(starting_then[:, :-1], with_the_rest * allowed, out=starting_then[:, :-1])
        starting_then_or_later = np.maximum.accumulate(starting_then[:, ::-1], axis=1)[:, ::-1]
        if (starting_then_or_later == best).all():
            break
        best = starting_then_or_later
        by_count.append(best[:, 0].tolist())
    return [list(gains) for gains in zip(*by_count, strict=True)]
