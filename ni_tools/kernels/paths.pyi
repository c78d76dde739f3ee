from ni_tools.kernels.arrays import Amounts, Index, Reals, Sides

def search(nodes: int, tail: Index, head: Index, starts: Index) -> Index:
    """For each node, the fewest arcs that lead to it from a start, or -1. O(n + m)."""

def quickest(nodes: int, tail: Index, head: Index, time: Reals, starts: Index, no_sooner: Reals | None = None) -> Reals:
    """Return for each node the least time from a start, or infinity. This is Dijkstra's method, in O(m log n).

    `no_sooner` has for each arc a time before which nothing reaches its end by it.
    """

def pieces(nodes: int, tail: Index, head: Index) -> Index:
    """For each node, the least node that arcs join it to, whatever their direction."""

def cancel_cycles(nodes: int, tail: Index, head: Index, flow: Amounts) -> None:
    """Lower the flow until none goes round a cycle. Every node keeps its balance. O(nm)."""

def quickest_flow(
    nodes: int, tail: Index, head: Index, time: Amounts, capacity: Amounts, longest: int, work: int, stop: Sides
) -> Amounts:
    """A flow from node 0 to node 1 with the least total time, on the routes that take less than `longest`.

    With no such limit it is a maximum flow, unless it has looked at `work` nodes by then, or `stop` is raised.
    """
