"""The copies of an expanded network as other programs need them: one source, one sink, and no parallel arcs."""

from __future__ import annotations

from dataclasses import replace

from ni_tools.conversion.expanded import cell_names, copy_names, listed_cells, listed_copies
from ni_tools.errors import note, warn
from ni_tools.graphs.expanded.copies import Copies
from ni_tools.graphs.expanded.graph import make_graph
from ni_tools.kernels.arrays import SINK_SIDE, SOURCE_SIDE
from ni_tools.model.documents import Expanded
from ni_tools.model.network import Network
from ni_tools.model.numbers import Limit, total_of_limits
from ni_tools.model.parts import Arc, Node

SOURCE, SINK = "source", "sink"
"""The two nodes that are added. Every other name has an '@'."""


def base_of(network: Network, format_name: str) -> Network:
    """Return the network without the weights and scenarios that one maximum flow cannot stand for, and say so."""
    if not network.scenarios and all(node.weight == 1 for node in network.nodes):
        return network
    make_graph(network, network.horizon)  # to refuse a route that has no limit in some scenario
    warn(
        f"{format_name} cannot hold weights or scenarios, so other programs see the base network, where every arrival "
        "counts as 1, and find another flow. --to mps keeps the whole problem."
    )
    return replace(network, scenarios=(), nodes=tuple(node._replace(weight=1) for node in network.nodes))


def plain_network(expanded: Expanded) -> Network:
    """Return a static network whose maximum flow is the flow over time.

    Its nodes are the cells, and its arcs the copies. None can be struck, since a strike takes down many at once.
    """
    base_of(expanded.network, "a graph of copies")
    copies = listed_copies(expanded, zones=True)
    copies.refuse_unlimited_path()
    cells = listed_cells(copies, expanded.pruned)
    names = dict(zip(cells.tolist(), cell_names(copies, cells).tolist(), strict=True))
    arcs = [
        Arc(names[tail], names[head], total_of_limits(capacities), id="+".join(ids), cost=None)
        for (tail, head), (ids, capacities) in _between_cells(copies).items()
    ]
    for cell, side in zip(cells.tolist(), copies.side[cells].tolist(), strict=True):
        if side == SOURCE_SIDE:
            arcs.append(Arc(SOURCE, names[cell], None, id=f"{SOURCE}:{names[cell]}:", cost=None))
        elif side == SINK_SIDE:
            arcs.append(Arc(names[cell], SINK, None, id=f"{SINK}:{names[cell]}:", cost=None))
    note(f"wrote the copies by period, for a maximum flow from {SOURCE!r} to {SINK!r}. JSON keeps the network itself.")
    nodes = [Node(name) for name in (SOURCE, *names.values(), SINK)]
    return Network(arcs, [SOURCE], [SINK], nodes=nodes, name=expanded.network.name)


def _between_cells(copies: Copies) -> dict[tuple[int, int], tuple[list[str], list[Limit]]]:
    """Return the names and the capacities of the copies that join each pair of cells. Loops carry nothing."""
    found: dict[tuple[int, int], tuple[list[str], list[Limit]]] = {}
    rows = zip(
        copies.tail.tolist(), copies.head.tolist(), copy_names(copies).tolist(), copies.level.tolist(), strict=True
    )
    for tail, head, name, level in rows:
        if tail != head:
            names, capacities = found.setdefault((tail, head), ([], []))
            names.append(name)
            capacities.append(copies.values[level])
    return found
