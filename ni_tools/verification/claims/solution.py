"""The claims of a solution, wherever it stands."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice, zip_longest
from typing import Any

from ni_tools.errors import quote
from ni_tools.verification.claims.checker import (
    NO_PART,
    Checker,
    Findings,
    Json,
    budgets_in,
    claims_a_proof,
    named,
    role_of,
    shown,
    unless_true,
)
from ni_tools.verification.claims.plans import PlanClaims
from ni_tools.verification.claims.queued import confirmed_with_queues
from ni_tools.verification.claims.steady import confirmed_flow
from ni_tools.verification.claims.zones import check_zones
from ni_tools.verification.flows import SINK, Graph
from ni_tools.verification.plain_model import UNLIMITED, Array, PlainModel

MOST_CUT_FAULTS = 20
Flows = list[tuple[Fraction, Array]]
"""For each weight of one scenario: the value of a maximum flow, and that flow."""


class SolutionClaims(PlanClaims):
    def findings(self) -> Findings:
        return check_solution(self.checker, self.claim)


def check_solution(checker: Checker, claim: Json) -> Findings:
    horizon = claim["horizon"]
    strikes = checker.strikes(claim["strikes"])
    yield from check_immune(checker, claim)
    if claim.get("period_seconds", checker.network.period_seconds) != checker.network.period_seconds:
        yield "period_seconds is not the network's."
    yield from check_spending(checker, claim)

    checker.show("checking flow_before")
    yield from unless_true("flow_before", claim["flow_before"], checker.flow(horizon, ()), "the maximum flow is")

    checker.show("checking flow_after")
    if (flow := confirmed_flow(checker, claim)) is not None:
        checker.remember(horizon, strikes, [flow])
        yield from unless_true("flow_after", claim["flow_after"], flow, "the strikes leave")
    elif (flow := confirmed_with_queues(checker, claim)) is not None:
        yield from unless_true("flow_after", claim["flow_after"], flow, "the strikes leave")
        yield from check_zones(checker, claim, [flow])
    else:
        yield from _on_every_copy(checker, claim)
    yield from _scenarios(checker, claim)
    yield from _bound_and_status(checker, claim)
    if "target" in claim:
        yield from _target(checker, claim)


def _on_every_copy(checker: Checker, claim: Json) -> Findings:
    """Its flow, its need of each strike, its cut and its zones."""
    horizon = claim["horizon"]
    strikes = checker.strikes(claim["strikes"])
    graphs = checker.graphs(horizon)
    flows = [graph.best(graph.model.left_by(strikes)) for graph in graphs]
    worths = [graph.worth([value for value, _ in by_rank]) for graph, by_rank in zip(graphs, flows, strict=True)]
    checker.remember(horizon, strikes, worths)
    yield from unless_true("flow_after", claim["flow_after"], checker.flow_after(claim), "the strikes leave")

    if claim["stopped_by"] != "plan":  # a user's own plan may hold idle strikes
        yield from _idle_strikes(checker, claim, flows)
    yield from islice(_cuts(checker, claim, flows), MOST_CUT_FAULTS)
    yield from check_zones(checker, claim, [by_rank[0][0] if by_rank else Fraction() for by_rank in flows])


def check_immune(checker: Checker, claim: Json) -> Findings:
    for item in claim.get("protected", []):
        if checker.part(item) == NO_PART:
            yield f"{named(item)} is said to be protected, but does not exist."


def check_spending(checker: Checker, claim: Json) -> Findings:
    """Each strike is possible, at its true cost, and together they keep to the budgets, if there are any."""
    immune = checker.parts(claim.get("protected", []))
    horizon = claim["horizon"]
    spent: dict[str | None, Fraction] = defaultdict(Fraction)
    for strike in claim["strikes"]:
        target = checker.target(strike)
        period = strike.get("period")
        if target is None or target.cost is None or checker.part(strike) in immune:
            yield f"the strike on {named(strike)} is impossible: it does not exist, or cannot be struck."
            continue
        spent[target.resource] += Fraction(target.cost)
        if strike["cost"] != target.cost:
            yield f"the strike on {named(strike)} costs {shown(target.cost)}, not {shown(strike['cost'])}."
        if (period is None) != (horizon is None) or (period or 0) > (horizon or 0):
            yield f"the strike on {named(strike)} does not fit the horizon."
    if "spent" in claim:
        yield from _sums(claim, spent)
    if "budget" in claim:
        yield from _within_budgets(checker, claim, spent)


def _sums(claim: Json, spent: dict[str | None, Fraction]) -> Findings:
    if spent[None] != Fraction(claim["spent"]):
        yield f"spent is {shown(claim['spent'])}, but the strikes cost {shown(spent[None])}."
    listed = claim.get("spent_by", {})
    for name in sorted(filter(None, {*spent, *listed})):
        if spent[name] != Fraction(listed.get(name, 0)):
            claimed = f"spent_by is {shown(listed.get(name, 0))} for {quote(name)}"
            yield f"{claimed}, but the strikes cost {shown(spent[name])}."


def _within_budgets(checker: Checker, claim: Json, spent: dict[str | None, Fraction]) -> Findings:
    budgets = budgets_in(claim)
    for name in (None, *checker.network.resources):
        whose = "" if name is None else f" for {quote(name)}"
        if name not in budgets:
            yield f"there is no budget{whose}."
        elif spent[name] > budgets[name]:
            yield f"the strikes cost {shown(spent[name])}, over the budget of {shown(budgets[name])}{whose}."


def _idle_strikes(checker: Checker, claim: Json, flows: list[Flows]) -> Findings:
    """A strike is needed if some maximum flow could grow without it."""
    strikes = checker.strikes(claim["strikes"])
    graphs = checker.graphs(claim["horizon"])
    for index, strike in enumerate(claim["strikes"]):
        others = [*strikes[:index], *strikes[index + 1 :]]
        pairs = zip(graphs, flows, strict=True)
        if not any(graph.would_raise(by_rank, graph.model.left_by(others)) for graph, by_rank in pairs):
            yield f"the strike on {named(strike)} can be dropped without raising the flow."


def _cuts(checker: Checker, claim: Json, flows: list[Flows]) -> Findings:
    """There is a cut for each scenario and weight."""
    entries: dict[tuple[str, Any], list[Json]] = {}
    for entry in _each_period(claim["cut"], claim["horizon"] or 0):
        entries.setdefault((entry.get("scenario", ""), entry.get("weight", 1)), []).append(entry)
    strikes = checker.strikes(claim["strikes"])
    for scenario, graph, by_rank in zip(checker.scenarios, checker.graphs(claim["horizon"]), flows, strict=True):
        left = graph.model.left_by(strikes)
        for rank, (value, _) in enumerate(by_rank, 1):
            yield from _cut(checker, graph, rank, entries.pop((scenario.name, graph.weights[rank]), []), left, value)
    if entries:
        yield "the cut names a scenario or a weight that the network lacks."


def _each_period(cut: list[Json], horizon: int) -> Iterator[Json]:
    """A run that is empty, or passes the horizon, ends in a period that does not exist."""
    for entry in cut:
        if "until" not in entry:
            yield entry
            continue
        periods = range(int(entry.get("period", 0)), 1 + min(int(entry["until"]), int(horizon) + 1))
        yield from (entry | {"period": period} for period in periods or [horizon + 1])


def _copy_of(checker: Checker, model: PlainModel, entry: Json) -> int:
    """The row of the copy that an entry of a cut names, or -1."""
    part = checker.part(entry)
    role = role_of(entry)
    if part == NO_PART or role is None:
        return -1
    return int(model.copy(role, part, int(entry.get("period", 0))))


def _cut(checker: Checker, graph: Graph, rank: int, entries: list[Json], left: Array, flow: Fraction) -> Findings:
    """A cut is a minimum one if it separates the sources from the sinks, and carries no more than the flow."""
    model = graph.model
    rest = left.copy()
    carried = Fraction()
    for entry in entries:
        row = _copy_of(checker, model, entry)
        has_curve = row >= 0 and entry.get("limit") and isinstance(model.parts[model.part[row]].supply, tuple)
        rows = slice(row - int(model.period[row]) if has_curve else row, row + 1)
        capacity = Fraction(int(rest[rows].sum()), model.scale) if row >= 0 and rest[row] != UNLIMITED else Fraction()
        if not capacity or Fraction(entry.get("capacity", capacity)) != capacity:
            yield f"the cut's {named(entry)} is unknown, repeated, struck, or has another capacity."
            continue
        carried += capacity
        rest[rows] = 0
    if carried != flow:
        yield f"the cut carries {shown(carried)}, but the flow is {shown(flow)}."
    if graph.reached(graph.edges(rest, rank) != 0)[SINK]:
        yield "the cut does not separate the sources from the sinks."


def _scenarios(checker: Checker, claim: Json) -> Findings:
    horizon = claim["horizon"]
    names = [scenario.name for scenario in checker.network.scenarios]
    befores = checker.worths(horizon, ())
    afters = checker.worths(horizon, checker.strikes(claim["strikes"]))
    listed = [
        (str(item["name"]), Fraction(item["flow_before"]), Fraction(item["flow_after"]))
        for item in claim.get("scenarios", [])
    ]
    for claimed, true in zip_longest(listed, zip(names, befores, afters, strict=False)):
        if true is None:
            yield "the scenarios are not the network's."
            return
        if claimed != true:
            yield f"in the scenario {quote(true[0])}, the flow falls from {shown(true[1])} to {shown(true[2])}."
            return


def _bound_and_status(checker: Checker, claim: Json) -> Findings:
    """That the bound holds for other plans needs a proof. See bounds.py."""
    flow = checker.flow_after(claim)
    bound = Fraction(claim["lower_bound"])
    if bound > flow:
        yield f"lower_bound is {shown(bound)}, above the {shown(flow)} that this plan leaves."
    if claims_a_proof(claim) and not checker.closes(flow, bound):
        yield f"the status claims a proof that it is optimal, but the bound is {shown(flow - bound)} below the flow."


def _target(checker: Checker, claim: Json) -> Findings:
    target = claim["target"]
    flow = checker.flow_after(claim)
    goal = Fraction(target["flow"])
    least_cost = target["cost_lower_bound"]
    if target["reached"] != (flow <= goal):
        yield f"target.reached is wrong: the flow is {shown(flow)}, and the target {shown(goal)}."
    if least_cost is None:
        if (floor := _floor(checker, claim)) <= goal:
            yield f"the target is said to be out of reach, but striking everything leaves {shown(floor)}."
    elif target["reached"] and (least_cost > claim["spent"] or (claims_a_proof(claim) and least_cost < claim["spent"])):
        yield f"target.cost_lower_bound is {shown(least_cost)}, which does not fit the cost and the status."


def _floor(checker: Checker, claim: Json) -> Fraction:
    """What is left when all that the plain budget can strike is struck in every period."""
    immune = checker.parts(claim.get("protected", []))
    graphs = checker.graphs(claim["horizon"])
    parts = enumerate(graphs[0].model.parts)
    strikable = [n for n, part in parts if part.cost is not None and part.resource is None and n not in immune]
    return checker.expected([graph.most_worth(graph.model.left_by_all(strikable)) for graph in graphs])
