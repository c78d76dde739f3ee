"""The thresholds of size by which we choose an algorithm. None of them may change what an answer means.

Each group names the part of benchmarks/ whose rows need it. The step sizes of a single algorithm stay in its module.
Tests pass in another policy, to send a small network down the path of a large one:

>>> with following(Policy(engines=Engines(least_copies=0))):
...     policy().engines.least_copies
0
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Engines(NamedTuple):
    """Which engine takes a steady network."""

    least_copies: int = 30_000
    least_periods: int = 200
    """With fewer copies, and fewer periods too, the expanded network is as quick (`exact` against `steady`)."""
    few_zones: int = 6
    least_periods_for_many_zones: int = 500
    """With more zones, each static flow is a search of its own, which pays only over a long horizon (`clearing`)."""
    most_zones: int = 24
    """Up to so many zones, a search decides each one's side of the cut. With more, a network has homes (`homes`)."""
    arcs_of_a_city: int = 10_000
    """From so many on, light streets are bounded by their loads. That slows a smaller town (`homes`, `fires`)."""


class Handover(NamedTuple):
    """How many arcs a steady search may scan below its root, before the expanded search takes over."""

    least_scans: int = 1_500_000
    scans_per_copy_and_period: float = 0.1
    """A search by static flows gets so many, which is a small share of what the expanded one would take (`speed`)."""
    narrow_gap: float = 0.01
    most_nearness: float = 100
    """Under that gap it gets more, up to so many times (`steady`)."""
    wide_gap: float = 0.05
    """From this gap on it does not get the least, and its plan is no guide to the expanded search (`speed`)."""
    least_scans_with_homes: int = 20_000_000
    scans_per_copy_with_homes: int = 100
    scans_per_copy_with_few_strikes: int = 1500
    few_strikes: int = 3
    """A search by regions gets so many, and more if the budget buys no more than these few strikes (`homes`)."""
    long_closure: float = 0.35
    """Against a few that last this share of the time, it is never handed over (`homes`, with closures of an hour)."""
    many_copies: int = 300_000
    ample_slack: float = 0.05
    """Otherwise it is handed over at once in a graph that large, if this share need not get out (`fires`)."""
    copies_per_second: int = 500_000
    """About so many are made and given their first flow. No limit can stop that, so there must be time for it."""


class Subnetworks(NamedTuple):
    """When the expanded search keeps to the few links that flow uses (`speed`, at budget 10)."""

    least_copies: int = 30_000
    """A smaller graph is solved whole."""
    first_share: float = 0.2
    """A subnetwork does not pay if it starts, merged, with a greater share of the copies."""
    last_share: float = 0.7
    """Nor does it once it has grown past this share."""


class ExpandedSearch(NamedTuple):
    """Which tools the expanded search uses."""

    tiny_copies: int = 150
    """With so few, enumeration takes turns with the search (`race`)."""
    small_copies: int = 500
    """With fewer, it is cheap to prove a decimal flow more closely than is promised (`answers`)."""
    core_copies: int = 5000
    """From so many on, a static problem's multiplier is sought in its core (`field`)."""
    race_copies: int = 20_000
    race_gap: float = 0.02
    """On a graph this small with a gap this wide, HiGHS's cutting planes may win, so it gets a thread (`race`)."""
    mixed_copies: int = 100_000
    """From so many on, a flow that needs 64-bit floats starts in 32, which are twice as quick (`scale`)."""


class Policy(NamedTuple):
    """All the thresholds."""

    engines: Engines = Engines()
    handover: Handover = Handover()
    subnetworks: Subnetworks = Subnetworks()
    search: ExpandedSearch = ExpandedSearch()
    repeated_map_copies: int = 300_000
    """From so many copies on, a map shows one static flow that is sent again and again, where it can (`pipeline`)."""
    checked_copies: int = 200_000
    """With more copies, the checker does without the expansion where it can (`steady`, `fires`)."""


_IN_FORCE = ContextVar("policy", default=Policy())  # noqa: B039


def policy() -> Policy:
    """Return the policy that is in force."""
    return _IN_FORCE.get()


@contextmanager
def following(chosen: Policy) -> Iterator[None]:
    """Put this policy in force for all that is asked within the block."""
    token = _IN_FORCE.set(chosen)
    try:
        yield
    finally:
        _IN_FORCE.reset(token)
