from ni_tools.kernels.arrays import Amounts, Index, Mask, Sides

class Stopped(Exception): ...

class MaxFlow:
    def __init__(self, nodes: int, tail: Index, head: Index, start: MaxFlow | None = None) -> None:
        """A graph with no flow, or with the flow of `start`, which was made from the same arrays."""
    def solve(self, capacity: Amounts, side: Sides, stop: Sides | None = None) -> int:
        """The maximum flow from the SOURCE_SIDE nodes to the SINK_SIDE nodes, starting from the last.

        O(n² √m). Raises Stopped soon after `stop[0]` is set.
        """
    def flows(self, capacity: Amounts, side: Sides, stop: Sides | None = None) -> tuple[int, Amounts]:
        """The maximum flow, and a balanced flow on each arc that carries it. A cold solve."""
    def load(self, capacity: Amounts, flow: Amounts) -> None:
        """Let the next solve start from this flow, held to the capacities. It need not be balanced."""
    def carried(self) -> Amounts:
        """What the last solve left on each arc. It is not balanced, but its arcs alone would give the same value."""
    def source_side(self, largest: bool = False) -> Mask:
        """The smallest or the largest source side among the last solve's minimum cuts."""
