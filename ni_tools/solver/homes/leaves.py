"""Writes a section of a proof whose leaves are flows that may wait. "Region sections" in docs/proofs.md."""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ni_tools.graphs.steady import NO_LINK
from ni_tools.kernels.arrays import Index, Mask, as_index
from ni_tools.solver.homes.flows import QueuedFlows
from ni_tools.solver.proof import Proof, line_of


class Choice(NamedTuple):
    """Does this strike fall before this position?"""

    strike: int
    position: int
    yes: bool


Path = tuple[Choice, ...]


class RegionSection:
    def __init__(self, proof: Proof, flows: QueuedFlows, **statement: Any) -> None:
        self._proof = proof
        self._flows = flows
        self._statement = statement
        self._before = proof.mark()
        self._row = np.full(len(flows.graph.capacity), -1)
        """For each arc, its row in the section's table of links."""
        self._written = np.zeros(flows.kernel.flow.shape, np.int64)

    def begin(self, order: Index, is_shut: Mask, strikes: int) -> None:
        """The table has the links that can be struck, in order, and then the others that may carry flow."""
        graph = self._flows.graph
        is_other = (graph.arcs.link != NO_LINK) & ~graph.is_limit & ~is_shut
        is_other[order] = False
        arcs = as_index(np.append(order, np.flatnonzero(is_other)))
        self._row[arcs] = np.arange(len(arcs))
        link = graph.arcs.link[arcs]
        data = _packed(graph.links.role[link], graph.links.owner[link])
        table = {"strikes": strikes, "ordered": len(order), "count": len(arcs), "bytes": len(data)}
        self._proof.begin_section("regions", unit=graph.unit, **self._statement, **table)
        self._proof.stream.write(data)

    def write(self, path: Path, by_load: Sequence[int] = ()) -> None:
        """Write the kernel's flow, as far as it differs from the last leaf's.

        `by_load` has the strikes whose regions were not delayed.
        """
        kernel = self._flows.kernel
        row = self._row[self._flows.roads.arc]
        used = kernel.used()
        used = used[row[used] >= 0]
        which, period = np.nonzero(kernel.flow[used] != self._written[used])
        arc = used[which]
        self._written[arc, period] = kernel.flow[arc, period]
        data = _packed(row[arc], period, kernel.flow[arc, period])
        choices = [["strike", strike, position, int(yes)] for strike, position, yes in path]
        undelayed = {"by_load": list(by_load)} if by_load else {}
        self._proof.stream.write(
            line_of(record="leaf", path=choices, **undelayed, count=len(arc), bytes=len(data)) + data
        )

    def end(self, bound: int | None) -> None:
        """With no bound, the search showed nothing new, and leaves nothing in the file."""
        if bound is None:
            self._proof.drop_since(self._before)
        else:
            self._proof.stream.write(line_of(record="end", bound=bound))


def _packed(*columns: Any) -> bytes:
    return zlib.compress(np.array(columns, "<i8").tobytes(), 1)
