"""Warnings about a network that is legal but probably not what was meant."""

from __future__ import annotations

import heapq

import numpy as np

from ni_tools.errors import listing, quote, warn
from ni_tools.expansion.copies import Copies
from ni_tools.expansion.links import Links
from ni_tools.kernels.arrays import as_index
from ni_tools.kernels.reach import search


def warn_if_odd(routes: Copies) -> None:
    """Say why sinks get nothing. `routes` holds only the copies that lie on a route."""
    links, network = routes.links, routes.links.network
    starts = as_index([network.node_index[name] for name in network.sources])
    steps = search(len(links.place_node), links.tail, links.head, starts)
    places = {name: int(links.exit_place[network.node_index[name]]) for name in network.sinks}
    cut_off = [name for name, place in places.items() if steps[place] < 0]
    if cut_off:
        outcome = ", so the flow is 0" if len(cut_off) == len(places) else ""
        warn(f"no path leads from a source to {listing(cut_off)}{outcome}. Check the arcs' directions.")
    if len(routes.link) or len(cut_off) == len(places):
        return
    times = _quickest(links, starts.tolist())
    limits = {name: network.node(name).deadline for name in places if name not in cut_off}
    late = {name: times[places[name]] for name, last in limits.items() if (last or 0) < times[places[name]]}
    late = {name: time for name, time in late.items() if limits[name] is not None}
    needed = min((times[places[name]] for name in limits if name not in late), default=None)
    if needed is None:
        name = min(late, key=late.__getitem__)
        warn(
            f"the flow is 0: the quickest route to {quote(name)} takes {late[name]} periods, "
            f"past its deadline of {limits[name]}."
        )
    elif needed > (routes.horizon or 0):
        warn(
            f"the flow is 0: the quickest route takes {needed} periods, and the horizon is "
            f"{routes.horizon}. Give a longer horizon."
        )
    else:
        warn(
            "the flow is 0: every route that arrives in time has an arc or node with no capacity, or is worth nothing."
        )


def _quickest(links: Links, starts: list[int]) -> dict[int, int]:
    order = np.argsort(links.tail, kind="stable")
    first = np.searchsorted(links.tail[order], np.arange(len(links.place_node) + 1)).tolist()
    head, transit = links.head[order].tolist(), links.transit[order].tolist()
    times: dict[int, int] = {}
    queue = sorted((0, place) for place in starts)
    while queue:
        time, place = heapq.heappop(queue)
        if place not in times:
            times[place] = time
            for link in range(first[place], first[place + 1]):
                heapq.heappush(queue, (time + transit[link], head[link]))
    return times
