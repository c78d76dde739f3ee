"""The integer program: the thesis's NIM (static) and TE-NIM1 (dynamic), on the pruned graph.

    minimise    Σ capacity × β
    subject to  α[tail] - α[head] + β + Σ γ over the strikes that hold the copy down  >= 0
                Σ cost × γ <= budget, for each resource

with α = 0 at the source and 1 at the sink. Only γ need be whole: the rest is then a minimum cut.
HiGHS gets every variable as binary all the same, as in the thesis, since its cutting planes use that.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ni_tools import limits
from ni_tools.errors import InputError
from ni_tools.graphs.expanded.graph import SINK
from ni_tools.graphs.expanded.problem import NOTHING_IMMUNE, Problem
from ni_tools.graphs.funds import Funds
from ni_tools.kernels.arrays import Amounts, AnyArray, Index, as_index, ranges

BYTES_PER_ENTRY = 60
SAFE_BUDGET, SAFE_CAPACITY = 10**5, 10**6
"""In whole units. Up to these, a solver's tolerances of a millionth cannot pass for a unit. See docs/proofs.md."""


class BudgetRow(NamedTuple):
    columns: Index
    cost: Amounts
    budget: int
    """No more than all its strikes cost."""


@dataclass(frozen=True)
class Program:
    """Columns are γ, then β, then α, all in 0..1. Row e belongs to copy e; the budgets' rows stand apart."""

    slot: Index
    """For each γ, its start."""
    budgets: list[BudgetRow]
    """For each resource."""
    safe_costs: bool
    safe_capacities: bool
    columns: int
    row_start: Index
    column: Index
    sign: AnyArray
    at_least: AnyArray


def make_program(problem: Problem, funds: Funds, immune: Index = NOTHING_IMMUNE) -> Program:
    graph = problem.graph
    groups = problem.groups
    group, slot = groups.starts(problem.most_strikes(funds, immune) > 0)
    arcs = len(graph.tail)
    strikes = len(slot)
    earliest, latest = groups.covering()
    first = np.searchsorted(slot, earliest)
    covering = np.searchsorted(slot, latest, "right") - first
    size = covering + 1 + (graph.tail > SINK) + (graph.head > SINK)
    if size.sum() > min(2**31 - 1, limits.memory() // BYTES_PER_ENTRY):
        raise InputError(
            f"the integer program would have {size.sum():,} entries, which would not fit in memory. "
            "Shorten the horizon, or use --method exact."
        )
    row_start = np.concatenate([[0], np.cumsum(size)])
    column = np.empty(row_start[-1], np.int32)
    sign = np.ones(row_start[-1], np.int8)
    row, offset = ranges(covering)
    column[row_start[row] + offset] = first[row] + offset
    at = row_start[:-1] + covering
    column[at] = strikes + np.arange(arcs)
    for ends, coefficient in ((graph.tail, 1), (graph.head, -1)):
        free = ends > SINK
        at = at + free
        column[at[free]] = strikes + arcs + ends[free] - 2
        sign[at[free]] = coefficient
    at_least = (graph.head == SINK).astype(np.int8)
    columns = strikes + arcs + graph.nodes - 2
    budgets = [_budget_row(problem, group, resource, budget) for resource, budget in enumerate(funds)]
    safe_costs = all(row.budget <= SAFE_BUDGET for row in budgets)
    safe_capacities = not problem.rounded and int(problem.capacity.max(initial=0)) <= SAFE_CAPACITY
    return Program(slot, budgets, safe_costs, safe_capacities, columns, as_index(row_start), column, sign, at_least)


def _budget_row(problem: Problem, group: Index, resource: int, budget: int) -> BudgetRow:
    """`group` has each γ's."""
    columns = as_index(np.flatnonzero(problem.groups.resource[group] == resource))
    cost = problem.cost[group[columns]]
    return BudgetRow(columns, cost, min(budget, sum(cost.tolist())))
