from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ni_tools.kernels.arrays import Amounts, Index, Reals, Sides

class _Groups(Protocol):
    """Which copies each strike takes down."""

    @property
    def group(self) -> Index: ...
    @property
    def slot(self) -> Index: ...
    @property
    def first_slot(self) -> Index: ...
    @property
    def length(self) -> Index: ...
    @property
    def first_tier(self) -> Index: ...
    @property
    def tier_span(self) -> Index: ...
    @property
    def span(self) -> Index: ...
    @property
    def resource(self) -> Index: ...
    def __len__(self) -> int: ...

def prices(worth: Sequence[int], cost: Amounts, resource: Index, funds: Sequence[int]) -> Amounts:
    """floor(worth × cost / funds), by resource: prices at which no affordable plan pays more than `worth`."""

class Windows:
    def __init__(
        self,
        nodes: int,
        tail: Index,
        head: Index,
        capacity: Amounts,
        groups: _Groups,
        cost: Amounts,
    ) -> None: ...
    def crossing(self, source_side: NDArray[np.uint8]) -> Index:
        """The arcs of a cut."""
    def best_plan(self, cut: Index, most: Amounts, funds: Sequence[int]) -> tuple[int, tuple[int, ...]]:
        """What is left of a cut after the best plan against it, and the slots where its strikes start."""
    def certify(
        self,
        flow: Reals,
        position: Index,
        unit: float,
        shift: int,
        side: Sides,
        least: Amounts,
        most: Amounts,
        funds: Sequence[int],
        hints: Sequence[float],
        whole: Amounts | None,
    ) -> tuple[int, tuple[int, ...]]:
        """A lower bound, valid whatever `flow` holds, and the worth of each resource's funds. All are times 2**shift.

        Arc e carries flow[position[e]] × unit. Each group is struck between `least` and `most` times, and
        the strikes past `least` cost at most the funds. `hints` are low guesses at what those can remove.
        `whole` is zeros, and gets the flow in the integers that were used.
        """
