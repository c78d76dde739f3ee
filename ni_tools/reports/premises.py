"""What a planner's answer takes for granted: the town, its people, when they leave, the hazard, and the best case."""

from __future__ import annotations

from fractions import Fraction
from math import ceil

from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, grouped, total
from ni_tools.model.parts import Curve
from ni_tools.model.times import MINUTE, spoken
from ni_tools.model.zones import gathers, zone_limits
from ni_tools.reports import sentences
from ni_tools.reports.blocks import count

BEST_CASE = (
    "This is the best case: everyone knows the closures beforehand and takes the best route, and a full road is as "
    "quick as an empty one."
)


def premises_of(network: Network, has_flows: bool) -> str:
    """Return the sentences. A network with no real times has only its hazard, which may be none."""
    hazard = sentences.about_closed(network, with_times=has_flows).strip()
    if not network.has_real_times:
        return hazard
    told = [
        _town(network),
        _people(network) if has_flows or network.zone_nodes else "",
        _departures(network) if has_flows else "",
        hazard or "There is no hazard.",
    ]
    return " ".join(filter(None, [*told, BEST_CASE * has_flows]))


def _town(network: Network) -> str:
    roads = len(sentences.without_ways_back(network, list(range(len(network.arcs)))))
    return f"The map{f' of {network.name}' if network.name else ''} has {count(roads, 'piece')} of road."


def _people(network: Network) -> str:
    homes = [node for node in network.zone_nodes if node.supply is not None]
    counted = network.flow_unit or "units"
    if not homes:
        return f"The {counted} start from {count(len(network.sources), 'junction')}, and never run out."
    supply = grouped(sentences.rounded(network, total(node.supply or 0 for node in homes), ceil))
    zones = [name for name, zone in zone_limits(network).items() if zone.supply is not None]
    where = sentences.some(zones, sentences.NAMED) if network.names_zones and zones[1:] else count(len(zones), "zone")
    if len(homes) == len(zones) and any(map(gathers, homes)):
        return f"{supply} {counted} start in {where}, each at whichever junction suits it best."
    return f"{supply} {counted} start in {where}, spread over {count(len(homes), 'place')} along the streets."


def _departures(network: Network) -> str:
    curves = [zone.ready_seconds for zone in network.named_zones if zone.ready_seconds]
    if not curves:
        has_supplies = any(node.supply is not None for node in network.zone_nodes)
        return "They get ready bit by bit." if network.curves else "All are ready to leave at once." * has_supplies
    last = spoken(max(next(seconds for seconds, share in curve if share == curve[-1][1]) for curve in curves))
    if len(set(curves)) > 1 or len(curves) < len({node.zone for node in network.zone_nodes if node.supply}):
        return f"The zones get ready at their own times, and the last of them after {last}."
    half = _half_ready(curves[0])
    most = "all" if curves[0][-1][1] == 1 else f"{curves[0][-1][1]:.0%}"
    if half is None:
        return f"{most.capitalize()} are ready to leave after {last}."
    return f"Half are ready to leave after {spoken(MINUTE * ceil(half / MINUTE))}, and {most} after {last}."


def _half_ready(curve: Curve) -> Fraction | None:
    """Return when the curve passes a half. It is None if all are ready at one time, or a half never are."""
    earlier: tuple[Number, Number] | None = None
    for seconds, share in curve:
        if earlier and earlier[1] < Fraction(1, 2) <= share:
            along = (Fraction(1, 2) - Fraction(earlier[1])) / (Fraction(share) - Fraction(earlier[1]))
            return Fraction(earlier[0]) + along * (Fraction(seconds) - Fraction(earlier[0]))
        earlier = seconds, share
    return None
