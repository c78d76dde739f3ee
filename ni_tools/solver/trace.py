"""The course of one search: a row for each gain, in the flows that the user counts."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Callable
from fractions import Fraction

from ni_tools.model.numbers import nearest
from ni_tools.model.results import Gain
from ni_tools.solver.control import Control
from ni_tools.solver.incumbent import Incumbent


class Trace:
    def __init__(self, control: Control, unopposed: Fraction) -> None:
        self.gains: list[Gain] = []
        self._control = control
        self._flow = unopposed
        self._bound = Fraction()
        self._work: list[Counter[str]] = []
        self._lock = threading.Lock()
        self._add_row()

    def watch(self, best: Incumbent, unit: Fraction, has_true_flows: bool) -> Callable[[], None]:
        """What that search calls at each gain. On a part of a network, or with rounding, only its bounds are true."""
        self._work.append(best.work)
        return lambda: self.record(best.flow * unit if has_true_flows else None, best.bound * unit)

    def record(self, flow: Fraction | None, bound: Fraction = Fraction()) -> None:
        with self._lock:
            before = self._flow, self._bound
            self._flow = self._flow if flow is None else min(self._flow, flow)
            self._bound = max(self._bound, bound)
            if (self._flow, self._bound) != before:
                self._add_row()

    def _add_row(self) -> None:
        seconds = round(self._control.seconds, 4)
        nodes = sum(work["nodes"] for work in self._work)
        self.gains.append(Gain(seconds, nearest(self._flow), nearest(self._bound, round_down=True), nodes))
