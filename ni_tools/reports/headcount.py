"""Numbers of people as a reader gets them: whole, and with parts that add up to their totals."""

from __future__ import annotations

from collections.abc import Mapping
from math import ceil
from typing import NamedTuple

from ni_tools.model.documents import Clearance
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, difference, total
from ni_tools.model.places import street_near
from ni_tools.model.zones import whole_supply, zone_of
from ni_tools.reports.sentences import apportioned, rounded


class ZoneCount(NamedTuple):
    """The numbers of one zone."""

    supply: Number
    cut_off: Number
    overtaken: Number


class Headcount:
    """Those who are cut off or overtaken are rounded up, so that no town looks safer for it."""

    def __init__(self, clearance: Clearance) -> None:
        network = clearance.network
        zones = clearance.by_zone
        supply = whole_supply(network)
        self.supply = rounded(network, clearance.amount if supply is None else supply, ceil)
        self.cut_off = min(self.supply, rounded(network, clearance.cut_off or 0, ceil))
        self.overtaken = min(self.supply, rounded(network, clearance.overtaken or 0, ceil))
        self.others = difference(self.supply, self.cut_off)
        """Those who are not cut off."""
        self.is_everyone = supply is not None and clearance.amount == difference(supply, clearance.cut_off or 0)
        """The amount is all of those."""
        self.amount = self.others if self.is_everyone else min(self.others, rounded(network, clearance.amount, ceil))
        supplies = apportioned(network, {zone.zone: zone.supply for zone in zones}, self.supply)
        cut_off = apportioned(network, {zone.zone: zone.cut_off for zone in zones}, self.cut_off)
        overtaken = apportioned(network, {zone.zone: zone.overtaken or 0 for zone in zones}, self.overtaken)
        self.zones = {name: ZoneCount(own, cut_off[name], overtaken[name]) for name, own in supplies.items()}


class Trapped(NamedTuple):
    """Those who never leave one home."""

    node: str
    zone: str
    street: str
    number: Number


def trapped_at_home(network: Network, left: Mapping[str, Number]) -> list[Trapped]:
    """Return who stays at each home. The numbers add up by street, by zone and in all, and none is 0."""
    streets: dict[str, dict[str, dict[str, Number]]] = {}
    for name, amount in left.items():
        street = street_near(network, name) or ("an unnamed road" if network.has_real_times else name)
        streets.setdefault(zone_of(network.node(name)), {}).setdefault(street, {})[name] = amount
    of_streets = {zone: {name: total(homes.values()) for name, homes in own.items()} for zone, own in streets.items()}
    of_zones = {zone: total(own.values()) for zone, own in of_streets.items()}
    found = []
    for zone, in_zone in apportioned(network, of_zones, rounded(network, total(left.values()), ceil)).items():
        for street, in_street in apportioned(network, of_streets[zone], in_zone).items():
            at_homes = apportioned(network, streets[zone][street], in_street)
            found += [Trapped(name, zone, street, number) for name, number in at_homes.items() if number]
    return found
