"""Who goes when. Those whom a hazard would shut in go first, and the others share each bottleneck by their numbers.

Each home is cut into parcels, and a parcel's turn is the share of its home that is gone with it. So the homes behind
one bottleneck all empty at the same pace.
"""

from __future__ import annotations

from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ni_tools.graphs.links import STORAGE, make_links
from ni_tools.graphs.steady import NEVER
from ni_tools.kernels.arrays import Amounts, Index, Reals, as_index, ranges
from ni_tools.kernels.paths import quickest
from ni_tools.model.network import Network
from ni_tools.model.numbers import Capacity
from ni_tools.model.results import Strikes
from ni_tools.model.strikes import struck

TENTHS = 10
"""A home has a multiple of so many parcels, so that nine tenths of every home go before the rest of any."""
FINEST = 1000
"""No parcel is more than one part in so many of all that leave."""
GOLDEN = (5**0.5 - 1) / 2
"""Steps of this length round a circle scatter neighbouring homes evenly."""


class Parcels(NamedTuple):
    """The parcels in the order of their turns."""

    home: Index
    """Each one's position among the homes."""
    amount: Amounts


def parcels_of(amounts: Amounts, zone: Index, urgency: Reals) -> Parcels:
    """Return the parcels of homes that send these amounts. A home of lower `urgency` goes wholly before the others."""
    shares = amounts / max(1, int(amounts.sum()))
    counts = TENTHS * np.ceil(shares * (FINEST / TENTHS) - 1e-9).clip(1, None).astype(np.int64)
    home, number = ranges(counts)
    each, rest = np.divmod(amounts[home], counts[home])
    amount = each + (number * -rest // counts[home]) - ((number + 1) * -rest // counts[home])
    turn = (number + _place_in_zone(shares, zone)[home]) / counts[home]
    order = np.lexsort((turn.round(12), urgency[home]))
    order = order[amount[order] > 0]
    return Parcels(as_index(home[order]), amount[order])


def _place_in_zone(shares: Reals, zone: Index) -> Reals:
    """Return for each home the share of its zone that comes no later than it, in an order that scatters neighbours."""
    order = np.lexsort((np.arange(len(zone)) * GOLDEN % 1, zone))
    of_zones = np.bincount(zone, shares)
    earlier_zones = np.cumsum(of_zones) - of_zones
    place = np.zeros(len(zone))
    place[order] = np.cumsum(shares[order]) - earlier_zones[zone[order]]
    return np.divide(place, of_zones[zone], out=place, where=of_zones[zone] > 0).clip(0, 1)


def last_chances(network: Network, horizon: int, strikes: Strikes) -> Reals:
    """Return for each node the last period from which a route gets out before anything shuts it.

    That is a hazard, even one that passes, a deadline, or a strike that closes its target for good. With none,
    it is past every horizon.
    """
    links = make_links(network, horizon, zones=False)
    roads = np.flatnonzero(links.role < STORAGE)
    first_closure = cache(_first_closure)
    shuts = np.array([first_closure(links.capacity[link]) for link in roads.tolist()], float)
    for strike in strikes:
        target = struck(network, strike.kind, strike.id)
        if target.repair is not None or target.damage != 1:
            continue
        is_hit = links.striker[roads] == links.owner_of(strike.kind, strike.id)
        shuts[is_hit] = np.minimum(shuts[is_hit], strike.period or 0)
    sinks = [sink for sink in map(network.node, network.sinks) if sink.demand != 0]
    exits = links.exit_place[as_index([network.node_index[sink.id] for sink in sinks])]
    shuts = np.append(shuts, [NEVER if sink.deadline is None else sink.deadline + 1 for sink in sinks])

    # Time runs backwards from the period NEVER, and from one more place, which stands for safety.
    safety = len(links.place_node)
    tail = as_index(np.append(links.head[roads], np.full(len(sinks), safety)))
    head = as_index(np.append(links.tail[roads], exits))
    transit = np.append(links.transit[roads], np.zeros(len(sinks))).astype(float)
    before_never = quickest(safety + 1, tail, head, transit, as_index([safety]), NEVER + 1 - shuts)
    return np.asarray(NEVER - before_never[: len(links.node_names)])


def _first_closure(capacity: Capacity) -> int:
    """Return the first period in which a link that has been open is shut. That is 0 if it is never open."""
    values = capacity if isinstance(capacity, tuple) else (capacity,)
    closures = (period for period, (before, now) in enumerate(pairwise(values), 1) if before != 0 and now == 0)
    return next(closures, 0 if values[-1] == 0 else NEVER)
