from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]

class WaitingPaths:
    """It sends the stocks on to vertex 0, and changes the last three arrays that it is given as it does."""

    def __init__(
        self, tail: Array, head: Array, length: Array, kind: Array, flow: Array, used_until: Array, stock: Array
    ) -> None:
        """`flow` is by edge and period, and is 0 from an edge's `used_until` on.

        `stock` has what waits at each vertex after each period. What is still there after the last has not arrived.
        """

    def drift(self, capacity: Array, closes: Array, too_late: Array, edges: Array) -> None:
        """Move what waits along each of these edges in turn, as early as it can go, unless the edge shuts for good.

        So the trickles of many homes gather in a few queues, from which `send` needs few paths.
        """

    def send(self, capacity: Array, closes: Array, too_late: Array, rank: Array, starts: Array, least: int) -> Array:
        """Send from these vertices along all paths that have room for `least`, and try those of low rank first.

        `capacity` has a row by period for each kind of edge. Flow enters an edge only before it `closes`, and a
        vertex only before it is `too_late`. Return for each vertex the period from which it is reached in vain.
        """
