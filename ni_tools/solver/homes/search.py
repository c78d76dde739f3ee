"""Branch and bound on the region in which each strike falls. A node's bound is one maximum flow."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ni_tools import limits
from ni_tools.flows.cuts import Cut
from ni_tools.graphs.steady import SteadyGraph
from ni_tools.kernels.arrays import Amounts, AnyArray, Sides, as_index
from ni_tools.policy import policy
from ni_tools.solver.homes.flows import QueuedFlows
from ni_tools.solver.homes.leaves import Choice, Path, RegionSection
from ni_tools.solver.homes.regions import Delay, Region, Regions
from ni_tools.solver.incumbent import Incumbent
from ni_tools.solver.steady.branching import SCANS_PER_SOLVE, Branching
from ni_tools.solver.steady.cuts import best_strikes, left_by, plan_of
from ni_tools.solver.steady.spending import Spending

LIGHT = 3
"""An arc is light if it carries under so many times one strike's share of the slack."""
CLIP = 98
"""A light arc may carry so many hundredths of that share, where its region is bounded by its load."""
BOTTLENECKS = 4
BUSY_ARCS = 60
MOST_STRIKES = 1000
"""If a budget buys more, the bound is as if all of that resource's targets were struck."""


def has_long_closures(graph: SteadyGraph) -> bool:
    """Tell whether some strike lasts for a good part of the time."""
    return bool(graph.span.max(initial=0) >= policy().handover.long_closure * graph.periods)


class Node(NamedTuple):
    bound: int
    path: Path
    regions: tuple[Region, ...]
    """One for each strike that the budgets could buy. A plan's strikes are taken in the order of their arcs."""
    splits: tuple[Choice, ...] = ()
    flow: tuple[AnyArray, ...] = ()
    """Both its children start from it. Empty if there was no memory to keep it."""


class RegionSearch(Branching[Node]):
    def __init__(
        self,
        flows: QueuedFlows,
        spending: Spending,
        best: Incumbent,
        stop: Sides,
        section: RegionSection | None,
        expects_a_plan: bool,
        unopposed: int,
    ) -> None:
        """`unopposed` is the flow with no strikes."""
        super().__init__(best, stop, is_depth_first=True)
        self._unopposed = unopposed
        graph = self._graph = flows.graph
        self._flows = flows
        self._spending = spending
        self._section = section
        self._expects_a_plan = expects_a_plan
        cost, funds, allowed, _ = spending
        self._is_priced = allowed & (cost > 0)
        self._resources: list[int] = []
        """That of each strike which the budgets could buy."""
        for resource, budget in enumerate(funds):
            members = self._is_priced & (graph.resource == resource)
            strikes = budget // int(cost[members].min()) if members.any() else 0
            if strikes > MOST_STRIKES:
                self._is_priced &= ~members
            else:
                self._resources += [resource] * strikes
        self.strikes = len(self._resources)
        self._is_shut = graph.by_arc(allowed & ~self._is_priced, False)

    @property
    def work(self) -> int:
        return self._flows.kernel.scans + SCANS_PER_SOLVE * self._flows.solves

    def start(self, cut: Cut) -> None:
        """Make plans from this cut, and solve the root."""
        self._follow(cut)
        if self._best.settled:
            return
        self._regions = self._new_regions()
        if self._section:
            self._section.begin(self._regions.order, self._is_shut, self.strikes)
        self._add(self._solved((), tuple(map(self._regions.everywhere.__getitem__, self._resources)), 0))
        if self._open and not self._best.settled:
            self._block_bottlenecks(self._root_cut)

    @property
    def _slack(self) -> int:
        """The most that a part of the search may lose, and still hold nothing of interest."""
        return max(0, self._unopposed - self._best.cutoff)

    def _new_regions(self) -> Regions:
        """Return the regions. Light arcs are set apart only in a city, where long closures make delays a weak bound."""
        flows = self._flows
        graph = self._graph
        light = 0.0
        if self._slack and has_long_closures(graph) and len(graph.capacity) >= policy().engines.arcs_of_a_city:
            flows.left_by(graph.counts(()), stop=self._stop)
            flows.kernel.hold_back()
            light = LIGHT * self._slack / max(1, self.strikes)
        return Regions(graph, self._spending.cost, self._is_priced, flows.carried(), light)

    def _block_bottlenecks(self, cut: Cut) -> None:
        """The worst plan mostly spends all on one arc, of those that are full for longest."""
        graph = self._graph
        arcs = np.flatnonzero(graph.by_arc(self._is_priced, False)[cut.arcs])
        by_run = arcs[np.argsort(-cut.run[arcs], kind="stable")]
        by_flow = arcs[np.argsort(-(cut.run * graph.capacity[cut.arcs].astype(float))[arcs], kind="stable")]
        tried = np.column_stack([by_run, by_flow])[:BOTTLENECKS].ravel()
        for target in dict.fromkeys(graph.target[cut.arcs[tried]].tolist()):
            if not self._best.settled:
                self._spend_all_on(target)

    def _improve(self, until: float) -> None:
        """Spend all on each of the arcs that carry most with no strikes, unless no plan is thought to be there.

        An arc that loses as much as one that was tried is on its road, and is passed over.
        """
        if self.work >= until or not (self._expects_a_plan and self._open) or self._best.settled:
            return
        graph = self._graph
        flows = self._flows
        flows.left_by(graph.counts(()), stop=self._stop)
        flows.kernel.hold_back()
        unopposed = flows.kernel.saved()
        carried = flows.carried()
        untried = carried * graph.by_arc(self._is_priced, False)
        for _ in range(BUSY_ARCS):
            if self.work >= until or not untried.any():
                return
            arc = int(untried.argmax())
            flows.kernel.restore(unopposed)
            self._spend_all_on(int(graph.target[arc]))
            flows.kernel.hold_back()
            lost = carried - flows.carried()
            untried[lost == carried] = 0  # as much gets out without them
            untried[np.flatnonzero(lost == lost[arc]) if lost[arc] else arc] = 0

    def _spend_all_on(self, target: int) -> None:
        graph = self._graph
        cost, funds, allowed, _ = self._spending
        counts = np.where(allowed & (cost == 0), -(-graph.periods // graph.span), 0)
        resource = graph.resource[target]
        if len(funds) > 1:  # the other resources are spent as in the best plan
            counts = np.maximum(counts, graph.counts(self._best.plan) * (graph.resource != resource))
        counts[target] = min(funds[resource] // int(cost[target]), -(-graph.periods // graph.span[target]))
        self._best.offer(plan_of(counts), self._flows.left_by(counts, stop=self._stop))

    def end_proof(self, bound: int | None) -> None:
        if self._section:
            self._section.end(bound)

    def _children(self, node: Node) -> list[Node]:
        split = node.splits[0]
        strike, position, _ = split
        regions = node.regions
        before = (Region(first, min(stop, position)) for first, stop in regions[: strike + 1])
        after = (Region(max(first, position), stop) for first, stop in regions[strike:])
        children = []
        for is_before, narrowed in ((True, (*before, *regions[strike + 1 :])), (False, (*regions[:strike], *after))):
            if node.flow:
                self._flows.kernel.restore(node.flow)
            children += self._solved((*node.path, split._replace(yes=is_before)), narrowed, node.bound)
        return children

    def _kept_flow(self) -> tuple[AnyArray, ...]:
        held = sum(part.nbytes for node in self._open for part in node.flow)
        return self._flows.kernel.saved() if held < min(limits.OPEN_NODE_BYTES, limits.memory() // 8) else ()

    def _solved(self, path: Path, regions: tuple[Region, ...], known: int) -> list[Node]:
        """Return the node with this path, unless it holds no plan. Its parent's bound is `known`."""
        best = self._best
        least_costs = np.array(list(map(self._regions.least_cost, regions)), np.int64)
        if self._spending.funds.after(as_index(self._resources), least_costs).is_overdrawn:
            if self._section:
                self._section.write(path)
            return []
        delays = {region: self._regions.delay(region) for region in set(regions)}
        if (bound := self._by_load(path, regions, delays)) >= best.cutoff:
            return [Node(bound, path, regions)]
        flow = self._delayed_flow(map(delays.__getitem__, regions))
        best.count("nodes")
        if self._section:
            self._section.write(path)
        bound = max(known, flow)
        if bound >= best.cutoff:
            return [Node(bound, path, regions)]
        cut = self._flows.cut()
        kept = self._kept_flow()
        if not path:
            self._root_cut = cut
        self._follow(cut)
        split = self._split(regions, delays, cut)
        return [Node(bound, path, regions, (split,) if split else (), kept)]

    def _delayed_flow(self, delays: Iterable[Delay], narrower: Amounts | None = None) -> int:
        """Return the maximum flow where every route through each of these regions takes longer."""
        graph = self._graph
        length = graph.length + graph.periods * self._is_shut
        sooner = np.zeros(len(length), np.int64)
        for delay in delays:
            length[delay.arcs] += delay.periods
            sooner[np.append(delay.arcs, delay.inner)] += delay.periods
        return self._flows.value(length, self._stop, sooner, narrower)

    def _by_load(self, path: Path, regions: tuple[Region, ...], delays: dict[Region, Delay]) -> int:
        """Return a bound that delays only the heavy regions. It goes into the proof if it closes the node.

        A strike takes no more than its target carries. So the light regions are held to narrow streams, and for
        each the fullest is taken off the flow.
        """
        graph = self._graph
        light = [strike for strike, region in enumerate(regions) if self._regions.first_heavy(region) == region.stop]
        if not light:
            return 0
        narrower = graph.capacity.copy()
        arcs_of = [self._regions.arcs_of(regions[strike]) for strike in light]
        for arcs in arcs_of:
            narrower[arcs] = self._slack * CLIP // (100 * len(regions)) // graph.window[arcs]
        bound = self._delayed_flow((delays[own] for strike, own in enumerate(regions) if strike not in light), narrower)
        if bound >= self._best.cutoff:
            loads = self._flows.loads()
            bound -= sum(int(loads[graph.target[arcs]].max(initial=0)) for arcs in arcs_of)
        if bound >= self._best.cutoff and self._section:
            self._section.write(path, light)
        return bound

    def _split(self, regions: tuple[Region, ...], delays: dict[Region, Delay], cut: Cut) -> Choice | None:
        """Halve what the cut owes to a region, where no one strike could take that. None if each is one arc.

        Light arcs are parted from heavy ones first.
        """
        graph = self._graph
        for strike, region in enumerate(regions):
            if region.first + 1 < (first_heavy := self._regions.first_heavy(region)) < region.stop:
                return Choice(strike, first_heavy, True)
        run = np.zeros(len(graph.capacity))
        run[cut.arcs] = cut.run
        ends_by_a_hazard = np.zeros(len(graph.capacity), bool)
        ends_by_a_hazard[cut.arcs] = cut.start + cut.run == graph.shuts[cut.arcs]
        splits = []
        for strike, region in enumerate(regions):
            if region.stop - region.first > 1:
                delay = delays[region]
                is_hurt = ends_by_a_hazard[delay.inner]
                arcs = np.append(delay.arcs, delay.inner[is_hurt])
                positions = np.append(delay.position, delay.inner_position[is_hurt])
                taken = graph.capacity[arcs] * np.minimum(run[arcs], delay.periods)
                excess = taken.sum() - taken.max(initial=0)
                position = _halfway(region, positions[taken > 0], taken[taken > 0])
                splits.append((excess, region.stop - region.first, Choice(strike, position, True)))
        return max(splits)[-1] if splits else None

    def _follow(self, cut: Cut) -> None:
        """Alternate between the best plan against a cut and the cut that the plan leaves, while that gains."""
        graph = self._graph
        best = self._best
        cost, funds, allowed, _ = self._spending
        while not best.settled:
            counts = best_strikes(graph, cut, cost, funds, allowed, graph.counts(()))
            plan = plan_of(counts)
            if not best.offer(plan, left_by(graph, cut, counts)):
                return
            best.offer(plan, self._flows.left_by(counts, stop=self._stop))
            cut = self._flows.cut()


def _halfway(region: Region, positions: Amounts, weights: AnyArray) -> int:
    """Between two halves of the weight. If it all lies at one position, that loses the longer of its two sides."""
    places, place_of = np.unique(positions, return_inverse=True)
    if len(places) > 1:
        so_far = np.cumsum(np.bincount(place_of, weights))
        last_before = int(np.abs(so_far[:-1] - so_far[-1] / 2).argmin())
        return int(places[last_before] + places[last_before + 1] + 1) // 2
    if not len(places):
        return (region.first + region.stop) // 2
    place = int(places[0])
    return place if place - region.first > region.stop - 1 - place else place + 1
