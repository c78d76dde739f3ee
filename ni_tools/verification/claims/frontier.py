"""The claims of a frontier."""

from __future__ import annotations

from itertools import pairwise

from ni_tools.verification.claims.bounds import Proved
from ni_tools.verification.claims.checker import (
    Checker,
    Findings,
    Json,
    named_in_words,
    prefixed,
    shown,
)
from ni_tools.verification.claims.plans import PlanClaims
from ni_tools.verification.claims.solution import check_solution


class FrontierClaims(PlanClaims):
    def findings(self) -> Findings:
        return check_frontier(self.checker, self.claim)

    def answers(self) -> list[Json]:
        return list(self.claim["points"])

    def budgets(self) -> str:
        points = self.answers()
        return f"budgets of {shown(points[0]['budget'])} to {shown(points[-1]['budget'])}{named_in_words(points[0])}"

    def caveats(self, proved: Proved | None) -> list[str]:
        return [*super().caveats(proved), "the budgets between its points"]


def check_frontier(checker: Checker, claim: Json) -> Findings:
    points = claim["points"]
    premises = {(point["horizon"], checker.parts(point.get("protected", []))) for point in points}
    if len(premises) > 1 or any(point.get("budgets") != points[0].get("budgets") for point in points):
        yield "the points differ in their horizon, named budgets or what is protected, so they are not of one curve."
        return
    for point in points:
        yield from prefixed(_at(point), check_solution(checker, point))
        affordable = (other for other in points if other is not point and other["spent"] <= point["budget"])
        if any(other["flow_after"] < point["lower_bound"] for other in affordable):
            yield _at(point) + "lower_bound is above the flow of another point that it can afford."
    for earlier, point in pairwise(points):
        if point["budget"] <= earlier["budget"] or point["flow_after"] > earlier["flow_after"]:
            yield _at(point) + "the budget does not rise, or the flow does."


def _at(point: Json) -> str:
    return f"at budget {shown(point['budget'])}, "
