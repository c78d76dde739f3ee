"""Branch and bound on how many strikes each target gets, and on which supplies and demands the cut crosses."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from ni_tools.flows.cuts import Cut
from ni_tools.graphs.expanded.groups import Plan
from ni_tools.kernels.arrays import Sides
from ni_tools.solver.ascent import Ascent
from ni_tools.solver.incumbent import Incumbent
from ni_tools.solver.repeated.flows import CROSSED, NOT_CROSSED, UNDECIDED, RepeatedFlows
from ni_tools.solver.repeated.leaves import Choice, Path, StaticSection
from ni_tools.solver.repeated.relaxation import ClippedBound, Domain, Probe
from ni_tools.solver.steady.branching import SCANS_PER_SOLVE, Branching
from ni_tools.solver.steady.cuts import best_strikes, left_by, plan_of
from ni_tools.solver.steady.spending import Spending

MOST_SPLITS = 3
LEAST_GAIN = 0.1
"""Up to so many splits are tried, until one raises both its sides by this share of what the node lacks."""
PROMISING = 1.1
"""Below the root, a plan is scored only if its own cut carries under so many times the best flow."""


class Node(NamedTuple):
    bound: int
    number: int
    """Of two with one bound, the later comes first."""
    path: Path
    prices: list[float]
    splits: list[Choice]
    """The likeliest first."""
    leaf: bytes
    """Its proof, should the search end here."""


class CountSearch(Branching[Node]):
    def __init__(
        self,
        scoring: RepeatedFlows,
        bounding: RepeatedFlows,
        spending: Spending,
        best: Incumbent,
        stop: Sides,
        section: StaticSection | None,
        prices: Sequence[float],
    ) -> None:
        """Plans and bounds each have a kernel, since their flows are little alike. For a price of 0, it guesses one."""
        super().__init__(best, stop, is_depth_first=False)
        self._graph = scoring.graph
        self._scoring = scoring
        self._bounding = bounding
        self._bound = ClippedBound(bounding, spending.cost, stop, keep_flows=section is not None)
        self._spending = spending
        self._section = section
        self._scored: set[tuple[Plan, bytes]] = set()
        self._best_zones = scoring.undecided
        """As the best plan's cut has them."""
        self._numbers = count(0, -1)
        self.prices = prices
        """The root's, for a unit of each resource."""

    @property
    def work(self) -> int:
        return sum(flows.kernel.scans + SCANS_PER_SOLVE * flows.solves for flows in (self._scoring, self._bounding))

    def start(self, cut: Cut) -> None:
        """Make plans from this cut, and solve the root."""
        best = self._best
        before = left_by(self._graph, cut, self._graph.counts(()))
        self._follow(cut, self._domain(()), within=np.inf)
        if best.settled:
            return
        funds = self._spending.funds
        worth = (((before - best.flow) or before) << self._graph.shift) // (sum(map(bool, funds)) or 1)
        prices = [price or worth / budget for price, budget in zip(self.prices, funds.divisors, strict=True)]
        self._add([self._solved((), prices)])

    def _improve(self, until: float) -> None:
        """Take back the strikes on one target, or one of them, and spend that anew against the cuts that are left."""
        best = self._best
        root = self._domain(())
        scoring = self._scoring
        waiting = _neighbours(best.plan)
        while waiting and any(root.spare) and not best.settled and self.work < until:
            flow = best.flow
            kept = waiting.pop()
            made = self._graph.counts(kept)
            scoring.least(made, zones=self._best_zones, stop=self._stop)
            spare = root.spare.after(self._graph.resource[list(kept)], self._spending.cost[list(kept)])
            for cut in (scoring.cut(), scoring.cut(nearest=False)):
                self._follow(cut, root._replace(made=made, spare=spare), PROMISING)
            if best.flow < flow:
                waiting = _neighbours(best.plan)

    def end_proof(self, bound: int | None) -> None:
        if self._section:
            self._section.end(bound, [node.leaf for node in self._open])

    def _certify(self, node: Node) -> None:
        if self._section:
            self._section.write(node.leaf)

    def _domain(self, path: Path) -> Domain:
        cost, spare, allowed, _ = self._spending
        resource = self._graph.resource
        made = np.zeros(len(cost), np.int64)
        allowed = allowed.copy()
        zones = self._scoring.undecided.copy()
        for is_zone, item, strikes, yes in path:
            if is_zone:
                zones[item] = CROSSED if yes else NOT_CROSSED
            elif yes:
                made[item] = strikes + 1
                spare = spare.less(resource[item], int(cost[item]))
            else:
                allowed[item] = False
        return Domain(made, allowed & (cost <= spare.of(resource)), spare, zones)

    def _children(self, node: Node) -> list[Node]:
        """To bar one link of a long road gains nothing, as its strikes move to the next. So others are tried."""
        tried = []
        for split in node.splits:
            sides = [self._solved((*node.path, split._replace(yes=yes)), node.prices) for yes in (True, False)]
            least, most = sorted(min(side.bound, self._best.cutoff) - node.bound for side in sides)
            tried.append((max(least, 0.01) * max(most, 0.01), sides))
            if least >= LEAST_GAIN * (self._best.cutoff - node.bound):
                break
        return max(tried, key=lambda trial: trial[0])[1]

    def _solved(self, path: Path, start: list[float]) -> Node:
        best = self._best
        domain = self._domain(path)
        relaxed = self._bound.solve(domain, start, best.cutoff)
        probe = relaxed.best
        best.count("nodes")
        prices = [worth / spare for worth, spare in zip(probe.worth, domain.spare.divisors, strict=True)]
        if not path:
            self.prices = prices
            best.note_root(probe.value, self._graph.shift, probe.worth)
        if probe.bound < best.cutoff:
            for _, mixed in relaxed.mix:
                self._follow(mixed.cut, domain, PROMISING if path else np.inf)
        leaf = self._section.leaf(path, probe, domain.spare) if self._section else b""
        splits = self._splits(domain, relaxed) if probe.bound < best.cutoff else []
        onward = [price or earlier for price, earlier in zip(prices, start, strict=True)]
        return Node(probe.bound, next(self._numbers), path, onward, splits, leaf)

    def _splits(self, domain: Domain, relaxed: Ascent[Probe]) -> list[Choice]:
        """A zone that the cuts leave in doubt, or else the targets whose fractions of strikes take most."""
        graph = self._graph
        undecided = domain.zones == UNDECIDED
        taken = np.zeros(len(domain.made) + 1)
        doubt = np.zeros(len(undecided))
        for weight, probe in relaxed.mix:
            arcs = probe.cut.arcs
            np.add.at(taken, graph.target[arcs], weight * probe.strikes * graph.reach[arcs] * graph.capacity[arcs])
            doubt += weight * self._bounding.doubts(probe.cut) * undecided
        taken = np.where(domain.allowed & (self._spending.cost > 0), taken[:-1], -1)
        if undecided.any() and (doubt.any() or taken.max(initial=0) <= 0):
            return [Choice(True, int(np.where(undecided, doubt, -1).argmax()), 0, True)]
        assert taken.max() >= 0, "with nothing left to choose, the bound is a plan's flow"
        struck = np.flatnonzero(taken > 0)
        targets = struck[np.argsort(-taken[struck], kind="stable")][:MOST_SPLITS].tolist() or [int(taken.argmax())]
        return [Choice(False, target, int(domain.made[target]), True) for target in targets]

    def _follow(self, cut: Cut, domain: Domain, within: float) -> None:
        """Alternate between the best plan against a cut and the cuts that the plan leaves, until a plan recurs."""
        graph = self._graph
        best = self._best
        scoring = self._scoring
        cuts = [cut]
        while cuts and not best.settled:
            cut = cuts.pop()
            counts = best_strikes(graph, cut, self._spending.cost, domain.spare, domain.allowed, domain.made)
            plan = plan_of(counts)
            left = left_by(graph, cut, counts)
            zones = scoring.zones_in(cut)
            if best.offer(plan, left):
                self._best_zones = zones
            if left > within * best.flow or (plan, zones.tobytes()) in self._scored:
                continue
            self._scored.add((plan, zones.tobytes()))
            flow = scoring.least(counts, zones=zones, stop=self._stop).flow
            is_best = best.offer(plan, flow)
            if is_best:
                self._best_zones = zones
            if is_best or (flow < left and within == np.inf):
                cuts = [scoring.cut(nearest=False), scoring.cut()]


def _neighbours(plan: Plan) -> list[Plan]:
    targets = dict.fromkeys(plan)
    without_one = (plan[: plan.index(target)] + plan[plan.index(target) + 1 :] for target in targets)
    without_all = (tuple(other for other in plan if other != target) for target in targets)
    return list(dict.fromkeys([*without_all, *without_one]))
