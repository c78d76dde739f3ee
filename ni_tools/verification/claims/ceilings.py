"""What one stored attack says of every choice of projects. This is "Projects" in docs/proofs.md."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ni_tools import limits
from ni_tools.errors import quote
from ni_tools.model.network import Network
from ni_tools.model.parts import Scenario
from ni_tools.model.projects import upgraded, with_built
from ni_tools.model.waiting import storages
from ni_tools.verification.claims.checker import Checker, Json
from ni_tools.verification.plain_model import STORAGE, PlainLinks, as_tuple, in_period

NO_LIMIT = Fraction(10**40)
"""A ceiling that is above this one proves nothing."""
Spells = list[range]


class NoCutError(Exception):
    """An attack's sides do not part the sources from the sinks."""


class Ceiling(NamedTuple):
    """By this horizon, the attack leaves no more than the base and the gains of the projects that are built."""

    horizon: int
    base: Fraction
    gains: dict[str, Fraction]

    def height(self, chosen: Sequence[str]) -> Fraction:
        """Return its value for these projects."""
        return self.base + sum(self.gains.get(name, 0) for name in chosen)


class Sides:
    """The sides of the entrances and the exits in one cut."""

    def __init__(self, model: PlainLinks, given: Json, periods: int) -> None:
        network = model.network
        gated = {name for name, number in network.node_index.items() if model.exit[number] != model.entrance[number]}
        if len(given["entrances"]) != len(network.node_index) or given["exits"].keys() != gated:
            raise NoCutError("it does not give a side to each entrance and exit")
        self.periods = periods
        self._switches: list[Any] = [periods] * (2 * len(network.node_index))
        self._switches[::2] = given["entrances"]
        for name, own in given["exits"].items():
            self._switches[model.exit[network.node_index[name]]] = own
        self.joins = np.array([-1 if isinstance(own, list) else min(own, periods) for own in self._switches], np.int64)
        """For a place that changes sides just once, that period. For the others, -1."""

    def spells(self, place: int, on_source_side: bool) -> Spells:
        """Return when a place is on one side."""
        own = self._switches[place]
        switches = sorted(min(int(period), self.periods) for period in (own if isinstance(own, list) else [own]))
        spells = [range(start, stop) for start, stop in pairwise([0, *switches, self.periods])]
        return [spell for spell in spells[on_source_side::2] if spell]

    def crossing(self, tail: int, head: int, transit: int) -> Spells:
        """Return when flow would set out from the source side, and arrive on the other in time."""
        leaving = self.spells(tail, True)
        arriving = [range(spell.start - transit, spell.stop - transit) for spell in self.spells(head, False)]
        found = []
        while leaving and arriving:
            found.append(range(max(leaving[-1].start, arriving[-1].start), min(leaving[-1].stop, arriving[-1].stop)))
            (leaving if leaving[-1].start > arriving[-1].start else arriving).pop()
        return list(filter(None, found))


class Ceilings:
    """It reads the attacks of one improvement."""

    def __init__(self, checker: Checker, is_timeless: bool) -> None:
        self._checker = checker
        self._network: Network = checker.network
        self._is_timeless = is_timeless
        last = None if is_timeless else limits.HORIZON
        self._models = [PlainLinks(self._network, last, scenario) for scenario in checker.scenarios]
        self.projects = {project.id: project for project in self._network.projects}
        self._naming: dict[int, list[str]] = {}
        for project in self._network.projects:
            for name in project.arcs:
                self._naming.setdefault(self._network.arc_index[name], []).append(project.id)

    def of(self, attack: Json) -> Ceiling:
        """Return an attack's ceiling. It raises NoCutError if the attack has no true cut."""
        horizon = int(attack["horizon"] or 0)
        terms: dict[Any, Fraction] = defaultdict(Fraction)
        for scenario, model, chance in zip(self._checker.scenarios, self._models, self._checker.chances, strict=True):
            below = Fraction()
            for given in (own for own in attack["sides"] if str(own.get("scenario", "")) == scenario.name):
                weight = Fraction(given.get("weight", 1))
                if weight <= below:
                    raise NoCutError("its weights do not rise")
                sides = Sides(model, given, horizon + 1)
                for project, amount in self._terms(model, scenario, sides, below, attack):
                    terms[project] += chance * (weight - below) * amount
                below = weight
            if any(self._counts_until(model, name, below, horizon + 1) for name in self._network.sinks):
                raise NoCutError("some arrivals are worth more than its last cut's weight")
        base = Fraction(terms.pop(None, 0))
        return Ceiling(horizon, base, {name: Fraction(gain) for name, gain in terms.items() if gain})

    def _counts_until(self, model: PlainLinks, sink: str, below: Fraction, periods: int) -> Spells:
        """Return when arrivals at a sink are worth more than that."""
        node = model.parts[len(self._network.arcs) + self._network.node_index[sink]]
        last = periods if node.deadline is None else min(periods, node.deadline + 1)
        weights = as_tuple(node.weight)[:last]
        spells = (range(start, stop) for start, stop in pairwise([*range(len(weights)), last]))
        return [spell for spell, weight in zip(spells, weights, strict=True) if weight > below]

    def _terms(
        self, model: PlainLinks, scenario: Scenario, sides: Sides, below: Fraction, attack: Json
    ) -> Iterator[tuple[str | None, Fraction]]:
        """Yield what crosses one cut with nothing built, as None's, and what each project adds to that."""
        yield None, self._terminals(model, sides, below)
        links = model.links
        direct = np.flatnonzero(links.role <= STORAGE)
        leaves, arrives = sides.joins[links.tail[direct]], sides.joins[links.head[direct]]
        struck = self._checker.strikes(attack["strikes"])
        for link in direct[(leaves < 0) | (arrives < 0) | (leaves < arrives - links.transit[direct])].tolist():
            role, part, tail, head, transit = (int(column[link]) for column in links)
            if not (spells := sides.crossing(tail, head, transit)):
                continue
            if role == STORAGE:
                yield from self._waiting(model, part, spells, attack["against"])
            else:
                starts = [period for target, period in struck if target == model.target[part]]
                yield from self._passing(model, scenario, part, spells, starts, attack["against"])

    def _terminals(self, model: PlainLinks, sides: Sides, below: Fraction) -> Fraction:
        """Return the supplies and the demands that cross. Any other terminal must be on its own side."""
        network = self._network
        crossed: Counter[Any] = Counter()
        for name in network.sources:
            number = network.node_index[name]
            supply = model.parts[len(network.arcs) + number].supply
            if apart := sides.spells(int(model.entrance[number]), False):
                if supply is None:
                    raise NoCutError(f"the source {quote(name)} is on the sink side")
                crossed[sum(as_tuple(supply)[: apart[-1].stop])] += 1
        for name in network.sinks:
            number = network.node_index[name]
            reached = sides.spells(int(model.exit[number]), True)
            counting = self._counts_until(model, name, below, sides.periods) if reached else []
            demand = model.parts[len(network.arcs) + number].demand
            if any(one.start < other.stop and other.start < one.stop for one in reached for other in counting):
                if demand is None:
                    raise NoCutError(f"the sink {quote(name)} is on the source side")
                crossed[demand] += 1
        return sum((Fraction(amount) * count for amount, count in crossed.items()), Fraction())

    def _waiting(
        self, model: PlainLinks, part: int, spells: Spells, against: list[str]
    ) -> Iterator[tuple[str | None, Fraction]]:
        """A node's storage is taken as it was attacked. Any other choice about the hazards there may lift its limit."""
        network = self._network
        node = model.parts[part]
        rows = network.arcs_at[node.id] if network.queues else []
        named = ((name, network.arcs.id[row]) for row in rows for name in self._naming.get(row, ()))
        movers = [name for name, arc in named if "closed_seconds" in self.projects[name].arcs[arc]]
        storage = node.storage
        if not set(movers).isdisjoint(against):
            storage = storages(with_built(network, map(self.projects.__getitem__, against)))[part - len(network.arcs)]
        yield None, _in_all(storage, spells, [], None) + NO_LIMIT * sum(name in against for name in movers)
        yield from ((name, -NO_LIMIT if name in against else NO_LIMIT) for name in movers)

    def _passing(
        self, model: PlainLinks, scenario: Scenario, part: int, spells: Spells, starts: list[int], against: list[str]
    ) -> Iterator[tuple[str | None, Fraction]]:
        """One project may set the part's capacity, and another its target's strike. The two terms cover every pair."""

        def changed(number: int, project: str | None) -> Any:
            if project is None:
                return model.parts[number]
            name = self._network.arcs.id[number]
            arc = upgraded(self._network, name, self.projects[project].arcs[name], self._is_timeless)
            return arc._replace(**scenario.arcs.get(name, {}))

        target = int(model.target[part])
        of_part = self._naming.get(part, [])
        of_target = self._naming.get(target, []) if starts else []
        capacities = {project: changed(part, project).capacity for project in (None, *of_part)}
        strikes = {project: changed(target, project) for project in (None, *of_target)}
        attacked = next((project for project in of_part if project in against), None)
        by_strike = {name: _in_all(capacities[attacked], spells, starts, own) for name, own in strikes.items()}
        by_capacity = {
            name: max(
                _in_all(capacity, spells, starts, strikes[other]) - by_strike[other]
                for other in strikes
                if name == other or (name not in of_target and other not in of_part)
            )
            for name, capacity in capacities.items()
        }
        for terms in (by_strike, by_capacity):
            yield from ((name, own if name is None else own - terms[None]) for name, own in terms.items())


def _in_all(capacity: Any, spells: Spells, starts: list[int], target: Any) -> Fraction:
    """Return what a capacity carries in these spells, if the target is struck in those periods."""
    starts = starts if target is not None and target.cost is not None else []
    steps = set(range(len(as_tuple(capacity))))
    for start in starts:
        steps |= {*range(start, start + len(as_tuple(target.damage))), start + (target.repair or 0) + 1}
    amount = Fraction()
    for spell in spells:
        for period, stop in pairwise(sorted({spell.start, spell.stop, *(step for step in steps if step in spell)})):
            kept = Fraction(1)
            for start in starts:
                if start <= period and (target.repair is None or period - start <= target.repair):
                    kept = min(kept, 1 - Fraction(in_period(target.damage, period - start)))
            if kept and (value := in_period(capacity, period)) != 0:
                amount += (stop - period) * (NO_LIMIT if value is None else kept * Fraction(value))
    return amount
