"""Routes in a large steady network: one static flow, sent again and again, with no expansion."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ni_tools.flows.loads import Entries, Loads, by_arc
from ni_tools.flows.queued import periods_down
from ni_tools.flows.routes.cases import Case
from ni_tools.graphs.steady import NO_LINK, ROOT, SteadyGraph
from ni_tools.kernels.arrays import Amounts
from ni_tools.kernels.circulation import Circulation
from ni_tools.model.numbers import nearest


def repeated_loads(graph: SteadyGraph, case: Case) -> Loads | None:
    """The best flow of the lengthened network, less the departures that meet a strike.

    None unless that is the result's flow, as it is where the strikes come at their worst times.
    """
    down = periods_down(graph, case.strikes)
    counts = graph.counts(target for target, spans in down.items() for _ in spans)
    kernel = Circulation(graph.nodes, graph.arcs.tail, graph.arcs.head, graph.first_reached)
    kernel.solve(graph.capacity, graph.length + graph.by_arc(counts * graph.span, 0))
    flow = kernel.flow()
    used = np.flatnonzero(flow)
    sent = np.zeros((len(used), graph.periods), np.int64)
    arrived = 0
    arrivals = np.zeros(graph.periods)
    for route, amount in _routes(graph, flow.copy()):
        departs = np.full(max(0, -int(graph.length[route].sum())), True)
        delays = np.cumsum(graph.arcs.transit[route]) - graph.arcs.transit[route]
        for target, delay in zip(graph.target[route].tolist(), delays.tolist(), strict=True):
            for span in down.get(target, ()):
                departs[max(0, span.start - delay) : max(0, span.stop - delay)] = False
        for row, delay in zip(np.searchsorted(used, route).tolist(), delays.tolist(), strict=True):
            sent[row, delay : delay + len(departs)] += amount * departs
        arrived += amount * int(departs.sum())
        arrivals[graph.arcs.transit[route].sum() :][: len(departs)] += float(amount * graph.unit) * departs
    if nearest(arrived * graph.unit) != case.value or arrived * len(used) >= 2**63:
        return None
    link = graph.arcs.link[used]
    row, period = np.nonzero(sent * (link != NO_LINK)[:, None])
    entries = Entries(link[row], period, sent[row, period])
    loads = by_arc(graph.links, entries, graph.periods, lambda amount: nearest(amount * graph.unit))
    return loads._replace(out=np.append(0, arrivals.cumsum()))


def _routes(graph: SteadyGraph, flow: Amounts) -> Iterator[tuple[list[int], int]]:
    """Each one's arcs, and what it carries. They use the flow up, and its needless cycles are dropped."""
    onward: dict[int, list[int]] = {}
    for arc in np.flatnonzero(flow).tolist():
        onward.setdefault(int(graph.arcs.tail[arc]), []).append(arc)
    while onward.get(ROOT):
        walk: list[int] = []
        place_in_walk: dict[int, int] = {}
        node = ROOT
        while node not in place_in_walk:
            place_in_walk[node] = len(walk)
            walk.append(onward[node][-1])
            node = int(graph.arcs.head[walk[-1]])
        cycle = walk[place_in_walk[node] :]
        amount = int(flow[cycle].min())
        flow[cycle] -= amount
        for arc in (arc for arc in cycle if not flow[arc]):
            onward[int(graph.arcs.tail[arc])].pop()
        if node == ROOT:
            yield cycle, amount
