"""From arrays back to the network's names."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from ni_tools.graphs.expanded.graph import FlowGraph
from ni_tools.graphs.links import LIMIT, REVERSE, STORAGE
from ni_tools.kernels.arrays import Mask
from ni_tools.model.numbers import Number, from_fraction, total
from ni_tools.model.results import CutEntry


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
    parts = _with_releases_as_one(parts) if network.curves and copies.horizon is not None else parts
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


def _with_releases_as_one(parts: dict[tuple[int, ...], Any]) -> dict[tuple[int, ...], Any]:
    """A cut crosses all of a supply that is ready by some period. That is one entry, in the last of them."""
    releases: dict[tuple[int, ...], list[tuple[int, ...]]] = {}
    for key in parts:
        releases.setdefault(key[:3] if key[2] == LIMIT else key, []).append(key)
    return {max(keys): total(map(parts.__getitem__, keys)) for keys in releases.values()}
