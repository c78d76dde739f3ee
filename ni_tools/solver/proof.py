"""Writes the proof that a search leaves, as it goes. docs/proofs.md defines the format."""

from __future__ import annotations

import json
import threading
import weakref
import zlib
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import IO, Any, NamedTuple

import numpy as np

from ni_tools.graphs.expanded.graph import FlowGraph
from ni_tools.graphs.expanded.groups import Groups
from ni_tools.graphs.expanded.subnetwork import Subnetwork
from ni_tools.graphs.funds import PLAIN, Coverage
from ni_tools.graphs.links import OUTER
from ni_tools.kernels.arrays import AnyArray
from ni_tools.model.network import Network

Choice = tuple[str, int, int, bool]
"""count: a group has more strikes than a number? side: a node is on the sink's? start: a strike starts in a slot?"""


class Certificate(NamedTuple):
    """A flow within the capacities, balanced or not, and a price for each budget. All carry `shift` binary places."""

    flow: AnyArray | None
    shift: int = 0
    multipliers: Sequence[Fraction] = ()


Certify = Callable[[], Certificate]
"""Most bounds are never written, so their certificates are made only when asked for."""


def _as_ratio(value: Fraction) -> str:
    return f"{value.numerator}/{value.denominator}"


def line_of(**fields: Any) -> bytes:
    return json.dumps(fields, separators=(",", ":"), default=_as_ratio).encode() + b"\n"


def statement_of(network: Network, coverage: Sequence[Coverage], protected: Sequence[int]) -> dict[str, Any]:
    """Which plans a section is about. A resource that it does not name has no end."""
    named = [{"name": name, **each._asdict()} for name, each in zip(network.resources, coverage[1:], strict=False)]
    return {**coverage[PLAIN]._asdict(), **({"resources": named} if named else {}), "protected": protected}


def multiplier_fields(multipliers: Sequence[Fraction]) -> dict[str, Any]:
    plain, *named = multipliers or [Fraction()]
    return {"multiplier": plain, **({"multipliers": named} if named else {})}


class Table:
    """Names the copies of a graph or a subnetwork, and the choices made on them, as the checker knows them."""

    def __init__(self, whole: FlowGraph, groups: Groups, subnetwork: Subnetwork | None = None) -> None:
        self.subnetwork = subnetwork
        self._whole = whole
        self.graph, self._groups = (subnetwork.graph, subnetwork.groups) if subnetwork else (whole, groups)
        self._periods = (whole.copies.horizon or 0) + 1

    @cached_property
    def _layers(self) -> AnyArray:
        """The scenario and the rank of each."""
        scenario = np.array([layer.scenario for layer in self._whole.copies.layers])
        return np.column_stack([scenario, np.arange(len(scenario)) - np.searchsorted(scenario, scenario) + 1])

    def record(self) -> bytes:
        """A merged copy is written as the thread of those that it is made of."""
        copies = self._whole.copies
        subnetwork = self.subnetwork
        rows, continues = subnetwork.threads() if subnetwork else (slice(None), None)
        links = copies.links
        link = copies.link[rows]
        columns = [
            *self._layers[copies.layer_of(rows)].T,
            links.role[link],
            links.owner[link],
            np.minimum(links.span, self._periods)[link],
            copies.period[rows] % self._periods,
        ]
        table = np.array(columns if continues is None else [*columns, continues], "<i4")
        data = zlib.compress(np.diff(table, prepend=np.int32(0)).astype("<i4").tobytes(), 1)
        return line_of(record="threads" if subnetwork else "copies", count=len(link), bytes=len(data)) + data

    def owners(self, groups: Iterable[int]) -> list[int]:
        """The arcs and nodes that these groups stand for."""
        if not self.subnetwork:
            return list(self._groups.owner[sorted(groups)].tolist())
        return list(self.subnetwork.whole_groups.owner[np.isin(self.subnetwork.stand_in, list(groups))].tolist())

    def choice(self, kind: str, item: int, value: int, yes: bool) -> list[Any]:
        groups = self._groups
        if kind == "count":
            return [kind, int(groups.owner[item]), value, int(yes)]
        if kind == "side":
            cell = self._whole.cell[(self.subnetwork.nodes[item] if self.subnetwork else item) - 2]
            layer, node, stage, period = map(int, self._whole.copies.cell_parts(cell))
            nodes = len(self._whole.copies.links.node_names)
            place = 2 * (node + nodes * (stage >= OUTER)) + stage % 2
            return [kind, *self._layers[layer].tolist(), place * self._periods + period, int(yes)]
        # The first and the last start stand for those before and after, which take down no more.
        g = int(groups.group_of([item])[0])
        offset = item - int(groups.first_slot[g])
        period = int(groups.first_period[g]) + offset
        last = offset == groups.length[g] - groups.span[g]
        return [kind, int(groups.owner[g]), period * bool(offset), self._periods - 1 if last else period, int(yes)]


class _Written(NamedTuple):
    at: int
    table: weakref.ref[Table]
    """Weak, so that a subnetwork that was outgrown can be freed."""


class Proof:
    """The file. Its sections are written one after another, each under the table of the graph that it is about."""

    def __init__(self, stream: IO[bytes], protected: Sequence[int]) -> None:
        self.stream = stream
        self.protected = protected
        """The arcs and nodes that are immune in every section."""
        self._tables: list[_Written] = []
        stream.write(b"ni-proof 5\n")

    def use(self, table: Table) -> None:
        """Write the table, unless it is the one in force."""
        if not self._tables or self._tables[-1].table() is not table:
            self._tables.append(_Written(self.mark(), weakref.ref(table)))
            self.stream.write(table.record())

    def begin_section(self, kind: str, **statement: Any) -> None:
        self.stream.write(line_of(record=kind, **statement))

    def mark(self) -> int:
        return self.stream.tell()

    def drop_since(self, mark: int) -> None:
        self._tables = [written for written in self._tables if written.at < mark]
        self.stream.seek(mark)
        self.stream.truncate()

    def finish(self) -> None:
        self.stream.write(line_of(record="last"))


class Section:
    """The leaves of one search. Threads share it.

    A leaf whose bound is short of the cutoff is needed only if the search ends early, or the cutoff falls. It waits in
    a scratch file.
    """

    def __init__(self, proof: Proof, table: Table, capacity: AnyArray, unit: int, **statement: Any) -> None:
        """The search sees these capacities, each `unit` of the graph's units. Some may be less than the true ones."""
        graph = table.graph
        wide = capacity.dtype == object
        true = [-1 if a is None or not (wide or a // unit < 2**63) else a // unit for a in graph.amounts]
        self._uncapped = (np.array(true, capacity.dtype)[graph.copies.level] == capacity) & (capacity > 0)
        self.proof = proof
        self._table = table
        self._capacity = capacity
        self._before = proof.mark()
        proof.use(table)
        self._start = proof.mark()
        self._lock = threading.Lock()
        self._scratch: IO[bytes] | None = None
        self._root: tuple[int, Certify] | None = None
        proof.begin_section("section", unit=graph.unit * unit, **statement)

    def _leaf(self, path: Sequence[Choice], certificate: Certificate) -> bytes:
        flow, shift, multipliers = certificate
        data = b""
        width = 0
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
            data = np.packbits(full).tobytes() + np.packbits(partial).tobytes() + data
        choices = [self._table.choice(*choice) for choice in path]
        return line_of(record="leaf", path=choices, shift=shift, **multiplier_fields(multipliers), width=width) + data

    def add(self, path: Sequence[Choice], certificate: Certificate, bound: int, closes: bool) -> None:
        leaf = self._leaf(path, certificate)
        with self._lock:
            if closes:
                self.proof.stream.write(leaf)
            else:
                import tempfile  # only a proof needs it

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
            self.proof.drop_since(self._before)
        elif self._root and self._root[0] >= bound:
            stream.seek(self._start)
            self.proof.drop_since(self._start + len(stream.readline()))
            stream.write(self._leaf((), self._root[1]()))
        else:
            stream.writelines(self._waiting(bound))
        if bound is not None:
            stream.write(line_of(record="end", bound=bound))
        if self._scratch:
            self._scratch.close()

    def _waiting(self, bound: int) -> Iterable[bytes]:
        if scratch := self._scratch:
            scratch.seek(0)
            while line := scratch.readline():
                thread, size = map(int, line.split())
                if thread >= bound:
                    yield scratch.read(size)
                else:
                    scratch.seek(size, 1)
