"""The relaxation where there are supplies or demands.

While a zone is undecided, any relaxation puts it a little on the source's side, and spends the whole budget on that
sliver. So the zones are decided first, with quick clipped flows, and only then is the window bound worth its steps.
"""

from __future__ import annotations

from ni_tools.graphs.expanded.zones import Zones
from ni_tools.policy import policy
from ni_tools.solver.expanded.bounds.flow_bound import FlowBound, Rates
from ni_tools.solver.expanded.bounds.restriction import Domain, Effort, Relaxed
from ni_tools.solver.expanded.bounds.window_bound import Point, WindowBound
from ni_tools.solver.incumbent import Incumbent


class ZoneBound:
    def __init__(self, zones: Zones, clipped: FlowBound, window: WindowBound | None) -> None:
        """A simple problem has no window bound."""
        self._zones = zones
        self._clipped = clipped
        self.window = window

    def solve(self, domain: Domain, state: Point | Rates | None, best: Incumbent, effort: Effort) -> Relaxed:
        relaxed = self._relaxed(domain, state, best, effort)
        relaxed.bound = domain.rounded_up(relaxed.bound)
        relaxed.estimate = max(relaxed.estimate, relaxed.bound)
        return relaxed

    def _relaxed(self, domain: Domain, state: Point | Rates | None, best: Incumbent, effort: Effort) -> Relaxed:
        zones = self._zones
        window = self.window
        if isinstance(state, Point):
            assert window is not None
            return window.solve(domain, state, best, effort)
        if window is None or (len(zones) <= policy().engines.most_zones and zones.undecided(domain.side).any()):
            return self._clipped.solve(domain, state, best, effort)
        if effort in (Effort.TRIAL, Effort.ROOT):
            relaxed = self._clipped.solve(domain, state, best, effort)
            relaxed.branches = []
            relaxed.rough = True
            return relaxed
        return window.solve(domain, None, best, Effort.FIRST)
