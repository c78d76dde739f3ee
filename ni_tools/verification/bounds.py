"""Holds a result's bounds against what a proof establishes."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import IO

from ni_tools.verification.claims import Checker, Json, shown
from ni_tools.verification.proof import Established, FalseProofError, check_proof


def _solutions(claim: Json) -> list[tuple[Json, Json]]:
    """Each solution in the document, and the object that holds it."""
    holders = [*claim.get("points", []), *([claim] if "solution" in claim or "points" not in claim else [])]
    return [(holder.get("solution", holder), holder) for holder in holders]


def check_bounds(checker: Checker, claim: Json, stream: IO[bytes]) -> tuple[list[str], str]:
    """The bounds that the proof does not show. And, if there is none, a sentence on what it does."""
    solutions = _solutions(claim)
    if len({solution["horizon"] for solution, _ in solutions}) > 1:
        return ["the points have different horizons, so no one proof is of them all."], ""
    checker.show("checking the proof")
    try:
        models = checker.models(solutions[0][0]["horizon"])
        proved = list(check_proof(stream, models, checker.chances, shown))
    except FalseProofError as error:
        return [f"the proof fails: {error}."], ""
    findings = [finding for pair in solutions for finding in _unproved(checker, *pair, proved)]
    leaves = sum(section.leaves for section in proved)
    return (
        findings,
        f"proved in exact integers, from {leaves:,} {'leaf' if leaves == 1 else 'leaves'}: "
        + _statement(claim, solutions),
    )


def _unproved(checker: Checker, solution: Json, holder: Json, proved: list[Established]) -> Iterator[str]:
    immune, budget = set(map(checker.part, solution.get("protected", []))), Fraction(solution["budget"])
    usable = [section for section in proved if section.protected <= immune]
    bound = max((own.bound for own in usable if own.below is None or budget < own.below), default=Fraction())
    for key, claimed in (("lower_bound", solution["lower_bound"]), ("guaranteed", holder.get("guaranteed", 0))):
        if Fraction(claimed) > bound:
            yield f"{key} is {shown(claimed)} at budget {shown(budget)}, but the proof shows only {shown(bound)}."
    if (target := solution.get("target")) and (least := target["cost_lower_bound"]) != 0:
        reach = [own.below for own in usable if own.bound > Fraction(target["flow"])]
        if None not in reach and (least is None or Fraction(least) > max(filter(None, reach), default=0)):
            needed = "more than any cost" if least is None else shown(least)
            yield f"the proof does not show that the target needs {needed}."


def _statement(claim: Json, solutions: list[tuple[Json, Json]]) -> str:
    solution = solutions[-1][0]
    optimal = claim.get("status", solution.get("status")) == "optimal"
    if "points" in claim:
        count = len(claim["points"])
        best = sum(point["status"] == "optimal" for point in claim["points"])
        return f"at each of {count:,} points, no plan within its budget leaves less than its bound. Optimal: {best:,}."
    protected = f", with its {len(solution['protected']):,} protected," if solution.get("protected") else ""
    text = f"no plan within the budget of {shown(solution['budget'])}{protected}"
    text += f" leaves less than {shown(solution['lower_bound'])}"
    if target := solution.get("target"):
        least = target["cost_lower_bound"]
        text += f", and none {'at all' if least is None else f'that costs under {shown(least)}'}"
        text += f" leaves {shown(target['flow'])} or less"
    exactly = solution["lower_bound"] == solution["flow_after"]
    what = "protection" if "guaranteed" in claim else "plan"
    if not optimal:
        return f"{text}. This plan leaves {shown(solution['flow_after'])}. The {what} is not proved optimal."
    return f"{text}. So this {what} is optimal{'' if exactly else ', to within a millionth'}."
