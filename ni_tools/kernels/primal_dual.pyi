from typing import Protocol

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ni_tools.kernels.arrays import Amounts, AnyArray, Index, Reals

SHORT_SPAN: int

class _Layout(Protocol):
    """The arrays that the step reads. step/state.h gives their records."""

    @property
    def capacity(self) -> Reals: ...
    @property
    def block(self) -> AnyArray: ...
    @property
    def group(self) -> AnyArray: ...
    @property
    def tier(self) -> AnyArray: ...
    @property
    def run(self) -> AnyArray: ...
    @property
    def first_term(self) -> Index: ...
    @property
    def terms(self) -> Index: ...
    @property
    def group_tau(self) -> AnyArray: ...
    @property
    def slots(self) -> int: ...
    @property
    def longest(self) -> int: ...

def instruction_set() -> str:
    """'avx2', or 'portable' where the processor lacks it or NI_TOOLS_PORTABLE is set."""

def aligned_zeros(length: int, dtype: DTypeLike) -> Reals: ...

class PrimalDual:
    """The iteration on one layout. Write the arrays below, then call `start`."""

    x: Reals
    alpha: Reals
    gamma: Reals
    capacity: Reals
    tau: Reals
    """Each node's step. Zero holds its alpha fixed."""
    cost: NDArray[np.float64]
    """Each group's cost as a share of its resource's budget."""
    least: Amounts
    most: Amounts
    count: NDArray[np.float64]
    throughput: Reals
    worth: NDArray[np.float64]
    """For each resource, its multiplier times its budget."""
    def __init__(self, layout: _Layout, resource: Index, resources: int) -> None: ...
    def start(self, weight: float, still: float) -> None:
        """Begin from x, alpha, gamma and worth. What would move by less than `still` sleeps."""
    def run(self, steps: int, margin: float) -> tuple[float, float]:
        """Step, and return the primal objective and the saddle function. step/iterate.h explains the margin."""
    def restart(self) -> tuple[float, float]:
        """Anchor at the present point. Returns the squared primal and dual distances from the last."""
    def set_weight(self, weight: float) -> None: ...
    def summarise(self) -> None:
        """Fill `count` and `throughput`."""
