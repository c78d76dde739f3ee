"""The engine that copies the network once for each period. It takes any network."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cached_property, partial
from typing import TYPE_CHECKING

from ni_tools.flows.protocol import Taken
from ni_tools.graphs.expanded.flows import Flows
from ni_tools.graphs.expanded.graph import FlowGraph
from ni_tools.graphs.expanded.grouping import make_groups
from ni_tools.graphs.expanded.groups import Plan, as_plan, strikes_of
from ni_tools.graphs.expanded.naming import name_cut
from ni_tools.graphs.expanded.seed import seed_of
from ni_tools.graphs.sides import TimedCut, expanded_cuts
from ni_tools.kernels.arrays import Index, Mask, as_index
from ni_tools.model.budget import Budget
from ni_tools.model.numbers import Number
from ni_tools.model.results import ScenarioFlow, Strike
from ni_tools.model.zones import whole_supply
from ni_tools.solver.engine import KeptCut, NamedCut, Planner
from ni_tools.solver.expanded.floor import floor_plan
from ni_tools.solver.expanded.instance import Instance
from ni_tools.solver.expanded.whole_graph import WholeGraph
from ni_tools.solver.request import Closure, Outcome, Request, Setting, Targets

if TYPE_CHECKING:
    from ni_tools.solver.expanded.subnetwork import GrowingSubnetwork


class ExpandedEngine:
    """A plan lists the slots in which its strikes start."""

    def __init__(self, graph: FlowGraph, setting: Setting) -> None:
        """Ctrl-C raises Stopped."""
        self.graph = graph
        self.links = graph.copies.links
        self.unit = graph.unit
        self.control = setting.control
        self.proof = setting.proof
        self.groups, self.costs = make_groups(graph.copies, setting.protected)
        self.owners = self.groups.owner
        self.resource = self.groups.resource

        seed = seed_of(graph, self.groups, self.costs, self.control.interrupt)
        flows = Flows(graph, self.control.interrupt, seed.flow if seed else None)
        self.tuning = setting.tuning_for(graph.unit, flows.unopposed)
        self.instance = Instance(flows, self.groups, self.costs, self.control, self.tuning, self.proof)
        self._searcher: WholeGraph | GrowingSubnetwork = WholeGraph(self.instance)
        if seed and not flows.wide:
            from ni_tools.solver.expanded import subnetwork

            self._searcher = subnetwork.GrowingSubnetwork(self.instance, seed.links)
        self.unopposed = self.instance.unopposed

    @property
    def copies(self) -> int:
        return len(self.graph.tail)

    def solve(self, request: Request) -> Outcome:
        return self._searcher.solve(request)

    def outcome_of(self, plan: Plan) -> Outcome:
        return self.instance.outcome_of(plan)

    def flow_left(self, closure: Closure, roughly: bool = False) -> int:
        return self._searcher.flow_left(closure, roughly)

    def floor_plan(self, must_be_cheap: bool) -> Outcome:
        return floor_plan(self.instance)

    def least_cost(self, goal: int, best: Outcome) -> tuple[Outcome, Fraction]:
        from ni_tools.solver.expanded.least_cost import least_cost

        return least_cost(self.instance, goal, best)

    def worst_singles(self, is_passed_over: Callable[[int], bool]) -> Iterator[tuple[Plan, int]]:
        from ni_tools.solver.expanded.singles import worst_singles

        return worst_singles(self.instance, self._searcher.routing(Closure()), self.flow_left, is_passed_over)

    def keep_cut(self, outcome: Outcome) -> KeptCut:
        arcs = self.graph.crossing(outcome.source_side)
        return KeptCut(arcs.tobytes(), int(self.instance.flows.capacity[arcs].sum()), arcs)

    def cuts_of(self, outcome: Outcome) -> list[TimedCut]:
        return expanded_cuts(self.graph, outcome.source_side)

    def planner(self, budget: Budget, immune: Targets) -> Planner | None:
        costs, methods = self.instance.scaled(Request(budget, immune=immune), self.unopposed.flow)
        problem = methods.problem
        if costs.rounded or problem.rounded:
            return None
        funds = self.instance.funds(costs, budget)
        most = problem.most_strikes(funds, as_index(list(immune)))

        def plan_against(cut: KeptCut, allowed: Mask) -> tuple[int, Plan]:
            left, plan = methods.planner.windows.best_plan(cut.arcs, most * allowed, funds)
            return left * problem.unit, problem.with_free(plan)

        return plan_against

    def targets_of(self, plan: Plan) -> Index:
        return self.groups.group_of(plan)

    def strikes_of(self, plan: Plan) -> tuple[Strike, ...]:
        return strikes_of(plan, self.groups, self.costs, self.graph.copies)

    def plan_of(self, strikes: Iterable[Strike], immune: Targets = frozenset()) -> Plan:
        groups = self.groups
        free = (group for group, cost in enumerate(self.costs) if not cost and group not in immune)
        slots: set[int | None] = set(groups.throughout(free))
        group_of = {owner: group for group, owner in enumerate(self.owners.tolist())}
        for strike in strikes:
            group = group_of.get(self.links.owner_of(strike.kind, strike.id))
            if group is not None and self.costs[group]:
                slots.add(groups.slot_at(group, strike.period or 0))
        return as_plan(slots)

    def named_cut(self, outcome: Outcome) -> NamedCut:
        return self._named(outcome.source_side, Closure(outcome.plan))

    def scored(self, strikes: tuple[Strike, ...]) -> tuple[Fraction, NamedCut]:
        closure = Closure(strikes=strikes)
        flow, source_side = self.instance.minimum_cut(closure)
        return flow * self.unit, self._named(source_side, closure)

    @cached_property
    def _unopposed_scenarios(self) -> tuple[Number, ...]:
        return name_cut(self.graph, self.unopposed.source_side, self.groups.down(()))[1]

    def _named(self, source_side: Mask, closure: Closure) -> NamedCut:
        network = self.links.network
        cut, after = name_cut(self.graph, source_side, self.instance.closed_copies(closure))
        names = (scenario.name for scenario in network.scenarios)
        scenarios = tuple(map(ScenarioFlow, names, after and self._unopposed_scenarios, after))
        if not network.zone_nodes:
            return NamedCut(cut, scenarios, ())
        from ni_tools.flows.shares import zones_in_time

        return NamedCut(cut, scenarios, zones_in_time(network, partial(self._taken, source_side, closure)))

    def _taken(self, source_side: Mask, closure: Closure) -> Taken:
        """Return what each zone sends or takes. Where zones compete, those are the fair amounts."""
        from ni_tools.flows import choice, copied, shares

        graph = self.graph
        network = self.links.network
        stop = self.control.overdue
        taken = copied.taken_by(graph, self._searcher.routing(closure))
        if whole_supply(network) is None:
            strikes = (*self.strikes_of(closure.plan), *closure.strikes)
            taken |= choice.fair_amounts(network, graph.copies.horizon, strikes, stop=stop)
        elif copied.has_rivals(graph, source_side):
            rationed = copied.CopiedRations(graph, self.instance.closed_copies(closure), source_side, stop)
            taken |= shares.fair_shares(rationed, network)
        return taken
