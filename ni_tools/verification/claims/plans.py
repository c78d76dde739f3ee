"""What the results that hold solutions share: their lower bounds, which a proof establishes."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from ni_tools.model.numbers import nearest
from ni_tools.verification.claims.base import Claims, in_words
from ni_tools.verification.claims.bounds import Proved, check_bounds
from ni_tools.verification.claims.checker import Findings, Json, budget_in_words, shown
from ni_tools.verification.claims.zones import lacks_zones

WITHOUT_PROOF = (
    "The lower bound was not rechecked: that needs --proof. So this confirms the plan, but not that it is the best."
)


class PlanClaims(Claims):
    recomputed = "its costs, flows and cut are true."
    takes_a_proof = True
    chosen = "plan"
    """What its status is about."""

    def answers(self) -> list[Json]:
        """Each is a solution, or holds one. The document's own comes last."""
        return [self.claim]

    def solutions(self) -> list[Json]:
        return [answer.get("solution", answer) for answer in self.answers()]

    def budgets(self) -> str:
        return f"a budget of {budget_in_words(self.solutions()[-1])}"

    def time(self) -> str:
        return in_words(self.solutions()[-1]["horizon"])

    def immune(self) -> list[Json]:
        return list(self.solutions()[-1].get("protected", []))

    def proof_horizon(self) -> Any:
        return self.solutions()[0]["horizon"]

    def unproved(self, proved: Proved) -> Findings:
        return check_bounds(proved, self.solutions())

    def bounds(self) -> list[str]:
        has_target = any("target" in solution for solution in self.solutions())
        return ["lower_bound", "target.cost_lower_bound"] if has_target else ["lower_bound"]

    def caveats(self, proved: Proved | None) -> list[str]:
        caveats = []
        if any(solution["stopped_by"] == "plan" for solution in self.solutions()):
            caveats.append("that each strike of a user's own plan is needed")
        if any(map(lacks_zones, self.solutions())):
            caveats.append("how many leave each zone, which the run had no time to find")
        return caveats

    def conclusion(self, proved: Proved | None) -> str:
        if not proved:
            return WITHOUT_PROOF
        opening = f"proved in exact integers, from {proved.leaves:,} {'leaf' if proved.leaves == 1 else 'leaves'}: "
        optimal = (answer for answer in self.answers() if answer["status"] == "optimal")
        tolerance = "" if all(self._is_exact(answer, proved) for answer in optimal) else ", to within a millionth"
        if points := self.claim.get("points"):
            optimal_points = sum(point["status"] == "optimal" for point in points)
            return (
                f"{opening}at each of {len(points):,} points, no plan within its budget leaves less than its bound. "
                f"Optimal: {optimal_points:,}{tolerance}."
            )
        solution = self.solutions()[-1]
        text = opening + _no_plan(solution)
        if self.answers()[-1]["status"] == "optimal":
            return f"{text}. So this {self.chosen} is optimal{tolerance}."
        return f"{text}. This plan leaves {shown(solution['flow_after'])}. The {self.chosen} is not proved optimal."

    def _is_exact(self, answer: Json, proved: Proved) -> bool:
        """Does "optimal" hold here without the tolerance?"""
        solution = answer.get("solution", answer)
        bound = proved.bound_for(solution)
        upper_meets = Fraction(answer.get("upper_bound", 0)) <= Fraction(nearest(bound, round_up=True))
        return upper_meets and self.checker.flow_after(solution) <= bound


def _no_plan(solution: Json) -> str:
    protected = f", with its {len(solution['protected']):,} protected," if solution.get("protected") else ""
    text = (
        f"no plan within the budget of {budget_in_words(solution)}{protected} leaves less than "
        f"{shown(solution['lower_bound'])}"
    )
    if target := solution.get("target"):
        least = target["cost_lower_bound"]
        which = "at all" if least is None else f"that costs under {shown(least)}"
        text += f", and none {which} leaves {shown(target['flow'])} or less"
    return text
