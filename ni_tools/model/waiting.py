"""Where flow may wait. The network alone decides that, by its `queues` and by its nodes' `storage`."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import cache, reduce

from ni_tools.model.closures import barred_periods, with_periods_barred
from ni_tools.model.network import Network
from ni_tools.model.numbers import Capacity, Limit
from ni_tools.model.parts import Spans, Unstated
from ni_tools.model.times import exact_period


def storages(network: Network) -> list[Capacity]:
    """Return the most that can wait at each node, in the order of `node_index`.

    With queues, a node that gives no storage has no limit, except while a hazard shuts all its arcs.

    >>> from ni_tools import Arc, Node
    >>> arcs = [Arc("a", "b", 1), Arc("b", "c", 1)]
    >>> storages(Network(arcs, ["a"], ["c"], nodes=[Node("b", storage=5)], queues=True))
    [5, None, None]
    """
    given = [node.storage for node in network.nodes]
    given += [Unstated()] * (len(network.node_index) - len(given))
    if not network.queues:
        return given
    engulfed = _engulfed(network)
    return [engulfed.get(node) if isinstance(own, Unstated) else own for node, own in enumerate(given)]


def waits_freely(network: Network) -> bool:
    """Tell whether flow may wait without limit wherever it is, for as long as it still has a way on.

    Flow cannot wait once it is past a node's capacity or its strike, so no node may have either.
    """
    if not network.queues or any(node.capacity is not None or node.cost is not None for node in network.nodes):
        return False
    if any(node.storage is not None and not isinstance(node.storage, Unstated) for node in network.nodes):
        return False
    return all(None not in by_period[by_period.index(0) :] for by_period in set(_engulfed(network).values()))


def with_storages_stated(network: Network) -> Network:
    """Return a network of the same meaning that has no queues, since each node gives its own storage."""
    if not network.queues:
        return network
    pairs = zip(map(network.node, network.node_index), storages(network), strict=True)
    return replace(network, nodes=tuple(node._replace(storage=most) for node, most in pairs), queues=False)


def _engulfed(network: Network) -> dict[int, tuple[Limit, ...]]:
    """Return the storage by period of each node whose arcs are at some time all shut."""
    period = exact_period(network.period_seconds)
    if not (period and network.arcs.uses("closed_seconds")):
        return {}
    closures: dict[int, set[Spans | None]] = {}
    for spans, tail, head in zip(network.arcs.closed_seconds, *network.ends, strict=True):
        closures.setdefault(tail, set()).add(spans)
        closures.setdefault(head, set()).add(spans)
    by_period = cache(_storage_by_period)
    found = {}
    for node, of_its_arcs in closures.items():
        if all(of_its_arcs) and (shared := reduce(_overlap, filter(None, of_its_arcs))):
            found[node] = by_period(shared, period)
    return found


def _overlap(first: Spans, second: Spans) -> Spans:
    """Return the times that lie in both."""
    shared = []
    for start, until in first:
        for other_start, other_until in second:
            end = min((time for time in (until, other_until) if time is not None), default=None)
            if end is None or max(start, other_start) < end:
                shared.append((max(start, other_start), end))
    return tuple(shared)


def _storage_by_period(shut: Spans, period: Fraction) -> tuple[Limit, ...]:
    """Return no limit for each period, but 0 for those that one of these spans of seconds touches."""
    return with_periods_barred(None, barred_periods(shut, Fraction(), period))
