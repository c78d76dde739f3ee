"""The search for the best multipliers. A bound is concave in them, and each probe gives a tangent.

With multiplier λ and budget R, the code works with their product, the budget's `worth`. Nothing here can make a bound
invalid: it only chooses where to probe.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from typing import Generic, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

Worth = tuple[int, ...]
"""For each resource."""
Floats = NDArray[np.float64]
FLAT = 1e-12
TO_ZERO = 1e5
"""A step down by more than this factor goes all the way."""
WIDEST_BOX = 4.0
PROBES_PER_RESOURCE = 40


class Tangent(Protocol):
    @property
    def worth(self) -> Worth: ...
    @property
    def value(self) -> int: ...
    @property
    def slope(self) -> Sequence[float]: ...


Probe = TypeVar("Probe", bound=Tangent)


class Ascent(Generic[Probe]):
    def __init__(self, first: Probe, priced: Sequence[int], stride: float, step: int, most: float = inf) -> None:
        """Only the worths of the `priced` resources move, from 0 to `most`.

        Until the top is enclosed, they move by the factor `stride`, which grows, and upwards by at least `step`.
        """
        self.best = first
        self.highest = inf
        """No worth gives more."""
        self.mix = [(1.0, first)]
        """Probes with their weights. The same mix of their plans keeps to the budgets, once `highest` is known."""
        self.next: Worth | None = None
        """Where to probe. None when that can gain nothing."""
        self._priced = priced
        self._stride = stride
        self._step = step
        self._most = most
        self._probes: list[Probe] = []
        self._rising: Probe | None = None
        self._falling: Probe | None = None
        self.add(first)

    def add(self, probe: Probe) -> None:
        is_better = probe.value > self.best.value
        if is_better:
            self.best = probe
        self._probes.append(probe)
        self.next = None
        if len(self._priced) == 1:
            self._along_a_line(probe, self._priced[0])
        elif self._priced:
            if is_better and self.highest == inf:
                self._stride = min(WIDEST_BOX, self._stride**2)
            self._within_a_box()

    def _along_a_line(self, probe: Probe, resource: int) -> None:
        """Bracket the top, and then try where the two tangents meet."""
        slope = probe.slope[resource]
        worth = probe.worth[resource]
        self.mix = [(1.0, probe)]
        if abs(slope) < FLAT:
            return
        if slope > 0:
            self._rising = probe
        else:
            self._falling = probe
        if self._rising and self._falling:
            worth = self._meeting(self._rising, self._falling, resource)
        else:
            worth = int(worth * self._stride) + self._step if slope > 0 else int(worth / self._stride)
            worth *= slope > 0 or self._stride < TO_ZERO
            self._stride = min(self._stride**2, 10 * TO_ZERO)
        least = self._rising.worth[resource] + 1 if self._rising else 0
        most = self._falling.worth[resource] - 1 if self._falling else self._most
        if least <= most:
            self.next = self._moved([int(min(most, max(least, worth)))])

    def _meeting(self, rising: Probe, falling: Probe, resource: int) -> int:
        up = rising.slope[resource]
        down = falling.slope[resource]
        apart = falling.worth[resource] - rising.worth[resource]
        distance = (falling.value - rising.value - down * apart) / (up - down)
        self.highest = rising.value + up * distance
        self.mix = [(down / (down - up), rising), (up / (up - down), falling)]
        return rising.worth[resource] + int(distance)

    def _within_a_box(self) -> None:
        """Try the highest point under all the tangents, in a box round the best so far (Marsten's boxstep)."""
        best = self.best
        centre = [best.worth[resource] for resource in self._priced]
        usual = sum(centre) / (2 * len(centre))
        reach = np.array([(self._stride - 1) * max(worth, usual) + self._step for worth in centre])
        down = np.minimum(reach, np.array(centre, float))
        width = down + np.minimum(reach, self._most - np.array(centre, float))

        # Integers are subtracted first, so that floats keep the last digits.
        slopes = np.array([[probe.slope[resource] for resource in self._priced] for probe in self._probes])
        offsets = [[best.worth[k] - probe.worth[k] for k in self._priced] for probe in self._probes]
        above_best = np.array([probe.value - best.value for probe in self._probes], float)
        at_corner = above_best + (slopes * (np.array(offsets, float) - down)).sum(axis=1)
        scale = width.sum() or 1
        point, weights = _highest_point(at_corner / scale, slopes * width / scale)

        gain = float((at_corner + slopes @ (point * width)).min())
        moves = point * width - down
        mixed_slope = weights @ slopes
        self.mix = [(weight, probe) for weight, probe in zip(weights.tolist(), self._probes, strict=True) if weight > 0]
        self.highest = inf
        if mixed_slope.max() < 1e-9:
            self.highest = best.value + gain - float(np.minimum(mixed_slope, 0) @ (centre + moves))
        worth = self._moved([max(0, start + round(move)) for start, move in zip(centre, moves.tolist(), strict=True)])
        is_new = all(probe.worth != worth for probe in self._probes)
        if is_new and gain >= 1 and len(self._probes) < PROBES_PER_RESOURCE * len(centre):
            self.next = worth

    def _moved(self, of_priced: Sequence[int]) -> Worth:
        worth = list(self.best.worth)
        for resource, amount in zip(self._priced, of_priced, strict=True):
            worth[resource] = amount
        return tuple(worth)


def _highest_point(heights: Floats, slopes: Floats) -> tuple[Floats, Floats]:
    """The point of the unit cube at which the least of these planes is highest, and each plane's weight there.

    It is the simplex method with Bland's rule. A solver's start-up alone would take longer than a probe does.
    """
    planes, size = slopes.shape
    table = np.zeros((planes + size + 1, size + 2))
    table[:planes] = np.column_stack([-slopes, np.ones(planes), heights - heights.min()])
    table[planes:-1, :size] = np.eye(size)
    table[planes:-1, -1] = 1
    table[-1, size] = -1
    # Variables are numbered: the coordinates, the height, and then each row's slack.
    of_column = np.arange(size + 1)
    of_row = np.arange(size + 1, size + 1 + planes + size)
    for _ in range(10 * (planes + size)):
        gaining = np.flatnonzero(table[-1, :-1] < -FLAT)
        if not len(gaining):
            break
        column = gaining[of_column[gaining].argmin()]
        limiting = np.flatnonzero(table[:-1, column] > FLAT)
        if not len(limiting):
            break
        row = limiting[np.lexsort((of_row[limiting], table[limiting, -1] / table[limiting, column]))[0]]
        _exchange(table, row, column)
        of_column[column], of_row[row] = of_row[row], of_column[column]
    values, duals = np.zeros((2, len(of_row) + len(of_column)))
    values[of_row] = table[:-1, -1]
    duals[of_column] = table[-1, :-1]
    return np.clip(values[:size], 0, 1), np.maximum(0, duals[size + 1 :][:planes])


def _exchange(table: Floats, row: int, column: int) -> None:
    pivot = table[row, column]
    new_row = table[row] / pivot
    old_column = table[:, column].copy()
    table -= np.outer(old_column, new_row)
    table[row] = new_row
    table[:, column] = -old_column / pivot
    table[row, column] = 1 / pivot
