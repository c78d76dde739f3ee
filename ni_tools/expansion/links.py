"""The network as plain directed links between places.

An undirected arc is two links. A node that has a capacity or can be struck is two places, its entrance and
its exit, with a link through it. Storage is a link from an entrance to itself that takes one period.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ni_tools.kernels.arrays import Amounts, Index, Sides, as_index
from ni_tools.model.network import Network
from ni_tools.model.numbers import Capacity
from ni_tools.model.results import Kind

FORWARD, REVERSE, THROUGH, STORAGE = range(4)


@dataclass(frozen=True)
class Links:
    network: Network
    node_names: list[str]
    place_node: Index
    """The node of each place. Entrances come first, numbered as the nodes are."""
    exit_place: Index
    tail: Index
    head: Index
    transit: Amounts
    role: Sides
    owner: Index
    """The arc that a link stands for, or the number of arcs plus its node."""
    capacity: list[Capacity]

    def identity(self, owner: int) -> tuple[Kind, str]:
        arcs = self.network.arcs
        return ("arc", arcs.id[owner]) if owner < len(arcs) else ("node", self.node_names[owner - len(arcs)])

    def owner_of(self, kind: Kind, name: str) -> int:
        network = self.network
        return network.arc_index[name] if kind == "arc" else len(network.arcs) + network.node_index[name]


def make_links(network: Network, dynamic: bool) -> Links:
    arcs, index, nodes = network.arcs, network.node_index, network.nodes
    split = as_index([i for i, n in enumerate(nodes) if n.capacity is not None or n.cost is not None])
    storing = as_index([i for i, node in enumerate(nodes) if dynamic and node.storage != 0])
    exit_place = np.arange(len(index), dtype=np.int32)
    exit_place[split] = len(index) + np.arange(len(split))

    tail, head = map(as_index, network.ends)
    transit = np.array(arcs.transit, np.int64) if dynamic else np.zeros(len(arcs), np.int64)
    two_way = np.flatnonzero(~np.array(arcs.directed, bool) & (tail != head))
    sizes = [len(arcs), len(two_way), len(split), len(storing)]
    return Links(
        network=network,
        node_names=list(index),
        place_node=as_index(np.concatenate([np.arange(len(index)), split])),
        exit_place=exit_place,
        tail=np.concatenate([exit_place[tail], exit_place[head[two_way]], split, storing]),
        head=np.concatenate([head, tail[two_way], exit_place[split], storing]),
        transit=np.concatenate([transit, transit[two_way], np.repeat([0, 1], sizes[2:])]),
        role=np.repeat(np.array([FORWARD, REVERSE, THROUGH, STORAGE], np.int8), sizes),
        owner=as_index(np.concatenate([np.arange(len(arcs)), two_way, len(arcs) + split, len(arcs) + storing])),
        capacity=[
            *arcs.capacity,
            *map(arcs.capacity.__getitem__, two_way.tolist()),
            *(nodes[i].capacity for i in split.tolist()),
            *(nodes[i].storage for i in storing.tolist()),
        ],
    )
