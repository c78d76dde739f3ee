"""Routes on the kernel with queues, for a network in which flow waits freely."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ni_tools.expansion.links import STORAGE
from ni_tools.expansion.steady import ROOT, SteadyGraph
from ni_tools.flows.cuts import ready_by_zone
from ni_tools.flows.queued import QueuedGraph, QueuedRations
from ni_tools.flows.routes.cases import Case
from ni_tools.flows.routes.loads import Entries, Loads, by_arc, by_home, so_far
from ni_tools.kernels.arrays import Amounts, Sides
from ni_tools.model.numbers import Number, nearest
from ni_tools.model.zones import whole_supply

FEW_COPIES = 300_000
MOST_STEPS = 400
"""Within both, the sinks close one period later at each step."""


def queued_loads(graph: SteadyGraph, charted: Sequence[int], stop: Sides, case: Case) -> Loads:
    """Return a flow that is the earliest by each period, or in a large graph by each that is `charted`.

    The sinks close later and later, and no step takes an arrival back. Each zone is held to its fair amount.
    """
    last = case.horizon or 0
    is_small = graph.copies <= FEW_COPIES and last < MOST_STEPS
    steps = range(last + 1) if is_small else [period for period in charted if period <= last]
    queues: QueuedGraph | QueuedRations
    if len(case.by_zone) > 1 and case.by_zone != ready_by_zone(graph) and whole_supply(graph.links.network) is not None:
        queues = QueuedRations(graph, case.strikes, stop)
        unit = graph.unit / 2**queues.shift
        for horizon in (-1, *steps):  # before any can arrive, those who are to stay are set aside
            queues.arrived(queues.rations_of(case.by_zone), horizon)
    else:
        queues = QueuedGraph(graph, case.strikes)
        unit = graph.unit
        for horizon in steps:
            queues.value(graph.lengths_until(horizon), stop)
    queues.kernel.hold_back()

    def number(amount: int) -> Number:
        return nearest(amount * unit)

    used = queues.kernel.used()
    used = used[used < len(queues.roads.arc)]
    row, period = np.nonzero(queues.kernel.flow[used])
    by_arcs = Entries(queues.roads.arc[used[row]], period, queues.kernel.flow[used[row], period])
    link = graph.arcs.link[by_arcs.subject]
    is_road = np.append(graph.links.role < STORAGE, False)[link]
    loads = by_arc(graph.links, Entries(link[is_road], period[is_road], by_arcs.amount[is_road]), graph.periods, number)

    arrives = graph.arcs.head[by_arcs.subject] == ROOT
    arrival = period + graph.arcs.transit[by_arcs.subject]
    out = so_far(arrival[arrives], by_arcs.amount[arrives], graph.periods, unit)
    homes = by_home(graph.links, _leaving(graph, by_arcs, arrival), graph.periods, unit)
    has_shelters = bool(queues.roads.is_total.any())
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
