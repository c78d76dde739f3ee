"""The array types that the kernels take."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Index = NDArray[np.int32]
Amounts = NDArray[np.int64]
Mask = NDArray[np.bool_]
Sides = NDArray[np.int8]
Reals = NDArray[np.floating[Any]]
AnyArray = NDArray[Any]

FREE = 0
SOURCE_SIDE = 1
SINK_SIDE = 2
MOST_TOTAL = 2**61
"""Capacities may sum to this, so that no excess, flow or price overflows 64 bits."""


def as_index(values: Any) -> Index:
    return np.ascontiguousarray(values, dtype=np.int32)


def ranges(lengths: AnyArray) -> tuple[AnyArray, AnyArray]:
    """For runs of these lengths laid end to end: each item's run, and its position in the run."""
    run = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
    starts = as_index(np.cumsum(lengths) - lengths)
    return run, np.arange(len(run), dtype=np.int32) - np.repeat(starts, lengths)
