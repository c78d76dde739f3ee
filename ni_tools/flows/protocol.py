"""What can be asked about one plan, whichever algorithm answers."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple, Protocol

Taken = dict[tuple[int, str], Fraction]
"""What a flow takes of each zone's supply or demand, by the number of a scenario and the zone's name."""
Leaving = Mapping[str, Fraction]
"""What each zone is to send. One that is missing sends nothing."""


class Shortfall(NamedTuple):
    """How far the zones have come by some horizon, where none may send more than it is to."""

    sent: Fraction
    """The most that they can have sent together."""
    zones: set[str]
    """Those that have some still to come, in some flow that carries so much."""


class Arrivals(Protocol):
    """What arrives under one plan, with each strike in just the period that it gives. Ctrl-C raises Stopped."""

    def by(self, horizon: int) -> Fraction:
        """Return the most that can have arrived by this horizon."""

    def shortfall(self, horizon: int) -> Shortfall:
        """Return how far the zones have come by this horizon. All sources have supplies."""
