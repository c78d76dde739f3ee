"""What follows from the sides that a leaf holds: "Zones" in docs/proofs.md. It is used only where there are zones."""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd

import numpy as np

from ni_tools.verification.augment import steps_from
from ni_tools.verification.plain_model import Array
from ni_tools.verification.proofs.slices import FREE, SINK, SOURCE
from ni_tools.verification.proofs.threads import Threads


def _reached(starts: Array, tail: Array, head: Array) -> Array:
    """`starts` marks vertices. One more vertex is added, which leads to each of those."""
    extra = len(starts)
    tail = np.append(tail, np.full(starts.sum(), extra))
    head = np.append(head, np.flatnonzero(starts))
    first = np.append(0, np.cumsum(np.bincount(tail, minlength=extra + 1))).astype(np.int32)
    heads = head[np.argsort(tail, kind="stable")].astype(np.int32)
    return steps_from(extra, first, heads, np.ones(len(heads), np.uint8))[:extra] >= 0


def implied_sides(threads: Threads, never_down: Array, side: Array) -> Array | None:
    """No minimum cut crosses a thread that has no limit and is never down. None if these sides would need one to."""
    unlimited = np.array([value is None for value in threads.values], bool)[threads.level] & never_down
    tail = threads.tail[unlimited]
    head = threads.head[unlimited]
    with_sources = _reached(side == SOURCE, tail, head)
    with_sinks = _reached(side == SINK, head, tail)
    if (with_sources & with_sinks).any():
        return None
    return np.asarray(SOURCE * with_sources + SINK * with_sinks)


def rounded_to_a_cut(
    bound: int, threads: Threads, capacities: Sequence[int | None], never_down: Array, side: Array
) -> int:
    """The least value from the bound on that a cut with these sides could have."""
    known = never_down & (side[threads.tail] != FREE) & (side[threads.head] != FREE)
    crossing = known & (side[threads.tail] == SOURCE) & (side[threads.head] == SINK)
    certain = sum(capacities[level] or 0 for level in threads.level[crossing].tolist())
    grain = gcd(*(capacities[level] or 0 for level in np.unique(threads.level[~known]).tolist()))
    return bound + (certain - bound) % grain if grain else max(bound, certain)
