"""Zones: the sources that have a supply, and the sinks that have a demand."""

from __future__ import annotations

from ni_tools.model.network import Network
from ni_tools.model.numbers import Limit, total
from ni_tools.model.parts import Node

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
