"""Every limit of size or nesting. docs/formats.md lists them for users."""

from __future__ import annotations

import os
import resource

INPUT_BYTES = 2**31
NODES = 50_000_000
ARCS = 20_000_000
COPIES = 50_000_000
HORIZON = 100_000
PERIODS = 10**18
NESTING = 100
DECIMAL_PLACES = 400
THREADS = 256
FRONTIER_POINTS = 10_000
BATCH_SOLVES = 1_000_000
OPEN_NODE_BYTES = 512 * 2**20


def memory() -> int:
    """The bytes that this process could hope to use."""
    most = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    allowed = resource.getrlimit(resource.RLIMIT_AS)[0]
    return most if allowed == resource.RLIM_INFINITY else min(most, allowed)


def cores() -> int:
    """The processors that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
