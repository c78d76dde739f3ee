"""Who can be cut off. Every strike counts as lasting, and time and capacities play no part."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ni_tools import limits
from ni_tools.errors import InputError, note
from ni_tools.graphs.expanded.grouping import costs_of_owners
from ni_tools.graphs.links import make_links
from ni_tools.kernels.arrays import MOST_TOTAL, Amounts, Index, Mask, as_index
from ni_tools.kernels.local_cuts import least_cuts
from ni_tools.kernels.paths import pieces, search
from ni_tools.model.budget import Budget
from ni_tools.model.documents import Exits, Pocket, WaysOut
from ni_tools.model.network import Network
from ni_tools.model.numbers import at_period, common_unit, from_fraction, total
from ni_tools.model.parts import Arc, Node
from ni_tools.options.questions import WAYS_OUT, OnlyWaysOut
from ni_tools.questions.run import Run

NO_TARGET = -1


def find_exits(network: Network, question: OnlyWaysOut, run: Run) -> Exits:
    budget = question.budget or Budget(WAYS_OUT if network.budget is None else network.budget)
    if question.every_node or not network.sources:
        network = _with_every_node(network)
    if network.scenarios:
        note("the scenarios play no part in who can be cut off.")
    if network.resources:
        note("the resources play no part in who can be cut off: each strike's cost counts alike, whichever it uses.")
    run.control.describe = lambda: "counting the ways out"
    roads = Roads(network)
    pockets = sorted(_pockets(roads), key=lambda pocket: (pocket.supply or 0, len(pocket.sources)), reverse=True)
    return Exits(
        network=network,
        budget=budget.amount,
        sources=_ways_out(roads, budget, run),
        pockets=tuple(pockets[: question.top]),
        pockets_in_all=len(pockets),
    )


def _with_every_node(network: Network) -> Network:
    if not network.sinks:
        raise InputError("the file names no sink. Give --sink ID, or on a map --sink-file FILE.")
    sinks = set(network.sinks)
    fields = {field: getattr(network, field) for field in Network.__dataclass_fields__}
    fields["sources"] = [name for name in network.node_index if name not in sinks]
    return Network(**fields)


def _is_ever_open(part: Arc | Node) -> bool:
    capacities = part.capacity if isinstance(part.capacity, tuple) else (part.capacity,)
    is_shut = isinstance(part, Arc) and (part.transit >= limits.PERIODS or (0, None) in (part.closed_seconds or ()))
    return not is_shut and any(capacity != 0 for capacity in capacities)


class Roads:
    """The links that ever carry anything, and the target whose strike closes each."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.links = links = make_links(network, None, zones=False)
        parts: list[Arc | Node] = [*network.arcs, *map(network.node, network.node_index)]
        self.costs = costs_of_owners(links, ())
        closes = np.array([at_period(part.damage, 0) == 1 for part in parts]) & np.not_equal(self.costs, None)  # type: ignore[call-overload]
        kept = np.array(list(map(_is_ever_open, parts)))[links.owner]
        self.tail = links.tail[kept]
        self.head = links.head[kept]
        self.target = np.where(closes[links.striker], links.striker, NO_TARGET)[kept]
        self.sources = as_index([network.node_index[name] for name in network.sources])
        sinks = [network.node_index[name] for name in network.sinks if network.node(name).demand != 0]
        self.is_sink = np.zeros(len(links.place_node), bool)
        self.is_sink[links.exit_place[as_index(sinks)]] = True
        self.shared = self._shared_targets()
        """Those that close several links, other than two opposite ones. Of those two, a cut needs only one."""

    def _shared_targets(self) -> list[int]:
        node = self.links.place_node
        ends: dict[int, list[tuple[int, int]]] = {}
        for target, *pair in zip(self.target.tolist(), node[self.tail].tolist(), node[self.head].tolist(), strict=True):
            ends.setdefault(target, []).append((pair[0], pair[1]))
        ends.pop(NO_TARGET, None)
        return [target for target, pairs in ends.items() if len(pairs) > 1 and pairs[1:] != [pairs[0][::-1]]]

    def steps_out(self, is_open: Mask) -> Index:
        """For each place, the fewest open links to a sink, or -1."""
        return search(len(self.is_sink), self.head[is_open], self.tail[is_open], as_index(np.flatnonzero(self.is_sink)))

    def least_cuts(self, cost: Amounts, ceiling: int, closed: tuple[int, ...] = ()) -> Amounts:
        """For each place. `cost` is by target. Of the shared targets, those that are `closed` are, and no other."""
        by_link = np.minimum(cost[self.target], ceiling)
        by_link[np.isin(self.target, [NO_TARGET, *self.shared])] = ceiling
        by_link[np.isin(self.target, closed)] = 0
        steps = self.steps_out(by_link > 0)
        order = as_index(np.argsort(steps, kind="stable")[np.count_nonzero(steps < 0) :])
        return least_cuts(self.tail, self.head, by_link, self.is_sink, order, ceiling)


def _ways_out(roads: Roads, budget: Budget, run: Run) -> tuple[WaysOut, ...]:
    distinct = [cost for cost in set(roads.costs.tolist()) if cost is not None and budget.affords(cost)]
    unit, wholes = common_unit(distinct)
    in_units = dict(zip(distinct, wholes, strict=True))
    ceiling = 1 + min(budget.in_units(unit), sum(in_units.get(cost) or 0 for cost in roads.costs.tolist()))
    if ceiling > MOST_TOTAL:
        raise InputError("the costs and the budget have more digits than 64 bits hold. Round the costs.", "--budget")
    cost = np.array([in_units.get(cost, ceiling) for cost in roads.costs.tolist()], np.int64)
    least = np.full(len(roads.sources), ceiling)
    for closed, spent in _choices(roads.shared, cost, ceiling - 1):
        if run.control.interrupt[0]:
            raise KeyboardInterrupt
        least = np.minimum(least, spent + roads.least_cuts(cost, ceiling - spent, closed)[roads.sources])
    amounts = {units: from_fraction(units * unit) for units in set(least.tolist()) if units < ceiling}
    return tuple(map(WaysOut, roads.network.sources, map(amounts.get, least.tolist())))


def _choices(targets: list[int], cost: Amounts, budget: int) -> list[tuple[tuple[int, ...], int]]:
    """Every set of these that the budget affords, with its cost. The free ones are in all of them."""
    choices = [(tuple(target for target in targets if not cost[target]), 0)]
    for target in (target for target in targets if cost[target]):
        price = int(cost[target])
        choices += [((*chosen, target), spent + price) for chosen, spent in choices if spent + price <= budget]
        if len(choices) > limits.SHARED_CHOICES:
            cause = f"the budget buys over {limits.SHARED_CHOICES:,} sets of strikes that each close several roads."
            raise InputError(f"{cause} That is the limit, so give a smaller one.", "--budget")
    return choices


def _pockets(roads: Roads) -> Iterator[Pocket]:
    network = roads.network
    cut_off = dict(_behind_one_link(roads))
    has_a_way_out = roads.steps_out(np.ones(len(roads.tail), bool))[roads.sources] >= 0
    for target in roads.shared:
        is_cut_off = has_a_way_out & (roads.steps_out(roads.target != target)[roads.sources] < 0)
        behind = frozenset(np.flatnonzero(is_cut_off).tolist())
        if behind and not any(behind <= other for other in cut_off.values()):
            cut_off = {other: sources for other, sources in cut_off.items() if not sources < behind} | {target: behind}
    for target, sources in cut_off.items():
        kind, name = roads.links.identity(target)
        names = tuple(network.sources[number] for number in sorted(sources))
        supplies = [supply for source in names if (supply := network.node(source).supply) is not None]
        yield Pocket(name, kind, names, total(supplies) if supplies else None)


def _behind_one_link(roads: Roads) -> Iterator[tuple[int, frozenset[int]]]:
    """Targets, each with the positions of its sources. The places that have one way out fall into pieces, and each
    piece has one link to a place with more."""
    ways = roads.least_cuts(np.ones(len(roads.costs), np.int64), 2)
    from_a_pocket = ways[roads.tail] == 1
    is_inner = from_a_pocket & (ways[roads.head] == 1)
    piece = pieces(len(ways), roads.tail[is_inner], roads.head[is_inner])
    members: dict[int, list[int]] = {}
    for number, its_piece in enumerate(piece[roads.sources].tolist()):
        members.setdefault(its_piece, []).append(number)
    for link in np.flatnonzero(from_a_pocket & (ways[roads.head] == 2)).tolist():
        if sources := members.get(int(piece[roads.tail[link]])):
            yield int(roads.target[link]), frozenset(sources)
