"""The integer program as free MPS or CPLEX LP. Names are letters and digits, with a key in comments."""

from __future__ import annotations

import json
from dataclasses import dataclass
from fractions import Fraction

from ni_tools.conversion.expanded import STAGES
from ni_tools.errors import InputError, warn
from ni_tools.expansion.flows import Flows
from ni_tools.expansion.graph import make_graph
from ni_tools.expansion.grouping import make_groups
from ni_tools.expansion.groups import strikes_of
from ni_tools.expansion.links import ACCESS, LIMIT, REVERSE, STORAGE, WAITING
from ni_tools.expansion.problem import problem_for
from ni_tools.expansion.program import make_program
from ni_tools.model.budget import Budget
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, digits, from_fraction, nearest
from ni_tools.model.results import Strike

COMMENT_WIDTH = 76
TERMS_PER_LINE = 4
SMALLEST = Fraction(1, 1000)
LARGEST = 10**9
INFINITE = 10**15
ROLES = {REVERSE: " reversed", STORAGE: " storage", LIMIT: " limit", WAITING: " waiting", ACCESS: " access"}
Terms = list[tuple[str, Number]]


@dataclass(frozen=True)
class Model:
    key: list[str]
    columns: list[str]
    binaries: int
    objective: Terms
    rows: list[tuple[str, Terms, Number]]
    """Each is at least its number, but for the last, the budget, which is at most."""


def _describe(strike: Strike) -> str:
    return f"{strike.kind} {json.dumps(strike.id)}" + ("" if strike.period is None else f" period {strike.period}")


def _model(network: Network) -> Model:
    if network.budget is None:
        raise InputError("the integer program needs a budget. Give one with --budget.")
    graph = make_graph(network, network.horizon)
    copies = graph.copies
    flows = Flows(graph)
    groups, costs = make_groups(copies)
    problem, budget = problem_for(flows, groups, costs, Budget(network.budget))
    program = make_program(problem, budget)
    strikes = strikes_of(tuple(program.slot.tolist()), groups, costs, copies)
    counts = {"g": len(strikes), "b": len(graph.tail), "a": graph.nodes - 2}
    columns = [f"{letter}{i + 1}" for letter, count in counts.items() for i in range(count)]

    key = ["Max-flow interdiction, written by ni-tools. The objective is the flow left."]
    key += [f"always, at no cost: strike {_describe(s)}" for s in strikes_of(problem.free_plan, groups, costs, copies)]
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
    # Costs go in whole multiples of their unit. Solvers refuse huge ones, so those are divided by a power of ten.
    divisor = 10 ** (len(str(program.budget // LARGEST)) - 1)
    spend = [
        (name, from_fraction(Fraction(c, divisor))) for name, c in zip(columns, program.cost.tolist(), strict=False)
    ]
    columns = columns or ["b1"]
    rows.append(("budget", spend or [(columns[0], 0)], from_fraction(Fraction(program.budget, divisor))))
    unit = graph.unit * problem.unit
    scale = _objective_scale([amount * unit for amount in set(problem.capacity.tolist()) if amount])
    if scale != 1:
        divide = f"divide the objective by {digits(from_fraction(scale))}"
        key.insert(1, f"For the flow, {divide}.")
        warn(f"solvers lose capacities of this size, so they are scaled: {divide}.")
    for what, safe in (("costs", program.safe_costs), ("capacities", program.safe_capacities)):
        if not safe:
            warn(
                f"the {what} have more digits than a solver's tolerances can tell apart, so it may call a worse plan "
                "optimal. Round them, or check its plan with ni-solve --plan."
            )
    amounts = [nearest(amount * unit * scale) for amount in problem.capacity.tolist()] or [0]
    return Model(key, columns, len(strikes), list(zip(columns[len(strikes) :], amounts, strict=False)), rows)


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


def _comments(mark: str, model: Model) -> list[str]:
    return [f"{mark} {line[i : i + COMMENT_WIDTH]}" for line in model.key for i in range(0, len(line), COMMENT_WIDTH)]


def _number(value: Number) -> str:
    return str(value) if len(str(value)) < 25 else repr(float(value))


def write_mps(network: Network) -> str:
    model = _model(network)
    entries: dict[str, list[str]] = {column: [] for column in model.columns}
    for row, terms, _ in [("flow", model.objective, 0), *model.rows]:
        for column, value in terms:
            entries[column].append(f"    {column:8}  {row:8}  {_number(value)}")
    blocks = [
        [line for column in part for line in entries[column]]
        for part in (model.columns[: model.binaries], model.columns[model.binaries :])
    ]
    marker = "    MARKER    'MARKER'                 '{}'".format
    lines = [*_comments("*", model), "NAME          NIM", "ROWS", " N  flow"]
    lines += [f" {'L' if row == 'budget' else 'G'}  {row}" for row, _, _ in model.rows]
    lines += ["COLUMNS", *([marker("INTORG"), *blocks[0], marker("INTEND")] if blocks[0] else []), *blocks[1], "RHS"]
    lines += [f"    RHS       {row:8}  {_number(value)}" for row, _, value in model.rows if value]
    lines += ["BOUNDS", *(f" UP BND       {column:8}  1" for column in model.columns), "ENDATA"]
    return "\n".join(lines) + "\n"


def write_lp(network: Network) -> str:
    model = _model(network)

    def total(terms: Terms) -> str:
        words = [f"- {name}" if value == -1 else f"+ {_number(value)} {name}" for name, value in terms]
        return "\n   ".join(" ".join(words[i : i + TERMS_PER_LINE]) for i in range(0, len(words), TERMS_PER_LINE))

    lines = [*_comments("\\", model), "Minimize", f" flow: {total(model.objective)}", "Subject To"]
    for row, terms, value in model.rows:
        lines.append(f" {row}: {total(terms)} {'<=' if row == 'budget' else '>='} {_number(value)}")
    lines += ["Bounds", *(f" 0 <= {column} <= 1" for column in model.columns[model.binaries :])]
    if model.binaries:
        lines += ["Binary", *(f" {column}" for column in model.columns[: model.binaries])]
    return "\n".join([*lines, "End", ""])
