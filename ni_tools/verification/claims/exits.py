"""The claims about who can be cut off. Each target is closed in turn, and each source gets a maximum flow."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from math import lcm

import numpy as np

from ni_tools import limits
from ni_tools.errors import quote
from ni_tools.verification.claims.base import Claims
from ni_tools.verification.claims.checker import Checker, Findings, Json, named, shown, subject
from ni_tools.verification.flows import SINK, SOURCE, Edges
from ni_tools.verification.plain_model import THROUGH, Array, PlainLinks, as_tuple

MOST_FAULTS = 20


def _name(given: object) -> str:
    return subject({"node": given})[1]


class ExitsClaims(Claims):
    recomputed = "each source's cost is the least, and the pockets are the greatest that one strike cuts off."

    def __init__(self, checker: Checker, claim: Json) -> None:
        """The edges run backwards: from the sinks, along the links, to the sources."""
        super().__init__(checker, claim)
        network = checker.network
        model = self._model = PlainLinks(network, None)
        links = model.links
        rows = [row for row in np.flatnonzero(links.role <= THROUGH).tolist() if self._carries(links.part[row])]
        self._target = model.target[links.part[rows]]
        sinks = [model.exit[network.node_index[name]] + 2 for name in network.sinks if network.node(name).demand != 0]
        self._homes = model.entrance[[network.node_index[name] for name in network.sources]] + 2
        tail = np.concatenate([links.head[rows] + 2, np.full(len(sinks), SOURCE), self._homes])
        head = np.concatenate([links.tail[rows] + 2, np.array(sinks, int), np.full(len(self._homes), SINK)])
        self._edges = Edges(2 * len(model.entrance) + 2, tail, head)
        self._sinks = len(sinks)

        self._rows: dict[int, list[int]] = {}
        """For each target that a strike closes."""
        for row, target in enumerate(self._target.tolist()):
            if model.parts[target].cost is not None and as_tuple(model.parts[target].damage)[0] == 1:
                self._rows.setdefault(target, []).append(row)

    def _carries(self, number: int) -> bool:
        part = self._model.parts[number]
        is_endless = getattr(part, "transit", 0) >= limits.PERIODS
        is_shut = (0, None) in (getattr(part, "closed_seconds", None) or ())
        return not (is_endless or is_shut or set(as_tuple(part.capacity)) == {0})

    def budgets(self) -> str:
        return f"costs up to {shown(self.claim['budget'])}"

    def time(self) -> str:
        return "strikes that last"

    def findings(self) -> Findings:
        if [_name(item["node"]) for item in self.claim["sources"]] != list(self.checker.network.sources):
            yield "the sources are not the network's, in order."
            return
        yield from self._pockets()
        yield from islice(self._costs(), MOST_FAULTS)

    def _with_a_way_out(self, closed: list[int]) -> Array:
        is_open = np.arange(len(self._edges.tail)) < len(self._target) + self._sinks
        is_open[closed] = False
        return np.asarray(self._edges.reached(is_open)[self._homes])

    def _pockets(self) -> Findings:
        self.checker.show("checking the pockets")
        network = self.checker.network
        could = self._with_a_way_out([])
        cut_off = {}
        for target, rows in self._rows.items():
            if len(lost := np.flatnonzero(could & ~self._with_a_way_out(rows))):
                cut_off[target] = frozenset(map(network.sources.__getitem__, lost.tolist()))
        greatest: list[frozenset[str]] = []
        for sources in sorted(set(cut_off.values()), key=len, reverse=True):
            if not any(sources < other for other in greatest):
                greatest.append(sources)

        def supply_of(sources: frozenset[str]) -> Fraction | None:
            supplies = [Fraction(supply) for name in sources if (supply := network.node(name).supply) is not None]
            return sum(supplies, Fraction()) if supplies else None

        listed = []
        for pocket in self.claim["pockets"]:
            sources = frozenset(map(_name, pocket["sources"]))
            if cut_off.get(self.checker.part(pocket)) != sources or len(sources) < len(pocket["sources"]):
                yield f"a strike on {named(pocket)} does not cut off just the sources of its pocket."
            elif sources not in greatest or sources in listed:
                yield f"the pocket behind {named(pocket)} is listed twice, or is part of a greater one."
            elif (None if pocket["supply"] is None else Fraction(pocket["supply"])) != supply_of(sources):
                yield f"the pocket behind {named(pocket)} has another supply."
            listed.append(sources)
        sizes = sorted(((supply_of(sources) or 0, len(sources)) for sources in greatest), reverse=True)
        if self.claim.get("pockets_in_all", len(listed)) != len(greatest):
            yield f"there are {len(greatest):,} pockets in all."
        elif [(supply_of(sources & set(network.sources)) or 0, len(sources)) for sources in listed] != sizes[
            : len(listed)
        ]:
            yield "the pockets are not the greatest, in order."

    def _costs(self) -> Findings:
        """A cut needs only one of two opposite links. Other links that share a strike are closed in every way."""
        parts = self._model.parts
        budget = Fraction(self.claim["budget"])
        costs = {target: Fraction(parts[target].cost) for target in self._rows if parts[target].cost <= budget}
        scale = lcm(budget.denominator, *(cost.denominator for cost in costs.values()))
        above = int(budget * scale) + 1
        shared = [target for target in costs if not self._is_one_road(self._rows[target])]
        capacity = np.full(len(self._edges.tail), above, np.int64 if above * len(self._edges.tail) < 2**60 else object)
        for target in costs.keys() - set(shared):
            capacity[self._rows[target]] = int(costs[target] * scale)
        first_home = len(self._target) + self._sinks
        choices = list(_affordable(shared, costs, budget))
        for number, item in enumerate(self.claim["sources"]):
            self.checker.show(f"checking source {number + 1:,}")
            least = Fraction(above, scale)
            for chosen in choices:
                left = capacity.copy()
                left[[row for target in chosen for row in self._rows[target]]] = 0
                left[first_home:] = 0
                left[first_home + number] = above
                flow = self._edges.raise_flow(np.zeros(len(left), left.dtype), left)
                least = min(least, Fraction(flow, scale) + sum(costs[target] for target in chosen))
            if (None if item["cost"] is None else Fraction(item["cost"])) != (least if least <= budget else None):
                true = shown(least) if least <= budget else "more than the budget"
                yield f"it costs {true} to cut off {quote(_name(item['node']))}."

    def _is_one_road(self, rows: list[int]) -> bool:
        ends = [(self._edges.tail[row] // 2, self._edges.head[row] // 2) for row in rows]
        return ends[1:] in ([], [ends[0][::-1]])


def _affordable(targets: list[int], costs: dict[int, Fraction], budget: Fraction) -> Iterator[list[int]]:
    """Every set of them, but that the free ones are always in it."""
    free = [target for target in targets if not costs[target]]
    priced = [target for target in targets if costs[target]]
    yield free
    for index, target in enumerate(priced):
        if costs[target] <= budget:
            yield from (
                [*free, target, *rest] for rest in _affordable(priced[index + 1 :], costs, budget - costs[target])
            )
