"""What the steady engines ask of their flows."""

from __future__ import annotations

from typing import Protocol

from ni_tools.flows.cuts import Cut
from ni_tools.kernels.arrays import Amounts, Index, Sides


class WorstFlows(Protocol):
    """The flow that counts of strikes leave at their worst times. The others are about the last that was found."""

    def left_by(self, counts: Amounts, length: Amounts | None = None, stop: Sides | None = None) -> int: ...
    def joins(self) -> Amounts: ...
    def cut(self) -> Cut: ...
    def surely_needed(self) -> Index: ...
