"""Zones: the sources that have a supply, and the sinks that have a demand."""

from __future__ import annotations

from fractions import Fraction

from ni_tools.model.network import Network
from ni_tools.model.numbers import Limit, Number, nearest, total
from ni_tools.model.parts import Node
from ni_tools.model.results import Solution

MARK = "district"
"""The key in the meta of a node that was made for a district on a map. Its arcs are no roads."""


def gathers(node: Node) -> bool:
    return isinstance(node.meta, dict) and node.meta.get(MARK) is True


def whole_supply(network: Network) -> Limit:
    """None if some source has no limit."""
    return _sum_of([network.node(name).supply for name in network.sources])


def whole_demand(network: Network) -> Limit:
    return _sum_of([network.node(name).demand for name in network.sinks])


def _sum_of(limits: list[Limit]) -> Limit:
    return None if None in limits else total(limit or 0 for limit in limits)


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
    left = {name: Fraction(solution.network.node(name).supply or 0) - flow for name, flow in used(solution).items()}
    return {name: nearest(left[name]) for name in sorted(left, key=left.__getitem__, reverse=True) if left[name] > 0}


def gathering_arcs(network: Network) -> set[int]:
    """The rows of the arcs that join a district's node to its members."""
    made = {node.id for node in network.zones if gathers(node)}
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
