"""The relaxation of a dynamic problem: floating-point steps propose a flow, and integers certify it.

The constants affect only speed. No value of them can make a bound invalid.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ni_tools.graphs.expanded.groups import Plan
from ni_tools.graphs.expanded.problem import Problem
from ni_tools.graphs.funds import Funds
from ni_tools.kernels.arrays import FREE, SINK_SIDE, AnyArray, Index, Reals, as_index
from ni_tools.kernels.paths import cancel_cycles
from ni_tools.kernels.primal_dual import PrimalDual
from ni_tools.solver.expanded.bounds.flow_repair import FlowRepair
from ni_tools.solver.expanded.bounds.layout import Layout
from ni_tools.solver.expanded.bounds.restriction import (
    Domain,
    Effort,
    Relaxed,
    ceil_shift,
)
from ni_tools.solver.expanded.bounds.window_branches import branches_at
from ni_tools.solver.expanded.bounds.window_pace import OPENING, Pace
from ni_tools.solver.expanded.planner import Planner
from ni_tools.solver.incumbent import Incumbent
from ni_tools.solver.proof import Certificate, Certify

TRIAL_STEPS = 48
DIVE_STEPS = 72
THRESHOLDS = (0.5, 0.25, 0.75, 0.1, 0.9)
"""Where to round the nodes' sides, to get cuts."""
WITHIN = 1.005
"""A cut's plan gets a maximum flow if what it leaves of the cut is this near the best."""
FIRST_WEIGHT = 0.6
"""Of the primal step against the dual one."""
STILL = 1e-5
"""What moves by less than this in a step sleeps. Large flows need it finer."""
MARGIN = 0.01
"""Copies whose ends are this near one side of the cut sleep through moves of this size."""
MARGIN_PER_GAP = 0.2
"""A narrow gap needs a smaller margin."""
WIDE_STEPS = 96
"""After so many steps the margin shrinks."""
MARGIN_STEPS = 1000
"""After so many it is gone."""
COARSE = 2e-4
"""Where there are finer numbers, they take over this near the cutoff."""
MOST_SHIFT = 20
"""More binary places than this only lengthen a proof."""
MADE_REACH = 8
"""In a dive, a strike that is made takes the place of the shares within so many periods of it."""


class Point(NamedTuple):
    """Where the stepper is, in its layout and its units."""

    flow: Reals
    """The thesis's x."""
    sides: Reals
    """The thesis's alpha."""
    lanes: Index
    """Where some share of a strike is made."""
    shares: Reals
    """Those shares, the thesis's gamma."""
    worth: Reals
    """Of each resource's whole budget."""
    weight: float

    @property
    def size(self) -> int:
        """In bytes."""
        return self.flow.nbytes + self.sides.nbytes


class Iterate(NamedTuple):
    """A point apart from its layout, so that another problem can start from it. Amounts are in the graph's unit."""

    flow: Reals
    """For each copy."""
    sides: Reals
    """For each node, from 0 on the source's side to 1 on the sink's."""
    strikes: dict[int, float]
    """The share of a strike that is made in each slot."""
    worth: Reals
    weight: float


class WindowBound:
    def __init__(
        self,
        problem: Problem,
        layout: Layout,
        planner: Planner,
        start: Iterate | None = None,
        finer: Callable[[], WindowBound] | None = None,
    ) -> None:
        """The root goes on from `start`. `finer` gives the same bound with more digits, if this has too few."""
        self.problem = problem
        self.layout = layout
        self.planner = planner
        self.stepper = PrimalDual(
            layout, problem.groups.resource, 1 + len(problem.graph.copies.links.network.resources)
        )
        self.weight = FIRST_WEIGHT
        self._finer = finer
        self._last_root = self._point_at(start) if start else None
        self._shift = min(problem.shift, MOST_SHIFT)
        self._spare_in_dive = Funds()
        self._has_closed_copies = False
        self._proved = 0
        """The best bound on the present domain, with its binary places."""
        self._certify_proved: Certify | None = None
        self._worth_proved: tuple[int, ...] = ()

    def root_iterate(self) -> Iterate | None:
        return self._iterate_at(self._last_root) if self._last_root else None

    def solve(self, domain: Domain, state: Point | None, best: Incumbent, effort: Effort) -> Relaxed:
        self._start(domain, state or self._root_within(domain), best)
        self._proved = 0
        self._certify_proved = None
        self._worth_proved = ()
        relaxed = self._relax(domain, best, effort)
        cutoff = domain.cutoff(best)
        stuck = relaxed.bound < cutoff and not (relaxed.rough or relaxed.branches)
        needs_digits = not relaxed.rough and self._needs_digits(relaxed.bound, cutoff)
        if self._finer and (stuck or needs_digits):
            return self._refined(self._finer(), relaxed, domain, best, effort)
        if stuck:
            self._restart()
            relaxed = self._relax(domain, best, Effort.LAST)
        relaxed.certify = self._certify_proved
        return relaxed

    def after(self, plan: Plan, within: Domain, state: Point | None, best: Incumbent) -> tuple[float, Index, Reals]:
        """With these strikes made: the value, and the further strikes that the relaxation wants, with their shares.

        It goes on from where it is, unless it is given a state.
        """
        stepper = self.stepper
        spare = self.problem.left_after(plan, best.funds)
        if state:
            self._resume(state)
            worth = state.worth * _share(spare, best.funds)
        else:
            worth = stepper.worth * _share(spare, self._spare_in_dive)
        self._spare_in_dive = spare
        self._make_strikes(plan)

        made = np.bincount(self.problem.groups.group_of(plan), minlength=len(self.problem.groups))
        most = np.clip(within.most - made, 0, self.problem.most_strikes(spare, best.immune))
        least = np.clip(within.least - made, 0, most)
        self._begin(within._replace(least=least, most=most, spare=spare), spare, worth, best)
        _, value = self._step(2 * DIVE_STEPS if state else DIVE_STEPS, best)
        if value <= best.cutoff:
            self._follow_cuts(best, 1)
        shares = stepper.gamma
        lanes = np.flatnonzero(shares > 0.01)
        with_neighbours = shares[lanes] + 0.5 * (shares[lanes - 1] + shares[lanes + 1])
        return value, self._slots(lanes), with_neighbours

    def _make_strikes(self, plan: Plan) -> None:
        stepper = self.stepper
        groups = self.problem.groups
        closed = self.layout.position[groups.down(plan)]
        stepper.capacity[:] = self.layout.capacity
        stepper.capacity[closed] = 0
        stepper.x[closed] = 0
        self._has_closed_copies = True
        reaches = np.minimum(groups.span[groups.group_of(plan)] // 2, MADE_REACH)
        for lane, reach in zip(self._lanes(plan).tolist(), reaches.tolist(), strict=True):
            stepper.gamma[max(0, lane - reach) : lane + reach + 1] = 0

    # Between the layout and the problem.

    def _iterate_at(self, point: Point) -> Iterate:
        layout = self.layout
        scale = layout.scale * self.problem.unit
        strikes = dict(zip(self._slots(point.lanes).tolist(), point.shares.tolist(), strict=True))
        flow = point.flow[layout.position].astype(float) * scale
        return Iterate(flow, point.sides[layout.cell], strikes, point.worth * scale, point.weight)

    def _point_at(self, start: Iterate) -> Point:
        layout = self.layout
        scale = layout.scale * self.problem.unit
        flow = np.zeros_like(self.stepper.x)
        flow[layout.position] = np.minimum(start.flow / scale, layout.capacity[layout.position])
        sides = layout.alpha.copy()
        sides[layout.cell[2:]] = start.sides[2:]
        shares = np.array(list(start.strikes.values()), flow.dtype)
        return Point(flow, sides, self._lanes(tuple(start.strikes)), shares, start.worth / scale, start.weight)

    def _lanes(self, plan: Plan) -> Index:
        """Where these slots lie in the array of strikes."""
        groups = self.problem.groups
        group = groups.group_of(plan)
        first_lane = self.layout.group[group, 0]
        return as_index(first_lane + as_index(plan) - groups.first_slot[group])

    def _slots(self, lanes: AnyArray) -> Index:
        first_lanes = self.layout.group[:, 0]
        group = np.searchsorted(first_lanes, lanes, "right") - 1
        return as_index(self.problem.groups.first_slot[group] + lanes - first_lanes[group])

    # Where the steps start.

    def _root_within(self, domain: Domain) -> Point | None:
        """Where the last root ended, unless that had a zone on the other side."""
        point = self._last_root
        zones = self.problem.zones
        if point is None or not zones:
            return point
        was_on_sink_side = point.sides[self.layout.cell[zones.nodes]] > 0.5
        side = domain.side[zones.nodes]
        agrees = (side == FREE) | (was_on_sink_side == (side == SINK_SIDE))
        return point if agrees.all() else None

    def _point(self) -> Point:
        stepper = self.stepper
        lanes = np.flatnonzero(stepper.gamma > 0).astype(np.int32)
        worth = stepper.worth.copy()
        return Point(stepper.x.copy(), stepper.alpha.copy(), lanes, stepper.gamma[lanes], worth, self.weight)

    def _resume(self, point: Point) -> None:
        stepper = self.stepper
        stepper.x[:] = point.flow
        stepper.alpha[:] = point.sides
        stepper.gamma[:] = 0
        stepper.gamma[point.lanes] = point.shares
        self.weight = point.weight

    def _start(self, domain: Domain, point: Point | None, best: Incumbent) -> None:
        stepper = self.stepper
        if self._has_closed_copies:
            stepper.capacity[:] = self.layout.capacity
            self._has_closed_copies = False
        if point:
            self._resume(point)
        else:
            stepper.x[:] = 0
            stepper.gamma[:] = 0
            stepper.alpha[:] = self.layout.alpha
            stepper.alpha[self.layout.cell[2:]] = 0.5
        self._begin(domain, best.funds, point.worth if point else 0, best)

    def _begin(self, domain: Domain, funds: Funds, worth: Reals | float, best: Incumbent) -> None:
        stepper = self.stepper
        layout = self.layout
        fixed = np.flatnonzero(domain.side)
        stepper.tau[:] = layout.tau
        stepper.tau[layout.cell[fixed]] = 0
        stepper.alpha[layout.cell[fixed]] = domain.side[fixed] == SINK_SIDE
        if zones := self.problem.zones:  # a limit is far above other capacities, so steps would be slow to fill it
            full = layout.position[zones.copies[zones.crossed(domain.side)]]
            stepper.x[full] = layout.capacity[full]
        stepper.least[:] = domain.least
        stepper.most[:] = domain.most
        stepper.cost[:] = self.problem.cost / np.maximum(1, funds.of(self.problem.groups.resource))
        stepper.worth[:] = worth
        precision = (domain.grain + best.flow - min(best.flow, domain.cutoff(best))) / layout.scale
        is_single_precision = layout.capacity.itemsize == 4
        still = STILL if is_single_precision else max(1e-16, min(STILL, precision / 1000))
        stepper.start(self.weight, still)

    def _start_from_flow(self, domain: Domain, best: Incumbent, value: float) -> bool:
        """Go on from the unopposed flow and its cut, if that flow proves more than the value reached so far.

        A step moves flow by one arc, so from nothing it takes thousands to fill the long routes of a road network.
        """
        stepper = self.stepper
        layout = self.layout
        graph = self.problem.graph
        kernel = self.problem.max_flow(warm=False)
        reached = stepper.x.copy()
        _, flow = kernel.flows(self.problem.capacity, domain.side, self.planner.control.flag)
        cancel_cycles(graph.nodes, graph.tail, graph.head, flow)
        stepper.x[layout.position] = flow / layout.scale
        if self._certify(stepper.x, domain, best) <= max(0, value) * 2**self._shift:
            stepper.x[:] = reached
            return False
        stepper.gamma[:] = 0
        stepper.alpha[layout.cell[2:]] = ~kernel.source_side()[2:]
        self.weight = FIRST_WEIGHT
        self._begin(domain, best.funds, 0, best)
        return True

    # The steps.

    def _relax(self, domain: Domain, best: Incumbent, effort: Effort) -> Relaxed:
        is_trial = effort is Effort.TRIAL
        bound, estimate = self._trial(domain, best) if is_trial else self._converge(domain, best, effort)
        if bound >= domain.cutoff(best) and effort not in OPENING:
            return Relaxed(bound, max(bound, estimate))
        point = self._point()
        if is_trial:
            if estimate < domain.cutoff(best):
                self._follow_cuts(best, 1)
            return Relaxed(bound, estimate, [], point, point.size, rough=True)
        if effort in OPENING:
            self._last_root = point
        if effort is Effort.FIRST and bound >= domain.cutoff(best):
            return Relaxed(bound, max(bound, estimate))
        cuts = 3 if effort is Effort.FULL else 5
        self._follow_cuts(best, cuts, math.inf if effort is Effort.TIGHT else WITHIN)
        branches = branches_at(self.stepper, self.problem, self.layout, domain, domain.cutoff(best) - estimate)
        return Relaxed(bound, estimate, branches, point, point.size)

    def _trial(self, domain: Domain, best: Incumbent) -> tuple[int, float]:
        _, estimate = self._step(TRIAL_STEPS, best)
        certified = self._certify(self.stepper.x, domain, best) if estimate > domain.cutoff(best) else 0
        return ceil_shift(certified, self._shift), estimate

    def _converge(self, domain: Domain, best: Incumbent, effort: Effort) -> tuple[int, float]:
        """The bound, and an estimate of the relaxation's value."""
        pace = Pace(effort)
        while True:
            batch = pace.batch
            pace.record(batch, *self._step(batch, best, pace.steps))
            if pace.is_slow_to_start(domain.cutoff(best)) and self._start_from_flow(domain, best, pace.saddle):
                pace.steps_since_restart = 0
            certified = self._certify(self.stepper.x, domain, best) / 2**self._shift
            pace.lower = max(pace.lower, certified)
            if effort is Effort.ROOT:
                best.raise_bound(self._bound, self._certify_proved)
                if self._worth_proved:
                    best.note_root(self._proved, self._shift, self._worth_proved)
            if self._bound < domain.cutoff(best) and pace.take_turn_to_plan():
                self._follow_cuts(best, 3)
                if pace.is_opening:
                    best.submit()

            cutoff = domain.cutoff(best)
            given_up = pace.gives_up(cutoff, certified)
            if given_up and self._bound < cutoff and effort is Effort.TIGHT:
                pace.lower = max(pace.lower, self._certify_repaired(domain, best) / 2**self._shift)
            if self._bound >= cutoff or given_up or self._needs_digits(self._bound, cutoff):
                return self._bound, pace.estimate
            if pace.is_due_to_restart:
                self._restart()
                pace.steps_since_restart = 0

    def _step(self, steps: int, best: Incumbent, taken: int = 0) -> tuple[float, float]:
        """The primal objective and the saddle function, in the problem's units."""
        self.planner.control.check()
        gap = max(0, 1 - best.bound / max(1, best.cutoff))
        margin = 0.0
        if taken < MARGIN_STEPS:
            margin = min(MARGIN, MARGIN_PER_GAP * gap) * min(1, WIDE_STEPS / (1 + taken))
        primal, saddle = self.stepper.run(steps, margin)
        best.count("steps", steps)
        return primal * self.layout.scale, saddle * self.layout.scale

    def _restart(self) -> None:
        """Move the weight towards the one at which the primal and the dual would travel equally far."""
        moved_primal, moved_dual = self.stepper.restart()
        if min(moved_primal, moved_dual) > 1e-20:
            wanted = math.sqrt(moved_dual / moved_primal)
            self.weight *= min(4, max(0.25, (wanted / self.weight) ** 0.3))
        self.stepper.set_weight(self.weight)

    def _follow_cuts(self, best: Incumbent, cuts: int, within: float = WITHIN) -> None:
        sides = self.stepper.alpha.take(self.layout.cell)
        for threshold in THRESHOLDS[:cuts]:
            self.planner.follow(sides < threshold, best, within)

    # The bound, in integers.

    @property
    def _bound(self) -> int:
        return ceil_shift(self._proved, self._shift)

    def _certify(self, flow: Reals, domain: Domain, best: Incumbent) -> int:
        """The bound that this flow proves, with its binary places. The best so far is kept."""
        layout = self.layout
        hints = 0.9 * self.stepper.worth * layout.scale * _share(domain.spare, best.funds)
        whole_flow = np.zeros(len(layout.position), np.int64) if best.section else None
        bound, worth = self.planner.windows.certify(
            flow,
            layout.position,
            layout.scale,
            self._shift,
            domain.side,
            domain.least,
            domain.most,
            domain.spare,
            hints.tolist(),
            whole_flow,
        )
        if bound > self._proved:
            certificate = Certificate(whole_flow, self._shift, domain.spare.per_unit(worth))
            self._worth_proved = worth
            self._proved = bound
            self._certify_proved = lambda: certificate
        return bound

    @cached_property
    def _flow_repair(self) -> FlowRepair:
        return FlowRepair(self.problem, self._shift)

    def _certify_repaired(self, domain: Domain, best: Incumbent) -> int:
        """A better bound from the same point, for the price of a maximum flow."""
        stepper = self.stepper
        layout = self.layout
        flow = stepper.x[layout.position].astype(float) * layout.scale
        price = stepper.cost * stepper.worth[self.problem.groups.resource] * layout.scale
        balanced = np.zeros(len(stepper.x))
        balanced[layout.position] = self._flow_repair.balanced(flow, price, domain, self.planner.control.flag)
        best.count("mends")
        return self._certify(balanced / layout.scale, domain, best)

    def _needs_digits(self, bound: int, cutoff: int) -> bool:
        return self._finer is not None and (1 - COARSE) * cutoff < bound < cutoff

    def _refined(self, finer: WindowBound, coarse: Relaxed, domain: Domain, best: Incumbent, effort: Effort) -> Relaxed:
        """Go on from the same point with more digits. Children start from the coarse point again."""
        relaxed = finer.solve(domain, finer._point_at(self._iterate_at(coarse.state)), best, effort)
        if relaxed.bound < coarse.bound:
            relaxed.bound = coarse.bound
            relaxed.certify = self._certify_proved
        relaxed.state = coarse.state
        relaxed.state_bytes = coarse.state_bytes
        return relaxed


def _share(spare: Funds, funds: Funds) -> Reals:
    return np.asarray(np.divide(spare, funds.divisors))


def window_of(relaxation: object) -> WindowBound | None:
    """The window bound that a relaxation is, or that it holds."""
    found = getattr(relaxation, "window", relaxation)
    return found if isinstance(found, WindowBound) else None
