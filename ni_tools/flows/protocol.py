"""What is said of one plan, whichever algorithm answers."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

Taken = dict[tuple[int, str], Fraction]
"""What a flow takes of each zone's supply or demand, by the number of a scenario and the zone's name."""
Arrivals = Callable[[int], Fraction]
"""It gives the most that can have arrived by a horizon, with each strike in its own period. Ctrl-C raises Stopped."""
