"""Picks the engine for a network."""

from __future__ import annotations

from enum import Enum, auto

from ni_tools.flows.queued import suits_the_kernel
from ni_tools.graphs.diagnose import warn_if_odd
from ni_tools.graphs.expanded.graph import make_graph
from ni_tools.graphs.steady import needs_queues, steady_graph
from ni_tools.model.network import Network
from ni_tools.policy import policy
from ni_tools.solver.engine import Engine
from ni_tools.solver.request import Setting


class Expand(Enum):
    ALWAYS = auto()
    IF_QUICKER = auto()
    IF_NEEDED = auto()
    """The choice is then the same for every horizon."""
    FOR_OWN_TIMES = auto()
    """The engine must be able to tell what strikes leave in just the periods that they give."""


def engine_for(network: Network, horizon: int | None, setting: Setting, expand: Expand, warnings: bool) -> Engine:
    """Ctrl-C raises Stopped."""
    if horizon is not None and setting.tuning.method == "exact" and not _is_to_expand(network, horizon, expand):
        graph = steady_graph(network, horizon, setting.protected)
        if graph and expand is Expand.FOR_OWN_TIMES and not suits_the_kernel(graph, has_strikes=True):
            graph = None
        if graph and not (expand is Expand.IF_QUICKER and _is_few(graph.copies, horizon)):
            if warnings:
                warn_if_odd(graph.links, horizon, has_a_route=graph.copies > 0)
            if needs_queues(network):
                from ni_tools.solver.homes.engine import HomesEngine

                return HomesEngine(graph, setting)
            from ni_tools.solver.repeated.engine import RepeatedEngine

            return RepeatedEngine(graph, setting)
    from ni_tools.solver.expanded.engine import ExpandedEngine

    return ExpandedEngine(make_graph(network, horizon, warnings=warnings), setting)


def _is_to_expand(network: Network, horizon: int, expand: Expand) -> bool:
    limits = policy().engines
    has_many_zones = len(network.zone_nodes) > limits.few_zones and not needs_queues(network)
    has_many_zones &= horizon < limits.least_periods_for_many_zones
    is_quicker_expanded = has_many_zones or _is_few(len(network.arcs) * horizon, horizon)
    return expand is Expand.ALWAYS or (expand is Expand.IF_QUICKER and is_quicker_expanded)


def _is_few(copies: int, horizon: int) -> bool:
    return copies < policy().engines.least_copies and horizon < policy().engines.least_periods
