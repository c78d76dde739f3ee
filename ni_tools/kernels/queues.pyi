from ni_tools.kernels.arrays import Amounts, AnyArray, Index, Mask, Sides

class Queues:
    """A maximum flow over time to node 0, where flow may wait at any node. Each solve starts from the last one's.

    All the stocks may sum to 2**61.
    """

    scans: int
    """How many arcs it has looked at in all: a measure of work that is the same on every machine."""
    flow: Amounts
    """By arc and period. Some of it may end at a node on the way. It is only to be read."""

    def __init__(
        self, tail: Index, head: Index, is_total: Mask, opens: Index, stock: Amounts, by_nearness: Index, coarsest: int
    ) -> None:
        """`stock` has what is ready at each node by each period, and is the kernel's from now on.

        `opens` has the first period in which each arc is open.
        An arc that `is_total` leads to node 0, and its capacity is for all the time. Searches go by the order
        of the nodes, of which the nearest to node 0 should come first. The first paths carry at least `coarsest`.
        """

    def solve(self, capacity: Amounts, length: Amounts, shuts: Amounts, last: Index, stop: Sides | None = None) -> int:
        """Return what arrives. Flow enters an arc before it shuts, and one to node 0 before minus its length.

        It raises Stopped if `stop` is set.
        `last` has each node's last period from which node 0 can be reached in time, or -1.
        """

    def hold_back(self, first_shelter: int = ...) -> None:
        """Keep every arrival, but let flow wait at home as long as it can. What cannot arrive then stays there.

        The nodes from `first_shelter` on are where flow is meant to wait, so what enters them is not put off.
        """

    def saved(self) -> tuple[AnyArray, ...]:
        """The last solve's flow, packed."""

    def restore(self, saved: tuple[AnyArray, ...]) -> None:
        """The next solve starts from that flow."""

    def joins(self) -> Amounts:
        """For each node, the period from which it is on the source side of the last solve's nearest minimum cut."""

    def used(self) -> Index:
        """The arcs that have ever carried flow."""
