"""Writes the proof that a search leaves, as it goes. docs/proofs.md defines the format."""

from __future__ import annotations

import json
import tempfile
import threading
import zlib
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from fractions import Fraction
from typing import IO, Any, NamedTuple

import numpy as np

from ni_tools.expansion.graph import FlowGraph
from ni_tools.expansion.groups import Groups
from ni_tools.expansion.thinning import Part
from ni_tools.kernels.arrays import AnyArray, Mask

Choice = tuple[str, int, int, bool]
"""count: a group has more strikes than a number? side: a node is on the sink's? start: a strike starts in a slot?"""


class Certificate(NamedTuple):
    """A flow within the capacities, balanced or not, and a price for the budget. Both carry `shift` binary places."""

    flow: AnyArray | None
    shift: int = 0
    multiplier: Fraction = Fraction()


Certify = Callable[[], Certificate]
"""Most bounds are never written, so their certificates are made only when asked for."""


def _line(**fields: Any) -> bytes:
    plain = {key: f"{v.numerator}/{v.denominator}" if isinstance(v, Fraction) else v for key, v in fields.items()}
    return json.dumps(plain, separators=(",", ":")).encode() + b"\n"


class Proof:
    """The file. Its sections are written one after another."""

    def __init__(self, stream: IO[bytes], graph: FlowGraph, groups: Groups, protected: Sequence[int]) -> None:
        self.stream, self.graph, self.groups = stream, graph, groups
        self.protected = protected
        """The parts that are immune in every section."""
        self._whole = graph
        self._part: Part | None = None
        copies, links = graph.copies, graph.copies.links
        scenario = np.array([layer.scenario for layer in copies.layers])
        self.layers = np.column_stack([scenario, np.arange(len(scenario)) - np.searchsorted(scenario, scenario) + 1])
        self.periods = (copies.horizon or 0) + 1
        layer, link = copies.layer_of(slice(None)), copies.link
        columns = [
            *self.layers[layer].T,
            links.role[link],
            links.owner[link],
            np.minimum(links.span, self.periods)[link],
        ]
        table = np.array([*columns, copies.period % self.periods], "<i4")
        data = zlib.compress(np.diff(table, prepend=np.int32(0)).astype("<i4").tobytes(), 1)
        stream.write(b"ni-proof 1\n" + _line(record="copies", count=len(link), bytes=len(data)) + data)

    def of_part(self, part: Part) -> Proof:
        """The same file, for a search on a part of the graph that has no merged links.

        A flow on a part is a flow on the whole, so the checker needs to know nothing of it.
        """
        narrowed = copy(self)
        narrowed.graph, narrowed.groups, narrowed._part = part.graph, part.groups, part
        return narrowed

    def bitmap(self, marked: Mask) -> bytes:
        return np.packbits(self._part.spread(marked) if self._part else marked).tobytes()

    def mark(self) -> int:
        return self.stream.tell()

    def drop_since(self, mark: int) -> None:
        self.stream.seek(mark)
        self.stream.truncate()

    def finish(self) -> None:
        self.stream.write(_line(record="last"))

    def choice(self, kind: str, item: int, value: int, yes: bool) -> list[Any]:
        groups = self.groups
        if kind == "count":
            return [kind, int(groups.owner[item]), value, int(yes)]
        if kind == "side":
            cell = self._whole.cell[(self._part.nodes[item] if self._part else item) - 2]
            layer, node, is_exit, period = map(int, self._whole.copies.cell_parts(cell))
            return [kind, *self.layers[layer].tolist(), (2 * node + is_exit) * self.periods + period, int(yes)]
        # The first and the last start stand for those before and after, which take down no more.
        g = int(groups.group_of([item])[0])
        offset = item - int(groups.first_slot[g])
        period, last = int(groups.first_period[g]) + offset, offset == groups.length[g] - groups.span[g]
        return [kind, int(groups.owner[g]), period * bool(offset), self.periods - 1 if last else period, int(yes)]


class Section:
    """The leaves of one search. Threads share it.

    A leaf whose bound is short of the cutoff is needed only if the search ends early, or the cutoff falls. It waits in
    a scratch file.
    """

    def __init__(self, proof: Proof, capacity: AnyArray, unit: int, **statement: Any) -> None:
        """The search sees these capacities, each `unit` of the graph's units. Some may be less than the true ones."""
        graph, wide = proof.graph, capacity.dtype == object
        true = [-1 if a is None or not (wide or a // unit < 2**63) else a // unit for a in graph.amounts]
        self._uncapped = (np.array(true, capacity.dtype)[graph.copies.level] == capacity) & (capacity > 0)
        self.proof, self._capacity = proof, capacity
        self._start, self._lock = proof.mark(), threading.Lock()
        self._scratch: IO[bytes] | None = None
        self._root: tuple[int, Certify] | None = None
        proof.stream.write(_line(record="section", unit=graph.unit * unit, **statement))

    def _leaf(self, path: Sequence[Choice], certificate: Certificate) -> bytes:
        flow, shift, multiplier = certificate
        data, width = b"", 0
        if flow is not None:
            capacity = self._capacity.astype(flow.dtype, copy=False) << shift
            full = (flow == capacity) & self._uncapped
            partial = (flow > 0) & ~full
            amounts = flow[partial]
            width = (int(amounts.max(initial=1)).bit_length() + 7) // 8
            if flow.dtype == object:
                data = b"".join(amount.to_bytes(width, "little") for amount in amounts)
            else:
                data = amounts.astype("<i8").view(np.uint8).reshape(-1, 8)[:, :width].tobytes()
            data = self.proof.bitmap(full) + self.proof.bitmap(partial) + data
        choices = [self.proof.choice(*choice) for choice in path]
        return _line(record="leaf", path=choices, shift=shift, multiplier=multiplier, width=width) + data

    def add(self, path: Sequence[Choice], certificate: Certificate, bound: int, closes: bool) -> None:
        leaf = self._leaf(path, certificate)
        with self._lock:
            if closes:
                self.proof.stream.write(leaf)
            else:
                self._scratch = self._scratch or tempfile.TemporaryFile()  # noqa: SIM115
                self._scratch.write(b"%d %d\n" % (bound, len(leaf)) + leaf)

    def hold(self, bound: int, certify: Certify) -> None:
        """A bound on the whole search. Only the best is written."""
        if not self._root or bound > self._root[0]:
            self._root = bound, certify

    def end(self, bound: int | None) -> None:
        """With no bound, the search showed nothing new, and leaves nothing in the file."""
        stream = self.proof.stream
        if bound is None:
            self.proof.drop_since(self._start)
        elif self._root and self._root[0] >= bound:
            stream.seek(self._start)
            self.proof.drop_since(self._start + len(stream.readline()))
            stream.write(self._leaf((), self._root[1]()))
        else:
            stream.writelines(self._waiting(bound))
        if bound is not None:
            stream.write(_line(record="end", bound=bound))
        if self._scratch:
            self._scratch.close()

    def _waiting(self, bound: int) -> Iterable[bytes]:
        if scratch := self._scratch:
            scratch.seek(0)
            while line := scratch.readline():
                own, size = map(int, line.split())
                if own >= bound:
                    yield scratch.read(size)
                else:
                    scratch.seek(size, 1)
