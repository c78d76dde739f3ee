"""An integer program as free MPS or CPLEX LP. Names are letters and digits, with a key in comments."""

from __future__ import annotations

from ni_tools.conversion.programs.model import BUDGET, Model, Terms
from ni_tools.model.numbers import Number

COMMENT_WIDTH = 76
TERMS_PER_LINE = 4


def _comments(mark: str, model: Model) -> list[str]:
    return [f"{mark} {line[i : i + COMMENT_WIDTH]}" for line in model.key for i in range(0, len(line), COMMENT_WIDTH)]


def _number(value: Number) -> str:
    return str(value) if len(str(value)) < 25 else repr(float(value))


def _term(name: str, value: Number) -> str:
    if value == -1:
        return f"- {name}"
    return f"+ {_number(value)} {name}"


def write_mps(model: Model) -> str:
    entries: dict[str, list[str]] = {column: [] for column in model.columns}
    for row, terms, _ in [("flow", model.objective, 0), *model.rows]:
        for column, value in terms:
            entries[column].append(f"    {column:8}  {row:8}  {_number(value)}")
    blocks = [
        [line for column in part for line in entries[column]]
        for part in (model.columns[: model.integers], model.columns[model.integers :])
    ]
    marker = "    MARKER    'MARKER'                 '{}'".format
    lines = [*_comments("*", model), "NAME          NIM", "ROWS", " N  flow"]
    lines += [f" {'L' if row.startswith(BUDGET) else 'G'}  {row}" for row, _, _ in model.rows]
    lines += ["COLUMNS", *([marker("INTORG"), *blocks[0], marker("INTEND")] if blocks[0] else []), *blocks[1], "RHS"]
    lines += [f"    RHS       {row:8}  {_number(value)}" for row, _, value in model.rows if value]
    lines += ["BOUNDS", *(f" UP BND       {column:8}  {model.most(column)}" for column in model.columns), "ENDATA"]
    return "\n".join(lines) + "\n"


def write_lp(model: Model) -> str:
    def total(terms: Terms) -> str:
        words = [_term(name, value) for name, value in terms]
        return "\n   ".join(" ".join(words[i : i + TERMS_PER_LINE]) for i in range(0, len(words), TERMS_PER_LINE))

    lines = [*_comments("\\", model), "Minimize", f" flow: {total(model.objective)}", "Subject To"]
    for row, terms, value in model.rows:
        lines.append(f" {row}: {total(terms)} {'<=' if row.startswith(BUDGET) else '>='} {_number(value)}")
    bounded = model.columns if model.upper else model.columns[model.integers :]
    lines += ["Bounds", *(f" 0 <= {column} <= {model.most(column)}" for column in bounded)]
    if model.integers:
        lines += ["General" if model.upper else "Binary", *(f" {column}" for column in model.columns[: model.integers])]
    return "\n".join([*lines, "End", ""])
