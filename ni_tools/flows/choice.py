"""The way in. It picks the algorithm for what a plan leaves, and each gives the same figures."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from ni_tools.flows.copied import CopiedRations, copied_arrivals
from ni_tools.flows.protocol import Arrivals, Taken
from ni_tools.flows.queued import QueuedRations, queued_arrivals, suits_the_kernel
from ni_tools.flows.rations import Rationed
from ni_tools.flows.shares import fair_shares
from ni_tools.graphs.expanded.flows import Flows
from ni_tools.graphs.expanded.graph import make_graph
from ni_tools.graphs.expanded.groups import closed_by
from ni_tools.graphs.steady import SteadyGraph, steady_graph
from ni_tools.kernels.arrays import Mask, Sides
from ni_tools.model.network import Network
from ni_tools.model.results import Strikes
from ni_tools.model.zones import with_only_supplies, zone_limits


class Doubt(NamedTuple):
    """Only these links decide who is left behind. The sources that are not among them all get out."""

    links: Mask
    certain: Taken
    """What those send."""


def queued_graph(network: Network, horizon: int | None, strikes: Strikes) -> SteadyGraph | None:
    """Return the graph for the kernel with queues, or None if the network must be copied for each period."""
    graph = None if horizon is None else steady_graph(network, horizon)
    return graph if graph and suits_the_kernel(graph, has_strikes=bool(strikes)) else None


def arrivals_under(network: Network, horizon: int, strikes: Strikes, stop: Sides | None = None) -> Arrivals:
    """Return what arrives up to that horizon. The network has no weights or scenarios."""
    if steady := queued_graph(network, horizon, strikes):
        return queued_arrivals(steady, strikes, stop)
    graph = make_graph(network, horizon, warnings=False)
    return copied_arrivals(graph, closed_by(strikes, graph.copies), stop)


def fair_amounts(
    network: Network,
    horizon: int | None,
    strikes: Strikes,
    doubt: Doubt | None = None,
    shares_of: Network | None = None,
    stop: Sides | None = None,
) -> Taken:
    """Return what leaves each zone. Zones go before the sources that have no limit, which take what room is left.

    The shares are of the supplies in `shares_of`, where this network holds only the part of them that gets ready.
    """
    zones = [name for name, zone in zone_limits(network).items() if zone.supply is not None]
    if not zones:
        return {}
    taken = {(number, zone): Fraction() for number in range(len(network.scenarios) or 1) for zone in zones}
    rationed = _rationed(network, horizon, strikes, doubt, stop)
    if doubt:
        taken |= {key: amount for key, amount in doubt.certain.items() if key in taken}
        rationed.elsewhere = [taken.get(key, 0) / unit for key, unit in zip(rationed.keys, rationed.units, strict=True)]
    return taken | fair_shares(rationed, shares_of or network)


def fair_by_source(network: Network, horizon: int, strikes: Strikes, stop: Sides) -> dict[int, Fraction]:
    """Return what leaves each source with a supply, by the number of its node, in one flow with the fair amounts."""
    rationed = _rationed(network, horizon, strikes, None, stop)
    return rationed.by_source(fair_shares(rationed, network))


def _rationed(
    network: Network, horizon: int | None, strikes: Strikes, doubt: Doubt | None, stop: Sides | None
) -> Rationed:
    """Return the flows from the supplies alone. Only a network that must be copied for each period has a doubt."""
    supplied = with_only_supplies(network)
    if not doubt and (steady := queued_graph(supplied, horizon, strikes)):
        return QueuedRations(steady, strikes, stop)
    graph = make_graph(supplied, horizon, warnings=False, among=doubt.links if doubt else None)
    closed = closed_by(strikes, graph.copies)
    return CopiedRations(graph, closed, Flows(graph, stop, closed=closed).source_side(), stop)
