"""Where an arc or a node is, in the names of the streets round it."""

from __future__ import annotations

from collections.abc import Iterable

from ni_tools.errors import listing
from ni_tools.model.network import Network
from ni_tools.model.streets import name_in

MOST_JUNCTIONS = 12
"""A street that is further away than this says little of where an arc is."""
MOST_NAMED = 3


def _names_at(network: Network, node: str) -> list[str]:
    names = (name_in(network.arcs.meta[row]) for row in network.arcs_at[node])
    return sorted(set(filter(None, names)))


def _other_end(network: Network, row: int, node: str) -> str:
    arcs = network.arcs
    return arcs.head[row] if arcs.tail[row] == node else arcs.tail[row]


def _next_street(network: Network, start: str, behind: str, street: str | None) -> str | None:
    """The first other street that is met along this one, going away from the node that is `behind`."""
    reached = [start]
    for node in reached:
        if others := [name for name in _names_at(network, node) if name != street]:
            return others[0]
        rows = (row for row in network.arcs_at[node] if name_in(network.arcs.meta[row]) == street)
        for onward in (_other_end(network, row, node) for row in rows):
            if onward != behind and onward not in reached and len(reached) < MOST_JUNCTIONS:
                reached.append(onward)
    return None


def _is_a_whole_street(network: Network, row: int, street: str) -> bool:
    arcs = network.arcs
    ends = {arcs.tail[row], arcs.head[row]}
    touching = (other for end in ends for other in network.arcs_at[end])
    return all({arcs.tail[i], arcs.head[i]} == ends for i in touching if name_in(arcs.meta[i]) == street)


def whereabouts(network: Network, row: int) -> str:
    """As 'between Mill Road and Church Lane'. It is empty if the arc's own name is enough, or no street is near."""
    arcs = network.arcs
    street = name_in(arcs.meta[row])
    if not arcs.uses("meta") or (street and _is_a_whole_street(network, row, street)):
        return ""
    ends = arcs.tail[row], arcs.head[row]
    found = _next_street(network, *ends, street), _next_street(network, *ends[::-1], street)
    names = list(dict.fromkeys(filter(None, found)))
    if len(names) == 2:
        return f"between {names[0]} and {names[1]}"
    return f"near {names[0]}" if names else ""


def street_near(network: Network, node: str) -> str | None:
    return _next_street(network, node, node, None)


def on_streets(network: Network, nodes: Iterable[str]) -> str:
    """For a message: so many junctions, and their streets. Where no street has a name, the nodes' ids."""
    nodes = list(nodes)
    has_names = any(map(name_in, network.arcs.meta))
    streets = list(dict.fromkeys(filter(None, (street_near(network, node) for node in nodes if has_names))))
    junctions = "a junction" if len(nodes) == 1 else f"{len(nodes):,} junctions"
    if streets:
        return f"{junctions} at {listing(streets, MOST_NAMED)}"
    return f"{junctions} on roads with no name, such as {listing(nodes[:1])}" if has_names else listing(nodes)
