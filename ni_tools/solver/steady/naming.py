"""From counts of strikes and runs of periods to the strikes and the cut of a solution."""

from __future__ import annotations

from collections import Counter
from itertools import repeat

import numpy as np

from ni_tools.expansion.links import REVERSE
from ni_tools.expansion.shares import Taken
from ni_tools.expansion.steady import SteadyGraph
from ni_tools.kernels.arrays import Amounts, Index
from ni_tools.model.numbers import Limit, at_period, product
from ni_tools.model.results import CutEntry, Strike
from ni_tools.model.zones import zone_of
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
            entries += _limit_entries(graph, name, capacity, end, closes)
            continue
        is_reverse = bool(links.role[link] == REVERSE)
        periods = range(end - still_open, end)
        if in_runs and len(periods) > 1:
            entries.append(CutEntry(name, periods[0], kind, capacity, is_reverse, until=periods[-1]))
        else:
            entries += map(CutEntry, repeat(name), periods, repeat(kind), repeat(capacity), repeat(is_reverse))
    return tuple(entries)


def _limit_entries(graph: SteadyGraph, name: str, limit: Limit, joins: int, closes: int) -> list[CutEntry]:
    """A supply with a curve is crossed as far as it is ready before its source joins."""
    network = graph.links.network
    curve = network.curves.get(network.node(name).zone or "")
    if not curve:
        return [CutEntry(name, max(0, closes - 1), "node", limit, limit=True)]
    share = at_period(curve, joins - 1)
    return [CutEntry(name, curve.index(share), "node", product(limit or 0, share), limit=True)] if share else []


def zones_of(graph: SteadyGraph, limits: Index) -> list[str]:
    network = graph.links.network
    nodes = graph.links.owner[graph.arcs.link[limits]] - len(network.arcs)
    return [zone_of(network.nodes[node]) for node in nodes.tolist()]


def taken_of(graph: SteadyGraph, amounts: list[int]) -> Taken:
    """`amounts` are for the graph's limits."""
    sums = Counter[str]()
    for zone, amount in zip(zones_of(graph, graph.limits), amounts, strict=True):
        sums[zone] += amount
    return {(0, zone): amount * graph.unit for zone, amount in sums.items()}
