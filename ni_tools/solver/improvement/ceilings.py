"""From one plan and one cut to a ceiling on the flow, which is linear in the projects that are built."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np

from ni_tools.graphs.links import STORAGE, Links, full_span, make_links
from ni_tools.graphs.sides import TimedCut
from ni_tools.model.network import Network
from ni_tools.model.numbers import Capacity, at_period
from ni_tools.model.parts import Scenario
from ni_tools.model.projects import upgraded
from ni_tools.model.results import Strikes

Chosen = frozenset[int]
"""Some of a network's projects, by their numbers."""
Spells = list[tuple[int, int]]
UNLIMITED = 10**40
"""It stands for no limit. A flow that has one is far below it."""


class Ceiling(NamedTuple):
    """Under these strikes, no more than the base and the gains of the projects that are built arrives in time."""

    base: Fraction
    gains: dict[int, Fraction]
    against: Chosen
    """For this choice it is the capacity of the cuts."""
    horizon: int | None
    strikes: Strikes
    cuts: Sequence[TimedCut]

    def at(self, chosen: Iterable[int]) -> Fraction:
        """Return its height for a choice."""
        return sum((self.gains[project] for project in chosen if project in self.gains), self.base)


class Ceilings:
    """It knows which projects name each arc of one network."""

    def __init__(self, network: Network, is_timeless: bool) -> None:
        self.network = network
        self._is_timeless = is_timeless
        self.naming: dict[int, list[int]] = defaultdict(list)
        """By an arc's row, the projects that name it."""
        for number, project in enumerate(network.projects):
            for name in project.arcs:
                self.naming[network.arc_index[name]].append(number)
        self.naming = dict(self.naming)
        self._variants: dict[tuple[int, int | None], Any] = {}

    def rivals(self, project: int) -> set[int]:
        """Return the projects that this one excludes, and itself."""
        rows = map(self.network.arc_index.__getitem__, self.network.projects[project].arcs)
        return {project}.union(*map(self.naming.__getitem__, rows))

    def of(self, built: Network, against: Chosen, strikes: Strikes, cuts: Sequence[TimedCut]) -> Ceiling:
        """Return the ceiling from an attack on the network that has these projects built."""
        horizon = None if self._is_timeless else cuts[0].periods - 1
        links = make_links(built, horizon, zones=False)
        periods_struck: dict[int, list[int]] = defaultdict(list)
        for strike in strikes:
            periods_struck[links.owner_of(strike.kind, strike.id)].append(strike.period or 0)
        height = Fraction()
        gains: dict[int, Fraction] = defaultdict(Fraction)
        for cut in cuts:
            scenario = built.scenarios[cut.layer.scenario] if built.scenarios else Scenario()
            own: dict[int, Fraction] = defaultdict(Fraction)
            capacity = _limits_crossed(links, cut, scenario, horizon)
            for link, spells in _crossing(links, cut, scenario, horizon).items():
                if links.role[link] == STORAGE:
                    capacity += self._stored(links, link, spells, against, own)
                else:
                    periods = periods_struck.get(int(links.striker[link]), [])
                    capacity += self._carried(links, link, spells, periods, scenario, against, own)
            height += cut.layer.factor * capacity
            for project, gain in own.items():
                gains[project] += cut.layer.factor * gain
        base = height - sum(gains[project] for project in against)
        return Ceiling(
            base, {project: gain for project, gain in gains.items() if gain}, against, horizon, strikes, cuts
        )

    def _variant(self, owner: int, project: int | None, scenario: Scenario) -> Any:
        """Return an arc or a node as it is with this project, or with none. A scenario's own values stay."""
        network = self.network
        if owner >= len(network.arcs):
            node = network.nodes[owner - len(network.arcs)]
            return node._replace(**scenario.nodes[node.id]) if node.id in scenario.nodes else node
        if (owner, project) not in self._variants:
            name = network.arcs.id[owner]
            change = {} if project is None else network.projects[project].arcs[name]
            self._variants[owner, project] = upgraded(network, name, change, self._is_timeless)
        arc = self._variants[owner, project]
        return arc._replace(**scenario.arcs[arc.id]) if arc.id in scenario.arcs else arc

    def _carried(
        self,
        links: Links,
        link: int,
        spells: Spells,
        periods_struck: list[int],
        scenario: Scenario,
        against: Chosen,
        gains: dict[int, Fraction],
    ) -> Fraction:
        """Return what a link carries across the cut, and add to the gains what each project does to that.

        One project may change the link's capacity, and another the strike that it shares. The second's gain is then
        taken at the capacity that was attacked, and the first's is the most that it is beside any second.
        """
        owner, striker = int(links.owner[link]), int(links.striker[link])

        def carried(widener: int | None, mender: int | None) -> Fraction:
            target = self._variant(striker, mender, scenario) if periods_struck else None
            return _through(self._variant(owner, widener, scenario).capacity, spells, periods_struck, target)

        wideners = self.naming.get(owner, [])
        menders = self.naming.get(striker, []) if periods_struck else []
        widener, mender = (next((own for own in listed if own in against), None) for listed in (wideners, menders))
        now = carried(widener, mender)
        if not wideners and not menders:
            return now
        as_attacked = {other: carried(widener, other) for other in (None, *menders)}
        most: dict[int | None, Fraction] = {}
        for one, other in product((None, *wideners), as_attacked):
            if one == other or not (one in menders or other in wideners):
                gain = carried(one, other) - as_attacked[other]
                most[one] = max(gain, most.get(one, gain))
        for project in menders:
            gains[project] += as_attacked[project] - as_attacked[None]
        for project in wideners:
            gains[project] += most[project] - most[None]
        return now

    def _stored(self, links: Links, link: int, spells: Spells, against: Chosen, gains: dict[int, Fraction]) -> Fraction:
        """Return what waits across the cut. Any other choice about the hazards at that node may lift its limit."""
        network = self.network
        node = links.node_names[int(links.owner[link]) - len(network.arcs)]
        for row in network.arcs_at[node] if network.queues else ():
            for project in self.naming.get(row, ()):
                if "closed_seconds" in network.projects[project].arcs[network.arcs.id[row]]:
                    gains[project] += -UNLIMITED if project in against else UNLIMITED
        return _through(links.capacity[link], spells, [], None)


def _crossing(links: Links, cut: TimedCut, scenario: Scenario, horizon: int | None) -> dict[int, Spells]:
    """Return the spells in which each link crosses. A node that a hazard leaves no storage still has its link."""
    transit = links.transit.copy()
    for name, fields in scenario.arcs.items() if horizon is not None else ():
        if "transit" in fields:
            transit[links.owner == links.owner_of("arc", name)] = fields["transit"]
    found: dict[int, Spells] = defaultdict(list)
    for link, start, stop in zip(
        *(part.tolist() for part in cut.crossing(links.tail, links.head, transit)), strict=True
    ):
        found[link].append((start, stop))
    return found


def _limits_crossed(links: Links, cut: TimedCut, scenario: Scenario, horizon: int | None) -> Fraction:
    """Return the supply that is ready before its source is on that side for good, and the demands that are crossed."""
    network = links.network
    if not network.zone_nodes:
        return Fraction()
    source, _ = cut.runs()
    for_good, at_first = np.full((2, len(cut.first)), cut.periods)
    lasting = source.stop == cut.periods
    for_good[source.owner[lasting]] = source.start[lasting]
    np.minimum.at(at_first, source.owner, source.start)
    curves: Mapping[Any, Any] = {} if horizon is None else network.curves
    shares: dict[tuple[Any, Any], int] = defaultdict(int)
    for node in network.zone_nodes:
        number = network.node_index[node.id]
        if node.supply is not None:
            if joins := int(for_good[number]):
                shares[node.supply, at_period(curves.get(node.zone, 1), joins - 1)] += 1
        elif at_first[links.exit_place[number]] < full_span(node.deadline, horizon):
            weight = scenario.nodes.get(node.id, {}).get("weight", node.weight)
            shares[node.demand, 1] += at_period(weight, 0) >= cut.layer.weight
    return sum((Fraction(limit) * Fraction(share) * count for (limit, share), count in shares.items()), Fraction())


@lru_cache(4096)
def _changes(capacity: Capacity) -> list[int]:
    """Return the periods in which a capacity differs from that of the last."""
    values = capacity if isinstance(capacity, tuple) else ()
    return [period for period, (before, after) in enumerate(pairwise(values), 1) if before != after]


def _through(capacity: Capacity, spells: Spells, periods_struck: list[int], target: Any) -> Fraction:
    """Return the sum of a capacity over these spells, less what the strikes on the target take."""
    struck = periods_struck if target and target.cost is not None else []
    changes = set(_changes(capacity))
    for period in struck:
        changes.update(range(period, period + (len(target.damage) if isinstance(target.damage, tuple) else 1)))
        changes.add(period + 1 + (target.repair or 0))
    found = Fraction()
    for start, stop in spells:
        for first, last in pairwise([start, *sorted(period for period in changes if start < period < stop), stop]):
            ages = [first - period for period in struck if period <= first]
            lost = max(
                (at_period(target.damage, age) for age in ages if target.repair is None or age <= target.repair),
                default=0,
            )
            value = at_period(capacity, first)
            if lost < 1:
                found += (last - first) * (UNLIMITED if value is None else Fraction(value) * (1 - Fraction(lost)))
    return found
