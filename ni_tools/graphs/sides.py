"""Cuts that give a side to every place in every period, and so hold in any network with the same nodes.

An engine's graph has only what lies on a route. The rest joins the source side where flow can reach it, which adds
nothing to the cut. That matters once a project opens an arc that the graph lacks.
"""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ni_tools.graphs.expanded.copies import make_copies
from ni_tools.graphs.expanded.graph import FlowGraph
from ni_tools.graphs.expanded.layers import Layer
from ni_tools.graphs.links import EXIT, STORAGE, full_span
from ni_tools.graphs.steady import SteadyGraph
from ni_tools.kernels.arrays import SINK_SIDE, SOURCE_SIDE, Amounts, AnyArray, Index, Mask, as_index, ranges
from ni_tools.kernels.paths import quickest


class Runs(NamedTuple):
    """Spells of periods, in order."""

    owner: AnyArray
    """The place or the link that each is of."""
    start: Amounts
    stop: Amounts


class TimedCut(NamedTuple):
    """The cut of one layer. Each entrance and exit starts on the sink side, and changes sides at its switches."""

    layer: Layer
    periods: int
    first: Index
    """For each place, the position of its first switch. One more entry ends the last."""
    switches: Amounts

    def runs(self) -> tuple[Runs, Runs]:
        """Return when each place is on the source side, and when on the sink side."""
        place, number = ranges(np.diff(self.first) + 1)
        start = np.insert(self.switches, self.first[:-1], 0)
        stop = np.insert(self.switches, self.first[1:], self.periods)
        source, sink = ((number % 2 == parity) & (stop > start) for parity in (1, 0))
        return Runs(place[source], start[source], stop[source]), Runs(place[sink], start[sink], stop[sink])

    def crossing(self, tail: Index, head: Index, transit: Amounts) -> Runs:
        """Return the periods in which flow that sets out on each of these links would cross."""
        source, sink = self.runs()
        first_run = np.searchsorted(source.owner, np.arange(len(self.first)))
        link, number = ranges(np.diff(first_run)[tail])
        run = first_run[tail[link]] + number
        delay = np.minimum(transit[link], self.periods)
        early, late = source.start[run] + delay, np.minimum(source.stop[run] + delay, self.periods)
        stride = np.int64(2 * self.periods + 1)
        met = np.searchsorted(sink.owner * stride + sink.stop, head[link] * stride + early, "right")
        passed = np.searchsorted(sink.owner * stride + sink.start, head[link] * stride + late)
        pair, number = ranges(np.where(early < late, np.maximum(0, passed - met), 0))
        other = met[pair] + number
        start, stop = np.maximum(early[pair], sink.start[other]), np.minimum(late[pair], sink.stop[other])
        return Runs(link[pair], start - delay[pair], stop - delay[pair])

    def stretched(self, at: int, periods: int) -> TimedCut:
        """Return the cut over more periods, in which the sides of this period hold for that much longer."""
        later = np.where(self.switches > at, self.switches + periods - self.periods, self.switches)
        return self._replace(periods=periods, switches=later)


def steady_cuts(graph: SteadyGraph, joins: Amounts) -> list[TimedCut]:
    """Return the cut that each of the graph's nodes joins in its period."""
    links = graph.links
    network = links.network
    periods = graph.periods
    places = int((links.place_stage <= EXIT).sum())
    sources = [node for node in map(network.node, network.sources) if node.supply != 0]
    sinks = [node for node in map(network.node, network.sinks) if node.demand != 0]
    starts = as_index([network.node_index[node.id] for node in sources])
    ends = links.exit_place[[network.node_index[node.id] for node in sinks]]
    supplies, takes = np.zeros((2, len(links.place_node)), bool)
    supplies[starts] = [node.supply is None for node in sources]
    takes[ends] = [node.demand is None and node.deadline is None for node in sinks]

    is_open = np.array([any(value != 0 for value in own) if type(own) is tuple else own != 0 for own in links.capacity])
    usable = (links.role < STORAGE) & is_open.astype(bool) & ~supplies[links.head] & ~takes[links.tail]
    tail, head, time = links.tail[usable], links.head[usable], links.transit[usable].astype(float)
    early_end = [periods - full_span(node.deadline, periods - 1) for node in sinks]
    reached = quickest(places, tail, head, time, starts)
    backwards = as_index(np.append(head, [places] * len(ends))), np.append(tail, ends), np.append(time, early_end)
    to_go = quickest(places + 1, *backwards, as_index([places]))[:-1]

    given = np.where(supplies, 0, periods)[:places]
    given[graph.places] = joins[1:]
    join = np.minimum(np.maximum(reached, np.minimum(given, periods - to_go)), periods).astype(np.int64)
    first = as_index(np.append(0, np.cumsum(join < periods)))
    return [TimedCut(Layer(0, 1, Fraction(1), Fraction(1)), periods, first, join[join < periods])]


def expanded_cuts(graph: FlowGraph, source_side: Mask) -> list[TimedCut]:
    """Return for each layer the cut that has these of the graph's nodes on its source side."""
    horizon = graph.copies.horizon
    copies = make_copies(graph.copies.links.network, horizon)
    is_source = copies.steps_from(SOURCE_SIDE, ~copies.with_value(0) & (copies.side[copies.tail] != SINK_SIDE)) >= 0
    is_source[graph.cell] = source_side[2:]
    is_source[copies.side == SINK_SIDE] = False
    layers = len(copies.layers)
    if horizon is None:
        sides = is_source.reshape(-1, layers).T[:, :, None]
    else:
        sides = is_source.reshape(layers, -1, horizon + 1)
    places = int((copies.links.place_stage[: sides.shape[1]] <= EXIT).sum())
    cuts = []
    for layer, own in zip(copies.layers, sides[:, :places], strict=True):
        place, period = np.nonzero(np.diff(own, prepend=False))
        cuts.append(TimedCut(layer, own.shape[1], as_index(np.searchsorted(place, np.arange(places + 1))), period))
    return cuts
