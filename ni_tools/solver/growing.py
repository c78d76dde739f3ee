"""Solves a large network on the few links that flow uses, with the whole network as the judge of each plan.

Where a plan leaves more of the whole than of the part, the part gains the links that the difference took.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np

from ni_tools.expansion.flows import Flows
from ni_tools.expansion.graph import FlowGraph
from ni_tools.expansion.groups import Groups, Plan
from ni_tools.expansion.steady import LAST_SHARE
from ni_tools.expansion.thinning import Part, links_of, part_of, rows_on_a_route
from ni_tools.kernels.arrays import AnyArray, Mask, Sides
from ni_tools.model.numbers import Number
from ni_tools.solver.bounds.window_bound import Iterate
from ni_tools.solver.control import Control
from ni_tools.solver.proof import Proof, Table
from ni_tools.solver.request import Outcome, Request, Tuning
from ni_tools.solver.sketch import sketch
from ni_tools.solver.solving import Judge, Solver

LEAST_SHARE = 1e-3
"""Less of a strike than this is not carried from one part to the next."""


class GrowingSolver(Solver):
    def __init__(
        self,
        flows: Flows,
        groups: Groups,
        costs: list[Number],
        control: Control,
        tuning: Tuning,
        proof: Proof | None,
        links: Mask,
    ) -> None:
        """`links` are the first part's. It also gets those that `flows` has just used."""
        super().__init__(flows, groups, costs, control, tuning, proof)
        self._first_flow = flows.kernel.carried()
        self._links = links | links_of(self.graph, self._first_flow > 0)
        self._thinned: tuple[Part, Solver] | None = None
        self._outgrown = self._sketched = False
        self._left_in_part: dict[Plan, int] = {}

    def flow_under(self, closed: Mask) -> AnyArray:
        part, inner = self._part(self.unopposed)
        if self._judged(closed, part, inner)[1]:
            return super().flow_under(closed)
        return part.spread(inner.flow_under(part.closed_by(closed)))

    def left_under(self, closed: Mask, stop: Sides | None = None) -> int:
        return self._judged(closed, *self._part(self.unopposed), stop)[0]

    def left_under_at_least(self, closed: Mask) -> int:
        part, inner = self._part(self.unopposed)
        return inner.left_under(part.closed_by(closed))

    def left_by(self, plan: Plan) -> int:
        flow = super().left_by(plan)
        if flow > self.left_at_least(plan):
            self._grow()
        return flow

    def left_at_least(self, plan: Plan) -> int:
        part, inner = self._part(self.unopposed)
        if (own := part.own_plan(plan)) not in self._left_in_part:  # the links of a chain all give the same
            self._left_in_part[own] = inner.left_by(own)
        return self._left_in_part[own]

    def _grow(self) -> None:
        """Take in the links that the last flow on the whole used."""
        self._links = self._links | links_of(self.graph, self.flows.kernel.carried() > 0)
        self._outgrown = True

    def _part(self, best: Outcome) -> tuple[Part, Solver]:
        if self._thinned and not self._outgrown:
            return self._thinned
        rows = rows_on_a_route(self.graph, self._links)
        part = part_of(self.graph, self.groups, self.costs, rows)
        start = None
        if self._thinned and (reached := self._thinned[1].root_iterate()):
            start = _carried_over(reached, self._thinned[0], part, self.graph, best.source_side)
        self._thinned = None  # to free its memory first
        flows, table = Flows(part.graph, guess=part.gathered(self._first_flow)), Table(self.graph, self.groups, part)
        self._thinned = (
            part,
            Solver(flows, part.groups, part.costs, self.control, self.tuning, self.proof, start, table),
        )
        self._outgrown, self._left_in_part = False, {}
        return self._thinned

    def solve(self, request: Request, judge: Judge | None = None) -> Outcome:
        best = request.start or self.unopposed
        if self.tuning.method != "exact":
            return super().solve(request, judge)
        while self.is_open(request, best):
            if np.count_nonzero(self._links[self.graph.copies.link]) > LAST_SHARE * len(self.graph.tail):
                return super().solve(request._replace(start=best), judge)
            best, grown = self._round(request, best)
            if not grown:
                break
        return best

    def _round(self, request: Request, best: Outcome) -> tuple[Outcome, bool]:
        """Search the part until it is solved, or a plan shows that it lacks links. Did one?"""
        part, inner = self._part(best)
        bound, work, grown = best.bound, best.work, False
        free = self.groups.throughout(g for g, cost in enumerate(self.costs) if not cost and g not in request.immune)

        own_request = request._replace(immune=part.immune(request.immune))

        def holds(plan: Plan) -> bool:
            """Does the plan leave no more of the whole than of the part? Either way it may be the best so far."""
            nonlocal best, grown
            whole_plan = tuple(sorted({*part.whole_plan(plan, request.immune), *free}))
            flow, lacking = self._judged(self.groups.down(whole_plan), part, inner)
            if flow < best.flow and (found := self.finish(whole_plan)).spent <= request.budget:
                best = found
            grown |= lacking
            return not lacking

        start = inner.finish(part.own_plan(best.plan))
        if not self._sketched and (first_look := sketch(inner, own_request)):
            self._sketched = True
            inner.start_at(first_look.start)
            start = min(start, inner.finish(first_look.plan), key=lambda outcome: outcome.flow)
        if start.flow < best.flow and not holds(start.plan):
            return replace(best, cut_short=self.control.expired), True
        found = inner.solve(own_request._replace(start=replace(start, bound=bound)), holds)
        if not grown and found.flow < best.flow and found.plan != start.plan:
            holds(found.plan)
        cut_short = found.cut_short or (grown and self.control.expired)
        return replace(best, bound=found.bound, cut_short=cut_short, work=work + found.work + Counter(parts=1)), grown

    def _judged(self, closed: Mask, part: Part, inner: Solver, stop: Sides | None = None) -> tuple[int, bool]:
        """What is left of the whole with these copies closed, and whether the part had to grow for that.

        The whole starts from the part's flow, so it takes only the links that it needs beyond those.
        """
        of_part = inner.flows.solve(part.closed_by(closed))
        self.flows.kernel.load(np.where(closed, 0, self.flows.capacity), part.spread(inner.flows.kernel.carried()))
        of_whole = self.flows.solve(closed, stop)
        if of_whole > of_part:
            self._grow()
        return of_whole, of_whole > of_part


def _carried_over(reached: Iterate, old: Part, new: Part, whole: FlowGraph, source_side: Mask) -> Iterate:
    """A node within an old chain takes the side of the chain's start, and a new one its side of this cut."""
    sides = (~source_side).astype(reached.sides.dtype)
    sides[whole.tail[old.rows]] = reached.sides[old.graph.tail[old.merged_into]]
    shares = ((old.whole_plan((slot,), ()), share) for slot, share in reached.strikes.items() if share > LEAST_SHARE)
    strikes = {slot: share for plan, share in shares for slot in new.own_plan(plan)}
    return reached._replace(flow=new.gathered(old.spread(reached.flow)), sides=sides[new.nodes], strikes=strikes)
