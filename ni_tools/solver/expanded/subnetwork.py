"""Searches only the few links that flow uses, with the whole graph as the judge of each plan.

Where a plan leaves more of the whole than of the subnetwork, that gains the links which the difference took.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ni_tools.graphs.expanded.flows import Flows
from ni_tools.graphs.expanded.graph import FlowGraph
from ni_tools.graphs.expanded.groups import Plan
from ni_tools.graphs.expanded.subnetwork import Subnetwork, links_of, rows_on_a_route, subnetwork_of
from ni_tools.kernels.arrays import AnyArray, Mask, Sides
from ni_tools.policy import policy
from ni_tools.solver.expanded.bounds.window_bound import Iterate
from ni_tools.solver.expanded.instance import Instance
from ni_tools.solver.expanded.whole_graph import WholeGraph
from ni_tools.solver.proof import Table
from ni_tools.solver.request import Closure, Outcome, Request

LEAST_SHARE = 1e-3
"""Less of a strike than this is not carried from one subnetwork to the next."""


class Stage(NamedTuple):
    """One subnetwork, and what has been found on it."""

    subnetwork: Subnetwork
    instance: Instance
    engine: WholeGraph
    warm: Iterate | None
    """Where its relaxation starts."""
    flow_left: dict[Plan, int]
    """By its own plans. Strikes on the links of one chain all give the same."""


class Judgement(NamedTuple):
    flow: int
    """What is left of the whole graph."""
    lacking: bool
    """Less was left of the subnetwork, so it has had to grow."""


class GrowingSubnetwork:
    def __init__(self, instance: Instance, links: Mask) -> None:
        """The first subnetwork has these links, and those that the instance's flows have just used."""
        self._whole = instance
        self._whole_engine = WholeGraph(instance)
        self._first_flow = instance.flows.kernel.carried()
        self._links = links | links_of(instance.graph, self._first_flow > 0)
        self._stage: Stage | None = None
        self._outgrown = False

    def flow_left(self, closure: Closure, roughly: bool = False) -> int:
        stage = self._current_stage(self._whole.unopposed)
        stop = self._whole.control.interrupt
        if not roughly:
            return self._judge(self._whole.closed_copies(closure), stage, stop).flow
        if closure.strikes or closure.horizon is not None:
            return stage.instance.flows.solve(stage.subnetwork.closed_by(self._whole.closed_copies(closure)), stop)
        plan = stage.subnetwork.inner_plan(closure.plan)
        if plan not in stage.flow_left:
            stage.flow_left[plan] = stage.engine.flow_left(Closure(plan))
        return stage.flow_left[plan]

    def routing(self, closure: Closure) -> AnyArray:
        stage = self._current_stage(self._whole.unopposed)
        closed = self._whole.closed_copies(closure)
        if self._judge(closed, stage).lacking:
            return self._whole_engine.routing(closure)
        return stage.subnetwork.spread(stage.instance.flows.arc_flows(stage.subnetwork.closed_by(closed)))

    def solve(self, request: Request) -> Outcome:
        whole = self._whole
        if whole.tuning.method != "exact":
            return self._whole_engine.solve(request)
        best = request.start or whole.unopposed
        grown = True
        while grown and whole.tuning.leaves_open(request, best):
            copies = np.count_nonzero(self._links[whole.graph.copies.link])
            if copies > policy().subnetworks.last_share * len(whole.graph.tail):
                return self._whole_engine.solve(request._replace(start=best))
            best, grown = self._round(request, best)
        return best

    def _current_stage(self, best: Outcome) -> Stage:
        if self._stage and not self._outgrown:
            return self._stage
        whole = self._whole
        rows = rows_on_a_route(whole.graph, self._links)
        subnetwork = subnetwork_of(whole.graph, whole.groups, whole.costs, rows)
        warm = None
        if self._stage and (reached := self._stage.instance.root_iterate() or self._stage.warm):
            warm = _carried_over(reached, self._stage.subnetwork, subnetwork, whole.graph, best.source_side)
        self._stage = None  # to free its memory first
        flows = Flows(subnetwork.graph, guess=subnetwork.gathered(self._first_flow))
        table = Table(whole.graph, whole.groups, subnetwork)
        inner = Instance(flows, subnetwork.groups, subnetwork.costs, whole.control, whole.tuning, whole.proof, table)
        self._stage = Stage(subnetwork, inner, WholeGraph(inner), warm, {})
        self._outgrown = False
        return self._stage

    def _round(self, request: Request, best: Outcome) -> tuple[Outcome, bool]:
        """Search the subnetwork until it is solved, or a plan shows that it lacks links. Did one?"""
        whole = self._whole
        stage = self._current_stage(best)
        before = best
        grown = False
        free_groups = (group for group, cost in enumerate(whole.costs) if not cost and group not in request.immune)
        free_strikes = whole.groups.throughout(free_groups)

        def holds(plan: Plan) -> bool:
            """Does the plan leave no more of the whole than of the subnetwork? Either way it may be the best so far."""
            nonlocal best, grown
            whole_plan = tuple(sorted({*stage.subnetwork.whole_plan(plan, request.immune), *free_strikes}))
            judgement = self._judge(whole.groups.down(whole_plan), stage)
            if judgement.flow < best.flow:
                outcome = whole.outcome_of(whole_plan)
                if whole.affords(request.budget, outcome.plan):
                    best = outcome
                    if request.trace:
                        request.trace.record(best.flow * whole.graph.unit)
            grown |= judgement.lacking
            return not judgement.lacking

        inner_request = request._replace(immune=stage.subnetwork.immune(request.immune))
        start = stage.instance.outcome_of(stage.subnetwork.inner_plan(best.plan))
        if start.flow < best.flow and not holds(start.plan):
            return replace(best, cut_short=whole.control.expired), True
        inner_request = inner_request._replace(start=replace(start, bound=before.bound))
        found = stage.engine.solve(inner_request, holds, stage.warm)
        if not grown and found.flow < best.flow and found.plan != start.plan:
            holds(found.plan)
        cut_short = found.cut_short or (grown and whole.control.expired)
        work = before.work + found.work + Counter(parts=1)
        return replace(best.as_searched_in(found), cut_short=cut_short, work=work), grown

    def _judge(self, closed: Mask, stage: Stage, stop: Sides | None = None) -> Judgement:
        """The whole starts from the subnetwork's flow, so it takes only the links that it needs beyond those."""
        inner_flows = stage.instance.flows
        whole_flows = self._whole.flows
        inner_flow = inner_flows.solve(stage.subnetwork.closed_by(closed))
        open_capacity = np.where(closed, 0, whole_flows.capacity)
        whole_flows.kernel.load(open_capacity, stage.subnetwork.spread(inner_flows.kernel.carried()))
        whole_flow = whole_flows.solve(closed, stop)
        if whole_flow > inner_flow:
            self._links = self._links | links_of(self._whole.graph, whole_flows.kernel.carried() > 0)
            self._outgrown = True
        return Judgement(whole_flow, lacking=whole_flow > inner_flow)


def _carried_over(reached: Iterate, old: Subnetwork, new: Subnetwork, whole: FlowGraph, source_side: Mask) -> Iterate:
    """A node within an old chain takes the side of the chain's start, and a new one its side of this cut."""
    sides = (~source_side).astype(reached.sides.dtype)
    sides[whole.tail[old.rows]] = reached.sides[old.graph.tail[old.merged_into]]
    strikes: dict[int, float] = {}
    for slot, share in reached.strikes.items():
        if share > LEAST_SHARE:
            strikes |= dict.fromkeys(new.inner_plan(old.whole_plan((slot,), ())), share)
    return reached._replace(flow=new.gathered(old.spread(reached.flow)), sides=sides[new.nodes], strikes=strikes)
