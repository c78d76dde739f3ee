"""The flow of an evacuation under one plan. "One flow" in docs/method.md has an example.

It gets out all who can get out, with the fair shares left behind, and as early as any flow can, unless shelters fill.
Which homes stay is settled first, for the last horizon. That costs no earlier arrival: whatever can leave the sources
in a maximum flow over a long time also suffices for one over a shorter time (Mendelsohn and Dulmage, 1958).
"""

from __future__ import annotations

from fractions import Fraction
from math import ceil
from typing import NamedTuple

import numpy as np

from ni_tools.flows.choice import arrivals_under, fair_by_source
from ni_tools.flows.evacuation.closures import barred_roads, reached_by_hazards
from ni_tools.flows.evacuation.layout import NONE, Leaving, layout_of
from ni_tools.flows.evacuation.order import last_chances, parcels_of
from ni_tools.flows.loads import Entries, Loads, by_arc, by_home, sums_before
from ni_tools.flows.rations import BITS
from ni_tools.kernels.arrays import Amounts, Index, Sides, as_index
from ni_tools.kernels.queues import Queues
from ni_tools.kernels.turns import Turns
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, nearest
from ni_tools.model.results import Strikes
from ni_tools.model.zones import has_shelters, whole_supply, zone_of


class Progress(NamedTuple):
    """How the arrivals of one zone, or of all, add up."""

    so_far: Amounts
    """What has arrived by each period, in the unit."""
    unit: Fraction
    rounding: Fraction
    """The most that the flow may lack because shares were rounded down."""
    last: int
    """The period in which the last arrives."""

    def first_with(self, amount: Fraction) -> int | None:
        """Return the first period by which so much has arrived, or None if it never does."""
        enough = ceil((amount - self.rounding) / self.unit)
        return int(np.searchsorted(self.so_far, enough)) if enough <= int(self.so_far[-1]) else None


class Evacuation:
    """The network has supplies, and no weights or scenarios. Each strike is made in just its own period."""

    def __init__(self, network: Network, horizon: int, strikes: Strikes, all_leave: bool, stop: Sides) -> None:
        """`all_leave` says that nobody is left behind, which saves finding the fair shares. It raises Stopped."""
        names = [zone_of(node) for node in network.zone_nodes if node.supply is not None]
        self._zones = {name: number for number, name in enumerate(dict.fromkeys(names))}
        self._horizon = horizon
        self._has_shelters = has_shelters(network)
        self._rounding = sum(Fraction(node.supply or 0) for node in network.zone_nodes) / 2 ** (BITS - 2)
        needs_shares = whole_supply(network) is None or (network.names_zones and len(self._zones) > 1 and not all_leave)
        leaving = _fair_leaving(network, horizon, strikes, stop) if needs_shares else None
        layout = self._layout = layout_of(network, horizon, strikes, leaving)

        sources = layout.sources[1:].tolist()
        self._zone = as_index([len(self._zones), *(self._zones[zone_of(network.nodes[node])] for node in sources)])
        urgency = np.minimum(np.append(horizon, last_chances(network, horizon, strikes)[sources]), horizon)
        self._is_threatened = urgency < horizon
        self._parcels = parcels_of(layout.amounts, self._zone, urgency)

        roads = layout.roads
        opens = as_index(np.minimum(roads.opens, layout.stock.shape[1]))
        self._queues = Queues(roads.tail, roads.head, roads.is_total, opens, layout.stock, layout.by_nearness, 1)
        self._turns = Turns(
            self._queues, roads.capacity, layout.length, roads.shuts, layout.last, layout.due, layout.lead
        )
        self._left_behind = self._parcels.amount.copy()
        competes_until = self._turns.serve(layout.homes[self._parcels.home], self._left_behind, horizon, stop)
        self._competes_until: Index = competes_until[layout.homes]
        self._queues.hold_back(layout.first_shelter)

    def loads(self, periods: int) -> Loads:
        """Return the flow as a map needs it, over so many periods. They are no fewer than its own."""
        layout = self._layout
        used = self._queues.used()
        row, period = np.nonzero(self._queues.flow[used])
        arc = used[row]
        amount = self._queues.flow[arc, period]

        def entries(subject_of: Index) -> Entries:
            among = subject_of[arc] != NONE
            return Entries(subject_of[arc[among]], (period + layout.first_period[arc])[among], amount[among])

        def number(amount: int) -> Number:
            return nearest(amount * layout.unit)

        # What passes no gate arrives in period 0.
        is_gate = layout.due[arc] != NONE
        at_once = int(self._parcels.amount.sum() - self._left_behind.sum() - amount[is_gate].sum())
        arrival = np.append((period + layout.due[arc])[is_gate], 0)
        out = sums_before(arrival, np.append(amount[is_gate], at_once), periods, layout.unit)
        homes = by_home(layout.links, entries(layout.leaves), periods, layout.unit)
        return by_arc(layout.links, entries(layout.roads.arc), periods, number)._replace(homes=homes, out=out)

    def progress(self) -> tuple[Progress, dict[str, Progress]]:
        """Return the arrivals of all, and those of each zone. That uses the flow up, so it comes after `loads`."""
        layout = self._layout
        home = self._parcels.home
        sent = self._parcels.amount - self._left_behind
        by_zone = self._turns.arrivals(layout.homes[home], sent, self._zone[home], len(self._zones) + 1)
        last = np.where(by_zone > 0, np.arange(by_zone.shape[1]), 0).max(axis=1)

        # Parcels only sample a share by numbers. In truth some of a home stay for as long as it competes for room.
        if not self._has_shelters and not self._left_behind.any():
            is_sharing = ~self._is_threatened
            np.maximum.at(last, self._zone[is_sharing], self._competes_until[is_sharing] + 1)
        so_far = by_zone.cumsum(axis=1)
        everyone = Progress(so_far.sum(axis=0), layout.unit, self._rounding * len(self._zones), int(last.max()))
        zones = self._zones.items()
        return everyone, {name: Progress(so_far[n], layout.unit, self._rounding, int(last[n])) for name, n in zones}

    def met_by(self, hazardous: Network) -> dict[str, Fraction]:
        """Return how many of each zone the closures of that network meet, at home or on the road.

        It is this network but for those closures. Like `progress`, this uses the flow up.
        """
        layout = self._layout
        home = self._parcels.home
        sent = self._parcels.amount - self._left_behind
        met = self._turns.met(layout.homes[home], sent, *barred_roads(layout, hazardous, self._horizon))
        by_home = np.zeros((2, len(layout.homes)), np.int64)
        np.add.at(by_home[0], home, met)
        np.add.at(by_home[1], home, sent)
        of_source = dict(zip(layout.sources.tolist(), by_home.T.tolist(), strict=True))
        reached = reached_by_hazards(hazardous)
        found = dict.fromkeys(self._zones, Fraction())
        for node in (node for node in hazardous.zone_nodes if node.supply is not None):
            on_the_way, gone = (amount * layout.unit for amount in of_source.get(hazardous.node_index[node.id], (0, 0)))
            found[zone_of(node)] += on_the_way + (Fraction(node.supply or 0) - gone if node.id in reached else 0)
        return found


def _fair_leaving(network: Network, horizon: int, strikes: Strikes, stop: Sides) -> Leaving:
    """Return what leaves each source in a fair maximum flow. The endless sources take the room that is left."""
    leaving = fair_by_source(network, horizon, strikes, stop)
    if whole_supply(network) is None:
        leaving[NONE] = arrivals_under(network, horizon, strikes, stop)(horizon) - sum(leaving.values())
    return leaving
