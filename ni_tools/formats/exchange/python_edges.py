"""networkx's edge lists, where each line is two nodes and a Python dict."""

from __future__ import annotations

import ast
import re
from typing import Any

from ni_tools.errors import InputError, quote
from ni_tools.formats.contents import EdgeList
from ni_tools.formats.draft import Columns
from ni_tools.formats.source import Source
from ni_tools.formats.text.table import Table

LONGEST = 100_000
_NOT_LITERAL = re.compile(r"""('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")|\b(inf|nan)\b|\b(?:np\.\w+|Decimal)(?=\()""")


def _ends(text: str) -> list[str]:
    """The character before the dict is the separator."""
    if tuples := re.fullmatch(r"(\([^()]*\))\W(\([^()]*\))\W", text):
        return list(tuples.groups())
    ends = [
        end.strip() for end in text[:-1].split(None if text[-1:].isspace() and "\t" not in text else text[-1:] or None)
    ]
    if len(ends) != 2 or not all(ends):
        raise InputError(f"{quote(text)} is not two nodes. If names hold spaces, write the list with delimiter=','.")
    return ends


def _attributes(text: str) -> dict[Any, Any]:
    literal = _NOT_LITERAL.sub(lambda m: m[1] or {"inf": "1e999", "nan": "'NA'"}.get(m[2], ""), text[:LONGEST])
    try:
        found = ast.literal_eval(literal)
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        found = None
    if not isinstance(found, dict):
        raise InputError(f"{quote(text)} is no dict of plain values. Write only numbers and text as attributes.")
    return found


def read_python_edges(source: Source) -> EdgeList:
    ends = []
    records = []
    lines: list[int] = []
    for number, line in enumerate(map(str.strip, source.text.split("\n")), 1):
        if line and not line.startswith("#"):
            front, brace, rest = line.partition("{")
            try:
                records.append(_attributes(brace + rest))
                ends.append(_ends(front))
            except InputError as error:
                raise InputError(error.message, f"line {number}") from None
            lines.append(number)
    known: Columns = {"from": [pair[0] for pair in ends], "to": [pair[1] for pair in ends]}
    return EdgeList(Table.of_records(records, lambda row: f"line {lines[row]}", text=False), known)
