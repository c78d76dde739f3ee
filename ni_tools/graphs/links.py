"""The network as plain directed links between places.

An undirected arc is two links. A node that has a capacity or can be struck is two places, its entrance and
its exit, with a link through it. Storage is a link from an entrance to itself that takes one period.

A supply or a demand is a link in series with its terminal. It joins an outer place, which alone supplies or takes, to
a pool. There flow waits without limit, and has access to the node in every period. A supply that is not all
ready at once has a capacity by period: what becomes ready then.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ni_tools.errors import InputError
from ni_tools.kernels.arrays import Amounts, Index, Sides, as_index
from ni_tools.model.network import Network
from ni_tools.model.numbers import Capacity, difference, product
from ni_tools.model.results import Kind
from ni_tools.model.waiting import storages
from ni_tools.model.zones import has_uncut_times

FORWARD, REVERSE, THROUGH, STORAGE, LIMIT, WAITING, ACCESS = range(7)
"""The roles of a link. From STORAGE on, no strike takes it down."""
ENTRANCE, EXIT, OUTER, POOL = range(4)
"""The stages of a node, which are its places."""


@dataclass(frozen=True, eq=False, repr=False)
class Links:
    network: Network
    node_names: list[str]
    place_node: Index
    """The node of each place. Entrances come first, numbered as the nodes are."""
    place_stage: Sides
    exit_place: Index
    terminal_place: Index
    """For each node, the place that supplies if it is a source, and that takes if it is a sink."""
    tail: Index
    head: Index
    transit: Amounts
    role: Sides
    owner: Index
    """The arc that a link stands for, or the number of arcs plus its node."""
    striker: Index
    """The owner whose strikes hit it."""
    span: Amounts
    """The periods for which a strike takes it down. 0: never."""
    layer: Index
    capacity: list[Capacity]

    def select(self, rows: Index, **changes: Any) -> Links:
        names = ("tail", "head", "transit", "role", "owner", "striker", "span", "layer")
        return replace(self, **{name: getattr(self, name)[rows] for name in names} | changes)

    def identity(self, owner: int) -> tuple[Kind, str]:
        arcs = self.network.arcs
        return ("arc", arcs.id[owner]) if owner < len(arcs) else ("node", self.node_names[owner - len(arcs)])

    def owner_of(self, kind: Kind, name: str) -> int:
        return owner_of(self.network, kind, name)


def owner_of(network: Network, kind: Kind, name: str) -> int:
    return network.arc_index[name] if kind == "arc" else len(network.arcs) + network.node_index[name]


def full_span(repair: int | None, horizon: int | None) -> int:
    last = horizon or 0
    return 1 + (last if repair is None else min(repair, last))


def make_links(network: Network, horizon: int | None, zones: bool = True, curves: bool = True) -> Links:
    """One layer, in which every strike does its full damage.

    Without `zones`, no terminal has a limit. Without `curves`, each supply is ready at once.
    """
    if horizon is not None and has_uncut_times(network):
        raise InputError(
            "the network has departures or closures in real time, and its periods have no length. "
            "Give --duration in place of a horizon, such as 45min."
        )
    links = _between_nodes(network, horizon)
    if not (zones and network.zone_nodes):
        return links
    return _with_zones(links, _limits(network, curves and horizon is not None), dynamic=horizon is not None)


def _limits(network: Network, by_period: bool) -> list[Capacity]:
    curves = network.curves if by_period else {}
    steps = {name: [*map(difference, ready, (0, *ready)), 0] for name, ready in curves.items()}
    limits: list[Capacity] = []
    for zone in network.zone_nodes:
        if zone.zone in steps:
            amounts = {step: product(zone.supply or 0, step) for step in set(steps[zone.zone])}
            limits.append(tuple(map(amounts.__getitem__, steps[zone.zone])))
        else:
            limits.append(zone.demand if zone.supply is None else zone.supply)
    return limits


def _with_zones(links: Links, limits: list[Capacity], dynamic: bool) -> Links:
    network = links.network
    zones = links.network.zone_nodes
    node = as_index([network.node_index[zone.id] for zone in zones])
    outer = len(links.place_node) + np.arange(len(zones))
    pool = outer + len(zones)
    supplies = np.array([zone.supply is not None for zone in zones])
    gate = np.where(supplies, node, links.exit_place[node])
    # A sink's links are a source's, turned round.
    ends = {LIMIT: (outer, pool), ACCESS: (pool, gate)} | ({WAITING: (pool, pool)} if dynamic else {})
    tail = np.concatenate([np.where(supplies, near, far) for near, far in ends.values()])
    head = np.concatenate([np.where(supplies, far, near) for near, far in ends.values()])
    role = np.repeat(list(ends), len(zones))
    owner = np.tile(len(network.arcs) + node, len(ends))
    added = {"tail": tail, "head": head, "transit": role == WAITING, "role": role, "owner": owner, "striker": owner}
    added |= dict.fromkeys(("span", "layer"), np.zeros(len(role)))
    added |= {"place_node": np.tile(node, 2), "place_stage": np.repeat([OUTER, POOL], len(zones))}
    joined: dict[str, Any] = {
        name: np.append(column := getattr(links, name), more.astype(column.dtype)) for name, more in added.items()
    }
    terminal_place = links.terminal_place.copy()
    terminal_place[node] = outer
    capacity = [*links.capacity, *limits, *[None] * (len(role) - len(zones))]
    return replace(links, terminal_place=terminal_place, capacity=capacity, **joined)


def _between_nodes(network: Network, horizon: int | None) -> Links:
    arcs = network.arcs
    index = network.node_index
    nodes = network.nodes
    dynamic = horizon is not None
    split = as_index(network.gated_nodes)
    storage = storages(network) if dynamic else []
    storing = as_index([i for i, most in enumerate(storage) if most != 0])
    exit_place = np.arange(len(index), dtype=np.int32)
    exit_place[split] = len(index) + np.arange(len(split))

    terminal_place = exit_place.copy()
    sources = [index[name] for name in network.sources]
    terminal_place[sources] = sources

    tail, head = map(as_index, network.ends)
    transit = np.array(arcs.transit, np.int64) if dynamic else np.zeros(len(arcs), np.int64)
    two_way = np.flatnonzero(~np.array(arcs.directed if arcs.uses("directed") else True, bool) & (tail != head))
    sizes = [len(arcs), len(two_way), len(split), len(storing)]
    owner = as_index(np.concatenate([np.arange(len(arcs)), two_way, len(arcs) + split, len(arcs) + storing]))
    striker = np.arange(len(arcs) + len(index), dtype=np.int32)
    if arcs.uses("struck_with"):
        followers, leaders = network.shared_strikes
        striker[followers] = leaders
    span = np.full(len(striker), (horizon or 0) + 1)
    if dynamic:
        repairs = [*arcs.repair, *(node.repair for node in nodes)]
        span_of = {repair: full_span(repair, horizon) for repair in set(repairs)}
        span[: len(repairs)] = np.fromiter(map(span_of.__getitem__, repairs), np.int64, len(repairs))
    role = np.repeat(np.array([FORWARD, REVERSE, THROUGH, STORAGE], np.int8), sizes)
    return Links(
        network=network,
        node_names=list(index),
        place_node=as_index(np.concatenate([np.arange(len(index)), split])),
        place_stage=np.repeat(np.array([ENTRANCE, EXIT], np.int8), [len(index), len(split)]),
        exit_place=exit_place,
        terminal_place=terminal_place,
        tail=np.concatenate([exit_place[tail], exit_place[head[two_way]], split, storing]),
        head=np.concatenate([head, tail[two_way], exit_place[split], storing]),
        transit=np.concatenate([transit, transit[two_way], np.repeat([0, 1], sizes[2:])]),
        role=role,
        owner=owner,
        striker=striker[owner],
        span=span[striker[owner]] * (role != STORAGE),
        layer=np.zeros(len(owner), np.int32),
        capacity=[
            *arcs.capacity,
            *map(arcs.capacity.__getitem__, two_way.tolist()),
            *(nodes[i].capacity if i < len(nodes) else None for i in split.tolist()),
            *map(storage.__getitem__, storing.tolist()),
        ],
    )
