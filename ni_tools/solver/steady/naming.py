"""From counts of strikes and runs of periods to the strikes and the cut of a solution."""

from __future__ import annotations

from itertools import repeat

import numpy as np

from ni_tools.expansion.links import REVERSE
from ni_tools.expansion.steady import SteadyGraph
from ni_tools.kernels.arrays import Amounts
from ni_tools.model.numbers import nearest
from ni_tools.model.results import CutEntry, Strike, ZoneFlow
from ni_tools.solver.steady.cuts import Cut, open_run

MOST_ENTRIES = 1_000_000
"""Past so many, a run of periods is one entry."""


def timed_strikes(graph: SteadyGraph, cut: Cut, counts: Amounts) -> tuple[Strike, ...]:
    """End to end from where each target starts to cross the cut. One that lasts the whole horizon comes at once."""
    first_period = np.zeros(len(counts) + 1, np.int64)
    first_period[graph.target[cut.arcs]] = cut.start
    strikes = []
    for target in np.flatnonzero(counts).tolist():
        kind, name = graph.links.identity(int(graph.owners[target]))
        span = int(graph.span[target])
        periods = range(int(first_period[target]) if span < graph.periods else 0, graph.periods, span)
        strikes += [Strike(name, period, kind, graph.costs[target]) for period in periods[: counts[target]]]
    return tuple(strikes)


def cut_entries(graph: SteadyGraph, cut: Cut, counts: Amounts) -> tuple[CutEntry, ...]:
    """What still crosses after those strikes: the end of each run."""
    links = graph.links
    columns = graph.arcs.link[cut.arcs], cut.start + cut.run, open_run(graph, cut, counts), graph.arcs.closes[cut.arcs]
    in_runs = columns[2].sum() > MOST_ENTRIES
    entries: list[CutEntry] = []
    for arc, link, end, still_open, closes in zip(cut.arcs.tolist(), *(part.tolist() for part in columns), strict=True):
        kind, name = links.identity(int(links.owner[link]))
        capacity = links.capacity[link]
        assert not isinstance(capacity, tuple)
        if graph.is_limit[arc]:
            entries.append(CutEntry(name, max(0, closes - 1), kind, capacity, limit=True))
            continue
        is_reverse = bool(links.role[link] == REVERSE)
        periods = range(end - still_open, end)
        if in_runs and len(periods) > 1:
            entries.append(CutEntry(name, periods[0], kind, capacity, is_reverse, until=periods[-1]))
        else:
            entries += map(CutEntry, repeat(name), periods, repeat(kind), repeat(capacity), repeat(is_reverse))
    return tuple(entries)


def zone_flows(graph: SteadyGraph, amounts: list[int]) -> tuple[ZoneFlow, ...]:
    """`amounts` are for the graph's limits. Any other zone has no route."""
    links = graph.links
    names = (links.identity(owner)[1] for owner in links.owner[graph.arcs.link[graph.limits]].tolist())
    taken = dict(zip(names, amounts, strict=True))
    return tuple(ZoneFlow(zone.id, nearest(taken.get(zone.id, 0) * graph.unit), None) for zone in links.network.zones)
