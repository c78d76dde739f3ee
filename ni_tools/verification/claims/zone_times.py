"""What a clearance says of those who are cut off, of each zone and of each share."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ni_tools.errors import quote
from ni_tools.model.zones import zone_limits
from ni_tools.verification.claims.checker import Checker, Findings, Json, Strikes, shown, subject
from ni_tools.verification.claims.long_run import most_ever
from ni_tools.verification.claims.zones import NEARLY, ZoneGraph

UNCHECKED = (
    "that the times in by_share and by_zone are the earliest; cut_off by zone, and the time of a zone that has one"
)


def check_zone_times(checker: Checker, claim: Json, strikes: Strikes) -> Findings:
    network = checker.network
    if network.names_zones != ("cut_off" in claim) or (
        claim.keys() & {"by_zone", "by_share"} and "cut_off" not in claim
    ):
        yield "a clearance has cut_off just where nodes name zones, and has by_zone and by_share only with it."
    if not network.names_zones or "cut_off" not in claim:
        return
    supplies = {name: Fraction(zone.supply) for name, zone in zone_limits(network).items() if zone.supply is not None}
    checker.show("checking cut_off")
    items = [claim, *claim.get("by_share", [])]
    horizon = max((int(item["horizon_before"] or 0) for item in items), default=0)
    reach = most_ever(checker.of_supplies_alone, (), horizon or int(claim["solution"]["horizon"]))
    if Fraction(claim["cut_off"]) != sum(supplies.values()) - reach:
        yield f"cut_off is {shown(claim['cut_off'])}, but {shown(sum(supplies.values()) - reach)} can never arrive."
        return
    if "by_zone" in claim:
        listed = [(_name(item), Fraction(item["supply"])) for item in claim["by_zone"]]
        cut_off = sum(Fraction(item["cut_off"]) for item in claim["by_zone"])
        if listed != list(supplies.items()) or abs(cut_off - Fraction(claim["cut_off"])) > NEARLY * cut_off:
            yield "by_zone does not have the network's zones and supplies in order, or does not sum to cut_off."
            return
    for field, plan in (("horizon_before", ()), ("horizon_after", strikes)):
        checker.show(f"checking each zone's {field}")
        yield from _have_arrived(checker, claim, field, plan, reach)


def _with_queues(checker: Checker) -> Checker:
    """Where no capacity changes by period, flow may wait while a strike holds it up."""
    network = checker.network
    if tuple in map(type, network.arcs.capacity):
        return checker
    nodes = tuple(network.node(name)._replace(storage=None) for name in network.node_index)
    return Checker(replace(network, nodes=nodes), checker.show)


def _name(item: Json) -> str:
    return subject({"node": item["zone"]})[1]


def _have_arrived(checker: Checker, claim: Json, field: str, strikes: Strikes, reach: Fraction) -> Findings:
    """By each share's time so much can be out. By each zone's, it can be out with all those that have no later one."""
    shares = sorted(
        (int(item[field]), Fraction(item["share"])) for item in claim.get("by_share", []) if item[field] is not None
    )
    whole_zones = (item for item in claim.get("by_zone", []) if item[field] is not None and not item["cut_off"])
    zones = sorted((int(item[field]), _name(item), Fraction(item["supply"])) for item in whole_zones)
    if not (shares or zones):
        return
    last = max(horizon for horizon, *_ in (*shares, *zones))
    graph = (_with_queues(checker) if strikes else checker).graphs(last)[0]
    left = graph.model.left_by(strikes)
    flow = np.zeros(len(graph.tail), left.dtype)
    for horizon, share in shares:
        if Fraction(graph.raise_flow(flow, graph.edges(left, 1, horizon)), graph.model.scale) < share * reach:
            yield f"by_share's {field} is {horizon} for {shown(share)}, but so much cannot have arrived by then."
    by_zone = ZoneGraph(graph, strikes, {name: supply for _, name, supply in zones})
    for horizon, name in {horizon: name for horizon, name, _ in zones}.items():
        due = {zone: supply for time, zone, supply in zones if time <= horizon}
        if by_zone.sent(due, horizon) < sum(due.values()):
            yield f"by_zone's {field} is {horizon} for {quote(name)}, but those that are due by then cannot all be out."
