from ni_tools.kernels.arrays import Amounts, Index, Reals, Sides

def search(nodes: int, tail: Index, head: Index, starts: Index) -> Index:
    """For each node, the fewest arcs that lead to it from a start, or -1. O(n + m)."""

def quickest(nodes: int, tail: Index, head: Index, time: Reals, starts: Index) -> Reals:
    """For each node, the least time from a start, or infinity. Dijkstra's method, O(m log n)."""

def pieces(nodes: int, tail: Index, head: Index) -> Index:
    """For each node, the least node that arcs join it to, whatever their direction."""

def cancel_cycles(nodes: int, tail: Index, head: Index, flow: Amounts) -> None:
    """Lower the flow until none goes round a cycle. Every node keeps its balance. O(nm)."""

def quickest_flow(
    nodes: int, tail: Index, head: Index, time: Reals, capacity: Reals, longest: float, work: int, stop: Sides
) -> Reals:
    """A steady flow from node 0 to node 1 along the quickest routes, up to those that take `longest`.

    It stops early once it has looked at about `work` nodes, or `stop[0]` is set.
        The arrays are doubles, and capacities are finite.
    """
