"""The worst single strikes on a steady network."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ni_tools.graphs.expanded.groups import Plan
from ni_tools.kernels.arrays import Reals

SAFELY_ABOVE = 1 + 1e-12
"""More than the roundings of a float."""


Trial = Callable[[Plan], tuple[int, Reals]]
"""What a plan leaves, and the most that a strike on each target takes in its place."""


def worst_singles(before: int, trial: Trial, is_passed_over: Callable[[int], bool]) -> Iterator[tuple[Plan, int]]:
    """Every flow that is found bounds the loss to each other strike, so few are tried."""
    most_lost = trial(())[1]
    tried: dict[int, int] = {}
    while True:
        candidate = int(most_lost.argmax()) if len(most_lost) else 0
        bound = most_lost.max(initial=0)
        worst = min(tried, key=lambda target: (tried[target], target), default=None)
        if worst is not None and before - tried[worst] + 1 > bound:
            flow = tried.pop(worst)
            if not is_passed_over(worst):
                yield (worst,), flow
        elif bound < 1:
            return
        else:
            most_lost[candidate] = 0
            if not is_passed_over(candidate):
                flow, others_lose = trial((candidate,))
                if flow < before:
                    tried[candidate] = flow
                np.minimum(most_lost, others_lose, out=most_lost)
