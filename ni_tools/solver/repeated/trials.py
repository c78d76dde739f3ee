"""What one strike leaves of a repeated flow, and what that shows about all the others."""

from __future__ import annotations

import numpy as np

from ni_tools.graphs.expanded.groups import Plan
from ni_tools.kernels.arrays import Reals, Sides
from ni_tools.solver.repeated.flows import RepeatedFlows
from ni_tools.solver.steady.singles import SAFELY_ABOVE


def repeated_trial(flows: RepeatedFlows, plan: Plan, before: int, stop: Sides) -> tuple[int, Reals]:
    """With zones, each case of the cut has a static flow of its own, and the worst of them counts."""
    graph = flows.graph
    flow = before
    most_lost = np.zeros(len(graph.costs))
    for value, least in flows.cases(graph.counts(plan), None, flows.undecided, stop):
        flow = least.flow
        held = _held(flows)
        lost = ((before << graph.shift) - value) / 2**graph.shift
        lost_with_no_strike = lost + abs(lost) * (SAFELY_ABOVE - 1) - held[list(plan)].sum() / SAFELY_ABOVE
        np.maximum(most_lost, lost_with_no_strike + held * SAFELY_ABOVE, out=most_lost)
    return flow, most_lost


def _held(flows: RepeatedFlows) -> Reals:
    """What one more strike on each target would take from the last flow, if that kept its routes."""
    graph = flows.graph
    per_period = np.bincount(graph.target, flows.kernel.flow() / 2**graph.shift, len(graph.costs) + 1)
    return np.asarray(per_period[:-1] * graph.span)
