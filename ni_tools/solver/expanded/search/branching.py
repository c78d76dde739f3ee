"""Which choice to split on: the one whose past splits raised the bound most (pseudo-costs)."""

from __future__ import annotations

from ni_tools.solver.expanded.bounds.restriction import Branch

FIRST_CANDIDATES = 4
NODES_PER_CANDIDATE = 16


class PseudoCosts:
    def __init__(self) -> None:
        self._gains: dict[tuple[bool, int, bool], tuple[float, int]] = {}

    def record(self, branch: Branch, up: bool, gain: float) -> None:
        key = branch.on_group, branch.item, up
        total, count = self._gains.get(key, (0.0, 0))
        self._gains[key] = total + max(0.0, gain) / _distance(branch, up), count + 1

    def expected(self, branch: Branch) -> float | None:
        """The merit that the branch is likely to have, or None if it was never tried."""
        gains = []
        for up in (False, True):
            if (seen := self._gains.get((branch.on_group, branch.item, up))) is None:
                return None
            gains.append(seen[0] / seen[1] * _distance(branch, up))
        return merit(*gains)

    def shortlist(self, branches: list[Branch], nodes: int) -> list[Branch]:
        """The branches whose children are worth solving: those never tried, and the best of the rest.

        Trials pay only in a large tree, so more are considered as it grows.
        """
        if not any(branch.on_group for branch in branches):
            return branches[:1]
        branches = [b for b in branches if b.on_group][: FIRST_CANDIDATES + nodes // NODES_PER_CANDIDATE]
        known = [(expected, b) for b in branches if (expected := self.expected(b)) is not None]
        untried = [b for b in branches if self.expected(b) is None]
        return [b for _, b in sorted(known, reverse=True)[:1]] + untried


def merit(down: float, up: float) -> float:
    floor = 1e-3 * max(down, up, 1e-9)
    return max(down, floor) * max(up, floor)


def _distance(branch: Branch, up: bool) -> float:
    return 1 - branch.value % 1 if up else branch.value % 1
