"""Branch and bound on the region in which each strike falls. A node's bound is one maximum flow."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ni_tools import limits
from ni_tools.flows.cuts import Cut
from ni_tools.kernels.arrays import Amounts, AnyArray, Sides, as_index
from ni_tools.kernels.maxflow import Stopped
from ni_tools.solver.homes.flows import QueuedFlows
from ni_tools.solver.homes.leaves import Choice, Path, RegionSection
from ni_tools.solver.homes.regions import Delay, Region, Regions
from ni_tools.solver.incumbent import Incumbent
from ni_tools.solver.steady.cuts import best_strikes, left_by, plan_of
from ni_tools.solver.steady.spending import Spending

SCANS_PER_SOLVE = 20_000
"""What Python spends on each flow, in the kernel's measure of work."""
BOTTLENECKS = 4
BUSY_ARCS = 60
MOST_STRIKES = 1000
"""If a budget buys more, the bound is as if all of that resource's targets were struck."""


class Node(NamedTuple):
    bound: int
    path: Path
    regions: tuple[Region, ...]
    """One for each strike that the budgets could buy. A plan's strikes are taken in the order of their arcs."""
    split: Choice
    flow: tuple[AnyArray, ...]
    """Both its children start from it. Empty if there was no memory to keep it."""


class RegionSearch:
    def __init__(
        self,
        flows: QueuedFlows,
        spending: Spending,
        best: Incumbent,
        stop: Sides,
        section: RegionSection | None,
        expects_a_plan: bool,
    ) -> None:
        graph = self._graph = flows.graph
        self._flows = flows
        self._spending = spending
        self._best = best
        self._stop = stop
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
        self._open: list[Node] = []
        """Depth first, so that few flows are kept."""
        self._least_closed = best.flow

    @property
    def work(self) -> int:
        return self._flows.kernel.scans + SCANS_PER_SOLVE * self._flows.solves

    def start(self, cut: Cut) -> None:
        """Make plans from this cut, and solve the root."""
        self._follow(cut)
        if self._best.settled:
            return
        self._regions = Regions(self._graph, self._spending.cost, self._is_priced, self._flows.carried())
        if self._section:
            self._section.begin(self._regions.order, self._is_shut, self.strikes)
        self._open = self._solved((), tuple(map(self._regions.everywhere.__getitem__, self._resources)), 0)
        self._publish()
        if self._open and not self._best.settled:
            self._block_bottlenecks(self._root_cut)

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

    def _block_busy_arcs(self, until: float) -> None:
        """Those that carry most with no strikes. One that loses as much as an arc that was tried is on its road."""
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

    def run(self, work: float) -> None:
        """Until it is settled, or has done so much more work. Raises Stopped at a limit."""
        until = self.work + work
        if work and self._expects_a_plan and self._open and not self._best.settled:
            self._block_busy_arcs(until)
        while not self._best.settled and self._open and self.work < until:
            if self._stop[0]:
                raise Stopped
            node = self._open[-1]
            children = self._children(node) if node.bound < self._best.cutoff else self._closed(node.bound)
            self._open[-1:] = sorted(children, key=lambda child: child.bound, reverse=True)
            self._publish()

    def end_proof(self, bound: int | None) -> None:
        if self._section:
            self._section.end(bound)

    def _publish(self) -> None:
        self._best.raise_bound(min([self._least_closed, *(node.bound for node in self._open)]))

    def _closed(self, bound: int) -> list[Node]:
        self._least_closed = min(self._least_closed, bound)
        return []

    def _children(self, node: Node) -> list[Node]:
        strike, position, _ = node.split
        regions = node.regions
        before = (Region(first, min(stop, position)) for first, stop in regions[: strike + 1])
        after = (Region(max(first, position), stop) for first, stop in regions[strike:])
        children = []
        for is_before, narrowed in ((True, (*before, *regions[strike + 1 :])), (False, (*regions[:strike], *after))):
            if node.flow:
                self._flows.kernel.restore(node.flow)
            children += self._solved((*node.path, node.split._replace(yes=is_before)), narrowed, node.bound)
        return children

    def _kept_flow(self) -> tuple[AnyArray, ...]:
        held = sum(part.nbytes for node in self._open for part in node.flow)
        return self._flows.kernel.saved() if held < min(limits.OPEN_NODE_BYTES, limits.memory() // 8) else ()

    def _solved(self, path: Path, regions: tuple[Region, ...], known: int) -> list[Node]:
        """The node with this path, unless it holds nothing of interest. Its parent's bound is `known`."""
        graph = self._graph
        best = self._best
        least_costs = np.array(list(map(self._regions.least_cost, regions)), np.int64)
        if self._spending.funds.after(as_index(self._resources), least_costs).is_overdrawn:
            if self._section:
                self._section.write(path)
            return []
        delays = {region: self._regions.delay(region) for region in set(regions)}
        length = graph.length + graph.periods * self._is_shut
        sooner = np.zeros(len(length), np.int64)
        for delay in map(delays.__getitem__, regions):
            length[delay.arcs] += delay.periods
            sooner[np.append(delay.arcs, delay.inner)] += delay.periods
        flow = self._flows.value(length, self._stop, sooner)
        best.count("nodes")
        if self._section:
            self._section.write(path)
        bound = max(known, flow)
        if bound >= best.cutoff:
            return self._closed(bound)
        cut = self._flows.cut()
        kept = self._kept_flow()
        if not path:
            self._root_cut = cut
        self._follow(cut)
        split = self._split(regions, delays, cut)
        return [Node(bound, path, regions, split, kept)] if split else self._closed(bound)

    def _split(self, regions: tuple[Region, ...], delays: dict[Region, Delay], cut: Cut) -> Choice | None:
        """Halve what the cut owes to a region, where no one strike could take that. None if each is one arc."""
        graph = self._graph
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
