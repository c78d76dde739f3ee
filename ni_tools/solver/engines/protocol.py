"""What every engine does."""

from __future__ import annotations

from typing import Protocol

from ni_tools.kernels.arrays import AnyArray
from ni_tools.solver.request import Closure, Outcome, Request


class Engine(Protocol):
    """It finds plans and flows for one instance. Amounts are in the graph's unit."""

    def solve(self, request: Request) -> Outcome:
        """The best plan that it finds in the time allowed, with a valid bound."""

    def flow_left(self, closure: Closure, roughly: bool = False) -> int:
        """The maximum flow. If `roughly`, any lower bound on it that is quicker to find. Ctrl-C raises Stopped."""

    def routing(self, closure: Closure) -> AnyArray:
        """What a maximum flow carries on each copy."""
