"""A solution in time order, with its delivery curves."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ni_tools.errors import InputError
from ni_tools.expansion.flows import Flows
from ni_tools.expansion.graph import make_graph
from ni_tools.expansion.groups import closed_by
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, Series, digits
from ni_tools.model.parts import Changes
from ni_tools.model.results import Schedule, Solution
from ni_tools.model.strikes import events


def _curves(network: Network, solution: Solution, show: Callable[[str], None] | None) -> list[tuple[Number, ...]]:
    """Without the strikes, and with them. The sinks open one period at a time, and each flow starts from the last."""
    graph = make_graph(network, solution.horizon, warnings=False)
    copies, flows, periods = graph.copies, Flows(graph), (solution.horizon or 0) + 1
    arrival = copies.arrivals()
    arrives, curves = np.bincount(arrival, minlength=periods) > 0, []
    for name, strikes in (("before", ()), ("after", solution.strikes)):
        closed, delivered = closed_by(strikes, copies), list[Number]()
        for period in range(periods):
            if show:
                show(f"deliveries {name} the strikes, period {period}")
            fresh = arrives[period] or not period
            delivered.append(graph.number(flows.solve(closed | (arrival > period))) if fresh else delivered[-1])
        curves.append(tuple(delivered))
    return curves


def _by_tonnage(network: Network) -> Network:
    """Every arrival that is worth anything counts as 1. The flow of most worth also carries most."""

    def counted(weight: Series) -> Series:
        return tuple(int(value > 0) for value in weight) if isinstance(weight, tuple) else int(weight > 0)

    def changed(nodes: Changes) -> Changes:
        return {
            name: {**own, "weight": counted(own["weight"])} if "weight" in own else own for name, own in nodes.items()
        }

    nodes = tuple(node._replace(weight=counted(node.weight)) for node in network.nodes)
    return replace(network, nodes=nodes, scenarios=tuple(s._replace(nodes=changed(s.nodes)) for s in network.scenarios))


def make_schedule(solution: Solution, show: Callable[[str], None] | None = None) -> Schedule:
    network = solution.network
    before, after = _curves(network, solution, show)
    for name, curve, claim in (("before", before, solution.flow_before), ("after", after, solution.flow_after)):
        if curve[-1] != claim:
            raise InputError(
                f"the solution says {digits(claim)}, but its network and strikes give "
                f"{digits(curve[-1])}. Solve again, or score edited strikes with ni-solve --plan.",
                f"flow_{name}",
            )
    schedule = Schedule(solution=solution, events=events(solution), delivered_before=before, delivered_after=after)
    if not network.layered or (counted := _by_tonnage(network)) == network:
        return schedule
    before, after = _curves(counted, solution, show)
    return replace(schedule, tonnage_before=before, tonnage_after=after)
