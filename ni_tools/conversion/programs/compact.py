"""The small program of a steady network, in which a strike is a delay. docs/method.md states it."""

from __future__ import annotations

import json

import numpy as np

from ni_tools.conversion.expanded import STAGES
from ni_tools.conversion.programs.model import (
    TITLE,
    Model,
    Row,
    Terms,
    budget_rows,
    key_of_budgets,
    objective_amounts,
    warn_of_digits,
)
from ni_tools.errors import InputError
from ni_tools.graphs.expanded.program import SAFE_BUDGET, SAFE_CAPACITY
from ni_tools.graphs.links import REVERSE
from ni_tools.graphs.steady import NO_LINK, ROOT, SteadyGraph, has_hazards, steady_graph
from ni_tools.model.budget import Budget, by_resource
from ni_tools.model.network import Network
from ni_tools.model.results import Strike

LEGEND = (
    "A node joins the source side of the cut in period j.",
    "An arc is open across the cut for o periods. Its k strikes go end to end",
    "from the period in which its tail joins, or from 0 at a source.",
)


def compact_model(network: Network, budget: Budget) -> Model:
    """Its columns are k for each target, z for each supply or demand, o for each other arc, and j for each node."""
    graph = _graph_of(network)
    cost_unit, cost = graph.whole_costs
    most_strikes = -(-graph.periods // graph.span)
    spending = []
    for resource, its_budget in enumerate(by_resource(network, budget).values()):
        its_targets = np.flatnonzero(graph.resource == resource).tolist()
        all_cost = sum(int(cost[target]) * int(most_strikes[target]) for target in its_targets)
        terms = [(f"k{target + 1}", int(cost[target])) for target in its_targets]
        spending.append((terms, min(its_budget.in_units(cost_unit), all_cost)))

    strikes = {f"k{number + 1}": most for number, most in enumerate(most_strikes.tolist())}
    crossing = [f"{'z' if is_limit else 'o'}{arc + 1}" for arc, is_limit in enumerate(graph.is_limit.tolist())]
    limits = {crossing[arc]: 1 for arc in graph.limits.tolist()}
    has_capacity = np.flatnonzero(~graph.is_limit & (graph.arcs.link != NO_LINK)).tolist()
    opens = {crossing[arc]: graph.periods for arc in has_capacity}
    joins = {f"j{node}": graph.periods for node in range(1, graph.nodes)}
    upper = strikes | limits | opens | joins or {"o1": 0}

    rows = [_row(graph, arc, column if column in upper else None) for arc, column in enumerate(crossing)]
    rows += budget_rows(spending, next(iter(upper)))
    key = [TITLE, *LEGEND, *key_of_budgets(network.resources), *_key(graph, crossing)]
    amounts = objective_amounts(graph.capacity.tolist(), graph.unit, key)
    objective: Terms = [term for term in zip(crossing, amounts, strict=True) if term[0] in upper]
    has_safe_costs = all(units <= SAFE_BUDGET for _, units in spending)
    warn_of_digits(has_safe_costs, int(graph.capacity.max(initial=0)) <= SAFE_CAPACITY)
    targets = [Strike(name, None, kind) for kind, name in map(graph.links.identity, graph.owners.tolist())]
    return Model(key, list(upper), len(strikes) + len(limits), objective or [("o1", 0)], rows, targets, upper=upper)


def _graph_of(network: Network) -> SteadyGraph:
    if network.horizon is None:
        raise InputError("the network is static, so its program is small already. Leave this out.", "--compact")
    if not (network.curves or has_hazards(network)) and (graph := steady_graph(network, network.horizon)):
        return graph
    raise InputError(
        "this needs a steady network: one with no weights, damage, scenarios, curves or values by period, in "
        "which only opposite arcs share a strike, and which has no unlimited route. Leave this out.",
        "--compact",
    )


def _row(graph: SteadyGraph, arc: int, crossing: str | None) -> Row:
    """What crosses, and what is down, cover the periods between those in which the arc's ends join."""
    terms: Terms = []
    if crossing:
        terms.append((crossing, graph.periods if graph.is_limit[arc] else 1))
    if graph.reach[arc]:
        terms.append((f"k{graph.target[arc] + 1}", int(graph.reach[arc])))
    ends = (graph.arcs.tail[arc], 1), (graph.arcs.head[arc], -1)
    terms += [(f"j{node}", sign) for node, sign in ends if node != ROOT]
    return f"r{arc + 1}", terms, -int(graph.length[arc])


def _key(graph: SteadyGraph, crossing: list[str]) -> list[str]:
    links = graph.links

    def named(owner: int) -> str:
        kind, name = links.identity(owner)
        return f"{kind} {json.dumps(name)}"

    key = [f"k{number + 1} = strikes on {named(owner)}" for number, owner in enumerate(graph.owners.tolist())]
    for column, link in zip(crossing, graph.arcs.link.tolist(), strict=True):
        if link != NO_LINK:
            meaning = "the limit of" if column[0] == "z" else "periods open of"
            key.append(
                f"{column} = {meaning} {named(links.owner[link])}" + " reversed" * int(links.role[link] == REVERSE)
            )
    for node, place in enumerate(graph.places.tolist(), 1):
        name = links.node_names[links.place_node[place]] + STAGES[links.place_stage[place]]
        key.append(f"j{node} = when {json.dumps(name)} joins")
    return key
