"""A clearance's numbers of people as a reader gets them: whole, and with parts that add up to their totals."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple, TypeVar

from ni_tools.model.documents import Clearance
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, difference, nearest
from ni_tools.model.zones import whole_supply

Part = TypeVar("Part")
NOISE = Fraction(1, 10**6)
"""So much of a vehicle is only the rounding of a capacity."""


def counts_whole(network: Network) -> bool:
    """Tell whether its amounts are real ones, whose fractions mean nothing to a reader."""
    return bool(network.rate_seconds)


def apportioned(network: Network, parts: Mapping[Part, Number | Fraction], whole: Number) -> dict[Part, Number]:
    """Return whole numbers that add up to this, each near its part. The greatest remainders are rounded up."""
    if not counts_whole(network):
        return {name: nearest(Fraction(part)) for name, part in parts.items()}
    exact = {name: Fraction(part) for name, part in parts.items()}
    scale = Fraction(whole) / (sum(exact.values()) or 1)
    found = {name: floor(part * scale) for name, part in exact.items()}
    by_remainder = sorted(filter(exact.__getitem__, exact), key=lambda name: found[name] - exact[name] * scale)
    for name in by_remainder[: int(whole) - sum(found.values())]:
        found[name] += 1
    return dict(found)


class ZoneCount(NamedTuple):
    """The same numbers for one zone."""

    supply: Number
    cut_off: Number
    overtaken: Number


class Headcount:
    """Those who are cut off or overtaken are rounded up, so that no town looks safer for it."""

    def __init__(self, clearance: Clearance) -> None:
        network = self._network = clearance.network
        zones = clearance.by_zone
        supply = whole_supply(network)
        self.supply = self._whole(clearance.amount if supply is None else supply)
        self.cut_off = min(self.supply, self._whole(clearance.cut_off or 0))
        self.overtaken = min(self.supply, self._whole(clearance.overtaken or 0))
        self.others = difference(self.supply, self.cut_off)
        """Those who are not cut off."""
        self.is_everyone = supply is not None and clearance.amount == difference(supply, clearance.cut_off or 0)
        """The amount is all of those."""
        self.amount = self.others if self.is_everyone else self._whole(clearance.amount)
        supplies = apportioned(network, {zone.zone: zone.supply for zone in zones}, self.supply)
        cut_off = apportioned(network, {zone.zone: zone.cut_off for zone in zones}, self.cut_off)
        overtaken = apportioned(network, {zone.zone: zone.overtaken or 0 for zone in zones}, self.overtaken)
        self.zones = {name: ZoneCount(own, cut_off[name], overtaken[name]) for name, own in supplies.items()}

    def _whole(self, amount: Number) -> Number:
        return ceil(Fraction(amount) - NOISE) if counts_whole(self._network) else amount
