"""Warnings about a network that is legal but probably not what was meant."""

from __future__ import annotations

from ni_tools.errors import listing, note, quote, warn
from ni_tools.graphs.links import Links
from ni_tools.kernels.arrays import as_index
from ni_tools.kernels.paths import quickest, search
from ni_tools.model.network import Network
from ni_tools.model.places import on_streets
from ni_tools.model.zones import gathers

MANY_SINKS = 20


def warn_if_odd(links: Links, horizon: int | None, has_a_route: bool) -> None:
    """Say why sinks get nothing."""
    network = links.network
    starts = as_index([network.node_index[name] for name in network.sources])
    steps = search(len(links.place_node), links.tail, links.head, starts)
    places = {name: int(links.exit_place[network.node_index[name]]) for name in network.sinks}
    cut_off = [name for name, place in places.items() if steps[place] < 0]
    if cut_off:
        outcome = ", so the flow is 0" if len(cut_off) == len(places) else ""
        # A district on a map holds many junctions, and always a few that an extract has cut off.
        say = note if len(places) > MANY_SINKS and 2 * len(cut_off) < len(places) else warn
        say(f"no path leads from a source to {_called(network, cut_off)}{outcome}. Check the arcs' directions.")
    _warn_of_stranded(links)
    if has_a_route or len(cut_off) == len(places):
        return
    found = quickest(len(links.place_node), links.tail, links.head, links.transit.astype(float), starts)
    times = {place: int(found[place]) for place in places.values() if steps[place] >= 0}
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
    elif needed > (horizon or 0):
        warn(
            f"the flow is 0: the quickest route takes {needed} periods, and the horizon is "
            f"{horizon}. Give a longer horizon."
        )
    else:
        warn(
            "the flow is 0: every route that arrives in time has an arc or node with no capacity, "
            f"{'lacks a supply or a demand, ' * bool(network.zone_nodes)}or is worth nothing."
        )


def _warn_of_stranded(links: Links) -> None:
    network = links.network
    if not (zones := [zone.id for zone in network.zone_nodes if zone.supply]):
        return
    ends = links.exit_place[[network.node_index[name] for name in network.sinks]]
    steps = search(len(links.place_node), links.head, links.tail, ends)
    if stranded := [name for name in zones if steps[network.node_index[name]] < 0]:
        warn(
            f"no path leads from {_called(network, stranded)} to a sink, so that supply stays. Check the arcs' "
            "directions."
        )


def _called(network: Network, terminals: list[str]) -> str:
    """A zone or a shelter has a name of its own."""
    return (
        listing(terminals) if any(gathers(network.node(name)) for name in terminals) else on_streets(network, terminals)
    )
