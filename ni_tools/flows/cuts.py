"""Cuts of a steady graph, in which each node joins the source side in some period and stays there."""

from __future__ import annotations

from collections import Counter
from itertools import repeat
from typing import NamedTuple

import numpy as np

from ni_tools.flows.protocol import Taken
from ni_tools.graphs.links import REVERSE
from ni_tools.graphs.steady import SteadyGraph
from ni_tools.kernels.arrays import Amounts, Index, as_index
from ni_tools.model.numbers import Limit, at_period, product
from ni_tools.model.results import CutEntry
from ni_tools.model.zones import zone_of

MOST_ENTRIES = 1_000_000
"""Past so many, a run of periods is one entry of a named cut."""


class Cut(NamedTuple):
    """The runs of periods in which arcs cross a cut. With no strikes, an arc has at most one."""

    arcs: Index
    start: Amounts
    run: Amounts
    """For each of those arcs, the first period in which it crosses, and in how many."""


def cut_at(graph: SteadyGraph, potentials: Amounts, length: Amounts | None = None) -> Cut:
    """Return the cut that each node joins in its period. `length` is given for a shorter horizon than the graph's."""
    joins = np.clip(potentials, 0, graph.periods)
    start = joins.take(graph.arcs.tail)
    end = joins.take(graph.arcs.head) - (graph.length if length is None else length)
    if graph.has_hazards:
        start = np.maximum(start, graph.opens)
        end = np.minimum(end, graph.shuts)
    arcs = as_index(np.flatnonzero(end > start))
    return Cut(arcs, start[arcs], end[arcs] - start[arcs])


def crossing_capacity(graph: SteadyGraph, cut: Cut) -> Amounts:
    """Return each run's capacity in a period. A supply counts for what is ready before its source joins."""
    return graph.ready_by(cut.arcs, cut.run - 1)


def short_supplies(graph: SteadyGraph, cut: Cut) -> Index:
    """Return the supplies of which the cut does not cross all that is ready in time."""
    crossed = np.zeros(len(graph.capacity), np.int64)
    crossed[cut.arcs] = crossing_capacity(graph, cut)
    return as_index(graph.supplies[crossed[graph.supplies] < graph.ready_in_the_end])


def cut_entries(graph: SteadyGraph, cut: Cut, open_for: Amounts) -> tuple[CutEntry, ...]:
    """Return a solution's entries for the last so many periods of each run, which the strikes leave open."""
    links = graph.links
    columns = graph.arcs.link[cut.arcs], cut.start + cut.run, open_for, graph.arcs.closes[cut.arcs]
    in_runs = open_for[~graph.is_limit[cut.arcs]].sum() > MOST_ENTRIES
    entries: list[CutEntry] = []
    for arc, link, end, still_open, closes in zip(cut.arcs.tolist(), *(part.tolist() for part in columns), strict=True):
        kind, name = links.identity(int(links.owner[link]))
        capacity = at_period(links.capacity[link], end - 1)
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
    """Return the entry of a supply or a demand. One with a curve is crossed as far as it is ready before it joins."""
    network = graph.links.network
    curve = network.curves.get(network.node(name).zone or "")
    if not curve:
        return [CutEntry(name, max(0, closes - 1), "node", limit, limit=True)]
    share = at_period(curve, joins - 1)
    return [CutEntry(name, curve.index(share), "node", product(limit or 0, share), limit=True)] if share else []


def zones_of(graph: SteadyGraph, limits: Index) -> list[str]:
    """Return the zone of each of these supplies or demands."""
    network = graph.links.network
    nodes = graph.links.owner[graph.arcs.link[limits]] - len(network.arcs)
    return [zone_of(network.nodes[node]) for node in nodes.tolist()]


def taken_of(graph: SteadyGraph, amounts: list[int]) -> Taken:
    """Return the sums by zone of an amount for each of the graph's limits."""
    sums = Counter[str]()
    for zone, amount in zip(zones_of(graph, graph.limits), amounts, strict=True):
        sums[zone] += amount
    return {(0, zone): amount * graph.unit for zone, amount in sums.items()}
