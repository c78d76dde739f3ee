"""Zones: the sources that have a supply, and the sinks that have a demand."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from ni_tools.model.network import Network
from ni_tools.model.numbers import Limit, Number, nearest, product, total, total_of_limits
from ni_tools.model.parts import Node
from ni_tools.model.results import Solution

MARK = "district"
"""The key in the meta of a node that was made for a district on a map. Its arcs are no roads."""
START = "start_seconds"
"""The key in the meta of a zone whose departures were put off. Its curve has that in it already."""


def gathers(node: Node) -> bool:
    return isinstance(node.meta, dict) and node.meta.get(MARK) is True


def whole_supply(network: Network) -> Limit:
    """None if some source has no limit."""
    return total_of_limits([network.node(name).supply for name in network.sources])


def whole_demand(network: Network) -> Limit:
    return total_of_limits([network.node(name).demand for name in network.sinks])


def has_shelters(network: Network) -> bool:
    """Tell whether some sink takes only so much."""
    return any(node.demand is not None for node in network.zone_nodes)


def zone_of(node: Node) -> str:
    """What results call it. A node with a supply or a demand is a zone by itself, unless it names one."""
    return node.id if node.zone is None else node.zone


def zone_limits(network: Network) -> dict[str, Node]:
    """Each zone as one node, with the whole supply of its sources, in the order in which results list them."""
    members: dict[str, list[Node]] = {}
    for node in network.zone_nodes:
        members.setdefault(zone_of(node), []).append(node)
    return {
        name: nodes[0] if nodes[0].zone is None else Node(name, supply=total(node.supply or 0 for node in nodes))
        for name, nodes in members.items()
    }


def ever_ready(network: Network) -> dict[str, Number]:
    """For each source with a supply, the part of it that is ready in the end."""
    last_share = {name: ready[-1] for name, ready in network.curves.items()}
    last_share |= {zone.id: zone.ready_seconds[-1][1] for zone in network.named_zones if zone.ready_seconds}
    supplied = (node for node in network.zone_nodes if node.supply is not None)
    return {node.id: product(node.supply or 0, last_share.get(node.zone or "", 1)) for node in supplied}


def with_only_supplies(network: Network) -> Network:
    """Without the sources that have no limit. Some source must have one."""
    supplied = tuple(name for name in network.sources if network.node(name).supply is not None)
    return network if supplied == network.sources else replace(network, sources=supplied)


def used(solution: Solution) -> dict[str, Fraction]:
    """How much of each zone's supply or demand is used. With scenarios, that is the mean."""
    chances = {scenario.name: Fraction(scenario.probability) for scenario in solution.network.scenarios}
    found = dict.fromkeys((zone.id for zone in solution.zones), Fraction())
    whole = sum(chances.values()) or 1
    for zone in solution.zones:
        found[zone.id] += Fraction(zone.flow) * chances.get(zone.scenario or "", 1) / whole
    return found


def left_behind(solution: Solution) -> dict[str, Number]:
    """What stays at each source where some does, the most first."""
    zones = zone_limits(solution.network)
    left = {name: Fraction(zones[name].supply or 0) - flow for name, flow in used(solution).items()}
    return {name: nearest(left[name]) for name in sorted(left, key=left.__getitem__, reverse=True) if left[name] > 0}


def gathering_arcs(network: Network) -> set[int]:
    """The rows of the arcs that join a district's node to its members."""
    made = {node.id for node in network.zone_nodes if gathers(node)}
    ends = enumerate(zip(network.arcs.tail, network.arcs.head, strict=True) if made else ())
    return {row for row, pair in ends if not made.isdisjoint(pair)}


def terminals_on_a_map(network: Network) -> tuple[list[str], list[str]]:
    """The sources and the sinks, with each district's members in place of its node."""
    arcs = network.arcs
    rows = sorted(gathering_arcs(network))
    sources, sinks = (
        [name for name in terminals if not gathers(network.node(name))]
        for terminals in (network.sources, network.sinks)
    )
    for row in rows:
        if gathers(network.node(arcs.tail[row])):
            sources.append(arcs.head[row])
        else:
            sinks.append(arcs.tail[row])
    return sources, sinks


def has_uncut_times(network: Network) -> bool:
    """Has it curves or closures in real time that are not in its periods yet?"""
    arcs = network.arcs
    has_curves = any(zone.ready_seconds and zone.ready == 1 for zone in network.named_zones)
    closures = zip(arcs.closed_seconds, arcs.open_capacity, strict=True) if arcs.uses("closed_seconds") else ()
    return has_curves or any(spans and kept is None for spans, kept in closures)
