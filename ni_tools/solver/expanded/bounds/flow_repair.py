"""Repairs the flow that the relaxation proposes. It is never quite balanced, and each shortfall comes off the bound.

Most copies could carry more without making a strike worth its price. One maximum flow in that room balances it.
"""

from __future__ import annotations

import numpy as np

from ni_tools.graphs.expanded.problem import Problem
from ni_tools.kernels.arrays import Amounts, Reals, Sides
from ni_tools.solver.expanded.bounds.restriction import Domain


class FlowRepair:
    def __init__(self, problem: Problem, shift: int) -> None:
        """Flows are worked out to `shift` binary places."""
        self._problem = problem
        self._scale = 2**shift
        self._kernel = problem.max_flow()
        self._capacity = problem.capacity << shift
        group, self._starts = problem.groups.starts(np.ones(len(problem.groups), bool))
        self._first_start = np.flatnonzero(np.diff(group, prepend=-1))

    def _whole(self, amounts: Reals) -> Amounts:
        return np.asarray(np.minimum(np.minimum(amounts * self._scale, 2.0**61).astype(np.int64), self._capacity))

    def balanced(self, flow: Reals, price: Reals, domain: Domain, stop: Sides) -> Reals:
        """`flow` is on each copy and `price` is for a strike on each group, in the problem's units."""
        groups = self._problem.groups
        heaviest = np.maximum.reduceat(groups.held(flow, self._starts), self._first_start)
        room = np.maximum(0, price - heaviest) / np.maximum(1, groups.share)
        room[domain.least > 0] = 0
        room[domain.most == 0] = np.inf
        capacity = self._whole(flow + np.append(room, np.inf)[groups.group])
        self._kernel.load(capacity, self._whole(flow))
        self._kernel.solve(capacity, domain.side, stop)
        return np.asarray(self._kernel.carried() / self._scale)
