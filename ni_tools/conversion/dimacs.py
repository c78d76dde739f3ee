"""Writes DIMACS that the strictest reader accepts, and the DIMACS flow solution.

That means ASCII, short lines, one source and one sink, no unused ids, no loops, no parallel arcs, and whole
finite capacities. Comments hold the network itself, so that nothing is lost on reading it back.
"""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from ni_tools.conversion.expanded import cell_names, listed_copies
from ni_tools.conversion.plain_copies import base_of
from ni_tools.errors import warn
from ni_tools.formats.documents.ni_network import network_block
from ni_tools.formats.exchange.dimacs import ADDED, ALL_SINKS, ALL_SOURCES, CHECK, PAYLOAD, checksum
from ni_tools.formats.text.json_text import dump, in_ascii
from ni_tools.graphs.expanded.copies import Copies
from ni_tools.graphs.expanded.flows import Flows, two_way_kernel, wide_flow
from ni_tools.graphs.expanded.graph import make_graph
from ni_tools.kernels.arrays import SINK_SIDE, SOURCE_SIDE, AnyArray, as_index
from ni_tools.model.documents import Expanded
from ni_tools.model.numbers import decimal_places, digits, from_fraction

LINE = 79
INT32 = 2**31 - 1


@dataclass(frozen=True)
class Dimacs:
    nodes: int
    source: int
    sink: int
    tail: AnyArray
    head: AnyArray
    capacity: AnyArray
    """They are Python's integers, unless their sum fits in 64 bits."""
    scale: Fraction
    names: list[str]
    added: list[tuple[int, int]]
    """The ends of the arcs that stand for a node's own capacity, its storage, its supply or its demand."""


def _scaled(copies: Copies, scale: Fraction, flow: Fraction) -> tuple[AnyArray, int]:
    """Each copy's capacity, and the one that stands for no limit. Only huge capacities are held to it."""
    unlimited = int(flow * scale) + 1
    amounts = [unlimited if value is None else int(Fraction(value) * scale) for value in copies.values]
    amounts = [min(amount, unlimited) if amount >= INT32 else amount for amount in amounts]
    fits = max([unlimited, *amounts]) * 3 * (len(copies.level) + 1) < 2**63
    return np.array(amounts, np.int64 if fits else object)[copies.level], unlimited


def _sums(keys: AnyArray, amounts: AnyArray, count: int) -> AnyArray:
    sums = np.zeros(count, amounts.dtype)
    np.add.at(sums, keys, amounts)
    return sums


def _merged(copies: Copies, capacity: AnyArray) -> tuple[AnyArray, AnyArray, AnyArray]:
    """Return the tails, heads and capacities of the copies, with no loops and with parallel ones made one."""
    rows = np.flatnonzero(copies.tail != copies.head)
    pairs = copies.tail[rows].astype(np.int64) * len(copies.side) + copies.head[rows]
    _, first, pair = np.unique(pairs, return_index=True, return_inverse=True)
    kept = np.sort(first)
    return copies.tail[rows[kept]], copies.head[rows[kept]], _sums(pair, capacity[rows], len(first))[pair[kept]]


def _numbered_cells(copies: Copies, tail: AnyArray, head: AnyArray) -> tuple[AnyArray, list[str]]:
    """Return the cells that these arcs touch, in the order of their numbers in the file, and their names."""
    cells = np.flatnonzero(np.bincount(np.append(tail, head)))
    names = cell_names(copies, cells).tolist()
    if copies.horizon is None:
        names = [re.sub(r"@0(:[a-z]+)?$", r"\1", name) for name in names]
        if all(name.isascii() and name.isdigit() for name in names):
            order = sorted(range(len(names)), key=lambda i: (len(names[i]), names[i]))
            return cells[order], [names[i] for i in order]
    return cells, names


def _strict(copies: Copies, scale: Fraction, flow: Fraction) -> Dimacs:
    """Return the copies with one source and one sink, as every reader takes them."""
    capacity, unlimited = _scaled(copies, scale, flow)
    tail, head, capacity = _merged(copies, capacity)
    cells, names = _numbered_cells(copies, tail, head)
    number = np.zeros(len(copies.side), np.int64)
    number[cells] = 1 + np.arange(len(cells))
    tail, head = number[tail], number[head]
    most = np.array(unlimited, capacity.dtype)
    capacity = np.where(capacity >= INT32, np.minimum(capacity, most), capacity)
    terminals = []
    for side, label in ((SOURCE_SIDE, ALL_SOURCES), (SINK_SIDE, ALL_SINKS)):
        members = np.flatnonzero(copies.side[cells] == side) + 1
        if len(members) != 1:
            names.append(label)
            carried = _sums(tail if side == SOURCE_SIDE else head, capacity, len(names))[members]
            hub = np.full(len(members), len(names))
            tail = np.append(tail, hub if side == SOURCE_SIDE else members)
            head = np.append(head, members if side == SOURCE_SIDE else hub)
            capacity = np.append(capacity, np.minimum(carried, most))
        terminals.append(int(members[0]) if len(members) == 1 else len(names))
    source, sink = terminals
    if not all(terminal in tail or terminal in head for terminal in terminals):
        tail, head, capacity = np.append(tail, source), np.append(head, sink), np.append(capacity, 0)
    of_nodes = copies.links.owner[copies.link] >= len(copies.links.network.arcs)
    added = zip(number[copies.tail[of_nodes]].tolist(), number[copies.head[of_nodes]].tolist(), strict=True)
    return Dimacs(len(names), source, sink, tail, head, capacity, scale, names, list(added))


def _as_numbered(copies: Copies, scale: Fraction, flow: Fraction) -> Dimacs | None:
    """The network arc for arc under its own ids, if it is one that a plain DIMACS file could have given."""
    links = copies.links
    network = copies.links.network
    plain = copies.horizon is None and len(network.sources) == len(network.sinks) == 1
    plain = plain and 0 < len(links.tail) == len(copies.link) == len(network.arcs)
    if not plain or not all(re.fullmatch(r"[1-9][0-9]{0,7}", name) for name in links.node_names):
        return None
    tail, head = (np.array(list(map(int, ends))) for ends in (network.arcs.tail, network.arcs.head))
    capacity = _scaled(copies, scale, flow)[0]
    source, sink = int(network.sources[0]), int(network.sinks[0])
    return Dimacs(max(map(int, links.node_names)), source, sink, tail, head, capacity, scale, [], [])


def _prepare(expanded: Expanded) -> tuple[Copies, Fraction, Fraction]:
    """The copies, the power of ten that makes their capacities whole, and their maximum flow."""
    network = base_of(expanded.network, "DIMACS")
    if network is expanded.network and (network.layered or network.arcs.uses("struck_with")):
        warn("DIMACS cannot hold damage or shared strikes. The flow is right, but only ni-tools will see those.")
    graph = make_graph(network, network.horizon)
    copies = listed_copies(expanded, zones=True)
    places = max((decimal_places(from_fraction(Fraction(v))) for v in copies.values if v), default=0)
    return copies, Fraction(10**places), Flows(graph).unopposed * graph.unit


def _largest(dimacs: Dimacs) -> int:
    """The largest number that another solver must hold."""
    return int(max(dimacs.capacity[dimacs.tail == dimacs.source].sum(), dimacs.capacity.max()))


def _fitted(copies: Copies, scale: Fraction, flow: Fraction) -> Dimacs:
    dimacs = _strict(copies, scale, flow)
    if (excess := _largest(dimacs) // 2**63) > 0:
        warn("the capacities have more digits than 64 bits hold, so other programs see them rounded down.")
        dimacs = _strict(copies, scale / 10 ** len(str(2 * excess)), flow)
    if _largest(dimacs) > INT32:
        inexact = " Above 2^53, those that use doubles are inexact." if _largest(dimacs) > 2**53 else ""
        warn(f"the numbers pass 32 bits, so other programs need 64 (dimacs-solver -long).{inexact}")
    return dimacs


def _scale_comment(scale: Fraction) -> str:
    if scale != 1:
        warn(f"DIMACS needs whole numbers: divide this file's flows by {digits(from_fraction(scale))}.")
    text = digits(from_fraction(scale))
    return f"c scale {text if len(text) < 60 else format(Decimal(text), '.0e')}"


def _payload(expanded: Expanded) -> list[str]:
    """The network as JSON without white space, in ASCII, cut into lines."""

    def squeeze(match: re.Match[str]) -> str:
        return match[1].replace(" ", r"\u0020") if match[1] else ""

    text = re.sub(r'("(?:[^"\\]|\\.)*")| +', squeeze, dump(network_block(expanded.network)))
    text = in_ascii(text)
    width = LINE - len(f"c {PAYLOAD} ")
    pieces = (line[i : i + width] for line in text.split("\n") for i in range(0, len(line), width))
    return [f"c {PAYLOAD} {piece}" for piece in pieces]


def write_dimacs(expanded: Expanded) -> str:
    dimacs = _fitted(*_prepare(expanded))
    lines = ["c written by ni-tools; capacities are the network's times the scale", _scale_comment(dimacs.scale)]
    named = ((i, name) for i, name in enumerate(dimacs.names, 1) if name != str(i))
    lines += [f"c node {i} {json.dumps(name)}"[:LINE] for i, name in named]
    lines += [f"c {ADDED} {tail} {head}" for tail, head in dimacs.added]
    lines += _payload(expanded)
    columns = [list(map(str, column.tolist())) for column in (dimacs.tail, dimacs.head, dimacs.capacity)]
    lines.append(f"c {CHECK} {checksum([dimacs.source, dimacs.sink], *columns)}")
    lines += [f"p max {dimacs.nodes} {len(dimacs.tail)}", f"n {dimacs.source} s", f"n {dimacs.sink} t"]
    return "\n".join(lines) + "\na " + "\na ".join(map(" ".join, zip(*columns, strict=True))) + "\n"


def write_dimacs_flow(expanded: Expanded) -> str:
    prepared = _prepare(expanded)
    dimacs = _as_numbered(*prepared) or _fitted(*prepared)
    tails, heads = dimacs.tail.tolist(), dimacs.head.tolist()
    nodes, ends = np.unique([dimacs.source, dimacs.sink, *tails, *heads], return_inverse=True)
    side = np.zeros(len(nodes), np.int8)
    side[ends[:2]] = SOURCE_SIDE, SINK_SIDE
    kernel = two_way_kernel(len(nodes), *map(as_index, np.split(ends[2:], 2)))
    value, flow = wide_flow(kernel, dimacs.capacity.astype(object), side)
    lines = ["c written by ni-tools; flows are the network's times the scale", _scale_comment(dimacs.scale)]
    lines += [f"s {value}", *(f"f {t} {h} {x}" for t, h, x in zip(tails, heads, flow.tolist(), strict=True))]
    return "\n".join(lines) + "\n"
