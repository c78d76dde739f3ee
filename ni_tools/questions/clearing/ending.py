"""Shows that nothing more can arrive, however long the time.

Say that the network changes no more after period T. Any more flow must then be on its way by T, and can take the
quickest road from there. So if no more has arrived by the time that this takes, none ever will.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from ni_tools.graphs.links import STORAGE, make_links
from ni_tools.kernels.arrays import as_index
from ni_tools.kernels.paths import quickest
from ni_tools.model.network import Network
from ni_tools.model.numbers import at_period, nearest
from ni_tools.model.parts import Node, Spans
from ni_tools.model.results import Strike
from ni_tools.model.strikes import struck
from ni_tools.model.times import exact_period
from ni_tools.questions.clearing.long_run import closes_for_good


def at_its_best_after(network: Network, period: int) -> Network:
    """From that period on, each part is as open as it ever will be. The network itself if that changes nothing."""

    def best(value: Any) -> Any:
        if not isinstance(value, tuple) or len(value) <= period + 1:
            return value
        return (*value[:period], None if None in value[period:] else max(value[period:]))

    def best_node(node: Node) -> Node:
        deadline = None if (node.deadline or 0) > period else node.deadline
        return node._replace(capacity=best(node.capacity), storage=best(node.storage), deadline=deadline)

    capacities = tuple(map(best, network.arcs.capacity))
    closures = _closures_until(network, period)
    nodes = tuple(map(best_node, network.nodes))
    zones = tuple(zone._replace(ready=best(zone.ready)) for zone in network.named_zones)
    arcs = replace(network.arcs, capacity=capacities, closed_seconds=closures)
    if (arcs, nodes, zones) == (network.arcs, network.nodes, network.named_zones):
        return network
    return replace(network, arcs=arcs, nodes=nodes, named_zones=zones)


def _closures_until(network: Network, period: int) -> tuple[Spans | None, ...]:
    """Return each arc's closures in real time, without those that would bar a queue for a while from now on."""
    now = period * (exact_period(network.period_seconds) or Fraction())

    @cache
    def so_far(spans: Spans | None) -> Spans | None:
        begun = [(start, until) for start, until in spans or () if start < now]
        return tuple((start, until and min(until, nearest(now, round_down=True))) for start, until in begun) or None

    return tuple(map(so_far, network.arcs.closed_seconds))


def settling_periods(network: Network, strikes: Sequence[Strike]) -> list[int]:
    """For each strike, those after which it changes nothing more."""
    targets = (struck(network, strike.kind, strike.id) for strike in strikes)
    return [1 + max(part.repair or 0, len(part.damage) if isinstance(part.damage, tuple) else 0) for part in targets]


def time_to_drain(network: Network, period: int, strikes: Sequence[Strike], with_free: bool) -> int:
    """The longest that it takes after that period, from anywhere, to reach any sink that can still be reached."""
    links = make_links(network, period, zones=False)
    parts = [*network.arcs, *network.nodes]
    shut = {links.owner_of(strike.kind, strike.id) for strike in strikes}
    shut = {owner for owner in shut if closes_for_good(parts[owner].cost, parts[owner].repair, parts[owner].damage)}
    if with_free:
        shut.update(owner for owner, part in enumerate(parts) if part.cost == 0 and at_period(part.damage, 0) == 1)
    is_open = np.array([at_period(capacity, period) != 0 for capacity in links.capacity], bool)
    was_ever_open = np.array([capacity != 0 for capacity in links.capacity], bool)
    is_open &= (links.role < STORAGE) & ~np.isin(links.striker, list(shut))
    backwards = links.head[is_open], links.tail[is_open], links.transit[is_open].astype(float)

    sinks = [sink for sink in map(network.node, network.sinks) if sink.deadline is None]
    groups = [[sink for sink in sinks if sink.demand is None], *([sink] for sink in sinks if sink.demand is not None)]
    longest = 0.0
    for group in groups:
        places = links.exit_place[as_index([network.node_index[sink.id] for sink in group])]
        from_arc = links.transit + quickest(len(links.place_node), *backwards, places)[links.head]
        from_arc = from_arc[was_ever_open]
        longest = max(longest, from_arc[from_arc < np.inf].max(initial=0))
    return int(longest) + 1


def has_ended(
    network: Network, strikes: Sequence[Strike], period: int, measure: Callable[[Network, int], object], now: object
) -> bool:
    """Tell whether some maximum flows can never grow. `measure` gives them for a network and a horizon.

    `now` is what it gives for this network by this period. Each strike is made in just its own period.
    """
    lengths = settling_periods(network, strikes)
    if any((strike.period or 0) + length > period for strike, length in zip(strikes, lengths, strict=True)):
        return False
    best = at_its_best_after(network, period)
    return measure(best, period + time_to_drain(best, period, strikes, with_free=False)) == now
