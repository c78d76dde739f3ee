"""Every limit of size or nesting, and what the machine allows. docs/formats.md lists them for users."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

INPUT_BYTES = 2**31
NODES = 50_000_000
ARCS = 20_000_000
COPIES = 50_000_000
HORIZON = 100_000
PERIODS = 10**18
SECONDS = 10**12
NESTING = 100
DECIMAL_PLACES = 400
TABLE_CELLS = 400_000_000
SHEET_CELLS = 50_000_000
ARCHIVE_MEMBERS = 10_000
SCENARIOS = 100_000
PROJECTS = 1_000_000
RESOURCES = 100
PROOF_LEAVES = 10_000_000
UNPACKED_FREELY, UNPACKED_TIMES = 2**22, 200
"""A gzipped proof may unpack to so many bytes, or to so many times its size."""
THREADS = 256
REPEATED_ENTRIES = 200_000
"""The most strikes and entries of cuts that a stopped frontier repeats, for budgets that it did not reach."""
FRONTIER_POINTS = 10_000
SHARED_CHOICES = 20_000
"""For ni-exits: sets of strikes that each close several arcs, other than the two ways of a road."""
BATCH_SOLVES = 1_000_000
OPEN_NODE_BYTES = 512 * 2**20
CGROUPS = "/sys/fs/cgroup"
OWN_CGROUPS = "/proc/self/cgroup"


def _words(path: str) -> list[str]:
    with suppress(OSError, ValueError), open(path) as stream:
        return stream.read().split()
    return []


def _cgroups(controller: str) -> Iterator[str]:
    """The folders of this process's control groups, of either version, and of all above them."""
    for line in _words(OWN_CGROUPS):
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            parts = path.rstrip("/").split("/")
            for depth in range(len(parts)):
                yield "/".join([CGROUPS, controllers and controller, *parts[1 : depth + 1]])


@cache
def _cgroup_memory() -> list[int]:
    files = (f"{folder}/{name}" for folder in _cgroups("memory") for name in ("memory.max", "memory.limit_in_bytes"))
    return [int(word) for path in files for word in _words(path) if word.isdigit()]


def memory() -> int:
    """The bytes that this process could hope to use."""
    import resource

    allowed = resource.getrlimit(resource.RLIMIT_AS)[0]
    most = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"), *_cgroup_memory()]
    return min(most if allowed == resource.RLIM_INFINITY else [*most, allowed])


def cores() -> int:
    """The processors that this process may run on, and keep busy within its container's quota."""
    most = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for folder in _cgroups("cpu"):
        share = [word for name in ("max", "cfs_quota_us", "cfs_period_us") for word in _words(f"{folder}/cpu.{name}")]
        if len(share) == 2 and all(word.isdigit() and int(word) for word in share):
            most = min(most, -(-int(share[0]) // int(share[1])))
    return most
