"""One network, expanded once: its engine, and the way from that engine's outcomes back to names."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import IO, Any

from ni_tools.expansion.flows import Flows
from ni_tools.expansion.graph import FlowGraph, make_graph
from ni_tools.expansion.grouping import make_groups
from ni_tools.expansion.groups import Plan, as_plan, strikes_of
from ni_tools.expansion.steady import seed_of
from ni_tools.kernels.arrays import Mask
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.budget import Budget
from ni_tools.model.network import Network, capacities_of
from ni_tools.model.numbers import Number
from ni_tools.model.results import Key, ScenarioFlow, Solution, StopReason, Strike
from ni_tools.model.strikes import identify
from ni_tools.options.solving import Settings
from ni_tools.questions.naming import name_cut, name_zones
from ni_tools.solver.control import Control
from ni_tools.solver.engines.choice import engine_for
from ni_tools.solver.engines.protocol import Engine
from ni_tools.solver.instance import Instance
from ni_tools.solver.proof import Proof
from ni_tools.solver.request import Closure, Outcome, Tuning
from ni_tools.version import __version__

PROOF_GAP = Fraction(1, 10**6)


class Study:
    def __init__(
        self,
        network: Network,
        settings: Settings,
        control: Control,
        proof: IO[bytes] | None = None,
        warnings: bool = True,
    ) -> None:
        self.network = network
        self.settings = settings
        self.control = control
        self.horizon = None if settings.static else network.horizon
        self.protected = identify(network, settings.protect) if settings.protect else ()
        self.graph = make_graph(network, self.horizon, warnings=warnings)
        self.groups, self.costs = make_groups(self.graph.copies, self.protected)
        try:
            self.instance, self.engine = self._set_up(proof)
            self.unopposed = self.instance.unopposed
        except Stopped:
            raise KeyboardInterrupt from None

    def _set_up(self, stream: IO[bytes] | None) -> tuple[Instance, Engine]:
        graph = self.graph
        settings = self.settings
        stop = self.control.interrupt
        seed = seed_of(graph, self.groups, self.costs, stop)
        flows = Flows(graph, stop, seed.flow if seed else None)
        protected = [graph.copies.links.owner_of(*key) for key in self.protected]
        proof = None if stream is None else Proof(stream, protected)
        proof_gap = _proof_gap(self.network, graph, flows.unopposed)
        tuning = Tuning(settings.method, settings.thread_count, settings.seed, Fraction(settings.gap), proof_gap)
        instance = Instance(flows, self.groups, self.costs, self.control, tuning, proof)
        return instance, engine_for(instance, seed)

    def key_of(self, group: int) -> Key:
        return self.graph.copies.links.identity(int(self.groups.owner[group]))

    def strikes_of(self, plan: Plan) -> tuple[Strike, ...]:
        return strikes_of(plan, self.groups, self.costs, self.graph.copies)

    def plan_of(self, strikes: Iterable[Strike]) -> Plan:
        """These strikes, as far as they take anything down here. Those that cost nothing are all made."""
        groups = self.groups
        group_of = {owner: group for group, owner in enumerate(groups.owner.tolist())}
        free = (group for group, cost in enumerate(self.costs) if not cost)
        slots: set[int | None] = set(groups.throughout(free))
        for strike in strikes:
            group = group_of.get(self.graph.copies.links.owner_of(strike.kind, strike.id))
            if group is not None and self.costs[group]:
                slots.add(groups.slot_at(group, strike.period or 0))
        return as_plan(slots)

    def stop_reason(self, outcome: Outcome) -> StopReason:
        if self.instance.tuning.proves(outcome.flow, outcome.bound):
            return "proof"
        if outcome.cut_short:
            return self.control.reason
        is_near = outcome.flow - outcome.bound <= Fraction(self.settings.gap) * outcome.bound
        return "gap" if is_near else "converged"

    @cached_property
    def _unopposed_scenarios(self) -> tuple[Number, ...]:
        return name_cut(self.graph, self.unopposed.source_side, self.groups.down(()))[1]

    def named_cut(self, source_side: Mask, closure: Closure) -> dict[str, Any]:
        """The fields of a solution that follow from its minimum cut and its flow."""
        cut, after = name_cut(self.graph, source_side, self.instance.closed_copies(closure))
        names = (scenario.name for scenario in self.network.scenarios)
        scenarios = tuple(map(ScenarioFlow, names, after and self._unopposed_scenarios, after))
        zones = name_zones(self.graph, self.engine.routing(closure)) if self.network.zones else ()
        return {"cut": cut, "scenarios": scenarios, "zones": zones}

    def _record_of_run(self, outcome: Outcome) -> dict[str, Any]:
        settings = self.settings
        return {
            "version": __version__,
            "seed": settings.seed,
            "threads": settings.thread_count,
            "time_limit": settings.time_limit,
            "gap": settings.gap,
            "work": {"copies": len(self.graph.tail), **dict(sorted(outcome.work.items()))},
        }

    def solution(self, budget: Budget, outcome: Outcome, immune: Iterable[Key] = ()) -> Solution:
        number = self.graph.number
        reason = self.stop_reason(outcome)
        return Solution(
            network=self.network,
            status="optimal" if reason == "proof" else "feasible",
            stopped_by=reason,
            method=self.settings.method,
            seconds=round(self.control.seconds, 3),
            budget=budget.amount,
            spent=outcome.spent,
            horizon=self.horizon,
            flow_before=number(self.unopposed.flow),
            flow_after=number(outcome.flow),
            lower_bound=number(outcome.bound, round_down=True),
            strikes=tuple(sorted(self.strikes_of(outcome.plan), key=lambda strike: strike.period or 0)),
            **self.named_cut(outcome.source_side, Closure(outcome.plan)),
            protected=(*self.protected, *immune),
            run=self._record_of_run(outcome),
        )


def _proof_gap(network: Network, graph: FlowGraph, unopposed: int) -> Fraction:
    """Where all capacities are whole, a proof must also come within 1."""
    if graph.unit.denominator == 1:
        return Fraction()
    whole = network.layered and all(
        isinstance(value, int | None) or value == int(value) for value in capacities_of(network)
    )
    return min(PROOF_GAP, Fraction(9, 10) / (unopposed * graph.unit or 1)) if whole else PROOF_GAP
