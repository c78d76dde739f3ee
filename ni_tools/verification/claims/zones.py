"""A solution's claim that one flow carries most, takes just so much of each supply and demand, and is the fair one."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from math import ceil, floor, lcm

import numpy as np

from ni_tools.errors import quote
from ni_tools.model.zones import zone_limits, zone_of
from ni_tools.verification.claims.checker import TWO_ROUNDINGS, Checker, Findings, Json, Strikes, shown, subject
from ni_tools.verification.flows import SOURCE, Edges, Graph
from ni_tools.verification.plain_model import LIMIT, UNLIMITED, Array, capacity_in

Amounts = Mapping[str, Fraction]
"""By zone."""
NEARLY = Fraction(1, 10**9)
"""Of the whole. A fair share need not end in twelve digits."""


class ZoneGraph:
    """A graph with an edge before each zone's supplies, so that their sum can be held to an amount."""

    def __init__(self, graph: Graph, left: Array, scale: int, amounts: Amounts) -> None:
        """The copies have the capacities `left`, which are times `scale`.

        Its own unit is so fine that these amounts are whole in it, or as good as whole.
        """
        model = self._model = graph.model
        self._graph = graph
        exact = lcm(*((amount * scale).denominator for amount in amounts.values()))
        finer = min(exact, ceil(100 * max(1, len(amounts)) / NEARLY / max(1, sum(amounts.values()) * scale)))
        self._scale = scale * finer
        largest = max(int(left.max(initial=0)) * finer, ceil(max(amounts.values(), default=0) * self._scale))
        if largest * (len(left) + len(amounts) + 1) >= 2**60:
            left = left.astype(object)
        self._left = np.where(left == UNLIMITED, left, left * finer)

        network = model.network
        self._zones = {name: number for number, name in enumerate(zone_limits(network))}
        zone_of_part = np.full(len(model.parts), -1)
        for node in (node for node in network.zones if node.supply is not None):
            zone_of_part[len(network.arcs) + network.node_index[node.id]] = self._zones[zone_of(node)]
        zone = np.where(model.role[graph.copies] == LIMIT, zone_of_part[model.part[graph.copies]], -1)
        tail = graph.tail.copy()
        tail[np.flatnonzero(zone >= 0)] = graph.nodes + zone[zone >= 0]
        vertices = graph.nodes + np.arange(len(self._zones))
        self._edges = Edges(
            graph.nodes + len(vertices), np.append(tail, 0 * vertices + SOURCE), np.append(graph.head, vertices)
        )
        self._flow = np.zeros(len(self._edges.tail), self._left.dtype)

    @classmethod
    def after(cls, graph: Graph, strikes: Strikes, amounts: Amounts) -> ZoneGraph:
        """Return the graph that these strikes leave."""
        return cls(graph, graph.model.left_by(strikes), graph.model.scale, amounts)

    def hold_demands(self, amounts: Amounts) -> None:
        model = self._model
        for node in (node for node in model.network.zones if node.demand is not None):
            part = len(model.network.arcs) + model.network.node_index[node.id]
            self._left[model.copy(LIMIT, part, np.arange(model.periods))] = ceil(amounts[node.id] * self._scale)

    def sent(self, amounts: Amounts, until: int | None = None) -> Fraction:
        """The most that arrives, where only these zones send, and no more than so much. Each call must allow more."""
        return Fraction(self._edges.raise_flow(self._flow, self._capacity(amounts, until, ceil)), self._scale)

    def shortfall(self, amounts: Amounts, until: int | None = None) -> tuple[Fraction, set[str]]:
        """Return the same, and the zones that send less than their amounts in some flow that carries so much.

        The amounts are rounded down here, so that a zone which can just send its own is not taken for short.
        """
        capacity = self._capacity(amounts, until, floor)
        sent = self._edges.raise_flow(self._flow, capacity)
        reached = self._edges.reached((self._flow < capacity) | (capacity == UNLIMITED), self._flow > 0)
        short = {name for name, amount in amounts.items() if amount and reached[self._graph.nodes + self._zones[name]]}
        return Fraction(sent, self._scale), short

    def _capacity(self, amounts: Amounts, until: int | None, rounded: Callable[[Fraction], int]) -> Array:
        held = np.zeros(len(self._zones), self._left.dtype)
        held[[self._zones[name] for name in amounts]] = [rounded(amount * self._scale) for amount in amounts.values()]
        return np.append(self._graph.edges(self._left, 1, until), held)

    def into_shelters(self) -> Fraction:
        return Fraction(self._graph.into_shelters(self._left), self._scale)


def check_zones(checker: Checker, claim: Json, tonnages: Sequence[Fraction]) -> Findings:
    """`tonnages` has the most that can arrive in each scenario, whatever it is worth."""
    zones = zone_limits(checker.network)
    given = claim.get("zones", [])
    expected = [(scenario.name, zone) for scenario in checker.scenarios for zone in zones]
    if [(item.get("scenario", ""), subject(item)[1]) for item in given] != expected:
        yield "the zones are not the network's, in order."
        return
    for number, tonnage in enumerate(tonnages if zones else ()):
        flows = (Fraction(item["flow"]) for item in given[number * len(zones) : (number + 1) * len(zones)])
        yield from _in_one_scenario(checker, claim, number, dict(zip(zones, flows, strict=True)), tonnage)


def _in_one_scenario(checker: Checker, claim: Json, scenario: int, amounts: Amounts, tonnage: Fraction) -> Findings:
    """With the amounts as the limits, as much must still arrive, and the sources and the sinks must each fill theirs.

    One flow then does all three (Mendelsohn and Dulmage, 1958).
    """
    zones = zone_limits(checker.network)
    limits = {name: Fraction(capacity_in(LIMIT, zone)) for name, zone in zones.items()}
    sent = {name: amounts[name] for name, zone in zones.items() if zone.supply is not None}
    taken = sum(amounts.values()) - sum(sent.values())
    strikes = checker.strikes(claim["strikes"])

    whole = ZoneGraph.after(checker.graphs(claim["horizon"])[scenario], strikes, amounts)
    whole.hold_demands(amounts)
    slack = Fraction()
    if checker.network.layered or any(map(may_be_rounded, amounts.values())):
        slack = NEARLY * tonnage
    is_one_flow = (
        all(amounts[name] <= limit * (1 + TWO_ROUNDINGS * bool(slack)) for name, limit in limits.items())
        and whole.sent(sent) >= tonnage - slack
        and (not taken or whole.into_shelters() >= taken - slack)
    )
    if is_one_flow and sent and checker.of_supplies_alone is checker:
        is_one_flow = sum(sent.values()) <= tonnage + slack
    elif is_one_flow and sent:
        alone = ZoneGraph.after(checker.of_supplies_alone.graphs(claim["horizon"])[scenario], strikes, amounts)
        is_one_flow = alone.sent(sent) >= sum(sent.values()) - slack
    if not is_one_flow:
        yield "no flow that carries most takes just those amounts of the supplies and demands."
    elif checker.network.names_zones:
        graph = checker.of_supplies_alone.graphs(claim["horizon"])[scenario]
        room = room_for_the_worst_off(ZoneGraph.after(graph, strikes, limits), sent, limits)
        for name in [name for name, more in room.items() if more > slack][:1]:
            yield f"the zones' flows are not fair: {quote(name)}, or a zone with no greater share, could get more."


def may_be_rounded(amount: Fraction) -> bool:
    """Tell whether it looks rounded to twelve digits, of which the last few may be zeros."""
    return 6 < len(shown(amount).replace(".", "").strip("0")) <= 12


def room_for_the_worst_off(graph: ZoneGraph, sent: Amounts, supplies: Amounts) -> dict[str, Fraction]:
    """Return how much more the zones up to each share could send, with the roads to themselves.

    Each share goes by the name of one zone that gets it. The amounts are fair just if there is no room at any.
    """
    shares = {name: amount / supplies[name] for name, amount in sent.items() if amount < supplies[name]}
    by_share = sorted(shares, key=shares.__getitem__)
    room = {}
    for count, name in enumerate(by_share, 1):
        if count < len(by_share) and shares[by_share[count]] - shares[name] <= NEARLY:
            continue
        worst_off = by_share[:count]
        room[name] = graph.sent({zone: supplies[zone] for zone in worst_off}) - sum(sent[zone] for zone in worst_off)
    return room
