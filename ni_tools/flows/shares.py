"""How much leaves each zone. Of all maximum flows this is the fair one: the least share is greatest, then the next.

The amounts that zones can send together form a polymatroid, so those are unique (Megiddo, 1974; Fujishige, 1980).
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from ni_tools.errors import warn
from ni_tools.flows.protocol import Taken
from ni_tools.flows.rations import Rationed
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.network import Network
from ni_tools.model.numbers import nearest
from ni_tools.model.results import ZoneFlow
from ni_tools.model.zones import zone_limits


def zones_in_time(network: Network, find: Callable[[], Taken]) -> tuple[ZoneFlow, ...]:
    """Return a solution's entry for each zone in each scenario, from the amounts that are found.

    If the search for those is stopped there are none, since other amounts could make a zone look better off than it is.
    """
    try:
        taken = find() if network.zone_nodes else {}
    except Stopped:
        warn("the run was stopped before it was known how many leave each zone. Give a longer --time-limit.")
        return ()
    names: list[str | None] = [scenario.name for scenario in network.scenarios] or [None]
    zones = zone_limits(network)
    return tuple(
        ZoneFlow(zone, nearest(taken.get((number, zone), Fraction())), name)
        for number, name in enumerate(names)
        for zone in zones
    )


def fair_shares(rationed: Rationed, network: Network) -> Taken:
    """Return the fair amounts, as shares of the supplies in this network.

    Some zones are offered one share, and any that cannot send it are dealt with first.
    """
    zones = zone_limits(network)
    pairs = zip(rationed.keys, rationed.units, strict=True)
    supplies = {zone: Fraction(zones[name].supply or 0) / unit for zone, ((_, name), unit) in enumerate(pairs)}
    supplies = {zone: supply for zone, supply in supplies.items() if supply}
    fair: dict[int, Fraction] = {}
    waiting = [_Tier(set(supplies), set(), Fraction(), rationed.sent(supplies)[1])] if supplies else []
    while waiting:
        tier = waiting.pop()
        share = (tier.sent_with - tier.sent_before) / sum(supplies[zone] for zone in tier.zones)
        rations = {zone: share * supplies[zone] for zone in tier.zones}
        short = tier.zones
        if len(tier.zones) > 1 and share < 1:
            short, sent = rationed.sent(rations | {zone: supplies[zone] for zone in tier.before}, tier.zones)
        if short and short != tier.zones:
            waiting.append(_Tier(tier.zones - short, tier.before | short, sent, tier.sent_with))
            waiting.append(_Tier(short, tier.before, tier.sent_before, sent))
        else:
            fair |= rations
    return {rationed.keys[zone]: ration * rationed.units[zone] for zone, ration in fair.items()}


class _Tier(NamedTuple):
    zones: set[int]
    before: set[int]
    """Those that get a lesser share, and so go first."""
    sent_before: Fraction
    sent_with: Fraction
    """The most that those can send by themselves, and together with this tier."""
