"""The way in: a result's flows, without its strikes and with them."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from ni_tools import limits
from ni_tools.expansion.graph import make_graph
from ni_tools.expansion.seed import LEAST_COPIES
from ni_tools.expansion.steady import SteadyGraph, needs_queues, steady_graph
from ni_tools.flows.queued import suits_the_kernel
from ni_tools.flows.routes.cases import Case, cases_of, chart_periods
from ni_tools.flows.routes.loads import Loads
from ni_tools.flows.routes.queued import queued_loads
from ni_tools.flows.routes.repeated import LEAST_REPEATED, repeated_loads
from ni_tools.flows.routes.routing import Router, counts_people
from ni_tools.model.document import Document
from ni_tools.model.holdings import network_of


def loads_of(document: Document) -> tuple[Loads, Loads]:
    """The document has a plan. Both have the periods of the longer."""
    network = network_of(document)
    before, after = cases_of(document)
    horizon = None if before.horizon is None else max(before.horizon, after.horizon or 0)
    cases = [before, after] if after.strikes else [after]
    steady = None if horizon is None else steady_graph(network, horizon)
    found: list[Loads | None] = [None] * len(cases)
    if steady and _may_repeat(steady, before, after):
        found = [repeated_loads(steady, case) for case in cases]
    elif steady and _is_to_queue(steady):
        stop = np.zeros(1, np.int8)
        with ThreadPoolExecutor(limits.cores()) as threads:
            try:
                found = list(threads.map(partial(queued_loads, steady, chart_periods(document), stop), cases))
            finally:  # after Ctrl-C, the threads must not go on
                stop[0] = 1
    if not all(found):
        router = Router(make_graph(network, horizon, warnings=False))
        found = [known or router.loads(case) for known, case in zip(found, cases, strict=True)]
    loads = list(filter(None, found))
    return loads[0], loads[-1]


def _may_repeat(graph: SteadyGraph, before: Case, after: Case) -> bool:
    """Tell whether one static flow could serve, and the network is so large that this pays."""
    is_static = not graph.links.network.zones and not graph.has_hazards
    return is_static and before.horizon == after.horizon and graph.copies >= LEAST_REPEATED


def _is_to_queue(graph: SteadyGraph) -> bool:
    """Tell whether the kernel with queues has the network's meaning, and the copies would be too slow."""
    network = graph.links.network
    is_large = graph.copies >= LEAST_COPIES
    return is_large and needs_queues(network) and counts_people(network) and suits_the_kernel(graph, has_strikes=True)
