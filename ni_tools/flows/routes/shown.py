"""The way in: a result's flows, without its strikes and with them."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ni_tools import limits
from ni_tools.flows.evacuation.flow import Evacuation
from ni_tools.flows.evacuation.layout import graph_with_queues
from ni_tools.flows.loads import Loads
from ni_tools.flows.routes.cases import Case, cases_of
from ni_tools.flows.routes.repeated import repeated_loads
from ni_tools.flows.routes.routing import Router, counts_people
from ni_tools.graphs.expanded.graph import make_graph
from ni_tools.graphs.steady import SteadyGraph, steady_graph
from ni_tools.model.document import Document
from ni_tools.model.documents import Clearance
from ni_tools.model.holdings import network_of
from ni_tools.model.network import Network
from ni_tools.model.zones import has_shelters, whole_supply
from ni_tools.policy import policy


def loads_of(document: Document) -> tuple[Loads, Loads]:
    """Return the flows of a document that has a plan. Both have the periods of the longer."""
    network = network_of(document)
    before, after = cases_of(document)
    horizon = None if before.horizon is None else max(before.horizon, after.horizon or 0)
    cases = [before, after] if after.strikes else [after]
    if horizon is not None and _is_shown_in_turns(document, network, horizon):
        loads = _evacuations(network, cases, horizon + 1)
    else:
        loads = _routes(network, cases, horizon)
    return loads[0], loads[-1]


def _is_shown_in_turns(document: Document, network: Network, horizon: int) -> bool:
    """Tell whether the map needs the flow in which homes take turns, or gets it at little cost.

    On the copies of a network that flow is slow. Any earliest flow has the same figures, if no zone's times hang on it.
    """
    if not counts_people(network):
        return False
    zones = document.by_zone if isinstance(document, Clearance) else ()
    if len(zones) > 1 or (zones and has_shelters(network)):
        return True
    return graph_with_queues(network, horizon) is not None


def _evacuations(network: Network, cases: list[Case], periods: int) -> list[Loads]:
    """Return for each case the flow from which a clearance has its times. They are found side by side."""
    stop = np.zeros(1, np.int8)

    def shown(case: Case) -> Loads:
        all_leave = case.value == whole_supply(network)
        return Evacuation(network, case.horizon or 0, case.strikes, all_leave, stop).loads(periods)

    with ThreadPoolExecutor(limits.cores()) as threads:
        try:
            return list(threads.map(shown, cases))
        finally:  # after Ctrl-C, the threads must not go on
            stop[0] = 1


def _routes(network: Network, cases: list[Case], horizon: int | None) -> list[Loads]:
    """Return for each case a maximum flow with the least travel, or near it."""
    steady = None if horizon is None else steady_graph(network, horizon)
    found: list[Loads | None] = [None] * len(cases)
    if steady and _may_repeat(steady, cases[0], cases[-1]):
        found = [repeated_loads(steady, case) for case in cases]
    if not all(found):
        router = Router(make_graph(network, horizon, warnings=False))
        found = [known or router.loads(case) for known, case in zip(found, cases, strict=True)]
    return list(filter(None, found))


def _may_repeat(graph: SteadyGraph, before: Case, after: Case) -> bool:
    """Tell whether one static flow could serve, and the network is so large that this pays."""
    is_static = not graph.links.network.zone_nodes and not graph.has_hazards
    return is_static and before.horizon == after.horizon and graph.copies >= policy().repeated_map_copies
