from ni_tools.kernels.arrays import Amounts, Index, Mask

def least_cuts(tail: Index, head: Index, cost: Amounts, is_sink: Mask, order: Index, ceiling: int) -> Amounts:
    """For each node in the order, the least cost of arcs without which it reaches no sink, or else the ceiling.

    Any other node gets 0. No cost may pass the ceiling, nor that 2**61. It is quick if nearer nodes come first.
    """
