"""From arrays back to the network's names."""

from __future__ import annotations

import numpy as np

from ni_tools.expansion.graph import FlowGraph
from ni_tools.expansion.links import REVERSE, STORAGE
from ni_tools.kernels.arrays import Mask
from ni_tools.model.results import CutEntry


def name_cut(graph: FlowGraph, source_side: Mask, closed: Mask) -> tuple[CutEntry, ...]:
    copies, links = graph.copies, graph.copies.links
    crossing = np.flatnonzero((source_side.take(graph.tail) > source_side.take(graph.head)) & ~closed)
    link = copies.link[crossing]
    columns = links.owner[link], links.role[link], copies.period[crossing], copies.level[crossing]
    entries = []
    for owner, role, period, level in zip(*(column.tolist() for column in columns), strict=True):
        kind, name = links.identity(owner)
        when = None if copies.horizon is None else period
        entries.append(CutEntry(name, when, kind, copies.values[level], role == REVERSE, role == STORAGE))
    return tuple(entries)
