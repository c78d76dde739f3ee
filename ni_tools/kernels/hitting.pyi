from collections.abc import Callable, Collection

from ni_tools.kernels.arrays import Amounts, Sides

class HittingSets:
    work: int
    """How many more looks at a set the search may take."""
    def __init__(self, cost: Amounts, stop: Sides) -> None: ...
    def add(self, items: Collection[int]) -> None: ...
    def search(self, budget: int, accept: Callable[[list[int]], bool]) -> bool:
        """Was some choice accepted, or the work spent? `accept` is offered those that hit every set.

        To refuse a choice it adds a set that the choice misses. If it adds none, every larger choice is refused too.
        """
