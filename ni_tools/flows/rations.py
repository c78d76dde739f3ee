"""Maximum flows in which each zone may send no more than its ration."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Set
from fractions import Fraction
from math import floor

from ni_tools.flows.protocol import Taken
from ni_tools.kernels.arrays import Mask

Rations = Mapping[int, Fraction]
"""What each zone may send, by its position and in the graph's unit. One that is missing sends nothing."""
BITS = 38
"""The whole supply has at least so many, so that a share of a zone's can be rounded to a whole number."""


class Rationed(ABC):
    """A network whose sources all have supplies. It counts in a unit that is 2**shift times finer than its graph's."""

    def __init__(self, keys: list[tuple[int, str]], units: list[Fraction], whole_supply: int) -> None:
        """Each zone has a key, which is its scenario and its name, and a worth for one of the graph's units."""
        self.keys = keys
        self.units = units
        self.shift = max(0, BITS - whole_supply.bit_length())
        self.elsewhere = [Fraction()] * len(keys)
        """What each zone sends outside this graph, which counts towards its ration."""

    @abstractmethod
    def _carry(self, rations: list[int]) -> tuple[int, Mask]:
        """Return the maximum flow, and for each zone whether some such flow leaves it short of its ration."""

    @abstractmethod
    def _by_source(self, rations: list[int]) -> dict[int, int]:
        """Return what leaves each source, by the number of its node, in a flow that carries all these rations."""

    def _whole(self, rations: Rations) -> list[int]:
        rest = (rations.get(zone, 0) - outside for zone, outside in enumerate(self.elsewhere))
        return [max(0, floor(ration * 2**self.shift)) for ration in rest]

    def by_source(self, taken: Taken) -> dict[int, Fraction]:
        """Return what leaves each source in a flow that takes so much from the zones. The network has no scenarios."""
        rations = {zone: taken.get(key, 0) / self.units[zone] for zone, key in enumerate(self.keys)}
        amounts = self._by_source(self._whole(rations))
        return {source: Fraction(amount, 2**self.shift) * self.units[0] for source, amount in amounts.items()}

    def sent(self, rations: Rations, on_trial: Set[int] = frozenset()) -> tuple[set[int], Fraction]:
        """Return the zones on trial that cannot all send their rations, and the most that is sent without the rest."""
        whole = self._whole(rations)
        flow, is_short = self._carry(whole)
        short = {zone for zone in on_trial if is_short[zone]}
        flow -= sum(whole[zone] for zone in on_trial - short)
        senders = rations.keys() - (on_trial - short)
        return short, -(-flow >> self.shift) + sum((self.elsewhere[zone] for zone in senders), Fraction())
