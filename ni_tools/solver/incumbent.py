"""The best plan and the best bound so far, for one set of budgets. Threads share it."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction

from ni_tools.graphs.expanded.groups import Plan
from ni_tools.graphs.expanded.problem import NOTHING_IMMUNE
from ni_tools.graphs.funds import Funds
from ni_tools.kernels.arrays import Index
from ni_tools.solver.proof import Certify, Section

MOST_SHIFT = 30


class Incumbent:
    """Amounts are in the problem's units.

    `gap` is how far above a bound, as a share of it, a plan is good enough. With a `goal`, the only
    question is whether some plan leaves at most that. A plan that leaves `enough` ends the search too,
    and so does one that the `judge` finds fault with.
    """

    def __init__(
        self,
        funds: Funds,
        flow: int,
        gap: Fraction = Fraction(),
        goal: int | None = None,
        enough: int = -1,
        judge: Callable[[Plan], bool] | None = None,
        immune: Index = NOTHING_IMMUNE,
    ) -> None:
        self.funds = funds
        self.immune = immune
        """The groups that cannot be struck in this search."""
        self.gap = gap
        self.goal = goal
        self.enough = enough if goal is None else goal
        self.plan: Plan = ()
        self.flow = flow
        """The plan leaves at most this."""
        self.bound = 0
        self.work: Counter[str] = Counter()
        self.section: Section | None = None
        """Where the proof of the bound goes, if one is wanted."""
        self.multipliers: Sequence[Fraction] = ()
        """For each resource, that of the best relaxation of the whole search, per unit of cost."""
        self.on_gain: Callable[[], None] = lambda: None
        self._relaxed = -1
        self._judge = judge
        self._judged = flow
        self._lock = threading.Lock()

    @property
    def cutoff(self) -> int:
        """A part of the search whose bound reaches this holds nothing of interest."""
        if self.flow <= self.enough:
            return 0
        if self.goal is not None:
            return self.goal + 1
        return -(-self.flow * self.gap.denominator // (self.gap.denominator + self.gap.numerator))

    @property
    def settled(self) -> bool:
        return self.bound >= self.cutoff

    def offer(self, plan: Plan, flow: int) -> bool:
        with self._lock:
            better = flow < self.flow
            if better:
                self.plan = plan
                self.flow = flow
                self.on_gain()
            return better

    def submit(self) -> None:
        """Show the judge the best plan, if it is new. That is slow, so it is done between stages of the search."""
        if self._judge and self.flow < self._judged and not self.settled:
            self._judged = self.flow
            if not self._judge(self.plan):
                self.enough = self.flow

    def raise_bound(self, bound: int, certify: Certify | None = None) -> None:
        """A bound without a certificate must already have its leaves in the section."""
        with self._lock:
            if certify and self.section:
                self.section.hold(bound, certify)
            self.bound = max(self.bound, min(bound, self.flow))
            self.on_gain()

    def note_root(self, value: int, shift: int, worth: Sequence[int]) -> None:
        """A relaxation of the whole search has this value at this worth of the funds. Both carry binary places."""
        value <<= MOST_SHIFT - shift
        if value > self._relaxed:
            self._relaxed = value
            self.multipliers = [multiplier / 2**shift for multiplier in self.funds.per_unit(worth)]

    def count(self, what: str, amount: int = 1) -> None:
        with self._lock:
            self.work[what] += amount
