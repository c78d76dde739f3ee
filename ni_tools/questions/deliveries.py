"""A solution in time order, with its delivery curves."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ni_tools.errors import InputError
from ni_tools.expansion.flows import Flows
from ni_tools.expansion.graph import SINK, make_graph
from ni_tools.expansion.groups import closed_by
from ni_tools.kernels.arrays import Mask
from ni_tools.model.numbers import Number, digits
from ni_tools.model.results import Schedule, Solution
from ni_tools.model.strikes import events, outages


def make_schedule(solution: Solution, show: Callable[[str], None] | None = None) -> Schedule:
    graph = make_graph(solution.network, solution.horizon, warnings=False)
    copies, flows = graph.copies, Flows(graph)
    arrival = np.where(graph.head == SINK, copies.head % copies.periods, 0)
    arrives = np.bincount(arrival, minlength=copies.periods) > 0

    def curve(name: str, closed: Mask, claim: Number) -> tuple[Number, ...]:
        """Open the sinks one period at a time. Each flow starts from the last."""
        delivered: list[Number] = []
        for period in range(copies.periods):
            if show:
                show(f"deliveries {name} the strikes, period {period}")
            fresh = arrives[period] or not period
            delivered.append(graph.number(flows.solve(closed | (arrival > period))) if fresh else delivered[-1])
        if delivered[-1] != claim:
            raise InputError(
                f"the solution says {digits(claim)}, but its network and strikes give "
                f"{digits(delivered[-1])}. Solve again, or score edited strikes with ni-solve --plan.",
                f"flow_{name}",
            )
        return tuple(delivered)

    spans = [(kind, name, span) for (kind, name), spans in outages(solution).items() for span in spans]
    return Schedule(
        solution=solution,
        events=events(solution),
        delivered_before=curve("before", closed_by([], copies), solution.flow_before),
        delivered_after=curve("after", closed_by(spans, copies), solution.flow_after),
    )
