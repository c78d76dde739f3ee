"""The claims of a clearance."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from typing import Any

from ni_tools import limits
from ni_tools.model.zones import has_shelters, whole_supply
from ni_tools.verification.claims.bounds import Proved, check_bounds
from ni_tools.verification.claims.checker import (
    Checker,
    Findings,
    Json,
    Strikes,
    budget_in_words,
    budgets_in,
    claims_a_proof,
    prefixed,
    shown,
)
from ni_tools.verification.claims.cut_off import check_cut_off
from ni_tools.verification.claims.long_run import most_ever
from ni_tools.verification.claims.plans import PlanClaims
from ni_tools.verification.claims.solution import check_solution, check_spending
from ni_tools.verification.plain_model import THROUGH, PlainLinks


class ClearanceClaims(PlanClaims):
    recomputed = "the amount first arrives by the horizons that it gives, with no strikes and with its plan."

    def findings(self) -> Findings:
        yield from check_clearance(self.checker, self.claim)
        yield from _overtaken(self.checker, self.claim)

    def time(self) -> str:
        return f"an amount of {shown(self.claim['amount'])}, horizons up to {self.claim['limit']}"

    def proof_horizon(self) -> Any:
        return proved_horizon(self.claim)

    def unproved(self, proved: Proved) -> Findings:
        return check_upper_bound(self.checker, proved, self.claim)

    def bounds(self) -> list[str]:
        return [*super().bounds(), "upper_bound"]

    def caveats(self, proved: Proved | None) -> list[str]:
        caveats = super().caveats(proved)
        if any("worst" in item for item in self.claim.get("by_share", [])):
            caveats.append("the upper_bound of by_share's worst")
        if len(self.claim.get("by_zone", [])) > 1 or ("by_share" in self.claim and has_shelters(self.checker.network)):
            caveats.append("that by_zone and by_share, whose times are all possible, are just those of the map's flow")
        if "overtaken" in self.claim:
            caveats.append("overtaken, which is an estimate, but for its range and its sum")
        return caveats

    def conclusion(self, proved: Proved | None) -> str:
        return _about_upper_bound(self.claim, proved)


def _overtaken(checker: Checker, claim: Json) -> Findings:
    zones = claim.get("by_zone", [])
    parts = [zone.get("overtaken") for zone in zones]
    if "overtaken" not in claim and parts.count(None) == len(parts):
        return
    supply = whole_supply(checker.network)
    if not checker.network.arcs.uses("closed_seconds") or supply is None or claim.get("overtaken", 0) > supply:
        yield "overtaken is above the supply, or there is no hazard that has times."
    elif zones and (None in parts or sum(parts) != claim.get("overtaken")):
        yield "overtaken is not the sum of the zones' own."
    elif any(zone["overtaken"] > zone["supply"] for zone in zones):
        yield "more of a zone are overtaken than it has."


def check_clearance(checker: Checker, claim: Json) -> Findings:
    solution = claim["solution"]
    network = checker.network
    after = claim["horizon_after"]
    upper = claim["upper_bound"]
    if network.has_worth:
        yield "the network has weights or scenarios, so it has no clearance time."
        return
    if solution["horizon"] != (claim["limit"] if after is None else max(0, after - 1)):
        yield "the solution is not at the last horizon by which the amount has not arrived."
        return
    yield from check_solution(checker, solution)
    strikes = checker.strikes(solution["strikes"])
    yield from first_horizon(checker, claim, "horizon_before", ())
    yield from first_horizon(checker, claim, "horizon_after", strikes)
    if upper is not None and (after is None or not after <= upper <= claim["limit"]):
        yield f"upper_bound is {upper}, but this plan takes longer, or that is past the limit."
    if claims_a_proof(claim) and after != upper:
        yield "the status claims a proof that it is optimal, but horizon_after is below upper_bound."
    amount = Fraction(claim["amount"])
    if claim.get("for_good") and most_ever(checker, strikes, int(solution["horizon"]), amount) >= amount:
        yield "for_good is claimed, but what stays open could carry the amount in the long run."
    yield from check_cut_off(checker, claim, strikes)
    for item in (item for item in claim.get("by_share", []) if "worst" in item):
        yield from prefixed(f"in by_share's worst for {shown(item['share'])}, ", _worst_for_share(checker, claim, item))


def _worst_for_share(checker: Checker, claim: Json, item: Json) -> Findings:
    """Its plan keeps to the same budgets, and the share first arrives by its horizon."""
    worst = item["worst"]
    premises = {key: value for key, value in claim["solution"].items() if key in ("budget", "budgets", "protected")}
    if faults := list(check_spending(checker, premises | {"strikes": worst["strikes"], "horizon": limits.HORIZON})):
        yield from faults
        return
    supply = sum(Fraction(node.supply or 0) for node in checker.network.zone_nodes)
    amount = Fraction(item["share"]) * (supply - Fraction(claim.get("cut_off", 0)))
    times = {"amount": amount, "limit": limits.HORIZON, "horizon_after": worst["horizon_after"]}
    if worst["horizon_after"] is not None:
        yield from first_horizon(checker, times, "horizon_after", checker.strikes(worst["strikes"]))
    elif not _arrives_too_late(checker, checker.strikes(worst["strikes"]), amount, claim):
        yield "horizon_after is null, but the share arrives by the limit."
    upper = worst["upper_bound"]
    if upper is not None and (worst["horizon_after"] is None or upper < worst["horizon_after"]):
        yield f"upper_bound is {upper}, but this plan takes longer."


def _arrives_too_late(checker: Checker, strikes: Strikes, amount: Fraction, claim: Json) -> bool:
    """Tell whether the amount has not arrived by the limit. That may be far off, so the long run is tried first."""
    never = most_ever(checker, strikes, int(claim["solution"]["horizon"]), amount) < amount
    return never or checker.flow(claim["limit"], strikes) < amount


def first_horizon(checker: Checker, claim: Json, field: str, strikes: Strikes) -> Findings:
    """The flow never falls as the horizon grows, so two horizons settle it."""
    checker.show(f"checking {field}")
    amount = Fraction(claim["amount"])
    first = claim[field]
    too_short = claim["limit"] if first is None else first - 1
    if first is not None and first > claim["limit"]:
        yield f"{field} is past the limit."
    elif first is not None and (flow := checker.flow(first, strikes)) < amount:
        yield f"{field} is {first}, but only {shown(flow)} can have arrived by then."
    elif too_short >= 0 and checker.flow(too_short, strikes) >= amount:
        yield f"{field} is too late: the amount can have arrived by period {too_short}."


def by_waiting(checker: Checker, claim: Json) -> int | None:
    """Return a horizon by which the amount arrives under every plan, or None if a premise of that lemma fails.

    This is "Waiting" in docs/proofs.md.
    """
    solution = claim["solution"]
    before = claim["horizon_before"]
    model = PlainLinks(checker.network, None)
    budgets = budgets_in(solution)
    if before is None or not budgets.keys() >= set(checker.network.resources):
        return None
    immune = checker.parts(solution.get("protected", []))
    targets = {
        number: part
        for number, part in enumerate(model.parts)
        if part.cost is not None and number not in immune and Fraction(part.cost) <= budgets[part.resource]
    }
    if not targets:
        return int(before)
    for part in model.parts:
        by_period = (part.capacity, getattr(part, "storage", 0))
        if any(isinstance(value, tuple) for value in by_period) or getattr(part, "deadline", None) is not None:
            return None
    if any(part.cost == 0 or part.repair is None for part in targets.values()):
        return None
    meetings = _most_meetings(model)
    delay = 0
    for resource in {part.resource for part in targets.values()}:
        its_targets = {number: part for number, part in targets.items() if part.resource == resource}
        strikes = budgets[resource] // min(Fraction(part.cost) for part in its_targets.values())
        delay += strikes * max(meetings[number] * (1 + part.repair) for number, part in its_targets.items())
    return int(before + delay)


def _most_meetings(model: PlainLinks) -> Counter[int]:
    """Return how often a route can meet each target: once for each pair of nodes that its links join."""
    links = model.links
    direct = links.role <= THROUGH
    columns = model.target[links.part[direct]], links.tail[direct] // 2, links.head[direct] // 2
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return Counter(target for target, _ in {(target, frozenset(ends)) for target, *ends in rows})


def proved_horizon(claim: Json) -> Any:
    """The horizon that its proof is about."""
    return claim["solution"]["horizon"] if claim["upper_bound"] is None else claim["upper_bound"]


def check_upper_bound(checker: Checker, proved: Proved, claim: Json) -> Findings:
    solution = claim["solution"]
    upper = claim["upper_bound"]
    if proved.horizon == solution["horizon"]:
        yield from check_bounds(proved, [solution])
    elif solution["lower_bound"] or solution.get("target", {}).get("cost_lower_bound", 0) != 0:
        yield "the solution's own bounds are not in the proof, which is about upper_bound."
    if upper is None or ((waited := by_waiting(checker, claim)) is not None and waited <= upper):
        return
    if (bound := proved.bound_for(solution)) < Fraction(claim["amount"]):
        yield f"upper_bound is {upper}, but the proof shows only that {shown(bound)} has arrived by then."


def _about_upper_bound(claim: Json, proved: Proved | None) -> str:
    if claim["horizon_after"] is None:
        return f"Under this plan it {'never arrives' if claim.get('for_good') else 'has not arrived by the limit'}."
    if claim["upper_bound"] is None:
        return "It claims no upper bound, so another plan may take longer."
    if not proved:
        return "The upper bound was not rechecked: that needs --proof. So the plan is not confirmed as the worst."
    text = (
        f"proved in exact integers: under every plan within the budget of {budget_in_words(claim['solution'])}, it "
        f"has arrived by period {claim['upper_bound']}."
    )
    return f"{text} {'So this plan is optimal' if claim['status'] == 'optimal' else 'The plan is not proved optimal'}."
