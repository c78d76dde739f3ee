from ni_tools.kernels.arrays import Index

def search(nodes: int, tail: Index, head: Index, starts: Index) -> Index:
    """For each node, the fewest arcs that lead to it from a start, or -1. O(n + m)."""
