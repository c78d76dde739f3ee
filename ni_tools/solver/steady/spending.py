"""What a search on a steady network may buy."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ni_tools.graphs.funds import MOST_COMPARED, Coverage, Funds, budgets_of
from ni_tools.graphs.steady import SteadyGraph
from ni_tools.kernels.arrays import Amounts, Mask
from ni_tools.model.budget import Budget


class Spending(NamedTuple):
    """Each resource is counted in the unit of the costs that its budget affords. Where that has no end, they are 0."""

    cost: Amounts
    funds: Funds
    allowed: Mask
    coverage: list[Coverage]
    """The plans that a proof then covers."""


def spending_of(graph: SteadyGraph, plain: Budget | None, immune: Collection[int]) -> Spending:
    unit, whole_cost = graph.whole_costs
    cost = np.zeros_like(whole_cost)
    allowed = np.ones(len(cost), bool)
    funds = []
    coverage = []
    for resource, budget in enumerate(budgets_of(graph.links.network, plain)):
        if budget is None:
            funds.append(0)
            coverage.append(Coverage(unit, None))
            continue
        members = graph.resource == resource
        its_cost = whole_cost[members]
        units = budget.in_units(unit)
        affordable = its_cost <= min(units, MOST_COMPARED)
        next_dearer = np.sort(its_cost[~affordable])[:1].tolist()
        # Where the budget buys nothing, the proof holds for all that is below the cheapest strike.
        grain = int(np.gcd.reduce(its_cost[affordable])) or max([units + 1, *next_dearer])
        below = min([(units // grain + 1) * grain, *next_dearer])
        cost[members] = its_cost // min(grain, MOST_COMPARED)
        allowed[members] = affordable
        funds.append(units // grain)
        coverage.append(Coverage(unit * grain, unit * below))
    allowed[list(immune)] = False
    return Spending(cost, Funds(funds), allowed, coverage)
