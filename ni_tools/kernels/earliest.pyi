from ni_tools.kernels.arrays import Amounts, Index

def arrival_curve(nodes: int, tail: Index, head: Index, capacity: Amounts, period: Index, periods: int) -> Amounts:
    """Return for each period the maximum flow from node 0 to node 1, where only the arcs that are due by then count.

    `period` says when each arc into node 1 is due, and is not read for the others. The capacities may sum to 2**62.
    """
