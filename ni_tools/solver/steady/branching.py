"""Branch and bound on a steady network. A search says how a node is solved and split, and this does the rest.

The invariant is that every plan lies under an open node, or leaves no less than the least bound of the closed ones.
"""

from __future__ import annotations

import heapq
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Generic, Protocol, TypeVar

from ni_tools.flows.cuts import Cut
from ni_tools.kernels.arrays import Sides
from ni_tools.kernels.maxflow import Stopped
from ni_tools.solver.incumbent import Incumbent

SCANS_PER_SOLVE = 20_000
"""What Python spends on each flow, in the kernel's measure of work."""


class Solved(Protocol):
    """A node of the search. Where the least bound goes first, nodes must sort by it."""

    @property
    def bound(self) -> int:
        """Return the least that any plan under it leaves."""

    @property
    def splits(self) -> Sequence[object]:
        """Return the ways to split it. With none, it is closed."""

    def __lt__(self, other: Any) -> bool: ...


Node = TypeVar("Node", bound=Solved)


class Branching(ABC, Generic[Node]):
    """It takes the open node with the least bound, or where each node holds a whole flow, the deepest."""

    def __init__(self, best: Incumbent, stop: Sides, is_depth_first: bool) -> None:
        self._best = best
        self._stop = stop
        self._is_depth_first = is_depth_first
        self._open: list[Node] = []
        """A stack, or else a heap."""
        self._least_closed = best.flow

    @property
    @abstractmethod
    def work(self) -> int:
        """Return how many arcs its kernels have scanned, or the like of that."""

    @abstractmethod
    def start(self, cut: Cut) -> None:
        """Make plans from this cut, and solve the root."""

    @abstractmethod
    def end_proof(self, bound: int | None) -> None:
        """End its section of the proof. With no bound, the search showed nothing new."""

    @abstractmethod
    def _improve(self, until: float) -> None:
        """Look for a better plan, until that much work has been done in all."""

    @abstractmethod
    def _children(self, node: Node) -> list[Node]:
        """Return the solved parts of this node, without those that hold no plan."""

    def _certify(self, node: Node) -> None:
        """Put the node's bound in the proof, unless that was done when it was solved."""

    def run(self, work: float) -> None:
        """Search until it is settled, or has done so much more work. It raises Stopped at a limit."""
        best = self._best
        until = self.work + work
        self._improve(until)
        while not best.settled and self._open and self.work < until:
            if self._stop[0]:
                raise Stopped
            node = self._open[-1 if self._is_depth_first else 0]
            parts = self._children(node) if node.bound < best.cutoff else [node]

            # The node stays open until now, as a limit may stop the work on its children.
            if self._is_depth_first:
                self._open.pop()
            else:
                heapq.heappop(self._open)
            if any(part.bound < node.bound for part in parts):
                self._certify(node)  # the bound that it has given may rest on it alone
            self._add(parts)

    def _add(self, nodes: list[Node]) -> None:
        """Open or close these nodes, and raise the bound by what that shows."""
        for node in sorted(nodes, key=lambda node: node.bound, reverse=True):
            if node.bound >= self._best.cutoff or not node.splits:
                self._certify(node)
                self._least_closed = min(self._least_closed, node.bound)
            elif self._is_depth_first:
                self._open.append(node)
            else:
                heapq.heappush(self._open, node)
        least_open = self._open if self._is_depth_first else self._open[:1]
        self._best.raise_bound(min([self._least_closed, *(node.bound for node in least_open)]))
