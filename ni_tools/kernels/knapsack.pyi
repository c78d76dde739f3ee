from ni_tools.kernels.arrays import Amounts

def chosen(gain: Amounts, cost: Amounts, budget: int) -> list[int]:
    """The items to take. Each costs something, and the gains may sum to 2**62."""
