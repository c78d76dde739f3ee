"""One network over one horizon: its engine, and the way from that engine's outcomes to a solution."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from decimal import Context, Decimal
from fractions import Fraction
from typing import IO, Any

from ni_tools.formats.files import FilePath, encode, write_file
from ni_tools.graphs.expanded.groups import Plan
from ni_tools.graphs.funds import PLAIN
from ni_tools.graphs.links import owner_of
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.budget import Budget
from ni_tools.model.measures import ZONES_LEFT_OUT
from ni_tools.model.network import Network, capacities_of
from ni_tools.model.numbers import Number, from_fraction, nearest
from ni_tools.model.results import Key, Solution, StopReason, Strike
from ni_tools.model.strikes import identify, spending
from ni_tools.options.solving import Settings
from ni_tools.solver.choice import Expand, engine_for
from ni_tools.solver.control import Control
from ni_tools.solver.engine import NamedCut
from ni_tools.solver.proof import Proof
from ni_tools.solver.request import Outcome, Request, Setting, Tuning
from ni_tools.solver.trace import Trace
from ni_tools.version import __version__

FLOOR_SHARE = 0.3
"""Of the time that is left."""
MULTIPLIER_DIGITS = 6


class Study:
    def __init__(
        self,
        network: Network,
        settings: Settings,
        control: Control,
        proof: IO[bytes] | None = None,
        warnings: bool = True,
        expand: Expand = Expand.IF_QUICKER,
    ) -> None:
        self.network = network
        self.settings = settings
        self.control = control
        self.horizon = None if settings.static else network.horizon
        self.protected = identify(network, settings.protect) if settings.protect else ()
        setting = Setting(
            control,
            Tuning(settings.method, settings.thread_count, settings.seed, Fraction(settings.gap)),
            self.protected,
            None if proof is None else Proof(proof, [owner_of(network, *key) for key in self.protected]),
            _has_whole_capacities(network),
        )
        try:
            self.engine = engine_for(network, self.horizon, setting, expand, warnings)
        except Stopped:
            raise KeyboardInterrupt from None
        self.unopposed = self.engine.unopposed
        self._described: dict[Plan, tuple[tuple[Strike, ...], NamedCut]] = {}

    def number(self, amount: int, round_down: bool = False) -> Number:
        """A flow of the engine's, as the user counts it."""
        return nearest(amount * self.engine.unit, round_down)

    def key_of(self, target: int) -> Key:
        return self.engine.links.identity(int(self.engine.owners[target]))

    @property
    def plain_costs(self) -> list[Number]:
        """Those of the strikes that draw on the plain budget."""
        pairs = zip(self.engine.costs, self.engine.resource.tolist(), strict=True)
        return [cost for cost, resource in pairs if resource == PLAIN]

    def best_plan(self, budget: Budget, trace_file: FilePath | None) -> Outcome:
        if trace_file is None:
            return self.engine.solve(Request(budget))
        from ni_tools.formats.documents.trace import write_trace

        unit = self.engine.unit
        trace = Trace(self.control, self.unopposed.flow * unit)
        best = self.engine.solve(Request(budget, trace=trace))
        trace.record(best.flow * unit, best.bound * unit)
        write_file(trace_file, encode(write_trace(trace.gains)))
        return best

    def floor_plan(self, must_be_cheap: bool = True) -> Outcome:
        """Return what no plain budget can stop. Where named ones are held, that is a search, which may leave a gap."""
        self.control.allow(FLOOR_SHARE)
        if self.network.resources:
            floor = self.engine.solve(Request(None, label="with no end to the plain budget: "))
        else:
            floor = self.engine.floor_plan(must_be_cheap)
        self.control.allow(1)
        return replace(floor, multipliers=()) if self.network.resources else floor

    def stop_reason(self, outcome: Outcome) -> StopReason:
        if self.engine.tuning.proves(outcome.flow, outcome.bound):
            return "proof"
        if outcome.cut_short:
            return self.control.reason
        is_near = outcome.flow - outcome.bound <= Fraction(self.settings.gap) * outcome.bound
        return "gap" if is_near else "converged"

    def _record_of_run(self, outcome: Outcome) -> dict[str, Any]:
        settings = self.settings
        return {
            "version": __version__,
            "seed": settings.seed,
            "threads": settings.thread_count,
            "time_limit": settings.time_limit,
            "gap": settings.gap,
            "work": {"copies": self.engine.copies, **dict(sorted(outcome.work.items()))},
            "cpu_seconds": Decimal(f"{self.control.cpu_seconds:.3f}"),
            **self._multipliers(outcome),
        }

    def _multipliers(self, outcome: Outcome) -> dict[str, Any]:
        """Where nothing is left, more budget is worth nothing."""
        resources = self.network.resources
        found = outcome.multipliers if outcome.flow else [Fraction()] * (1 + len(resources))
        if not found:
            return {}
        plain, *named = (_to_a_few_digits(multiplier * self.engine.unit) for multiplier in found)
        return {"multiplier": plain} | ({"multipliers": dict(zip(resources, named, strict=True))} if named else {})

    def described(self, outcome: Outcome) -> tuple[tuple[Strike, ...], NamedCut]:
        """Return a plan's strikes in time order, and its cut. A frontier may ask for them many times."""
        if outcome.plan not in self._described:
            strikes = sorted(self.engine.strikes_of(outcome.plan), key=lambda strike: strike.period or 0)
            self._described[outcome.plan] = tuple(strikes), self.engine.named_cut(outcome)
        return self._described[outcome.plan]

    def solution(self, budget: Budget, outcome: Outcome, immune: Iterable[Key] = ()) -> Solution:
        reason = self.stop_reason(outcome)
        strikes, cut = self.described(outcome)
        solution = Solution(
            network=self.network,
            status="optimal" if reason == "proof" else "feasible",
            stopped_by=reason,
            method=self.settings.method,
            seconds=round(self.control.seconds, 3),
            budget=budget.amount,
            spent=outcome.spent,
            horizon=self.horizon,
            flow_before=self.number(self.unopposed.flow),
            flow_after=self.number(outcome.flow),
            lower_bound=self.number(outcome.bound, round_down=True),
            strikes=strikes,
            budgets=self.network.budgets,
            spent_by=spending(self.network, strikes)[1],
            **cut._asdict(),
            protected=(*self.protected, *immune),
            run=self._record_of_run(outcome),
        )
        return with_zones_noted(solution)


def with_zones_noted(solution: Solution) -> Solution:
    """Return the solution, with a note in its `run` just if a limit has left it without its zones' flows."""
    run = {key: value for key, value in solution.run.items() if key != ZONES_LEFT_OUT}
    if solution.network.zone_nodes and not solution.zones:
        run[ZONES_LEFT_OUT] = True
    return replace(solution, run=run)


def _to_a_few_digits(value: Fraction) -> Number:
    return from_fraction(Fraction(Context(MULTIPLIER_DIGITS).divide(value.numerator, value.denominator)))


def _has_whole_capacities(network: Network) -> bool:
    """Only layers can then give a flow that is not whole."""
    return network.layered and all(
        isinstance(value, int | None) or value == int(value) for value in capacities_of(network)
    )
