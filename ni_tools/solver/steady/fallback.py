"""Hands a search on a steady network over to the expanded one, whose window bound is stronger."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Protocol

import numpy as np

from ni_tools.errors import InputError
from ni_tools.graphs.expanded.graph import make_graph
from ni_tools.graphs.expanded.groups import Plan
from ni_tools.graphs.steady import SteadyGraph
from ni_tools.model.network import Network
from ni_tools.model.numbers import Capacity
from ni_tools.model.results import Strike
from ni_tools.policy import policy
from ni_tools.solver.request import Outcome, Request, Setting, Targets

if TYPE_CHECKING:
    from ni_tools.solver.expanded.engine import ExpandedEngine


class Static(Protocol):
    """What is needed of the engine that hands over."""

    def outcome_of(self, plan: Plan) -> Outcome: ...
    def strikes_of(self, plan: Plan) -> tuple[Strike, ...]: ...
    def plan_of(self, strikes: tuple[Strike, ...], immune: Targets) -> Plan: ...


class Fallback:
    def __init__(self, static: Static, graph: SteadyGraph, setting: Setting) -> None:
        self._static = static
        self._graph = graph
        self._setting = setting
        self._expanded: ExpandedEngine | None = None
        self._is_too_large = False

    @property
    def copies(self) -> int:
        return self._expanded.copies if self._expanded else 0

    def patience(self, gap: float) -> float:
        """The work that the static search gets below a root with this gap. It gets none once it has failed."""
        graph = self._graph
        if self._expanded:
            return 0
        handover = policy().handover
        nearness = min(handover.most_nearness, max(1, handover.narrow_gap / (gap or 1)))
        scans = nearness * handover.scans_per_copy_and_period * graph.copies * graph.periods
        may_close_soon = gap < handover.wide_gap or len(graph.limits) > 0
        return scans + handover.least_scans if may_close_soon else scans

    def is_ready(self) -> bool:
        """It expands the network now, if there is memory and time for that. Ctrl-C raises Stopped."""
        from ni_tools.solver.expanded.engine import ExpandedEngine

        graph = self._graph
        has_time = graph.copies < policy().handover.copies_per_second * self._setting.control.remaining
        if has_time and not (self._expanded or self._is_too_large):
            try:
                copied = make_graph(_without_odd_waiting(graph), graph.periods - 1, warnings=False)
            except InputError:
                self._is_too_large = True
            else:
                self._expanded = ExpandedEngine(copied, self._setting)
        return self._expanded is not None

    def solve(self, request: Request, start: Outcome) -> Outcome:
        """`start` is what the static search found. The expanded engine may have a coarser unit."""
        expanded = self._expanded
        assert expanded is not None
        coarser = int(expanded.unit / self._graph.unit) or 1
        immune_owners = set(self._graph.owners[list(request.immune)].tolist())
        immune = frozenset(group for group, owner in enumerate(expanded.owners.tolist()) if owner in immune_owners)
        # Far from its bound, a static plan is a poor guide to the links that the search will need.
        guide = start if start.bound >= (1 - policy().handover.wide_gap) * start.flow else request.start
        plan = expanded.plan_of(self._static.strikes_of(guide.plan), immune) if guide else ()
        found = expanded.solve(
            request._replace(
                start=replace(expanded.outcome_of(plan), bound=start.bound // coarser, work=start.work),
                goal=None if request.goal is None else request.goal // coarser,
                enough=request.enough // coarser,
                immune=immune,
            )
        )
        best = start
        if found.flow * coarser < start.flow:
            best = self._static.outcome_of(self._static.plan_of(expanded.strikes_of(found.plan), request.immune))
        multipliers = [multiplier * coarser for multiplier in found.multipliers] or start.multipliers
        return replace(
            best.as_searched_in(found), bound=max(start.bound, found.bound * coarser), multipliers=multipliers
        )


def _without_odd_waiting(graph: SteadyGraph) -> Network:
    """Return a network with the same optimum, whose flows and costs have no finer unit than the graph's.

    Unless there are hazards, waiting changes no optimum. So it has no loops, no queues and no stores of odd sizes.
    """
    network = graph.links.network
    if network.queues and not graph.has_hazards:
        network = replace(network, queues=False)
    arcs = network.arcs
    is_loop = np.equal(*network.ends).tolist()
    if any(is_loop):
        arcs = replace(
            arcs, capacity=tuple(0 if loop else most for loop, most in zip(is_loop, arcs.capacity, strict=True))
        )

    def is_odd(storage: Capacity) -> bool:
        return isinstance(storage, int | Decimal) and storage != 0 and Fraction(storage) % graph.unit != 0

    nodes = tuple(node._replace(storage=0) if is_odd(node.storage) else node for node in network.nodes)
    return network if arcs is network.arcs and nodes == network.nodes else replace(network, arcs=arcs, nodes=nodes)
