"""What can be said of a clearing without a search over horizons: that it never ends, or by when it surely has."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from ni_tools.model.budget import Budget, by_resource
from ni_tools.model.network import Network
from ni_tools.model.numbers import Capacity, Limit, Number, total
from ni_tools.model.parts import Node
from ni_tools.model.results import Key
from ni_tools.model.zones import ever_ready


def _over_all_time(capacity: Capacity) -> Limit:
    values = capacity if isinstance(capacity, tuple) else (capacity,)
    return None if values[-1] != 0 or None in values else total(value or 0 for value in values)


def closes_for_good(cost: Limit, repair: int | None, damage: Any) -> bool:
    return cost is not None and repair is None and (damage[-1] if isinstance(damage, tuple) else damage) == 1


def in_the_long_run(network: Network, amount: Number) -> Network:
    """A static network that carries no less than this one could in any time, up to the amount.

    What stays open has no limit, and only strikes that close their target for good can be made.
    """
    arcs = network.arcs
    sources = set(network.sources)
    ready = ever_ready(network)
    lasting = map(closes_for_good, arcs.cost, arcs.repair, arcs.damage)
    costs = tuple(cost if kept else None for cost, kept in zip(arcs.cost, lasting, strict=True))
    nodes = [
        Node(
            node.id,
            capacity=_over_all_time(node.capacity),
            cost=node.cost if closes_for_good(node.cost, node.repair, node.damage) else None,
            supply=ready.get(node.id, amount) if node.id in sources else None,
            zone=node.zone,
            demand=node.demand,
            resource=node.resource,
        )
        for node in map(network.node, network.node_index)
    ]
    arcs = replace(arcs, capacity=tuple(map(_over_all_time, arcs.capacity)), cost=costs, damage=())
    return Network(arcs, network.sources, network.sinks, nodes=nodes, budgets=network.budgets)


def changes_with_time(network: Network) -> bool:
    """Departure curves do not count."""
    limits = [*network.arcs.capacity, *(limit for node in network.nodes for limit in (node.capacity, node.storage))]
    return tuple in map(type, limits) or any(node.deadline is not None for node in network.nodes)


def by_waiting(network: Network, budget: Budget, immune: Collection[Key], unopposed: int) -> int | None:
    """Return a horizon by which the amount arrives under every plan, if it does by `unopposed` with no strikes.

    A strike delays a route by no more than its span, each time that the route meets its target. That needs a network
    that is the same in every period, and strikes that cost something and are repaired. Otherwise the result is None.
    """
    budgets = by_resource(network, budget)
    arcs = network.arcs
    keys: list[Key] = [("arc", name) for name in arcs.id]
    parts = list(zip(keys, arcs.cost, arcs.repair, arcs.resource, strict=True))
    parts += [(("node", node.id), node.cost, node.repair, node.resource) for node in network.nodes]
    meetings = _roads_of_shared_strikes(network)
    kinds: dict[str | None, set[tuple[Number, int | None, int]]] = {}
    for key, cost, repair, resource in parts:
        if cost is not None and budgets[resource].affords(cost) and key not in immune:
            kinds.setdefault(resource, set()).add((cost, repair, meetings.get(key, 1)))
    if kinds and changes_with_time(network):
        return None
    delay = 0
    for resource, targets in kinds.items():
        if any(cost == 0 or repair is None for cost, repair, _ in targets):
            return None
        strikes = budgets[resource].in_units(min(cost for cost, _, _ in targets))
        delay += strikes * max(roads * (1 + (repair or 0)) for _, repair, roads in targets)
    return unopposed + delay


def _roads_of_shared_strikes(network: Network) -> dict[Key, int]:
    """Return how many pairs of nodes each shared strike parts. A route has no cycle, so it passes each pair once."""
    arcs = network.arcs
    pairs: dict[str, set[frozenset[str]]] = {}
    for leader, tail, head in zip(arcs.struck_with, arcs.tail, arcs.head, strict=True):
        if leader is not None:
            row = network.arc_index[leader]
            pairs.setdefault(leader, {frozenset((arcs.tail[row], arcs.head[row]))}).add(frozenset((tail, head)))
    return {("arc", leader): len(its_pairs) for leader, its_pairs in pairs.items()}
