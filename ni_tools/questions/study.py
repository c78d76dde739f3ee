"""One network, expanded once: its solver, and the way from that solver's outcomes back to names."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import IO, Any

from ni_tools.expansion.flows import Flows
from ni_tools.expansion.graph import FlowGraph, make_graph
from ni_tools.expansion.groups import Plan, as_plan, make_groups, strikes_of
from ni_tools.expansion.steady import seed_of
from ni_tools.kernels.arrays import Mask
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.network import Network, capacities_of
from ni_tools.model.numbers import Number
from ni_tools.model.results import Key, ScenarioFlow, Solution, StopReason, Strike
from ni_tools.model.strikes import identify
from ni_tools.questions.naming import name_cut, name_zones
from ni_tools.questions.settings import Settings
from ni_tools.solver.control import Control
from ni_tools.solver.proof import Proof
from ni_tools.solver.request import Outcome, Tuning
from ni_tools.solver.solving import Solver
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
        self.network, self.settings, self.control = network, settings, control
        self.horizon = None if settings.static else network.horizon
        self.protected = identify(network, settings.protect) if settings.protect else ()
        self.graph = make_graph(network, self.horizon, warnings=warnings)
        try:
            self.solver = self._make_solver(proof)
            self.unopposed = self.solver.unopposed
        except Stopped:
            raise KeyboardInterrupt from None
        self.flows, self.groups, self.costs = self.solver.flows, self.solver.groups, self.solver.costs

    def _make_solver(self, stream: IO[bytes] | None) -> Solver:
        graph, settings, stop = self.graph, self.settings, self.control.interrupt
        groups, costs = make_groups(graph.copies, self.protected)
        seed = seed_of(graph, groups, costs, stop)
        flows = Flows(graph, stop, seed.flow if seed else None)
        protected = [graph.copies.links.owner_of(*key) for key in self.protected]
        proof = None if stream is None else Proof(stream, protected)
        proof_gap = _proof_gap(self.network, graph, flows.unopposed)
        tuning = Tuning(settings.method, settings.threads, settings.seed, Fraction(settings.gap), proof_gap)
        if seed and not flows.wide:
            from ni_tools.solver.growing import GrowingSolver

            return GrowingSolver(flows, groups, costs, self.control, tuning, proof, seed.links)
        return Solver(flows, groups, costs, self.control, tuning, proof)

    def key_of(self, group: int) -> Key:
        return self.graph.copies.links.identity(int(self.groups.owner[group]))

    def plan_of(self, strikes: Iterable[Strike]) -> Plan:
        """These strikes, as far as they take anything down here. Those that cost nothing are all made."""
        groups, links = self.groups, self.graph.copies.links
        group_of = dict(zip(groups.owner.tolist(), range(len(groups)), strict=True))
        slots: set[int | None] = {*groups.throughout(group for group, cost in enumerate(self.costs) if not cost)}
        for strike in strikes:
            if (group := group_of.get(links.owner_of(strike.kind, strike.id))) is not None and self.costs[group]:
                slots.add(groups.slot_at(group, strike.period or 0))
        return as_plan(slots)

    def stop_reason(self, outcome: Outcome) -> StopReason:
        if self.solver.proved(outcome.flow, outcome.bound):
            return "proof"
        if outcome.cut_short:
            return self.control.reason
        near = outcome.flow - outcome.bound <= Fraction(self.settings.gap) * outcome.bound
        return "gap" if near else "converged"

    @cached_property
    def _unopposed_scenarios(self) -> tuple[Number, ...]:
        return name_cut(self.graph, self.unopposed.source_side, self.groups.down(()))[1]

    def named_cut(self, source_side: Mask, closed: Mask) -> dict[str, Any]:
        """The fields of a solution that follow from its minimum cut and its flow."""
        cut, after = name_cut(self.graph, source_side, closed)
        names = (scenario.name for scenario in self.network.scenarios)
        scenarios = tuple(map(ScenarioFlow, names, after and self._unopposed_scenarios, after))
        zones = name_zones(self.graph, self.solver.flow_under(closed)) if self.network.zones else ()
        return {"cut": cut, "scenarios": scenarios, "zones": zones}

    def solution(self, budget: Number, outcome: Outcome, immune: Iterable[Key] = ()) -> Solution:
        settings, number, reason = self.settings, self.graph.number, self.stop_reason(outcome)
        time_limit = None if settings.time_limit == float("inf") else settings.time_limit
        run: dict[str, Any] = {"version": __version__, "seed": settings.seed, "threads": settings.threads}
        run |= {"time_limit": time_limit, "gap": settings.gap}
        run["work"] = {"copies": len(self.graph.tail), **dict(sorted(outcome.work.items()))}
        strikes = strikes_of(outcome.plan, self.groups, self.costs, self.graph.copies)
        return Solution(
            network=self.network,
            status="optimal" if reason == "proof" else "feasible",
            stopped_by=reason,
            method=settings.method,
            seconds=round(self.control.seconds, 3),
            budget=budget,
            spent=outcome.spent,
            horizon=self.horizon,
            flow_before=number(self.flows.unopposed),
            flow_after=number(outcome.flow),
            lower_bound=number(outcome.bound, round_down=True),
            strikes=tuple(sorted(strikes, key=lambda strike: strike.period or 0)),
            **self.named_cut(outcome.source_side, self.groups.down(outcome.plan)),
            protected=(*self.protected, *immune),
            run=run,
        )


def _proof_gap(network: Network, graph: FlowGraph, unopposed: int) -> Fraction:
    """Where all capacities are whole, a proof must also come within 1."""
    if graph.unit.denominator == 1:
        return Fraction()
    whole = network.layered and all(
        isinstance(value, int | None) or value == int(value) for value in capacities_of(network)
    )
    return min(PROOF_GAP, Fraction(9, 10) / (unopposed * graph.unit or 1)) if whole else PROOF_GAP
