"""The steady engine for homes, departure curves and hazards. Its flows are over time, and may wait."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from ni_tools.flows.choice import Doubt
from ni_tools.flows.cuts import Cut, short_supplies, taken_of
from ni_tools.graphs.expanded.groups import Plan
from ni_tools.graphs.links import STORAGE
from ni_tools.graphs.steady import SteadyGraph
from ni_tools.kernels.arrays import Amounts, Reals, Sides
from ni_tools.model.zones import whole_supply
from ni_tools.policy import policy
from ni_tools.solver.homes.flows import QueuedFlows
from ni_tools.solver.homes.leaves import RegionSection
from ni_tools.solver.homes.search import RegionSearch, has_long_closures
from ni_tools.solver.incumbent import Incumbent
from ni_tools.solver.request import Request, Setting
from ni_tools.solver.steady.engine import SteadyEngine
from ni_tools.solver.steady.singles import SAFELY_ABOVE
from ni_tools.solver.steady.spending import Spending


class HomesEngine(SteadyEngine):
    def __init__(self, graph: SteadyGraph, setting: Setting) -> None:
        self._queues = QueuedFlows(graph)
        self._strikes = 0
        """How many the last search's budget could buy."""
        super().__init__(graph, self._queues, setting)

    def _solves(self) -> Counter[str]:
        return Counter(max_flows=self._queues.solves)

    def _new_search(
        self, request: Request, spending: Spending, best: Incumbent, stop: Sides, statement: dict[str, Any]
    ) -> RegionSearch:
        section = RegionSection(self.proof, self._queues, **statement) if self.proof else None
        search = RegionSearch(self._queues, spending, best, stop, section, request.expects_a_plan, self.unopposed.flow)
        self._strikes = search.strikes
        return search

    def _patience(self, request: Request, best: Incumbent) -> float:
        """Return the work that the regions get, before the expanded search takes over.

        That search cannot show that all get out, as it spends the budget on a sliver. Long closures weaken it too.
        """
        handover = policy().handover
        graph = self.graph
        ready = np.inf if whole_supply(self.links.network) is None else int(graph.ready_in_the_end.sum())
        has_few_strikes = self._strikes <= handover.few_strikes
        if has_few_strikes and (best.cutoff == ready or has_long_closures(graph)):
            return np.inf
        if graph.copies > handover.many_copies and best.cutoff < (1 - handover.ample_slack) * ready:
            return 0
        per_copy = handover.scans_per_copy_with_few_strikes if has_few_strikes else handover.scans_per_copy_with_homes
        return handover.least_scans_with_homes + per_copy * graph.copies

    def _cheap_to_close(self, floor: Cut) -> Cut:
        return floor

    def _trial(self, plan: Plan, before: int) -> tuple[int, Reals]:
        """The flow would also pass with no strike.

        One strike stops no more of it than its span of the fullest period.
        """
        graph = self.graph
        flow = self._queues.left_by(graph.counts(plan), stop=self.control.flag)
        held = np.minimum(self._queues.carried(), graph.arc_span * self._queues.carried(np.max))
        by_target = np.bincount(graph.target, held, len(graph.costs) + 1)[:-1]
        return flow, (before - flow + by_target) * SAFELY_ABOVE

    def _in_doubt(self, counts: Amounts) -> Doubt:
        """The links of one maximum flow, and all that start on the source side of its cut."""
        graph = self.graph
        links = self.links
        self._queues.left_by(counts)
        is_in_use = (self._queues.carried() > 0) | self._queues.reached()[graph.arcs.tail]
        among = np.append(links.role >= STORAGE, False)
        among[graph.arcs.link[is_in_use]] = True

        all_leave = np.setdiff1d(graph.supplies, short_supplies(graph, self._queues.cut()))
        among[graph.arcs.link[all_leave]] = False
        amounts = np.zeros(len(graph.capacity), np.int64)
        amounts[all_leave] = graph.ready_by(all_leave, np.array(graph.periods))
        return Doubt(among[:-1], taken_of(graph, amounts[graph.limits].tolist()))

    def _through_zones(self, counts: Amounts) -> list[int]:
        self._queues.left_by(counts)
        return self._queues.through_limits()
