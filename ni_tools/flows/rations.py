"""Maximum flows in which each zone may send no more than its ration."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Set
from fractions import Fraction
from math import floor

from ni_tools.flows.protocol import Leaving, Shortfall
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
    def _carry(self, rations: list[int], horizon: int | None) -> tuple[int, Mask]:
        """Return the maximum flow, and for each zone whether some such flow leaves it short of its ration."""

    def _whole(self, rations: Rations) -> list[int]:
        rest = (rations.get(zone, 0) - outside for zone, outside in enumerate(self.elsewhere))
        return [max(0, floor(ration * 2**self.shift)) for ration in rest]

    def rations_of(self, leaving: Leaving) -> Rations:
        """Return the rations that let each zone send so much."""
        return {zone: leaving.get(name, 0) / self.units[zone] for zone, (_, name) in enumerate(self.keys)}

    def shortfall(self, leaving: Leaving, horizon: int) -> Shortfall:
        """Return how far the zones have come by this horizon. The network has no scenarios."""
        sent, is_short = self._carry(self._whole(self.rations_of(leaving)), horizon)
        are_out = {name for (_, name), short in zip(self.keys, is_short.tolist(), strict=True) if not short}
        unit = self.units[0] if self.units else 0
        return Shortfall(Fraction(sent, 2**self.shift) * unit, leaving.keys() - are_out)

    def sent(self, rations: Rations, on_trial: Set[int] = frozenset()) -> tuple[set[int], Fraction]:
        """Return the zones on trial that cannot all send their rations, and the most that is sent without the rest."""
        whole = self._whole(rations)
        flow, is_short = self._carry(whole, None)
        short = {zone for zone in on_trial if is_short[zone]}
        flow -= sum(whole[zone] for zone in on_trial - short)
        senders = rations.keys() - (on_trial - short)
        return short, -(-flow >> self.shift) + sum((self.elsewhere[zone] for zone in senders), Fraction())
