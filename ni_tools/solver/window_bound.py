"""The relaxation of a dynamic problem: floating-point steps propose a flow, and integers certify it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ni_tools.expansion.problem import Problem
from ni_tools.kernels.arrays import SINK_SIDE, Index, Reals
from ni_tools.kernels.maxflow import Stopped
from ni_tools.solver.incumbent import Incumbent
from ni_tools.solver.layout import Layout, P
from ni_tools.solver.plans import Planner
from ni_tools.solver.restriction import CANDIDATES, Domain, Effort, Relaxed, best_branches, ceil_shift

BATCH = int(P("BATCH", 48))
"""Steps between looks at the bound."""
THRESHOLDS = (0.5, 0.25, 0.75, 0.1, 0.9)
TRACE = P("TRACE", 0)


class Point(NamedTuple):
    x: Reals
    alpha: Reals
    struck: Index
    gamma: Reals
    worth: float
    weight: float


class WindowBound:
    def __init__(self, problem: Problem, layout: Layout, planner: Planner) -> None:
        self.problem, self.layout, self.planner = problem, layout, planner
        self.stepper = layout.stepper()
        self.weight = P("W0", 0.6)
        self._last_root: Point | None = None

    def solve(self, domain: Domain, state: Point | None, best: Incumbent, effort: Effort) -> Relaxed:
        stepper, scale = self.stepper, self.layout.scale
        self._start(domain, state or self._last_root, best)
        work = stepper.work
        bound, estimate = self._trial(domain, best) if effort is Effort.TRIAL else self._iterate(domain, best, effort is Effort.ROOT)
        best.count("blocks", stepper.work - work)
        if bound >= best.cutoff and effort is not Effort.ROOT:
            return Relaxed(bound, max(bound, estimate))
        struck = np.flatnonzero(stepper.gamma > 0).astype(np.int32)
        point = Point(stepper.x.copy(), stepper.alpha.copy(), struck, stepper.gamma[struck], stepper.worth, self.weight)
        size = point.x.nbytes + point.alpha.nbytes
        if effort is Effort.TRIAL:
            if estimate < best.cutoff:
                self._plan(best, THRESHOLDS[:int(P("TTH", 1))], P("TWITHIN", 1.005))
            return Relaxed(bound, estimate, [], point, size, rough=True)
        if effort is Effort.ROOT:
            self._last_root = point
        self._plan(best, THRESHOLDS if effort is Effort.ROOT else THRESHOLDS[:int(P("NTH", 3))], P("WITHIN", 1.02))
        stepper.summarise()
        cell = self.layout.cell
        price = stepper.cost * max(stepper.worth, 1e-9) * scale
        branches = best_branches(True, stepper.count, price, CANDIDATES)
        branches += best_branches(False, stepper.alpha.take(cell), stepper.throughput.take(cell) * (scale * P("NODEW", 1)), int(P("NCAND", 1)))
        return Relaxed(bound, estimate, branches, point, size)

    def _trial(self, domain: Domain, best: Incumbent) -> tuple[int, float]:
        if self.planner.control.stopped:
            raise Stopped
        steps = int(P("TRIAL", 48))
        estimate = self.stepper.run(steps)[1] * self.layout.scale
        best.count("steps", steps)
        return ceil_shift(self._certify(domain, best), self.problem.shift) if estimate > best.cutoff else 0, estimate

    def _start(self, domain: Domain, point: Point | None, best: Incumbent) -> None:
        stepper, layout = self.stepper, self.layout
        stepper.gamma[:] = 0
        if point:
            stepper.x[:], stepper.alpha[:], stepper.gamma[point.struck] = point.x, point.alpha, point.gamma
            self.weight = point.weight
        else:
            stepper.x[:], stepper.alpha[:] = 0, layout.alpha
            stepper.alpha[layout.cell[2:]] = P("A0", 0.5)
        fixed = np.flatnonzero(domain.side)
        stepper.tau[:] = layout.tau
        stepper.tau[layout.cell[fixed]] = 0
        stepper.alpha[layout.cell[fixed]] = domain.side[fixed] == SINK_SIDE
        stepper.least[:], stepper.most[:] = domain.least, domain.most
        stepper.cost[:] = self.problem.cost / max(1, best.budget)
        stepper.start(self.weight, point.worth if point else 0, P("STILL", 1e-5))

    def _certify(self, domain: Domain, best: Incumbent) -> int:
        stepper, layout = self.stepper, self.layout
        hint = P("HINT", 0.9) * stepper.worth * layout.scale * domain.spare / max(1, best.budget)
        return self.planner.windows.certify(
            stepper.x, layout.position, layout.scale, self.problem.shift, *domain, hint
        )

    def _iterate(self, domain: Domain, best: Incumbent, root: bool) -> tuple[int, float]:
        stepper, scale, shift = self.stepper, self.layout.scale, self.problem.shift
        bound, lower, upper = 0, 0.0, math.inf
        steps = age = 0
        first_residual = previous = math.inf
        next_plan = 4 * BATCH
        while True:
            if self.planner.control.stopped:
                raise Stopped
            if age == 0:
                first_residual = stepper.run(1)[2] if P("ADAPT", 0) else 0
            primal, saddle, residual = stepper.run(BATCH)
            steps, age = steps + BATCH, age + BATCH
            certified = self._certify(domain, best)
            bound, lower = max(bound, ceil_shift(certified, shift)), max(lower, certified / 2**shift)
            upper = min(upper, primal * scale)
            if TRACE:
                print(steps, f"lb {certified / 2**shift:.2f} ub {primal*scale:.2f} saddle {saddle*scale:.2f} res {residual**.5:.4f} w {self.weight:.3f} inc {best.flow}", stepper.awake)
            if root:
                best.raise_bound(bound)
            if steps >= next_plan and bound < best.cutoff:
                next_plan = 1.5 * steps
                self._plan(best, THRESHOLDS[:3], P("WITHIN", 1.02))
            if bound >= best.cutoff:
                break
            guess = min(upper, saddle * scale)
            if (certified > 0 or steps > 6 * BATCH) and best.cutoff - 1 - guess > P("RLEAVE" if root else "LEAVE", 8 if root else 0.5) * abs(guess - certified / 2**shift) or steps >= P("RMAX" if root else "NMAX", 5000 if root else 2000):
                break
            if P("ADAPT", 0):
                restart = residual < 0.04 * first_residual or (previous < residual < 0.64 * first_residual) or age >= P("ART", 0.36) * steps
            else:
                restart = age >= min(P("EMAX", 1000), max(P("EMIN", 96), P("ART", 0.36) * steps))
            previous = residual
            if restart:
                moved_primal, moved_dual = stepper.restart()
                if min(moved_primal, moved_dual) > 1e-20:
                    wanted = P("WF", 1) * math.sqrt(moved_dual / moved_primal)
                    self.weight *= min(4, max(0.25, (wanted / self.weight) ** P("WS", 0.3)))
                stepper.tune(self.weight, P("STILL", 1e-5))
                age = 0
        best.count("steps", steps)
        return bound, min(upper, max(lower, saddle * scale))

    def _plan(self, best: Incumbent, thresholds: tuple[float, ...], within: float) -> None:
        alpha = self.stepper.alpha.take(self.layout.cell)
        for threshold in thresholds:
            self.planner.follow(alpha < threshold, best, within)
