"""Routes in a large steady network with homes, found with no expansion. Flow may queue at a junction."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ni_tools.expansion.links import STORAGE
from ni_tools.expansion.queues import QueuedGraph
from ni_tools.expansion.steady import ROOT, SteadyGraph
from ni_tools.kernels.arrays import Amounts, Sides
from ni_tools.model.numbers import Number, nearest
from ni_tools.traffic.cases import Case
from ni_tools.traffic.loads import Entries, Loads, by_arc, by_home, so_far

FEW_COPIES = 300_000
MOST_STEPS = 400
"""Within both, the sinks close one period later at each step."""


def queued_loads(graph: SteadyGraph, charted: Sequence[int], stop: Sides, case: Case) -> Loads | None:
    """The sinks close later and later. No step takes an arrival back, so the flow is the earliest at each.
    There is a step for each period, or else for each that is `charted`.

    None if queues let more through than the result says.
    """
    queues = QueuedGraph(graph, case.strikes)
    last = case.horizon or 0
    is_small = graph.copies <= FEW_COPIES and last < MOST_STEPS
    for horizon in range(last + 1) if is_small else [period for period in charted if period <= last]:
        value = queues.value(graph.lengths_until(horizon), stop)
    queues.kernel.hold_back()

    def number(amount: int) -> Number:
        return nearest(amount * graph.unit)

    if case.value not in (None, number(value)):
        return None
    used = queues.kernel.used()
    row, period = np.nonzero(queues.kernel.flow[used])
    by_arcs = Entries(queues.roads[used[row]], period, queues.kernel.flow[used[row], period])
    link = graph.arcs.link[by_arcs.subject]
    is_road = np.append(graph.links.role < STORAGE, False)[link]
    loads = by_arc(graph.links, Entries(link[is_road], period[is_road], by_arcs.amount[is_road]), graph.periods, number)

    arrives = graph.arcs.head[by_arcs.subject] == ROOT
    arrival = period + graph.arcs.transit[by_arcs.subject]
    out = so_far(arrival[arrives], by_arcs.amount[arrives], graph.periods, graph.unit)
    homes = by_home(graph.links, _leaving(graph, by_arcs, arrival), graph.periods, graph.unit)
    has_shelters = graph.is_limit[queues.roads].any()
    is_whole = last == graph.periods - 1 or case.value is not None
    return loads._replace(homes=homes, out=out, is_earliest=is_whole and not has_shelters)


def _leaving(graph: SteadyGraph, by_arcs: Entries, arrival: Amounts) -> Entries:
    """A home's own vehicles leave only when no others are there to go on."""
    home = np.full(graph.nodes, len(graph.supplies))
    home[graph.arcs.head[graph.supplies]] = np.arange(len(graph.supplies))
    outflow = np.zeros((len(graph.supplies) + 1, graph.periods), np.int64)
    np.add.at(outflow, (home[graph.arcs.tail[by_arcs.subject]], by_arcs.period), by_arcs.amount)
    np.subtract.at(outflow, (home[graph.arcs.head[by_arcs.subject]], arrival), by_arcs.amount)
    gone = np.maximum.accumulate(outflow[:-1].cumsum(axis=1).clip(0), axis=1)
    leaves = np.diff(gone, axis=1, prepend=0)
    row, period = np.nonzero(leaves)
    source = graph.links.owner[graph.arcs.link[graph.supplies]] - len(graph.links.network.arcs)
    return Entries(source[row], period, leaves[row, period])
