"""The thesis's program, on the time-expanded network."""

from __future__ import annotations

import json

from ni_tools.conversion.expanded import STAGES
from ni_tools.conversion.programs.model import (
    TITLE,
    Model,
    Terms,
    budget_rows,
    key_of_budgets,
    objective_amounts,
    warn_of_digits,
)
from ni_tools.graphs.expanded.flows import Flows
from ni_tools.graphs.expanded.graph import make_graph
from ni_tools.graphs.expanded.grouping import make_groups
from ni_tools.graphs.expanded.groups import strikes_of
from ni_tools.graphs.expanded.problem import problem_for
from ni_tools.graphs.expanded.program import make_program
from ni_tools.graphs.links import ACCESS, LIMIT, REVERSE, STORAGE, WAITING
from ni_tools.model.budget import Budget
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, digits
from ni_tools.model.results import Strike

ROLES = {REVERSE: " reversed", STORAGE: " storage", LIMIT: " limit", WAITING: " waiting", ACCESS: " access"}


def _describe(strike: Strike) -> str:
    return f"{strike.kind} {json.dumps(strike.id)}" + ("" if strike.period is None else f" period {strike.period}")


def expanded_model(network: Network, amount: Budget) -> Model:
    graph = make_graph(network, network.horizon)
    copies = graph.copies
    flows = Flows(graph)
    groups, costs = make_groups(copies)
    problem, funds = problem_for(flows, groups, costs, amount)
    program = make_program(problem, funds)
    strikes = strikes_of(tuple(program.slot.tolist()), groups, costs, copies)
    counts = {"g": len(strikes), "b": len(graph.tail), "a": graph.nodes - 2}
    columns = [f"{letter}{i + 1}" for letter, count in counts.items() for i in range(count)]

    key = [TITLE, *key_of_budgets(network.resources)]
    free_strikes = strikes_of(problem.free_plan, groups, costs, copies)
    key += [f"always, at no cost: strike {_describe(strike)}" for strike in free_strikes]
    meanings = [f"strike {_describe(strike)}" for strike in strikes]
    layer_of = copies.layer_of(slice(None)).tolist()
    for link, period, layer in zip(copies.link.tolist(), copies.period.tolist(), layer_of, strict=True):
        kind, name = copies.links.identity(int(copies.links.owner[link]))
        role = ROLES.get(int(copies.links.role[link]), "")
        role += f" layer {layer + 1} span {min(copies.links.span[link], (copies.horizon or 0) + 1)}" * network.layered
        meanings.append(f"cut {_describe(Strike(name, None if copies.horizon is None else period, kind))}{role}")
    for layer, node, stage, period in zip(*(part.tolist() for part in copies.cell_parts(graph.cell)), strict=True):
        name = f"{copies.links.node_names[node]}@{period}{STAGES[stage]}"
        meanings.append(f"sink side {json.dumps(name)}" + f" layer {layer + 1}" * network.layered)
    for number, each_layer in enumerate(copies.layers if network.layered else (), 1):
        scenario = f"scenario {json.dumps(network.scenarios[each_layer.scenario].name)}, " if network.scenarios else ""
        key.append(f"layer {number}: {scenario}arrivals worth at least {digits(each_layer.weight)}")
    key += [f"{column} = {meaning}" for column, meaning in zip(columns, meanings, strict=True)]

    terms: Terms = [(columns[c], sign) for c, sign in zip(program.column.tolist(), program.sign.tolist(), strict=True)]
    starts = program.row_start.tolist()
    rows: list[tuple[str, Terms, Number]] = [
        (f"r{row + 1}", terms[starts[row] : starts[row + 1]], least)
        for row, least in enumerate(program.at_least.tolist())
    ]
    columns = columns or ["b1"]
    spending = []
    for row in program.budgets:
        names = map(columns.__getitem__, row.columns.tolist())
        spending.append((list(zip(names, row.cost.tolist(), strict=True)), row.budget))
    rows += budget_rows(spending, columns[0])
    amounts = objective_amounts(problem.capacity.tolist() or [0], graph.unit * problem.unit, key)
    warn_of_digits(program.safe_costs, program.safe_capacities)
    objective = list(zip(columns[len(strikes) :], amounts, strict=False))
    return Model(key, columns, len(strikes), objective, rows, strikes, free_strikes)
