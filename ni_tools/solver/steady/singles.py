"""The worst single strikes on a steady network."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ni_tools.expansion.groups import Plan
from ni_tools.kernels.arrays import Reals, Sides
from ni_tools.solver.steady.flows import SteadyFlows

SAFELY_ABOVE = 1 + 1e-12
"""More than the roundings of a float."""


def worst_singles(flows: SteadyFlows, stop: Sides, is_passed_over: Callable[[int], bool]) -> Iterator[tuple[Plan, int]]:
    """The network has no zones. Every flow that is found bounds the loss to each other strike, so few are tried."""
    graph = flows.graph
    before = flows.least(graph.counts(()), stop=stop).flow
    most_lost = _held(flows) * SAFELY_ABOVE
    tried: dict[int, int] = {}
    while True:
        candidate = int(most_lost.argmax()) if len(most_lost) else 0
        bound = most_lost.max(initial=0)
        worst = min(tried, key=lambda target: (tried[target], target), default=None)
        if worst is not None and before - tried[worst] + 1 > bound:
            flow = tried.pop(worst)
            if not is_passed_over(worst):
                yield (worst,), flow
        elif bound < 1:
            return
        else:
            most_lost[candidate] = 0
            if not is_passed_over(candidate):
                flow = flows.least(graph.counts([candidate]), stop=stop).flow
                if flow < before:
                    tried[candidate] = flow
                held = _held(flows)
                lost_with_no_strike = (before - flow) * SAFELY_ABOVE - held[candidate] / SAFELY_ABOVE
                np.minimum(most_lost, lost_with_no_strike + held * SAFELY_ABOVE, out=most_lost)


def _held(flows: SteadyFlows) -> Reals:
    """What one more strike on each target would take from the last flow, if that kept its routes."""
    graph = flows.graph
    per_period = np.bincount(graph.target, flows.kernel.flow() / 2**graph.shift, len(graph.costs) + 1)
    return np.asarray(per_period[:-1] * graph.span)
