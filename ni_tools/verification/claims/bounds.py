"""The claims that only a proof establishes, held against its sections: "Sections and claims" in docs/proofs.md."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cache, partial
from math import ceil, gcd, lcm
from typing import IO, Any

from ni_tools.verification.claims.checker import (
    Checker,
    Findings,
    Json,
    budget_in_words,
    budgets_in,
    shown,
)
from ni_tools.verification.plain_model import PlainLinks
from ni_tools.verification.proofs.checking import Established, check_proof
from ni_tools.verification.proofs.records import records


class Proved:
    """What a proof establishes. Raises FalseProofError if it is no proof."""

    def __init__(self, checker: Checker, horizon: int | None, stream: IO[bytes], is_last: bool = True) -> None:
        """Unless it `is_last`, another proof follows it in the stream."""
        checker.show("checking the proof")
        self._checker = checker
        self._named = checker.network.resources
        self.horizon = horizon
        links = cache(partial(PlainLinks, checker.network, None if horizon is None else int(horizon)))
        self._sections = list(
            check_proof(records(stream, is_last), links, partial(checker.models, horizon), checker.chances, shown)
        )
        self.leaves = sum(section.leaves for section in self._sections)

    def _usable(self, immune: Sequence[Json], budgets: dict[str | None, Fraction]) -> list[Established]:
        """A section holds all the more where more is immune than it assumes, or less may be spent."""
        parts = self._checker.parts(immune)
        return [
            section
            for section in self._sections
            if section.protected <= parts and all(_covers(section, name, budgets.get(name)) for name in self._named)
        ]

    def least_flow(self, immune: Sequence[Json], solution: Json) -> Fraction:
        """No plan within the solution's budgets leaves less."""
        budgets = budgets_in(solution)
        covering = (section for section in self._usable(immune, budgets) if _covers(section, None, budgets[None]))
        return max((section.bound for section in covering), default=Fraction())

    def bound_for(self, solution: Json) -> Fraction:
        return self.least_flow(solution.get("protected", []), solution)

    def least_cost(self, solution: Json, flow: Any) -> Fraction | None:
        """Within the solution's named budgets, no cheaper plan leaves so little. None: no plan does."""
        usable = self._usable(solution.get("protected", []), budgets_in(solution))
        costs = [section.below.get(None) for section in usable if section.bound > Fraction(flow)]
        if None in costs:
            return None
        return self._next_possible_cost(max(filter(None, costs), default=Fraction()))

    def _next_possible_cost(self, cost: Fraction) -> Fraction:
        """Round the cost up to a multiple of the plain strikes' common divisor, as every plan's cost is one."""
        network = self._checker.network
        parts = [*network.arcs, *network.nodes]
        costs = {Fraction(part.cost) for part in parts if part.cost and part.resource is None}
        if not costs:
            return cost
        divisor = Fraction(gcd(*(each.numerator for each in costs)), lcm(*(each.denominator for each in costs)))
        return ceil(cost / divisor) * divisor


def _covers(section: Established, resource: str | None, budget: Fraction | None) -> bool:
    return resource not in section.below or (budget is not None and budget < section.below[resource])


def check_bounds(proved: Proved, solutions: list[Json]) -> Findings:
    """A protection's `guaranteed` is at most its solution's lower_bound, so it needs no check of its own."""
    for solution in solutions:
        if solution["horizon"] != proved.horizon:
            yield "the points have different horizons, so no one proof is of them all."
            return
        claimed = Fraction(solution["lower_bound"])
        bound = proved.bound_for(solution)
        if claimed > bound:
            budget = budget_in_words(solution)
            yield f"lower_bound is {shown(claimed)} at budget {budget}, but the proof shows only {shown(bound)}."
        if "target" in solution:
            yield from _cost_of_target(proved, solution)


def _cost_of_target(proved: Proved, solution: Json) -> Findings:
    claimed = solution["target"]["cost_lower_bound"]
    least = proved.least_cost(solution, solution["target"]["flow"])
    if least is not None and (claimed is None or Fraction(claimed) > least):
        needed = "more than any cost" if claimed is None else shown(claimed)
        yield f"the proof does not show that the target needs {needed}."
