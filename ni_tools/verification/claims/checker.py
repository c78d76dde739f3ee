"""What every check needs: the network's plain models, their true flows, and the names in a document."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from ni_tools import limits
from ni_tools.errors import quote
from ni_tools.model.network import Network, capacities_of
from ni_tools.model.numbers import digits, nearest
from ni_tools.model.parts import Scenario
from ni_tools.model.zones import with_only_supplies
from ni_tools.policy import policy
from ni_tools.verification.flows import Graph
from ni_tools.verification.plain_model import (
    FORWARD,
    LIMIT,
    REVERSE,
    STORAGE,
    THROUGH,
    PlainLinks,
    PlainModel,
    refuse_oversize,
)
from ni_tools.verification.queued_flows import QueuedFlows, QueuedLinks, queued_links
from ni_tools.verification.steady_flows import RepeatedFlows, is_plainly_steady
from ni_tools.verification.zone_flows import Amounts, ZoneFlows, ZoneGraph

Json = dict[str, Any]
Findings = Iterator[str]
"""Each is a false claim, in a sentence."""
Strikes = Sequence[tuple[int, int]]
"""Each is a part and a period."""
Parts = frozenset[int]
NO_PART = -1
ROOM_TO_GROW = 3
"""A flow with queues is made one part in so many longer than was asked for, as the next horizon is often near."""
TOLERANCE = Fraction(1, 10**6)
TWO_ROUNDINGS = Fraction(2, 10**11)
"""The most that writing two numbers to twelve digits can add to their gap, as a share of them."""


def shown(value: Any) -> str:
    return digits(nearest(Fraction(value)))


def differs(claimed: Any, true: Fraction) -> bool:
    """A value whose digits do not end is given to twelve."""
    return bool(claimed != nearest(true))


def subject(item: Json) -> tuple[str, str]:
    kind = "arc" if "arc" in item else "node"
    return kind, item[kind] if isinstance(item[kind], str) else str(int(item[kind]))


def role_of(entry: Json) -> int | None:
    """Return the role of the link that an entry of a cut names, or None if its kind has no such link."""
    if entry.get("storage" if "arc" in entry else "reverse"):
        return None
    if entry.get("limit"):
        return LIMIT
    if "arc" in entry:
        return REVERSE if entry.get("reverse") else FORWARD
    return STORAGE if entry.get("storage") else THROUGH


def named(item: Json) -> str:
    kind, name = subject(item)
    return f"{kind} {quote(name)}" + (f" in period {item['period']}" if "period" in item else "")


def budgets_in(solution: Json) -> dict[str | None, Fraction]:
    """By resource. None is the plain one."""
    return {
        name: Fraction(amount) for name, amount in [(None, solution["budget"]), *solution.get("budgets", {}).items()]
    }


def budget_in_words(solution: Json) -> str:
    return shown(solution["budget"]) + named_in_words(solution)


def named_in_words(solution: Json) -> str:
    named = [f"{shown(amount)} for {quote(name)}" for name, amount in solution.get("budgets", {}).items()]
    return f" (and {', '.join(named)})" if named else ""


def claims_a_proof(claim: Json) -> bool:
    return bool(claim["status"] == "optimal" or claim["stopped_by"] == "proof")


def unless_true(field: str, claimed: Any, true: Fraction, because: str) -> Findings:
    if differs(claimed, true):
        yield f"{field} is {shown(claimed)}, but {because} {shown(true)}."


def prefixed(place: str, findings: Findings) -> Findings:
    return (place + finding for finding in findings)


class Checker:
    def __init__(self, network: Network, show: Callable[[str], None]) -> None:
        self.network = network
        self.show = show
        self.scenarios = network.scenarios or (Scenario(),)
        whole = sum(Fraction(scenario.probability) for scenario in self.scenarios)
        self.chances = [Fraction(scenario.probability) / whole for scenario in self.scenarios]
        self._models: dict[int | None, list[PlainModel]] = {}
        self._graphs: dict[int | None, list[Graph]] = {}
        self._steady: dict[int, RepeatedFlows | None] = {}
        self._last_queued: dict[frozenset[tuple[int, int]], QueuedFlows] = {}
        self._worths: dict[tuple[int | None, frozenset[tuple[int, int]]], list[Fraction]] = {}

    def models(self, horizon: Any) -> list[PlainModel]:
        if horizon not in self._models:
            last = None if horizon is None else int(horizon)
            refuse_oversize(self.network, last)
            self._models[horizon] = [PlainModel(self.network, last, scenario) for scenario in self.scenarios]
        return self._models[horizon]

    def all_parts(self, horizon: Any) -> list[Any]:
        """Return the arcs and then the nodes, as the first scenario has them."""
        steady = self.steady(horizon)
        return (steady.model if steady else self.models(horizon)[0]).parts

    def graphs(self, horizon: Any) -> list[Graph]:
        if horizon not in self._graphs:
            self._graphs[horizon] = list(map(Graph, self.models(horizon)))
        return self._graphs[horizon]

    def steady(self, horizon: Any) -> RepeatedFlows | None:
        """Return the flows of a steady network, where the network is one and that pays."""
        if not self._has_many_copies(horizon):
            return None
        if horizon not in self._steady:
            is_steady = is_plainly_steady(self.network)
            self._steady[horizon] = RepeatedFlows(PlainLinks(self.network, int(horizon))) if is_steady else None
        return self._steady[horizon]

    def _has_many_copies(self, horizon: Any) -> bool:
        if horizon is None or horizon > limits.HORIZON:
            return False
        return bool(len(self.network.arcs) * (horizon + 1) > policy().checked_copies)

    @cached_property
    def _queued_links(self) -> QueuedLinks | None:
        return queued_links(self.network)

    def queued(self, horizon: Any, strikes: Strikes, amounts: Amounts | None = None) -> QueuedFlows | None:
        """Return new flows with no expansion, where flow may wait, the numbers fit in 64 bits, and that pays."""
        if not self._has_many_copies(horizon) or not self._queued_links:
            return None
        try:
            return QueuedFlows(self._queued_links, int(horizon), strikes, amounts or {})
        except OverflowError:
            return None

    def queued_until(self, horizon: Any, strikes: Strikes) -> QueuedFlows | None:
        """Return such flows that can be raised to this horizon: the last under these strikes, if those can."""
        if not self._has_many_copies(horizon):
            return None
        last = self._last_queued.get(frozenset(strikes))
        if last and last.until <= horizon < last.periods:
            return last
        if flows := self.queued(min(limits.HORIZON, horizon + horizon // ROOM_TO_GROW + 1), strikes):
            self._last_queued[frozenset(strikes)] = flows
        return flows

    def zone_flows(self, horizon: Any, strikes: Strikes, amounts: Amounts, scenario: int = 0) -> ZoneFlows:
        """Return new flows under these strikes, in a unit that suits these amounts."""
        if flows := self.queued(horizon, strikes, amounts):
            return flows
        graph = self.graphs(horizon)[scenario]
        return ZoneGraph(graph, graph.model.left_by(strikes), graph.model.scale, amounts)

    @cached_property
    def of_supplies_alone(self) -> Checker:
        """Of the network without the sources that have no limit. Itself, if it has none."""
        network = with_only_supplies(self.network)
        return self if network is self.network else Checker(network, self.show)

    def part(self, item: Json) -> int:
        """Its number in the plain model, or NO_PART."""
        kind, name = subject(item)
        network = self.network
        if kind == "arc":
            return network.arc_index.get(name, NO_PART)
        return len(network.arcs) + network.node_index[name] if name in network.node_index else NO_PART

    def parts(self, items: Iterable[Json]) -> Parts:
        return frozenset(map(self.part, items))

    def target(self, item: Json) -> Any:
        """The arc or node itself, or None."""
        part = self.part(item)
        arcs = self.network.arcs
        if part == NO_PART:
            return None
        return arcs[part] if part < len(arcs) else self.network.node(subject(item)[1])

    def strikes(self, items: list[Json]) -> Strikes:
        return [(self.part(item), int(item.get("period", 0))) for item in items]

    def expected(self, values: Sequence[Fraction]) -> Fraction:
        """The mean of a value for each scenario."""
        return sum((chance * value for chance, value in zip(self.chances, values, strict=True)), Fraction())

    def worths(self, horizon: Any, strikes: Strikes) -> list[Fraction]:
        """What these strikes leave in each scenario."""
        key = horizon, frozenset(strikes)
        if not strikes and (steady := self.steady(horizon)) and steady.unopposed is not None:
            return [steady.unopposed]
        if key not in self._worths and (flows := self.queued_until(horizon, strikes)):
            self._worths[key] = [flows.sent(None, int(horizon))]
        if key not in self._worths:
            self._worths[key] = [graph.most_worth(graph.model.left_by(strikes)) for graph in self.graphs(horizon)]
        return self._worths[key]

    def remember(self, horizon: Any, strikes: Strikes, worths: list[Fraction]) -> None:
        self._worths[horizon, frozenset(strikes)] = worths

    def flow(self, horizon: Any, strikes: Strikes) -> Fraction:
        return self.expected(self.worths(horizon, strikes))

    def flow_after(self, solution: Json) -> Fraction:
        """The true one, whatever the solution claims."""
        return self.flow(solution["horizon"], self.strikes(solution["strikes"]))

    @cached_property
    def _all_whole(self) -> bool:
        return all(value is None or value == int(value) for value in capacities_of(self.network))

    def closes(self, flow: Fraction, bound: Fraction) -> bool:
        """Is the gap small enough for "optimal"? That is a millionth, and under 1 if all capacities are whole."""
        gap = flow - bound
        rounding = TWO_ROUNDINGS * flow if self.network.scenarios else 0  # only a mean can have endless digits
        return gap <= TOLERANCE * flow and (gap < 1 + rounding or not self._all_whole)
