"""Writes a section of a proof whose leaves are static flows. "Static sections" in docs/proofs.md."""

from __future__ import annotations

import zlib
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ni_tools.graphs.funds import Funds
from ni_tools.graphs.steady import NO_LINK, ROOT, SteadyGraph
from ni_tools.kernels.arrays import as_index
from ni_tools.kernels.paths import cancel_cycles
from ni_tools.solver.proof import Proof, line_of, multiplier_fields
from ni_tools.solver.repeated.relaxation import Probe


class Choice(NamedTuple):
    """Does the cut cross this zone's limit? Or else: does this target get more than so many strikes?"""

    is_zone: bool
    item: int
    strikes: int
    yes: bool


Path = tuple[Choice, ...]


class StaticSection:
    def __init__(self, proof: Proof, graph: SteadyGraph, **statement: Any) -> None:
        self._proof = proof
        self._graph = graph
        self._before = proof.mark()
        proof.begin_section("static", unit=graph.unit, **statement)

    def leaf(self, path: Path, probe: Probe, spare: Funds) -> bytes:
        """What the supplies, the demands and the sinks carry follows from the rest."""
        graph = self._graph
        arcs = graph.arcs
        assert probe.flow is not None
        used = np.flatnonzero((probe.flow > 0) & (arcs.link != NO_LINK) & ~graph.is_limit)
        flow = probe.flow[used]
        head = as_index(np.where(arcs.head[used] == ROOT, graph.nodes, arcs.head[used]))
        cancel_cycles(graph.nodes + 1, arcs.tail[used], head, flow)
        link = arcs.link[used]
        data = zlib.compress(np.array([graph.links.role[link], graph.links.owner[link], flow], "<i8").tobytes(), 1)
        prices = multiplier_fields(spare.per_unit(probe.worth))
        fields = {"shift": graph.shift, **prices, "count": len(used), "bytes": len(data)}
        return line_of(record="leaf", path=list(map(self._choice, path)), **fields) + data

    def _choice(self, choice: Choice) -> list[Any]:
        graph = self._graph
        if choice.is_zone:
            return ["limit", int(graph.links.owner[graph.arcs.link[graph.limits[choice.item]]]), int(choice.yes)]
        return ["count", int(graph.owners[choice.item]), choice.strikes, int(choice.yes)]

    def write(self, leaf: bytes) -> None:
        self._proof.stream.write(leaf)

    def end(self, bound: int | None, open_leaves: Iterable[bytes]) -> None:
        """With no bound, the search showed nothing new, and leaves nothing in the file."""
        if bound is None:
            self._proof.drop_since(self._before)
        else:
            self._proof.stream.writelines([*open_leaves, line_of(record="end", bound=bound)])
