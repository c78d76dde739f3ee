"""The steady engine for a supply at many junctions, or departure curves. Its flows are over time, and may wait."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from ni_tools.expansion.groups import Plan
from ni_tools.expansion.links import STORAGE
from ni_tools.expansion.steady import SteadyGraph
from ni_tools.kernels.arrays import Amounts, Mask, Reals, Sides
from ni_tools.solver.engines.steady import SteadyEngine
from ni_tools.solver.homes.flows import QueuedFlows
from ni_tools.solver.homes.leaves import RegionSection
from ni_tools.solver.homes.search import RegionSearch
from ni_tools.solver.incumbent import Incumbent
from ni_tools.solver.request import Request, Setting
from ni_tools.solver.steady.cuts import Cut, crossing_capacity
from ni_tools.solver.steady.search import Spending
from ni_tools.solver.steady.singles import SAFELY_ABOVE

FEW_STRIKES = 3
SCANS_PER_COPY = 1500
SCANS_PER_COPY_FOR_MANY = 100
"""The work that the search gets, with few strikes and with more, before time is expanded."""
LEAST_PATIENCE = 20_000_000


class HomesEngine(SteadyEngine):
    def __init__(self, graph: SteadyGraph, setting: Setting) -> None:
        self._queues = QueuedFlows(graph)
        self._strikes = 0
        """How many the last search's budget could buy."""
        super().__init__(graph, self._queues, setting)

    def _solves(self) -> Counter[str]:
        return Counter(max_flows=self._queues.solves)

    def _new_search(self, spending: Spending, best: Incumbent, stop: Sides, statement: dict[str, Any]) -> RegionSearch:
        section = RegionSection(self.proof, self._queues, **statement) if self.proof else None
        search = RegionSearch(self._queues, spending, best, stop, section)
        self._strikes = search.strikes
        return search

    def _patience(self, request: Request, best: Incumbent) -> float:
        """The expanded search cannot show that all get out, as its relaxation spends the budget on a sliver."""
        graph = self.graph
        ready = int(graph.ready_by(graph.supplies, np.array(graph.periods)).sum())
        if self._strikes <= FEW_STRIKES:
            return np.inf if best.cutoff == ready else LEAST_PATIENCE + SCANS_PER_COPY * graph.copies
        return LEAST_PATIENCE + SCANS_PER_COPY_FOR_MANY * graph.copies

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

    def _links_in_use(self, counts: Amounts, length: Amounts | None = None) -> Mask:
        """Those of one maximum flow, and all that start on the source side of the cut."""
        graph = self.graph
        self._queues.left_by(counts, length)
        is_in_use = (self._queues.carried() > 0) | self._queues.reached()[graph.arcs.tail]
        links = np.append(self.links.role >= STORAGE, False)
        links[graph.arcs.link[is_in_use]] = True
        return links[:-1]

    def _through_zones(self, counts: Amounts) -> list[int]:
        """Where some stay behind, it is exact only in the sum of the supplies that the cut does not cross."""
        graph = self.graph
        flow = self._queues.left_by(counts)
        cut = self._queues.cut()
        amounts = np.zeros(len(graph.capacity), np.int64)
        amounts[cut.arcs] = crossing_capacity(graph, cut)
        if len(short := self._short_supplies(cut)):
            amounts[short[0]] += flow - int(amounts[graph.supplies].sum())
        for arc, amount in self._queues.into_shelters().items():
            amounts[arc] = amount
        return list(amounts[graph.limits].tolist())
