"""How much can arrive, however long the time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from math import inf, lcm
from typing import Any, NamedTuple

import numpy as np

from ni_tools.errors import InputError
from ni_tools.model.network import Network
from ni_tools.model.numbers import total
from ni_tools.model.waiting import with_storages_stated
from ni_tools.verification.claims.checker import Checker, Strikes
from ni_tools.verification.flows import Graph
from ni_tools.verification.plain_model import (
    LIMIT,
    STORAGE,
    UNLIMITED,
    Array,
    PlainLinks,
    PlainModel,
    as_tuple,
    capacity_in,
    in_period,
)
from ni_tools.verification.proofs.static import quickest

Measure = Callable[[Checker, int], object]
"""It gives some maximum flows of a network over a horizon, as a value that can be compared."""


class Timeless(NamedTuple):
    """A static graph in which each link has all that it could carry in any time."""

    graph: Graph
    capacity: Array
    scale: int
    """The capacities are times this."""


def most_ever(checker: Checker, strikes: Strikes, horizon: int, enough: Fraction | None = None) -> Fraction:
    """Return the most that can ever arrive. Longer and longer horizons are tried, from this one on.

    With `enough`, it may stop at any amount that shows on which side of that the true one lies.
    """
    most = _most_without_time(checker.network, strikes)
    if most is not None:
        is_exact = not strikes and not changes_with_time(checker.network)
        if is_exact or (enough is not None and most < enough):
            return most

    def measure(own: Checker, last: int) -> Fraction:
        return own.flow(last, strikes)

    while True:
        flow = measure(checker, horizon)
        if flow == most or (enough is not None and flow >= enough):
            return flow
        if has_ended(checker, strikes, horizon, measure, flow):
            return flow
        horizon = 2 * horizon + 1


def changes_with_time(network: Network) -> bool:
    values = [*network.arcs.capacity, *(node.capacity for node in network.nodes)]
    return tuple in map(type, values) or any(node.deadline is not None for node in network.nodes)


def _shut_for_good(model: PlainLinks, strikes: Strikes) -> set[int]:
    parts = model.parts
    return {target for target, _ in strikes if parts[target].repair is None and as_tuple(parts[target].damage)[-1] == 1}


def without_time(network: Network, strikes: Strikes) -> Timeless:
    """Return a graph that carries no less than the network ever can.

    With no strikes, and where nothing changes by period, it carries just as much.
    """
    model = PlainModel(network, None)
    closed = _shut_for_good(model, [strike for strike in strikes if strike[1] == 0])
    kinds: dict[tuple[bool, Any, Any], int] = {}
    kind_of_link = []
    for role, part in zip(model.role.tolist(), model.part.tolist(), strict=True):
        capacity = 0 if role < STORAGE and model.target[part] in closed else capacity_in(role, model.parts[part])
        ready = network.curves.get(model.parts[part].zone, [1])[-1] if role == LIMIT else 1
        kind_of_link.append(kinds.setdefault((role < STORAGE, capacity, ready), len(kinds)))
    totals: list[Fraction | None] = []
    for is_by_period, capacity, ready in kinds:
        values = as_tuple(capacity)
        has_no_end = None in values or (is_by_period and values[-1] > 0)
        totals.append(None if has_no_end else Fraction(total(values)) * Fraction(ready))
    scale = lcm(*(each.denominator for each in totals if each is not None))
    capacity = np.array([UNLIMITED if each is None else int(each * scale) for each in totals], object)[kind_of_link]
    return Timeless(Graph(model), capacity, scale)


def _most_without_time(network: Network, strikes: Strikes) -> Fraction | None:
    """Return the maximum flow of that graph, or None if it has no limit."""
    graph, capacity, scale = without_time(network, strikes)
    try:
        return Fraction(graph.raise_flow(np.zeros(len(graph.tail), object), graph.edges(capacity, 1)), scale)
    except InputError:
        return None


def has_ended(checker: Checker, strikes: Strikes, period: int, measure: Measure, measured: object) -> bool:
    """Tell whether the flows that were `measured` by this period can never grow: "The long run" in docs/proofs.md.

    Let the network be at its best from this period on. Any more flow could then take the quickest road from
    wherever it is. So if no more has arrived in the time that this takes, none ever will.
    """
    network = _at_its_best(with_storages_stated(checker.network), period)
    model = PlainLinks(network, period)
    for target, start in strikes:
        part = model.parts[target]
        if start + max(part.repair or 0, len(as_tuple(part.damage)) - 1) >= period:
            return False
    later = period + 1 + _time_to_drain(model, _shut_for_good(model, strikes))
    return measure(Checker(network, checker.show), later) == measured


def _at_its_best(network: Network, period: int) -> Network:
    def best(value: Any) -> Any:
        rest = as_tuple(value)[period:]
        return (*value[:period], None if None in rest else max(rest)) if rest[1:] else value

    arcs = replace(network.arcs, capacity=tuple(map(best, network.arcs.capacity)))
    nodes = [node._replace(capacity=best(node.capacity), storage=best(node.storage)) for node in network.nodes]
    nodes = [node._replace(deadline=None) if (node.deadline or 0) > period else node for node in nodes]
    zones = tuple(zone._replace(ready=best(zone.ready)) for zone in network.named_zones)
    return replace(network, arcs=arcs, nodes=tuple(nodes), named_zones=zones)


def _time_to_drain(model: PlainLinks, shut: set[int]) -> int:
    """From the start of any link, to any sink that can still be reached from its end."""
    network = model.network
    links = []
    for role, part, tail, head, _ in zip(*(column.tolist() for column in model.links), strict=True):
        capacity = capacity_in(role, model.parts[part])
        if role <= STORAGE and capacity != 0:
            transit = getattr(model.parts[part], "transit", role == STORAGE)
            is_open = in_period(capacity, model.periods) != 0 and model.target[part] not in shut
            links.append((head, tail, transit, is_open))
    sinks = [node for node in map(network.node, network.sinks) if node.deadline is None]
    groups = [[sink] for sink in sinks if sink.demand is not None] + [[sink for sink in sinks if sink.demand is None]]
    longest = 0
    for group in groups:
        starts = {int(model.exit[network.node_index[sink.id]]): 0 for sink in group}
        to_go = quickest((link[:3] for link in links if link[3]), starts)
        longest = max([longest, *(transit + int(to_go[head]) for head, _, transit, _ in links if to_go[head] < inf)])
    return longest
