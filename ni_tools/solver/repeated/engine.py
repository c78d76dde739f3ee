"""The steady engine whose flows are static ones. It takes few zones, and any horizon."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from ni_tools.flows.cuts import Cut
from ni_tools.graphs.expanded.groups import Plan
from ni_tools.graphs.steady import SteadyGraph
from ni_tools.kernels.arrays import Amounts, Reals, Sides
from ni_tools.solver.incumbent import Incumbent
from ni_tools.solver.repeated.flows import RepeatedFlows
from ni_tools.solver.repeated.leaves import StaticSection
from ni_tools.solver.repeated.search import CountSearch
from ni_tools.solver.repeated.trials import repeated_trial
from ni_tools.solver.request import Request, Setting
from ni_tools.solver.steady.engine import SteadyEngine
from ni_tools.solver.steady.spending import Spending

CHEAP_CLIP = 2**12
"""To find a cut that is cheap to close, the dearest arc is clipped to so many of the kernel's units."""


class RepeatedEngine(SteadyEngine):
    def __init__(self, graph: SteadyGraph, setting: Setting) -> None:
        self._scoring = RepeatedFlows(graph)
        self._bounding = RepeatedFlows(graph)
        self._last_search: tuple[CountSearch, list[float]] | None = None
        """With its units of cost. The next starts from its prices."""
        super().__init__(graph, self._scoring, setting)

    def _solves(self) -> Counter[str]:
        return Counter(static_flows=self._scoring.solves + self._bounding.solves)

    def _new_search(
        self, request: Request, spending: Spending, best: Incumbent, stop: Sides, statement: dict[str, Any]
    ) -> CountSearch:
        section = StaticSection(self.proof, self.graph, **statement) if self.proof else None
        cost_units = [float(coverage.cost_unit) for coverage in spending.coverage]
        prices = [0.0] * len(cost_units)
        if self._last_search:
            last, last_units = self._last_search
            prices = (np.divide(last.prices, last_units) * cost_units).tolist()
        search = CountSearch(self._scoring, self._bounding, spending, best, stop, section, prices)
        self._last_search = search, cost_units
        return search

    def _patience(self, request: Request, best: Incumbent) -> float:
        return self._fallback.patience(gap=1 - best.bound / (best.flow or 1))

    def _cheap_to_close(self, floor: Cut) -> Cut:
        """Such a cut has the least of a sliver of each arc's cost."""
        graph = self.graph
        flows = self._bounding
        cost_per_period = graph.by_arc(graph.whole_costs[1], 0) / np.maximum(1, graph.reach)
        sliver = np.ceil(CHEAP_CLIP * cost_per_period / (cost_per_period.max(initial=0) or 1)).astype(np.int64)
        capacity = np.where(graph.arc_span > 0, np.minimum(sliver, flows.capacity), flows.capacity)
        flows.value(capacity, graph.length, flows.zones_in(floor), self.control.flag)
        return flows.cut()

    def _trial(self, plan: Plan, before: int) -> tuple[int, Reals]:
        return repeated_trial(self._scoring, plan, before, self.control.flag)

    def _through_zones(self, counts: Amounts) -> list[int]:
        return self._scoring.through_zones(counts)
