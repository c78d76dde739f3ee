"""Weights, scenarios and damage, as one idea: a weighted sum of maximum flows under one plan.

A scenario is a layer, weighted by its probability. Weights split it into a layer for each distinct weight, which has
the sinks that are worth at least that, and counts for the step up from the weight below. Damage cuts a link into
parallel slices, each down for its own span. docs/method.md says why this is the model.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ni_tools.errors import InputError, quote
from ni_tools.graphs.links import STORAGE, Links, full_span
from ni_tools.kernels.arrays import Index, Mask, as_index
from ni_tools.model.network import Network
from ni_tools.model.numbers import Capacity, Number, Series, at_period, difference, product
from ni_tools.model.parts import Scenario


class Layer(NamedTuple):
    scenario: int
    weight: Number
    """Its sinks are worth at least this."""
    step: Fraction
    """What a unit of its flow is worth in its scenario."""
    factor: Fraction
    """And in all."""


def scenarios_of(network: Network) -> tuple[Scenario, ...]:
    return network.scenarios or (Scenario(),)


def sink_weights(network: Network, scenario: Scenario, horizon: int | None) -> list[Series]:
    """For each sink, what a unit is worth. A list stops at the sink's last period."""
    weights = []
    for name in network.sinks:
        node = network.node(name)
        weight = scenario.nodes.get(name, {}).get("weight", node.weight)
        if horizon is None and isinstance(weight, tuple):
            raise by_period_error("weight", f"node {quote(name)}")
        last = full_span(node.deadline, horizon) - 1
        weights.append(weight[: last + 1] if isinstance(weight, tuple) else weight)
    return weights


def by_period_error(field: str, place: str) -> InputError:
    return InputError(f"a {field} for each period needs a horizon. Solve with --horizon, or give one number.", place)


def make_layers(network: Network, horizon: int | None) -> list[Layer]:
    scenarios = scenarios_of(network)
    layers = []
    whole = sum(Fraction(scenario.probability) for scenario in scenarios)
    for number, scenario in enumerate(scenarios):
        weights = sink_weights(network, scenario, horizon)
        levels = sorted({0, *(w for weight in weights for w in (weight if isinstance(weight, tuple) else [weight]))})
        for below, level in pairwise(levels if levels[1:] else [0, 1]):
            step = Fraction(level) - Fraction(below)
            layers.append(Layer(number, level, step, step * Fraction(scenario.probability) / whole))
    return layers


def taking(network: Network, layer: Layer, horizon: int | None) -> Mask:
    """For each sink and period: is an arrival worth enough for this layer? Deadlines are settled elsewhere."""
    periods = (horizon or 0) + 1
    found = np.empty((len(network.sinks), periods), bool)
    for row, weight in enumerate(sink_weights(network, scenarios_of(network)[layer.scenario], horizon)):
        enough = [value >= layer.weight for value in (weight if isinstance(weight, tuple) else [weight])]
        found[row] = enough[-1]
        found[row, : len(enough)] = enough
    return found


@lru_cache(4096)
def _slices(damage: Series, span: int) -> list[tuple[int, Number]]:
    """Each slice's span, and its share of the capacity. What no strike removes has span 0."""
    steps = min(span, len(damage) if isinstance(damage, tuple) else 1)
    shares = [1, *(at_period(damage, age) for age in range(steps)), 0]
    spans = [*range(steps), span]
    return [
        (span, difference(more, less))
        for span, (more, less) in zip(spans, pairwise(shares), strict=True)
        if more > less
    ]


@lru_cache(65_536)
def _share_of(capacity: Capacity, share: Number) -> Any:
    if isinstance(capacity, tuple):
        return tuple(_share_of(value, share) for value in capacity)
    return capacity if capacity is None or share == 1 else product(capacity, share)


def sliced(links: Links, horizon: int | None) -> Iterator[tuple[Index, Links]]:
    """For each scenario, its links cut into slices, and the plain link that each slice is of."""
    network = links.network
    targets = [*network.arcs.damage, *(node.damage for node in network.nodes)]
    usual = {owner: damage for owner, damage in enumerate(targets) if damage != 1}
    rows_of: dict[int, list[int]] = {}
    for row in np.flatnonzero(links.role < STORAGE).tolist() if network.scenarios else ():
        rows_of.setdefault(int(links.owner[row]), []).append(row)
    for scenario in scenarios_of(network):
        capacity = links.capacity.copy()
        transit = links.transit.copy()
        span = links.span.copy()
        damages = usual.copy()
        spans = {}
        for first, index, changes in (
            (0, network.arc_index, scenario.arcs),
            (len(network.arcs), network.node_index, scenario.nodes),
        ):
            for name, fields in changes.items():
                owner = first + index[name]
                for row in rows_of.get(owner, ()):
                    capacity[row] = fields.get("capacity", capacity[row])
                    if "transit" in fields and horizon is not None:
                        transit[row] = fields["transit"]
                if "repair" in fields:
                    spans[owner] = full_span(fields["repair"], horizon)
                if "damage" in fields:
                    damages[owner] = fields["damage"]
        whole = np.ones(len(span), bool)
        rows: list[int] = []
        own_spans: list[int] = []
        own_capacities: list[Capacity] = []
        for row in np.flatnonzero(np.isin(links.striker, [*damages, *spans]) & (span > 0)).tolist():
            whole[row] = False
            striker = int(links.striker[row])
            for periods_down, share in _slices(damages.get(striker, 1), spans.get(striker, int(span[row]))):
                rows.append(row)
                own_spans.append(periods_down)
                own_capacities.append(_share_of(capacity[row], share))
        kept = np.flatnonzero(whole)
        base = as_index(np.append(kept, rows))
        capacity = [*map(capacity.__getitem__, kept.tolist()), *own_capacities]
        span = np.append(span[kept], own_spans).astype(np.int64)
        yield base, replace(links, transit=transit).select(base, capacity=capacity, span=span)
