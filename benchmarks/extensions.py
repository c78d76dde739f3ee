"""dnet100 with undirected arcs, with node strikes, and with storage at every node."""

from dataclasses import replace

import ni_tools as ni

from timing import process, row, table


def undirected(network):
    """Of two opposite arcs, the first stands for both."""
    arcs = {frozenset(arc[:2]): arc._replace(directed=False) for arc in reversed(network.arcs)}
    return replace(network, arcs=arcs.values())


def node_strikes(network):
    terminals = {*network.sources, *network.sinks}
    nodes = [ni.Node(name) if name in terminals else ni.Node(name, cost=2, repair=4) for name in network.node_index]
    return replace(network, nodes=nodes)


def storage(network):
    return replace(network, nodes=[ni.Node(name, storage=50) for name in network.node_index])


def run(instances):
    table("Grid", "Undirected", "Node strikes", "Storage")
    for path in instances.grids("dnet100-2" if instances.quick else "dnet100"):
        cells = []
        for change in (undirected, node_strikes, storage):
            ni.write(change(ni.read(path)), instances.scratch / "changed.json")
            ran = process("ni-solve", instances.scratch / "changed.json")
            flow, bound = ran.json["flow_after"], ran.json["lower_bound"]
            cells.append(f"{ran.seconds:.1f} s" if flow == bound else f"open: {flow} over {bound}")
        row(path.stem, *cells)
