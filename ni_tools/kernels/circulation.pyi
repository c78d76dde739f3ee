from ni_tools.kernels.arrays import Amounts, Index, Sides

class Circulation:
    """A circulation of least cost, in exact integers. Each solve starts from the last one's flow and potentials.

    The capacities may sum to 2**61, and a length may be up to 2**31 either way.
    """

    scans: int
    """How many arcs it has looked at in all: a measure of work that is the same on every machine."""

    def __init__(self, nodes: int, tail: Index, head: Index, potential: Amounts) -> None:
        """Any potentials will do to start from. Distances along the arcs are good ones."""

    def solve(self, capacity: Amounts, length: Amounts, stop: Sides | None = None) -> int:
        """The least sum of length times flow. Raises Stopped, and can then be solved again."""

    def flow(self) -> Amounts:
        """On each arc."""

    def potentials(self) -> Amounts:
        """They prove the last solve optimal, and are 0 at node 0."""

    def extreme_potentials(self, lowest: bool) -> Amounts:
        """The highest or the lowest that do so, whatever the solves before. 2**40, or minus that, stands for no end."""
