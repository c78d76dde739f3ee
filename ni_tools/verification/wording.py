"""What the verdict says when no claim is false: the premises, what was checked, and what was not."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from ni_tools.errors import quote
from ni_tools.model.numbers import nearest
from ni_tools.model.times import spoken
from ni_tools.verification.claims.bounds import Proved, solutions_in
from ni_tools.verification.claims.checker import (
    Checker,
    Json,
    named,
    shown,
)
from ni_tools.verification.claims.protection import immune_already

RECOMPUTED = {
    "ni-ranking": "each target's flow is true, and no strike that was passed over does more harm.",
    "ni-protection": "its costs, flows and cut are true, and its attacks give its upper bound.",
    "ni-clearance": "the amount first arrives by the horizons that it gives, with no strikes and with its plan.",
}
NEVER_CHECKED = ("method", "stopped_by", "seconds", "run", "time_check", "meta")
"""The fields that nothing establishes."""
WITHOUT_PROOF = (
    "The lower bound was not rechecked: that needs --proof. So this confirms the plan, but not that it is the best."
)
MOST_NAMED = 8


def established(checker: Checker, claim: Json, proved: Proved | None, about_form: str | None) -> str:
    kind = claim["format"]
    what = RECOMPUTED.get(kind, "its costs, flows and cut are true.")
    lines = [f"the {kind.removeprefix('ni-')} was recomputed: {what}", _premises(checker, claim), about_form]
    if seconds := checker.network.period_seconds:
        lines.append(
            f"This is about the network in periods of {spoken(seconds)}. The rounding of its real times, and "
            "time_check, were not checked."
        )
    if unchecked := _unchecked(checker, claim, proved):
        lines.append(f"Not checked: {'; '.join(unchecked)}.")
    if kind == "ni-clearance":
        lines.append(_about_upper_bound(claim, proved))
    elif kind != "ni-ranking":
        lines.append(_proved(checker, claim, proved) if proved else WITHOUT_PROOF)
    return "\n".join(filter(None, lines))


def _premises(checker: Checker, claim: Json) -> str:
    solutions = solutions_in(claim)
    terms = solutions[-1] if solutions else claim
    immune = immune_already(checker, claim) if claim["format"] == "ni-protection" else terms.get("protected", [])
    if claim["format"] == "ni-frontier":
        budget = f"budgets of {shown(solutions[0]['budget'])} to {shown(terms['budget'])}"
    else:
        budget = f"a budget of {shown(terms['budget'])}" if solutions else "one strike at any cost"
    if "protect_budget" in claim:
        budget += f", {shown(claim['protect_budget'])} for protection"
    if "by" in claim:
        budget += f", streets by {quote(claim['by'])}"
    horizon = "a static network" if terms["horizon"] is None else f"periods 0 to {terms['horizon']}"
    if claim["format"] == "ni-clearance":
        horizon = f"an amount of {shown(claim['amount'])}, horizons up to {claim['limit']}"
    names = ", ".join(map(named, immune[:MOST_NAMED])) or "nothing"
    more = f" and {len(immune) - MOST_NAMED:,} more" if len(immune) > MOST_NAMED else ""
    return f"Its premises: {budget}, {horizon}, and {names}{more} immune beforehand."


def _has_meta(value: Any) -> bool:
    """Outside the network, which is a premise."""
    if isinstance(value, dict):
        return "meta" in value or any(_has_meta(own) for key, own in value.items() if key != "network")
    return isinstance(value, list) and any(map(_has_meta, value))


def _unchecked(checker: Checker, claim: Json, proved: Proved | None) -> list[str]:
    solutions = solutions_in(claim)
    present = (
        {field for solution in solutions for field in solution}
        | claim.keys() & {"stopped_by"}
        | ({"meta"} if _has_meta(claim) else set())
    )
    fields = [field for field in NEVER_CHECKED if field in present]
    if not proved and solutions:
        bounds = [
            "lower_bound",
            "guaranteed" * ("guaranteed" in claim),
            "upper_bound" * (claim["format"] == "ni-clearance"),
            "target.cost_lower_bound" * ("target" in present),
        ]
        fields += [*filter(None, bounds), "status"]
    found = [", ".join(fields)] if fields else []
    if any(solution["stopped_by"] == "plan" for solution in solutions):
        found.append("that each strike of a user's own plan is needed")
    if claim["format"] == "ni-frontier":
        found.append("the budgets between its points")
    if claim["format"] == "ni-protection":
        bound = proved.least_flow(immune_already(checker, claim), solutions[-1]["budget"]) if proved else Fraction()
        if not checker.closes(Fraction(claim["flow_unprotected"]), bound):
            found.append("that no plan outside this file leaves less than flow_unprotected")
    return found


def _is_exact(checker: Checker, holder: Json, proved: Proved) -> bool:
    """Does "optimal" hold here without the tolerance?"""
    solution = holder.get("solution", holder)
    bound = proved.bound_for(solution)
    upper_meets = "upper_bound" not in holder or Fraction(holder["upper_bound"]) <= Fraction(
        nearest(bound, round_up=True)
    )
    return upper_meets and checker.flow_after(solution) <= bound


def _tolerance(checker: Checker, claim: Json, proved: Proved) -> str:
    holders = [*claim.get("points", []), claim.get("solution", claim) if claim["format"] == "ni-schedule" else claim]
    optimal = (holder for holder in holders if holder.get("status") == "optimal")
    return "" if all(_is_exact(checker, holder, proved) for holder in optimal) else ", to within a millionth"


def _proved(checker: Checker, claim: Json, proved: Proved) -> str:
    opening = f"proved in exact integers, from {proved.leaves:,} {'leaf' if proved.leaves == 1 else 'leaves'}: "
    tolerance = _tolerance(checker, claim, proved)
    if points := claim.get("points"):
        optimal = sum(point["status"] == "optimal" for point in points)
        return (
            f"{opening}at each of {len(points):,} points, no plan within its budget leaves less than its bound. "
            f"Optimal: {optimal:,}{tolerance}."
        )
    solution = solutions_in(claim)[-1]
    text = opening + _no_plan(solution)
    what = "protection" if claim["format"] == "ni-protection" else "plan"
    if claim.get("status", solution["status"]) == "optimal":
        return f"{text}. So this {what} is optimal{tolerance}."
    return f"{text}. This plan leaves {shown(solution['flow_after'])}. The {what} is not proved optimal."


def _about_upper_bound(claim: Json, proved: Proved | None) -> str:
    if claim["horizon_after"] is None:
        return f"Under this plan it {'never arrives' if claim.get('for_good') else 'has not arrived by the limit'}."
    if claim["upper_bound"] is None:
        return "It claims no upper bound, so another plan may take longer."
    if not proved:
        return "The upper bound was not rechecked: that needs --proof. So the plan is not confirmed as the worst."
    text = (
        f"proved in exact integers: under every plan within the budget of {shown(claim['solution']['budget'])}, it has "
        f"arrived by period {claim['upper_bound']}."
    )
    return f"{text} {'So this plan is optimal' if claim['status'] == 'optimal' else 'The plan is not proved optimal'}."


def _no_plan(solution: Json) -> str:
    protected = f", with its {len(solution['protected']):,} protected," if solution.get("protected") else ""
    text = (
        f"no plan within the budget of {shown(solution['budget'])}{protected} leaves less than "
        f"{shown(solution['lower_bound'])}"
    )
    if target := solution.get("target"):
        least = target["cost_lower_bound"]
        which = "at all" if least is None else f"that costs under {shown(least)}"
        text += f", and none {which} leaves {shown(target['flow'])} or less"
    return text
