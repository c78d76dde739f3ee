"""How much one maximum flow sends through each arc and node, for maps."""

from __future__ import annotations

import numpy as np

from ni_tools.expansion.flows import Flows
from ni_tools.expansion.graph import make_graph
from ni_tools.expansion.groups import closed_by
from ni_tools.expansion.links import STORAGE
from ni_tools.kernels.arrays import Mask
from ni_tools.model.numbers import Number
from ni_tools.model.results import Kind, Solution

Loads = dict[tuple[Kind, str], Number]


def loads(solution: Solution) -> tuple[Loads, Loads]:
    """Without the strikes and with them: over all periods, both directions together.

    With weights or scenarios it is expected worth, like the solution's own flows. What carries none is left out.
    """
    graph = make_graph(solution.network, solution.horizon, warnings=False)
    copies, flows = graph.copies, Flows(graph)
    links = copies.links

    def under(closed: Mask) -> Loads:
        flow = np.where(links.role[copies.link] >= STORAGE, 0, flows.arc_flows(closed))
        used = np.flatnonzero(flow)
        totals = np.zeros(links.owner.max(initial=0) + 1, flow.dtype)
        np.add.at(totals, links.owner[copies.link[used]], flow[used])
        return {links.identity(owner): graph.number(int(totals[owner])) for owner in np.flatnonzero(totals).tolist()}

    return under(closed_by([], copies)), under(closed_by(solution.strikes, copies))
