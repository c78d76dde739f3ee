"""An integer program by name, with numbers that solvers can take."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from ni_tools.errors import warn
from ni_tools.model.numbers import Number, digits, from_fraction, nearest
from ni_tools.model.results import Strike

BUDGET = "budget"
TITLE = "Max-flow interdiction, written by ni-tools. The objective is the flow left."
SMALLEST = Fraction(1, 1000)
LARGEST = 10**9
INFINITE = 10**15
Terms = list[tuple[str, Number]]
Row = tuple[str, Terms, Number]


@dataclass(frozen=True)
class Model:
    key: list[str]
    columns: list[str]
    integers: int
    """So many of the columns come first, and are whole."""
    objective: Terms
    rows: list[Row]
    """Each is at least its number, but for the budgets, which are at most."""
    strikes: Sequence[Strike]
    """What the first columns stand for."""
    free_strikes: Sequence[Strike] = ()
    """These are always made, and have no column."""
    upper: dict[str, int] = field(default_factory=dict)

    def most(self, column: str) -> int:
        """The least is always 0."""
        return self.upper.get(column, 1)


def budget_rows(spending: Sequence[tuple[list[tuple[str, int]], int]], any_column: str) -> list[Row]:
    """For each resource: the cost of each of its columns, and its budget. The plain one comes first.

    Costs go in whole multiples of their unit. Solvers refuse huge ones, so those are divided by a power of ten.
    """
    rows: list[Row] = []
    for resource, (costs, budget) in enumerate(spending):
        divisor = 10 ** (len(str(budget // LARGEST)) - 1)
        terms: Terms = [(column, from_fraction(Fraction(cost, divisor))) for column, cost in costs]
        rows.append((f"{BUDGET}{resource or ''}", terms or [(any_column, 0)], from_fraction(Fraction(budget, divisor))))
    return rows


def key_of_budgets(resources: Sequence[str]) -> list[str]:
    return [f"{BUDGET}{number} = the resource {json.dumps(name)}" for number, name in enumerate(resources, 1)]


def objective_amounts(capacities: list[int], unit: Fraction, key: list[str]) -> list[Number]:
    """If they must be scaled, the key gains a line that says so."""
    scale = _objective_scale([amount * unit for amount in set(capacities) if amount])
    if scale != 1:
        divide = f"divide the objective by {digits(from_fraction(scale))}"
        key.insert(1, f"For the flow, {divide}.")
        warn(f"solvers lose capacities of this size, so they are scaled: {divide}.")
    return [nearest(amount * unit * scale) for amount in capacities]


def _objective_scale(capacities: list[Fraction]) -> Fraction:
    """The power of ten nearest to 1 that keeps the largest below solvers' infinity, and the least above their zero."""
    scale = Fraction(1)
    least = min(capacities, default=1)
    most = max(capacities, default=1)
    while least * scale < SMALLEST and most * scale * 10 <= LARGEST:
        scale *= 10
    while most * scale > INFINITE:
        scale /= 10
    return scale


def warn_of_digits(safe_costs: bool, safe_capacities: bool) -> None:
    for what, safe in (("costs", safe_costs), ("capacities", safe_capacities)):
        if not safe:
            warn(
                f"the {what} have more digits than a solver's tolerances can tell apart, so it may call a worse plan "
                "optimal. Round them, or check its plan with ni-solve --plan."
            )
