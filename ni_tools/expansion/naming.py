"""From arrays back to the network's names."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from ni_tools.expansion.graph import FlowGraph
from ni_tools.expansion.links import LIMIT, REVERSE, STORAGE
from ni_tools.kernels.arrays import AnyArray, Mask
from ni_tools.model.numbers import Number, from_fraction, nearest, total
from ni_tools.model.results import CutEntry, ZoneFlow


def name_cut(graph: FlowGraph, source_side: Mask, closed: Mask) -> tuple[tuple[CutEntry, ...], tuple[Number, ...]]:
    """What crosses the cut, with a link's slices as one. And the flow of each scenario, if the network has any."""
    copies = graph.copies
    links = graph.copies.links
    network = graph.copies.links.network
    crossing = graph.crossing(source_side)
    crossing = crossing[~closed[crossing]]
    crossing = crossing[np.argsort(copies.layer_of(crossing), kind="stable")]
    link = copies.link[crossing]
    columns = (
        copies.layer_of(crossing),
        links.owner[link],
        links.role[link],
        copies.period[crossing],
        copies.level[crossing],
    )
    parts: dict[tuple[int, ...], Any] = {}
    for *key, level in zip(*(column.tolist() for column in columns), strict=True):
        value = copies.values[level]
        parts[tuple(key)] = total([parts[tuple(key)], value or 0]) if tuple(key) in parts else value
    weighted = any(layer.weight != 1 for layer in copies.layers)
    entries = []
    carried: list[list[Number]] = [[] for _ in copies.layers]
    for (number, owner, role, period), capacity in parts.items():
        kind, name = links.identity(owner)
        layer = copies.layers[number]
        scenario = network.scenarios[layer.scenario].name if network.scenarios else None
        flags = role == REVERSE, role == STORAGE, None, scenario, layer.weight if weighted else None, role == LIMIT
        entries.append(CutEntry(name, None if copies.horizon is None else period, kind, capacity, *flags))
        carried[number].append(capacity)
    flows = [Fraction()] * len(network.scenarios)
    for layer, amounts in zip(copies.layers, carried, strict=True) if flows else ():
        flows[layer.scenario] += layer.step * Fraction(total(amounts))
    return tuple(entries), tuple(map(from_fraction, flows))


def name_zones(graph: FlowGraph, flow: AnyArray) -> tuple[ZoneFlow, ...]:
    """What this flow takes of each supply and demand. Of a scenario's layers, the first has all of its sinks."""
    copies = graph.copies
    network = graph.copies.links.network
    rows = np.flatnonzero(copies.with_role(LIMIT))
    taken: dict[tuple[int, str], Fraction] = {}
    first_layers = {layer.scenario: number for number, layer in reversed(list(enumerate(copies.layers)))}
    for row, number in zip(rows.tolist(), copies.layer_of(rows).tolist(), strict=True):
        if number == first_layers[(layer := copies.layers[number]).scenario]:
            name = copies.links.identity(int(copies.links.owner[copies.link[row]]))[1]
            taken[layer.scenario, name] = int(flow[row]) * graph.unit / layer.factor
    names: list[str | None] = [scenario.name for scenario in network.scenarios] or [None]
    return tuple(
        ZoneFlow(zone.id, nearest(taken.get((number, zone.id), Fraction())), name)
        for number, name in enumerate(names)
        for zone in network.zones
    )
