"""The links that a large network's flow is likely to use, found without expanding it in time."""

from __future__ import annotations

import numpy as np

from ni_tools.expansion.graph import SINK, SOURCE, FlowGraph
from ni_tools.kernels.arrays import SINK_SIDE, SOURCE_SIDE, Mask, Sides
from ni_tools.kernels.reach import quickest_flow

HOP = 1e-3
"""Added to each link's time, so that of two routes that are as quick, the one with fewer links is taken."""
WORK_PER_COPY = 60
"""The search for the first links may look at so many nodes for each copy in the graph."""


def steady_links(graph: FlowGraph, stop: Sides) -> Mask:
    """The links of a steady flow of least travel, on the routes that arrive in time.

    Where nothing changes with the period, to repeat that flow is a maximum one (Ford and Fulkerson, 1958). Elsewhere it
    is a fair guess.
    """
    copies, links = graph.copies, graph.copies.links
    first_copy = np.flatnonzero(np.diff(copies.link, prepend=-1))
    live = copies.link[first_copy]
    side = copies.side.reshape(-1, copies.periods)
    node = 2 + np.arange(len(side), dtype=np.int32)
    node[(side == SOURCE_SIDE).any(axis=1)] = SOURCE
    node[(side == SINK_SIDE).any(axis=1)] = SINK
    widest = max(filter(None, graph.amounts), default=1)
    capacity = np.array([amount / widest for amount in graph.capped(1000 * widest)])[copies.level[first_copy]]
    ends, time = (node[links.tail[live]], node[links.head[live]]), links.transit[live] + HOP
    flow = quickest_flow(len(side) + 2, *ends, time, capacity, copies.periods, WORK_PER_COPY * len(copies.link), stop)
    steady = np.zeros(len(links.tail), bool)
    steady[live[flow > 0]] = True
    return steady
