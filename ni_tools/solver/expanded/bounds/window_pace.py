"""When the window bound looks at its value, restarts and gives up. None of this can make a bound invalid."""

from __future__ import annotations

import math

from ni_tools.solver.expanded.bounds.restriction import Effort

BATCH = 48
"""The least steps between looks at the bound."""
BATCH_SHARE = 0.15
"""A batch also has this share of the steps taken."""
OPENING = (Effort.ROOT, Effort.FIRST)
MOST_STEPS = {**dict.fromkeys(OPENING, 5000), Effort.FULL: 2000, Effort.TIGHT: 1000, Effort.LAST: 10_000}
HOPELESS = {**dict.fromkeys(OPENING, 8.0), Effort.FULL: 0.5, Effort.TIGHT: 3, Effort.LAST: 100}
"""Stop when the value is below the cutoff by so many times its distance from the bound."""
CLIMB = 8
"""The root goes on while its value would reach the cutoff, at its present pace, in so many times the steps taken."""
MOST_CLIMBING_STEPS = 50_000
SLOW_STEPS = 3 * BATCH
SLOW = 0.15
"""A root that has under this share of the cutoff after SLOW_STEPS may do better from the unopposed flow."""


class Pace:
    """The course of one relaxation. Values are in the problem's units."""

    def __init__(self, effort: Effort) -> None:
        self.effort = effort
        self.is_opening = effort in OPENING
        self.steps = 0
        self.steps_since_restart = 0
        self.lower = 0.0
        """The most that has been certified."""
        self.upper = math.inf
        """The least primal objective."""
        self.saddle = 0.0
        """The saddle function's last value, which is the best guess at the relaxation's."""
        self._rise = 0.0
        self._next_plan = 4.0 * BATCH

    @property
    def batch(self) -> int:
        return BATCH * (1 + int(self.steps * BATCH_SHARE) // BATCH)

    @property
    def estimate(self) -> float:
        return min(self.upper, max(self.lower, self.saddle))

    def record(self, steps: int, primal: float, saddle: float) -> None:
        self.steps += steps
        self.steps_since_restart += steps
        self.upper = min(self.upper, primal)
        self._rise = (saddle - self.saddle) * self.steps / steps
        self.saddle = saddle

    def is_slow_to_start(self, cutoff: int) -> bool:
        return self.is_opening and self.steps == SLOW_STEPS and self.saddle < SLOW * cutoff < self.upper

    def take_turn_to_plan(self) -> bool:
        if self.steps < self._next_plan:
            return False
        self._next_plan = 1.5 * self.steps
        return True

    @property
    def is_due_to_restart(self) -> bool:
        return self.steps_since_restart >= min(1000, max(2 * BATCH, 0.36 * self.steps))

    def gives_up(self, cutoff: int, certified: float) -> bool:
        guess = min(self.upper, self.saddle)
        # Along a long chain of arcs the value climbs slowly, with the bound close behind it all the way.
        may_close = self.is_opening and self.upper > cutoff - 1 and self.steps < MOST_CLIMBING_STEPS
        if may_close and CLIMB * self._rise > cutoff - guess:
            return False
        under_way = certified > 0 or self.steps > 6 * BATCH or self.effort is Effort.FULL
        hopeless = cutoff - 1 - guess > HOPELESS[self.effort] * abs(guess - certified)
        return (under_way and hopeless) or self.steps >= MOST_STEPS[self.effort]
