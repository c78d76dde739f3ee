"""Where and when a hazard would meet a flow that knows nothing of it."""

from __future__ import annotations

import numpy as np

from ni_tools.flows.evacuation.layout import NONE, Layout
from ni_tools.kernels.arrays import Index, as_index
from ni_tools.model.network import Network
from ni_tools.model.numbers import Capacity, at_period
from ni_tools.model.zones import gathering_arcs


def barred_roads(layout: Layout, hazardous: Network, horizon: int) -> tuple[Index, Index]:
    """Return the two tables of `Turns.met`. A free link, such as from a zone to its junctions, is no road."""
    arcs = hazardous.arcs
    links = layout.links
    kinds: dict[Capacity, int] = {None: 0}
    kind_of = np.full(len(arcs) + len(links.node_names) + 1, NONE)
    for row, (capacity, spans) in enumerate(zip(arcs.capacity, arcs.closed_seconds, strict=True)):
        if spans:
            kind_of[row] = kinds.setdefault(capacity, len(kinds))
        elif capacity is not None or arcs.transit[row]:
            kind_of[row] = 0
    is_barred = [[False, *(at_period(capacity, period) == 0 for period in range(horizon + 1))] for capacity in kinds]
    link = layout.roads.arc
    roads = kind_of[np.append(links.owner, NONE)[link]], layout.first_period, np.append(links.transit, 0)[link]
    return as_index(np.column_stack(roads)), as_index(np.cumsum(is_barred, axis=1))


def reached_by_hazards(network: Network) -> set[str]:
    """Return the nodes on a street that a hazard closes at some time, and those of the zones that gather any."""
    arcs = network.arcs
    reached = {
        end for row, spans in enumerate(arcs.closed_seconds) if spans for end in (arcs.tail[row], arcs.head[row])
    }
    return reached | {arcs.tail[row] for row in gathering_arcs(network) if arcs.head[row] in reached}
