"""The solution files that HiGHS, SCIP and Gurobi write for one of our programs."""

from __future__ import annotations

import json
import re

from ni_tools.conversion.programs.model import BUDGET, Model, Terms
from ni_tools.errors import InputError, quote
from ni_tools.model.results import SolverSolution

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
COLUMN = r"[gbakzoj][1-9]\d*"
START = re.compile(
    r"\s*(Model status\s|Columns\s+Index\s|solution status:|objective value:|no solution available"
    r'|# (Solution for model|Objective value)|\{\s*"(SolutionInfo|Vars)")'
)
OTHER_STYLE = re.compile(
    r"\s*(# MIP start|(c )?Problem: .*\s+(c )?Rows:|\d+ \d+ : Number of columns and rows|s (mip|bas|ipt) \d"
    r"|(Optimal|Stopped|Infeasible).* - objective value|(<\?xml[^>]*>\s*)?<CPLEXSolution)"
)
"""How the files start that lack the columns' names or some of their values, or that are of another solver."""
OBJECTIVE = re.compile(rf"^(?:# )?objective(?: value)?[ :=]+({NUMBER})", re.IGNORECASE | re.MULTILINE)
BEFORE_THE_COLUMNS = re.compile(r"^# Columns.*", re.MULTILINE)
AFTER_THE_COLUMNS = re.compile(r"^(# Rows|# Dual|Rows\s*$)", re.MULTILINE)
NAME_FIRST = re.compile(
    rf"^[ \t]*(?P<name>[^#\s]\S*)[ \t]+(?P<value>{NUMBER})(?:[ \t]+(?:\d+|\(obj:.*))?\s*$", re.MULTILINE
)
IN_A_TABLE = re.compile(rf"^ *\d+ +(?:[A-Z]{{2}} +)?\S+ +\S+ +(?P<value>{NUMBER}) .*?(?P<name>\S+)\s*$", re.MULTILINE)
"""HiGHS's pretty style: an index, perhaps a status, two bounds, the value, and last the name."""
TOLERANCE = 1e-4


def is_solver_solution(text: str) -> bool:
    return bool(START.match(text) or OTHER_STYLE.match(text))


def read_solver_solution(file: str, text: str) -> SolverSolution:
    if OTHER_STYLE.match(text):
        raise InputError(
            "this is a solution file of a style that is not read. Give HiGHS's default or pretty style, SCIP's .sol, "
            "or Gurobi's .sol or .json. Or list the strikes in a table of arc and period."
        )
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    found = _from_json(file, text) if text.lstrip().startswith("{") else _from_lines(file, text)
    if found.objective is None and not found.values:
        raise InputError("the solver found no solution, so this holds no plan. Give it more time.")
    for name in (name for name in found.values if not re.fullmatch(COLUMN, name)):
        raise InputError(f"{quote(name)} is no column of ours. Solve the file that ni-convert --to mps or lp writes.")
    return found


def _from_lines(file: str, text: str) -> SolverSolution:
    columns = BEFORE_THE_COLUMNS.split(AFTER_THE_COLUMNS.split(text)[0])[-1]
    pattern = IN_A_TABLE if text.lstrip().startswith("Columns") else NAME_FIRST
    values = {line["name"]: float(line["value"]) for line in pattern.finditer(columns)}
    objective = OBJECTIVE.search(text)
    return SolverSolution(file, values, float(objective[1]) if objective else None)


def _from_json(file: str, text: str) -> SolverSolution:
    """Gurobi's."""
    try:
        document = json.loads(text)
        values = {str(column["VarName"]): float(column["X"]) for column in document.get("Vars", [])}
        objective = document["SolutionInfo"].get("ObjVal")
        return SolverSolution(file, values, None if objective is None else float(objective))
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(
            "this is not the JSON that Gurobi writes with its columns' names. Write a .sol file."
        ) from None


def refuse_unless_of(found: SolverSolution, model: Model) -> None:
    """Columns are only numbered, so in another program they would mean other strikes."""
    if fault := _first_fault(found, model):
        cause = f"this is no solution to the program of this network and these flags: {fault}."
        raise InputError(f"{cause} Give the network, budget and horizon that were exported.", file=found.file)


def _first_fault(found: SolverSolution, model: Model) -> str | None:
    def value_of(terms: Terms) -> float:
        return sum(float(factor) * found.values.get(column, 0) for column, factor in terms)

    if unknown := found.values.keys() - set(model.columns):
        return f"that has no column {min(unknown)}"
    wholes = (found.values.get(column, 0) for column in model.columns[: model.integers])
    if any(abs(value - round(value)) > TOLERANCE for value in wholes):
        return "it makes a fraction of a strike"
    for name, terms, limit in model.rows:
        excess = (value_of(terms) - float(limit)) * (1 if name.startswith(BUDGET) else -1)
        if excess > TOLERANCE * max([1, *(abs(float(factor)) for _, factor in terms)]):
            return f"it breaks the row {name}"
    objective = value_of(model.objective)
    if found.objective is not None and abs(objective - found.objective) > TOLERANCE * max(1, objective):
        return f"its objective there is {objective:g}, and not {found.objective:g}"
    return None
