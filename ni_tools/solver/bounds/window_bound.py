"""The relaxation of a dynamic problem: floating-point steps propose a flow, and integers certify it.

The constants affect only speed. No value of them can make a bound invalid.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ni_tools.expansion.groups import Plan
from ni_tools.expansion.problem import Problem
from ni_tools.kernels.arrays import FREE, SINK_SIDE, AnyArray, Index, Reals, as_index
from ni_tools.kernels.primal_dual import PrimalDual
from ni_tools.kernels.reach import cancel_cycles
from ni_tools.solver.bounds.layout import Layout
from ni_tools.solver.bounds.mending import Mender
from ni_tools.solver.bounds.restriction import (
    CANDIDATES,
    WHOLE,
    Branch,
    Domain,
    Effort,
    Relaxed,
    best_branches,
    ceil_shift,
)
from ni_tools.solver.incumbent import Incumbent
from ni_tools.solver.planner import Planner
from ni_tools.solver.proof import Certificate, Certify

BATCH, BATCH_SHARE = 48, 0.15
"""Steps between looks at the bound: so many, and this share of those taken."""
TRIAL_STEPS, DIVE_STEPS = 48, 72
OPENING = (Effort.ROOT, Effort.FIRST)
MOST_STEPS = {**dict.fromkeys(OPENING, 5000), Effort.FULL: 2000, Effort.TIGHT: 1000, Effort.LAST: 10_000}
HOPELESS = {**dict.fromkeys(OPENING, 8.0), Effort.FULL: 0.5, Effort.TIGHT: 3, Effort.LAST: 100}
"""Stop when the value is below the cutoff by so many times its distance from the bound."""
CLIMB, MOST_CLIMBING_STEPS = 8, 50_000
"""The root goes on while its value would reach the cutoff, at its present pace, in so many times the steps taken."""
SLOW_STEPS, SLOW = 3 * BATCH, 0.15
"""A root that has under this share of the cutoff after so many steps may do better from the unopposed flow."""
THRESHOLDS = (0.5, 0.25, 0.75, 0.1, 0.9)
"""Where to round the nodes' sides, to get cuts."""
WITHIN = 1.005
"""A cut's plan gets a maximum flow if what it leaves of the cut is this near the best."""
FIRST_WEIGHT = 0.6
STILL = 1e-5
"""What moves by less than this in a step sleeps. Large flows need it finer."""
MARGIN, MARGIN_PER_GAP = 0.01, 0.2
"""Copies whose ends are this near one side of the cut sleep through moves of this size. A narrow gap needs less."""
WIDE_STEPS, MARGIN_STEPS = 96, 1000
"""After so many steps the margin shrinks, and after so many it is gone."""
COARSE = 2e-4
"""Where there are finer numbers, they take over this near the cutoff."""
IN_DOUBT = 0.05
SLIVER = 1e-5
LEFT_OVER = 0.3
"""Fix whole strikes when the budget that they leave is worth this share of the gap."""
MOST_SHIFT = 20
"""More binary places than this only lengthen a proof."""
MADE_REACH = 8
"""In a dive, a strike that is made takes the place of the shares within so many periods of it."""


class Point(NamedTuple):
    x: Reals
    alpha: Reals
    struck: Index
    gamma: Reals
    worth: float
    weight: float


class Iterate(NamedTuple):
    """A point apart from its layout, so that another problem can start from it. Amounts are in the graph's unit."""

    flow: Reals
    """For each copy."""
    sides: Reals
    """For each node, from 0 on the source's side to 1 on the sink's."""
    strikes: dict[int, float]
    """The share of a strike that is made in each slot."""
    worth: float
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
        self.problem, self.layout, self.planner = problem, layout, planner
        self.stepper = PrimalDual(layout)
        self.weight = FIRST_WEIGHT
        self._last_root, self._finer = self._point(start) if start else None, finer
        self._spare, self._closed = 0, False
        self._shift = min(problem.shift, MOST_SHIFT)
        self._proved: tuple[int, Certify | None] = 0, None
        """The best bound on the present domain, with its binary places."""

    def root_iterate(self) -> Iterate | None:
        return self._iterate_at(self._last_root) if self._last_root else None

    def _iterate_at(self, point: Point) -> Iterate:
        layout, scale = self.layout, self.layout.scale * self.problem.unit
        strikes = dict(zip(self._slots(point.struck).tolist(), point.gamma.tolist(), strict=True))
        flow = point.x[layout.position].astype(float) * scale
        return Iterate(flow, point.alpha[layout.cell], strikes, point.worth * scale, point.weight)

    def _point(self, start: Iterate) -> Point:
        layout, scale = self.layout, self.layout.scale * self.problem.unit
        x, alpha = np.zeros_like(self.stepper.x), layout.alpha.copy()
        x[layout.position] = np.minimum(start.flow / scale, layout.capacity[layout.position])
        alpha[layout.cell[2:]] = start.sides[2:]
        gamma = np.array(list(start.strikes.values()), x.dtype)
        return Point(x, alpha, self._lanes(tuple(start.strikes)), gamma, start.worth / scale, start.weight)

    def _lanes(self, plan: Plan) -> Index:
        """Where these slots lie in the array of strikes."""
        groups = self.problem.groups
        group = groups.group_of(plan)
        return as_index(self.layout.group[group, 0] + as_index(plan) - groups.first_slot[group])

    def _slots(self, lanes: AnyArray) -> Index:
        group = np.searchsorted(self.layout.group[:, 0], lanes, "right") - 1
        return as_index(self.problem.groups.first_slot[group] + lanes - self.layout.group[group, 0])

    def solve(self, domain: Domain, state: Point | None, best: Incumbent, effort: Effort) -> Relaxed:
        self._start(domain, state or self._root_within(domain), best)
        self._proved = 0, None
        relaxed = self._relax(domain, best, effort)
        stuck = relaxed.bound < domain.cutoff(best) and not (relaxed.rough or relaxed.branches)
        if self._finer and (stuck or (not relaxed.rough and self._needs_digits(relaxed.bound, domain.cutoff(best)))):
            return self._refined(self._finer(), relaxed, domain, best, effort)
        if stuck:
            self._restart()
            relaxed = self._relax(domain, best, Effort.LAST)
        relaxed.certify = self._proved[1]
        return relaxed

    def _root_within(self, domain: Domain) -> Point | None:
        """Where the last root ended, unless that had a zone on the other side."""
        point, zones = self._last_root, self.problem.zones
        if point is None or not zones:
            return point
        was_far, side = point.alpha[self.layout.cell[zones.nodes]] > 0.5, domain.side[zones.nodes]
        return point if ((side == FREE) | (was_far == (side == SINK_SIDE))).all() else None

    def _needs_digits(self, bound: int, cutoff: int) -> bool:
        return self._finer is not None and (1 - COARSE) * cutoff < bound < cutoff

    def _refined(self, finer: WindowBound, coarse: Relaxed, domain: Domain, best: Incumbent, effort: Effort) -> Relaxed:
        """Go on from the same point with more digits. Children start from the coarse point again."""
        relaxed = finer.solve(domain, finer._point(self._iterate_at(coarse.state)), best, effort)
        if relaxed.bound < coarse.bound:
            relaxed.bound, relaxed.certify = coarse.bound, self._proved[1]
        relaxed.state, relaxed.state_bytes = coarse.state, coarse.state_bytes
        return relaxed

    def _relax(self, domain: Domain, best: Incumbent, effort: Effort) -> Relaxed:
        stepper, trial = self.stepper, effort is Effort.TRIAL
        bound, estimate = self._trial(domain, best) if trial else self._iterate(domain, best, effort)
        if bound >= domain.cutoff(best) and effort not in OPENING:
            return Relaxed(bound, max(bound, estimate))
        struck = np.flatnonzero(stepper.gamma > 0).astype(np.int32)
        x, alpha = stepper.x.copy(), stepper.alpha.copy()
        point = Point(x, alpha, struck, stepper.gamma[struck], stepper.worth, self.weight)
        if trial:
            if estimate < domain.cutoff(best):
                self._plan(best, 1)
            return Relaxed(bound, estimate, [], point, x.nbytes + alpha.nbytes, rough=True)
        if effort in OPENING:
            self._last_root = point
        if effort is Effort.FIRST and bound >= domain.cutoff(best):
            return Relaxed(bound, max(bound, estimate))
        self._plan(best, 3 if effort is Effort.FULL else 5, math.inf if effort is Effort.TIGHT else WITHIN)
        return Relaxed(
            bound, estimate, self._branches(domain, domain.cutoff(best) - estimate), point, x.nbytes + alpha.nbytes
        )

    def after(self, plan: Plan, within: Domain, state: Point | None, best: Incumbent) -> tuple[float, Index, Reals]:
        """With these strikes made: the value, and the further strikes that the relaxation wants, with their shares.

        It goes on from where it is, unless it is given a state.
        """
        problem, layout, stepper = self.problem, self.layout, self.stepper
        spare, closed = best.budget - problem.cost_of(plan), layout.position[problem.groups.down(plan)]
        share = spare / (best.budget if state else self._spare)
        if state:
            self._resume(state)
        stepper.capacity[:], self._spare, self._closed = layout.capacity, spare, True
        stepper.capacity[closed] = stepper.x[closed] = 0
        group, struck = problem.groups.group_of(plan), self._lanes(plan)
        for lane, reach in zip(
            struck.tolist(), np.minimum(problem.groups.span[group] // 2, MADE_REACH).tolist(), strict=True
        ):
            stepper.gamma[max(0, lane - reach) : lane + reach + 1] = 0
        made = np.bincount(group, minlength=len(problem.groups))
        most = np.clip(within.most - made, 0, problem.most_strikes(spare))
        least = np.clip(within.least - made, 0, most)
        self._begin(within._replace(least=least, most=most, spare=spare), spare, (state or stepper).worth * share, best)
        value = self._step(DIVE_STEPS * (2 if state else 1), best)[1]
        if value <= best.cutoff:
            self._plan(best, 1)
        lanes = np.flatnonzero(stepper.gamma > 0.01)
        near = stepper.gamma[lanes] + 0.5 * (stepper.gamma[lanes - 1] + stepper.gamma[lanes + 1])
        return value, self._slots(lanes), near

    def _branches(self, domain: Domain, gap: float) -> list[Branch]:
        stepper, cell, scale = self.stepper, self.layout.cell, self.layout.scale
        stepper.summarise()
        count = np.clip(stepper.count, domain.least, domain.most)
        price = stepper.cost * max(stepper.worth, 1e-9) * scale
        if found := self._zone_in_doubt():
            return found
        found = best_branches(True, count, price, CANDIDATES)
        whole = np.floor(count + WHOLE)
        left_over = (1 - float(stepper.cost @ whole)) * stepper.worth * scale
        if not found and left_over > LEFT_OVER * gap and (loose := np.flatnonzero(whole > domain.least)).size:
            # What the whole strikes leave of the budget buys slivers, until they are fixed and nothing is affordable.
            group = int(loose[price[loose].argmax()])
            return [Branch(True, group, whole[group] - 0.5, 0.0)]
        found += best_branches(False, stepper.alpha.take(cell), stepper.throughput.take(cell) * scale, 1)
        # Where costs have many digits, the last of the budget can buy a mere sliver of a strike.
        return found or best_branches(True, count, price, 1, SLIVER)

    def _zone_in_doubt(self) -> list[Branch]:
        """The budget can be spent many times over on a zone that is only a little on the source's side."""
        if not (zones := self.problem.zones):
            return []
        sides, limits = self.stepper.alpha[self.layout.cell[zones.nodes]], self.problem.capacity[zones.copies]
        found = best_branches(False, sides, limits.astype(float), 1, IN_DOUBT)
        return [branch._replace(item=int(zones.nodes[branch.item])) for branch in found]

    def _resume(self, point: Point) -> None:
        stepper = self.stepper
        stepper.gamma[:] = 0
        stepper.x[:], stepper.alpha[:], stepper.gamma[point.struck] = point.x, point.alpha, point.gamma
        self.weight = point.weight

    def _start(self, domain: Domain, point: Point | None, best: Incumbent) -> None:
        stepper, layout = self.stepper, self.layout
        if self._closed:
            stepper.capacity[:], self._closed = layout.capacity, False
        if point:
            self._resume(point)
        else:
            stepper.x[:], stepper.gamma[:], stepper.alpha[:] = 0, 0, layout.alpha
            stepper.alpha[layout.cell[2:]] = 0.5
        self._begin(domain, best.budget, point.worth if point else 0, best)

    def _begin(self, domain: Domain, budget: int, worth: float, best: Incumbent) -> None:
        stepper, layout = self.stepper, self.layout
        fixed = np.flatnonzero(domain.side)
        stepper.tau[:] = layout.tau
        stepper.tau[layout.cell[fixed]] = 0
        stepper.alpha[layout.cell[fixed]] = domain.side[fixed] == SINK_SIDE
        if zones := self.problem.zones:  # a limit is far above other capacities, so steps would be slow to fill it
            full = layout.position[zones.copies[zones.crossed(domain.side)]]
            stepper.x[full] = layout.capacity[full]
        stepper.least[:], stepper.most[:] = domain.least, domain.most
        stepper.cost[:] = self.problem.cost / max(1, budget)
        precision = (domain.grain + best.flow - min(best.flow, domain.cutoff(best))) / layout.scale
        still = STILL if layout.capacity.itemsize == 4 else max(1e-16, min(STILL, precision / 1000))
        stepper.start(self.weight, worth, still)

    def _step(self, steps: int, best: Incumbent, taken: int = 0) -> tuple[float, float]:
        """The primal objective and the saddle function, in the problem's units."""
        self.planner.control.check()
        margin = min(MARGIN, MARGIN_PER_GAP * max(0, 1 - best.bound / max(1, best.cutoff)))
        margin *= min(1, WIDE_STEPS / (1 + taken)) * (taken < MARGIN_STEPS)
        primal, saddle = self.stepper.run(steps, margin)
        best.count("steps", steps)
        return primal * self.layout.scale, saddle * self.layout.scale

    @cached_property
    def _mender(self) -> Mender:
        return Mender(self.problem, self._shift)

    def _mend(self, domain: Domain, best: Incumbent) -> int:
        """A better bound from the same point, for the price of a maximum flow."""
        stepper, layout = self.stepper, self.layout
        flow, price = (
            stepper.x[layout.position].astype(float) * layout.scale,
            stepper.cost * stepper.worth * layout.scale,
        )
        x = np.zeros(len(stepper.x))
        x[layout.position] = self._mender.mended(flow, price, domain, self.planner.control.flag) / layout.scale
        best.count("mends")
        return self._certify(x, domain, best)

    def _certify(self, x: Reals, domain: Domain, best: Incumbent) -> int:
        stepper, layout = self.stepper, self.layout
        hint = 0.9 * stepper.worth * layout.scale * domain.spare / max(1, best.budget)
        whole = np.zeros(len(layout.position), np.int64) if best.section else None
        bound, worth = self.planner.windows.certify(
            x,
            layout.position,
            layout.scale,
            self._shift,
            domain.side,
            domain.least,
            domain.most,
            domain.spare,
            hint,
            whole,
        )
        if bound > self._proved[0]:
            certificate = Certificate(whole, self._shift, Fraction(worth, max(1, domain.spare)))
            self._proved = bound, lambda: certificate
        return bound

    def _trial(self, domain: Domain, best: Incumbent) -> tuple[int, float]:
        estimate = self._step(TRIAL_STEPS, best)[1]
        certified = self._certify(self.stepper.x, domain, best) if estimate > domain.cutoff(best) else 0
        return ceil_shift(certified, self._shift), estimate

    def _iterate(self, domain: Domain, best: Incumbent, effort: Effort) -> tuple[int, float]:
        shift, lower, upper, opening = self._shift, 0.0, math.inf, effort in OPENING
        steps, age, next_plan, last_saddle = 0, 0, 4.0 * BATCH, 0.0
        while True:
            batch = BATCH * (1 + int(steps * BATCH_SHARE) // BATCH)
            primal, saddle = self._step(batch, best, steps)
            steps, age, upper = steps + batch, age + batch, min(upper, primal)
            if opening and steps == SLOW_STEPS and saddle < SLOW * domain.cutoff(best) < upper:
                age = 0 if self._start_from_flow(domain, best, saddle) else age
            certified = self._certify(self.stepper.x, domain, best)
            bound, lower = ceil_shift(self._proved[0], shift), max(lower, certified / 2**shift)
            if effort is Effort.ROOT:
                best.raise_bound(bound, self._proved[1])
            if steps >= next_plan and bound < domain.cutoff(best):
                next_plan = 1.5 * steps
                self._plan(best, 3)
                if opening:
                    best.submit()
            cutoff, guess = domain.cutoff(best), min(upper, saddle)
            under_way = certified > 0 or steps > 6 * BATCH or effort is Effort.FULL
            hopeless = cutoff - 1 - guess > HOPELESS[effort] * abs(guess - certified / 2**shift)
            # Along a long chain of arcs the value climbs slowly, with the bound close behind it all the way.
            rise, last_saddle = (saddle - last_saddle) * steps / batch, saddle
            may_close = opening and upper > cutoff - 1 and steps < MOST_CLIMBING_STEPS
            climbing = may_close and CLIMB * rise > cutoff - guess
            given_up = ((under_way and hopeless) or steps >= MOST_STEPS[effort]) and not climbing
            if given_up and bound < cutoff and effort is Effort.TIGHT:
                lower = max(lower, self._mend(domain, best) / 2**shift)
                bound = ceil_shift(self._proved[0], shift)
            if bound >= cutoff or given_up or self._needs_digits(bound, cutoff):
                return bound, min(upper, max(lower, saddle))
            if age >= min(1000, max(2 * BATCH, 0.36 * steps)):
                self._restart()
                age = 0

    def _start_from_flow(self, domain: Domain, best: Incumbent, value: float) -> bool:
        """Go on from the unopposed flow and its cut, if that flow proves more than the value reached so far.

        A step moves flow by one arc, so from nothing it takes thousands to fill the long routes of a road network.
        """
        problem, stepper, layout = self.problem, self.stepper, self.layout
        graph, kernel, reached = problem.graph, problem.max_flow(warm=False), stepper.x.copy()
        flow = kernel.flows(problem.capacity, domain.side, self.planner.control.flag)[1]
        cancel_cycles(graph.nodes, graph.tail, graph.head, flow)
        stepper.x[layout.position] = flow / layout.scale
        if self._certify(stepper.x, domain, best) <= max(0, value) * 2**self._shift:
            stepper.x[:] = reached
            return False
        stepper.gamma[:], stepper.alpha[layout.cell[2:]] = 0, ~kernel.source_side()[2:]
        self.weight = FIRST_WEIGHT
        self._begin(domain, best.budget, 0, best)
        return True

    def _restart(self) -> None:
        """Move the weight towards the one at which the primal and the dual would travel equally far."""
        moved_primal, moved_dual = self.stepper.restart()
        if min(moved_primal, moved_dual) > 1e-20:
            wanted = math.sqrt(moved_dual / moved_primal)
            self.weight *= min(4, max(0.25, (wanted / self.weight) ** 0.3))
        self.stepper.set_weight(self.weight)

    def _plan(self, best: Incumbent, cuts: int, within: float = WITHIN) -> None:
        alpha = self.stepper.alpha.take(self.layout.cell)
        for threshold in THRESHOLDS[:cuts]:
            self.planner.follow(alpha < threshold, best, within)


def window_of(relaxation: object) -> WindowBound | None:
    """The window bound that a relaxation is, or that it holds."""
    found = getattr(relaxation, "window", relaxation)
    return found if isinstance(found, WindowBound) else None
