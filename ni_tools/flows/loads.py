"""A flow as a map needs it: by arc, by home and by period."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ni_tools.graphs.links import Links
from ni_tools.kernels.arrays import AnyArray, Reals
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, nearest
from ni_tools.model.results import Key
from ni_tools.model.zones import gathers, zone_of

FEW_SINKS = 10
"""More than so many are the junctions of a safe area, and no shelters."""


class Entries(NamedTuple):
    """Each amount is of one link, or one node, in one period."""

    subject: AnyArray
    period: AnyArray
    amount: AnyArray


class Homes(NamedTuple):
    at_home: dict[str, Reals]
    """For each zone, what has not left when each period starts, and when the last one ends."""
    left: dict[str, Number]
    """What never leaves each source that keeps some."""


NO_HOMES = Homes({}, {})


class Loads(NamedTuple):
    """Both directions of an arc count together. With weights or scenarios it is expected worth, as in the solution."""

    totals: dict[Key, Number]
    """Over all periods. What carries none is left out."""
    moments: dict[Key, Reals]
    """For each period: what an arc carries then, as the mean of what set out on it and is still under way."""
    homes: Homes = NO_HOMES
    out: Reals | None = None
    """Unless it is a worth: what has arrived when each period starts, and when the last one ends."""


def by_arc(links: Links, sent: Entries, periods: int | None, number: Callable[[int], Number]) -> Loads:
    """`sent` is by link. `number` turns an amount into the user's."""
    owners, row = np.unique(links.owner[sent.subject], return_inverse=True)
    totals = np.zeros(len(owners), sent.amount.dtype)
    np.add.at(totals, row, sent.amount)
    keys = list(map(links.identity, owners.tolist()))
    by_key = {key: number(int(total)) for key, total in zip(keys, totals, strict=True)}
    if periods is None:
        return Loads(by_key, {})
    under_way = np.maximum(1, links.transit[sent.subject])
    greatest = int(totals.max(initial=1))
    rate = (sent.amount / greatest).astype(float) / under_way
    changes = np.zeros((len(owners), periods + 1))
    np.add.at(changes, (row, sent.period), rate)
    np.subtract.at(changes, (row, sent.period + under_way), rate)
    moments = float(number(greatest)) * changes.cumsum(axis=1)[:, :-1].round(12)
    return Loads(by_key, dict(zip(keys, moments, strict=True)))


def arrivals_at_shelters(network: Network, loads: Loads) -> dict[str, Number]:
    """Return what ends at each shelter: a sink with a demand or a name of its own, or any sink if there are few."""
    are_few = len(network.sinks) <= FEW_SINKS
    found = {}
    for sink in map(network.node, network.sinks):
        if not (are_few or sink.demand is not None or gathers(sink)):
            continue
        arcs = [arc for arc in map(network.arcs.__getitem__, network.arcs_at[sink.id]) if arc.tail != arc.head]
        if sink.demand is None or all(arc.directed for arc in arcs):  # or else it is not known which way flow ran
            signs = (-1 if arc.directed and arc.tail == sink.id else 1 for arc in arcs)
            flows = (
                sign * Fraction(loads.totals.get(("arc", arc.id), 0)) for sign, arc in zip(signs, arcs, strict=True)
            )
            found[sink.id] = nearest(max(Fraction(), sum(flows, Fraction())))
    return found


def sums_before(period: AnyArray, amount: AnyArray, periods: int, unit: Fraction) -> Reals:
    """Return the sum of the amounts before each period, and then that of all."""
    sums = np.zeros(periods + 1, amount.dtype)
    np.add.at(sums, period + 1, amount)
    return np.array([float(whole * unit) for whole in sums.cumsum().tolist()])


def by_home(links: Links, leaving: Entries, periods: int, unit: Fraction) -> Homes:
    """`leaving` is by the number of its source."""
    network = links.network
    sources = [node for node in network.zone_nodes if node.supply is not None]
    gone = np.zeros(len(network.node_index), leaving.amount.dtype)
    np.add.at(gone, leaving.subject, leaving.amount)
    zone_numbers: dict[str, int] = {}
    supplies: dict[str, float] = {}
    zone = np.zeros(len(network.node_index), np.int64)
    left = {}
    for source in sources:
        number = network.node_index[source.id]
        name = zone_of(source)
        zone[number] = zone_numbers.setdefault(name, len(zone_numbers))
        supplies[name] = supplies.get(name, 0) + float(source.supply or 0)
        if stays := Fraction(source.supply or 0) - int(gone[number]) * unit:
            left[source.id] = nearest(stays)
    by_period = np.zeros((len(zone_numbers), periods + 1))
    np.add.at(by_period, (zone[leaving.subject], leaving.period + 1), leaving.amount.astype(float) * float(unit))
    stay = np.array(list(supplies.values()))[:, None] - by_period.cumsum(axis=1)
    return Homes(dict(zip(supplies, stay.round(6).clip(0), strict=True)), left)
