"""One network, expanded once, then solved for any number of budgets."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from operator import call
from typing import IO, Any

import numpy as np

from ni_tools.errors import warn
from ni_tools.expansion.flows import Flows
from ni_tools.expansion.graph import make_graph
from ni_tools.expansion.groups import Groups, Plan, make_groups, strikes_of
from ni_tools.expansion.problem import MOST_BUDGET, Costs, make_problem, scale_costs
from ni_tools.kernels.arrays import AnyArray, Mask, Sides
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.measures import percent, relative_gap
from ni_tools.model.network import Network, capacities_of
from ni_tools.model.numbers import Number, digits, total
from ni_tools.model.results import Key, ScenarioFlow, Solution, StopReason
from ni_tools.model.strikes import identify
from ni_tools.questions.naming import name_cut
from ni_tools.questions.settings import Settings
from ni_tools.solver.control import Control, side_by_side
from ni_tools.solver.incumbent import Incumbent
from ni_tools.solver.methods import Methods
from ni_tools.solver.plans.enumeration import enumerate_plans
from ni_tools.solver.plans.tidy import drop_idle
from ni_tools.solver.proof import Certificate, Proof, Section
from ni_tools.version import __version__

PROOF_GAP = Fraction(1, 10**6)
UNROUNDED_WORK = 10**7
SHARED_START = 50_000
"""From so many copies on, a second thread lists the strikes during the first flow."""


@dataclass(frozen=True, eq=False, repr=False)
class Outcome:
    """A plan with no idle strike, its true flow, and a bound. Amounts are in the graph's unit."""

    plan: Plan
    spent: Number
    flow: int
    source_side: Mask
    bound: int = 0
    cut_short: bool = False
    work: Counter[str] = field(default_factory=Counter)


class Study:
    flows: Flows
    groups: Groups
    costs: list[Number]

    def __init__(self, network: Network, settings: Settings, control: Control, proof: IO[bytes] | None = None) -> None:
        self.network, self.settings, self.control = network, settings, control
        self.horizon = None if settings.static else network.horizon
        self.protected = identify(network, settings.protect) if settings.protect else ()
        self.graph = make_graph(network, self.horizon)

        def first_flow() -> None:
            self.flows = Flows(self.graph, control.interrupt)

        def strikes() -> None:
            self.groups, self.costs = make_groups(self.graph.copies, self.protected)

        try:
            if settings.threads > 1 and len(self.graph.tail) >= SHARED_START:
                side_by_side(call, [first_flow, strikes])
            else:
                strikes()
                first_flow()
            self.unopposed = self.finish((), control.interrupt)
        except Stopped:
            raise KeyboardInterrupt from None
        self.label = ""
        """Put before the progress line."""
        self.heading: Callable[[], str] | None = None
        """Shown in place of the progress line."""
        self.gap = Fraction(settings.gap)
        self.immune: frozenset[int] = frozenset()
        """Groups that the next solves may not strike."""
        self._distinct_costs = sorted(set(self.costs))
        self._kept: tuple[object, Costs, Methods] | None = None
        self._warned = False
        self.proof = None if proof is None else Proof(proof, self.graph, self.groups)

    def section(self, capacity: AnyArray, unit: int, costs: Costs | None = None, budget: Number = 0) -> Section | None:
        """A new part of the proof, if one is wanted. With no costs, it is about every budget."""
        if not self.proof:
            return None
        below = None
        if costs:
            dearer = self._distinct_costs[bisect_right(self._distinct_costs, budget) :][:1]
            below = min([(costs.budget(budget) + 1) * costs.unit, *map(Fraction, dearer)])
            if dearer and not (costs.amounts % (MOST_BUDGET + 1)).any():  # all is free or too dear
                below = Fraction(dearer[0])
        immune = [self.graph.copies.links.owner_of(*key) for key in self._out_of_reach]
        return Section(
            self.proof, capacity, unit, cost_unit=costs.unit if costs else Fraction(1), below=below, protected=immune
        )

    @property
    def _out_of_reach(self) -> tuple[Key, ...]:
        return (
            *self.protected,
            *(self.graph.copies.links.identity(int(self.groups.owner[g])) for g in sorted(self.immune)),
        )

    def floor(self) -> int:
        """What no budget can stop. `flows` is left with its cut."""
        strikable = (self.groups.group < len(self.groups)) & ~np.isin(self.groups.group, list(self.immune))
        flow = self.flows.solve(strikable)
        if section := self.section(self.flows.capacity, 1):
            section.hold(flow, lambda: Certificate(self.flows.arc_flows(strikable)))
            section.end(flow)
            self.flows.solve(strikable)
        return flow

    def finish(self, plan: Plan, stop: Sides | None = None) -> Outcome:
        plan, flow, side = drop_idle(self.flows, self.groups, self.costs, plan, stop)
        spent = total(self.costs[g] for g in self.groups.group_of(plan).tolist())
        return Outcome(plan, spent, flow, side)

    def solve(
        self, budget: Number, start: Outcome | None = None, target: int | None = None, enough: int = -1
    ) -> Outcome:
        """The best plan found for the budget. `start` is affordable, and its bound holds for this budget.

        With a `target`, it ends once it knows whether that can be reached. It also ends at a plan that leaves `enough`.
        """
        outcome, ceiling, round_up = start or self.unopposed, self.flows.unopposed, False
        while True:
            costs, methods = self.methods(budget, ceiling, round_up)
            if self.proof and costs.budget(budget) == MOST_BUDGET:  # it pays for every strike there is
                outcome = replace(outcome, bound=max(outcome.bound, self.floor()))
            section = self.section(methods.problem.capacity, methods.problem.unit, costs, budget)
            found = self._search(methods, costs.budget(budget), outcome, target, enough, section)
            if section:
                section.end(None if round_up or found.bound <= outcome.bound else found.bound // methods.problem.unit)
            # Costs rounded down prove bounds; costs rounded up give plans.
            bound = outcome.bound if round_up else max(outcome.bound, found.bound)
            overspent = found.spent > budget
            kept = outcome if overspent or found.flow > outcome.flow else found
            outcome = replace(kept, bound=bound, cut_short=found.cut_short, work=outcome.work + found.work)
            if overspent and not round_up:
                round_up = True
            elif self._open(outcome, target, enough) and (
                methods.outgrown(outcome.flow // methods.problem.unit)
                or (methods.problem.rounded and outcome.flow < ceiling // 2)
            ):
                ceiling, round_up = outcome.flow, False  # a smaller flow leaves room for more digits
            else:
                break
        unproved = self._open(outcome, target, enough) and not self.gap and self.settings.method != "lagrangian"
        if unproved and methods.problem.rounded and not costs.rounded:
            outcome = self._unrounded(methods, costs, budget, outcome)
        if (methods.problem.rounded or costs.rounded) and not self._warned:
            self._warned = True
            warn(
                f"the {'costs' if costs.rounded else 'capacities'} have more digits than 64 bits hold, so "
                "the search used rounded ones. The flows and costs reported are exact, and the bound is valid."
            )
        return outcome

    def _open(self, outcome: Outcome, target: int | None, enough: int) -> bool:
        """Is there still something to prove, and time to do it?"""
        decided = target is not None and not outcome.bound <= target < outcome.flow
        return not (decided or outcome.flow <= enough or outcome.cut_short or self.proved(outcome.flow, outcome.bound))

    def _unrounded(self, methods: Methods, costs: Costs, budget: Number, start: Outcome) -> Outcome:
        """Try to close, in integers of any size, the gap that rounding left."""
        problem, best = methods.problem, Incumbent(costs.budget(budget), start.flow)
        capacity = self.flows.capacity.astype(object)
        best.plan, best.bound, best.section = start.plan, start.bound, self.section(capacity, 1, costs, budget)
        with suppress(Stopped):
            most_flows = UNROUNDED_WORK // (1000 + len(problem.capacity))
            enumerate_plans(problem, self.control, best, most_flows, capacity)
        if best.section:
            best.section.end(best.bound if best.bound > start.bound else None)
        found = self.finish(problem.with_free(best.plan))
        return replace(found, bound=best.bound, work=start.work + best.work)

    def methods(self, budget: Number, ceiling: int, round_up: bool = False) -> tuple[Costs, Methods]:
        spared = {g for g in self.immune if not self.costs[g]}
        key = bisect_right(self._distinct_costs, budget), ceiling, round_up, spared
        if not self._kept or self._kept[0] != key or not self._kept[1].suits(budget):
            settings = self.settings
            costs = scale_costs(self.costs, self.groups, budget, round_up=round_up)
            costs.amounts[[g for g in self.immune if not costs.amounts[g]]] = (
                MOST_BUDGET + 1
            )  # free strikes are built in
            problem = make_problem(self.flows, self.groups, costs.amounts, ceiling)
            self._kept = key, costs, Methods(problem, self.control, settings.method, settings.threads, settings.seed)
        self._kept[2].problem.spare(self.immune)
        return self._kept[1:]

    def _search(
        self, methods: Methods, budget: int, start: Outcome, target: int | None, enough: int, section: Section | None
    ) -> Outcome:
        problem, unit = methods.problem, methods.problem.unit
        gap = max(self.gap, self._tolerance(methods))
        best = Incumbent(budget, start.flow // unit, gap, None if target is None else target // unit, enough // unit)
        best.plan, best.bound, best.section = start.plan, start.bound // unit, section
        self.control.describe = self.heading or (lambda: self._progress(best.flow * unit, best.bound * unit))
        cut_short = True
        with suppress(Stopped):
            if not best.settled:
                methods.solve(best, start.source_side)
            cut_short = False
        plan = problem.with_free(best.plan)
        found = start if plan == start.plan else self.finish(plan)
        cut_short = not best.settled and (cut_short or self.control.expired)
        return replace(found, bound=best.bound * unit, cut_short=cut_short, work=best.work)

    def _tolerance(self, methods: Methods) -> Fraction:
        """The gap at which decimal flows count as proved. It is tighter than promised where that is cheap."""
        wanted = Fraction(1, 10**13 if methods.problem.simple else 10**9 if len(self.graph.tail) < 500 else 1)
        return min(wanted, self._proof_gap * 9 / 10)

    def _progress(self, flow: int, bound: int) -> str:
        flow_text, bound_text = (digits(self.graph.number(amount)) for amount in (flow, bound))
        return f"{self.label}flow {flow_text}, bound {bound_text}, gap {percent(relative_gap(flow, bound))}"

    @cached_property
    def _proof_gap(self) -> Fraction:
        """Where all capacities are whole, a proof must also come within 1."""
        network = self.network
        if self.graph.unit.denominator == 1:
            return Fraction()
        whole = network.layered and all(
            isinstance(value, int | None) or value == int(value) for value in capacities_of(network)
        )
        return min(PROOF_GAP, Fraction(9, 10) / (self.flows.unopposed * self.graph.unit or 1)) if whole else PROOF_GAP

    def proved(self, flow: int, bound: int) -> bool:
        return flow - bound <= self._proof_gap * Fraction(999, 1000) * flow

    def stop_reason(self, outcome: Outcome) -> StopReason:
        if self.proved(outcome.flow, outcome.bound):
            return "proof"
        if outcome.cut_short:
            return self.control.reason
        near = outcome.flow - outcome.bound <= Fraction(self.settings.gap) * outcome.bound
        return "gap" if near else "converged"

    @cached_property
    def _unopposed_scenarios(self) -> tuple[Number, ...]:
        return name_cut(self.graph, self.unopposed.source_side, self.groups.down(()))[1]

    def named_cut(self, source_side: Mask, closed: Mask) -> dict[str, Any]:
        """The fields of a solution that follow from its minimum cut."""
        cut, after = name_cut(self.graph, source_side, closed)
        names = (scenario.name for scenario in self.network.scenarios)
        return {"cut": cut, "scenarios": tuple(map(ScenarioFlow, names, after and self._unopposed_scenarios, after))}

    def solution(self, budget: Number, outcome: Outcome) -> Solution:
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
            protected=self._out_of_reach,
            run=run,
        )
