"""TNTP road networks, as in the Transportation Networks for Research collection."""

from __future__ import annotations

import re
from itertools import zip_longest
from typing import Any

from ni_tools import limits
from ni_tools.errors import InputError, quote
from ni_tools.formats.contents import Tntp
from ni_tools.formats.source import Source
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.table import Table

TAG = re.compile(r"<([^<>]*)>(.*)")
NAMES = ("init_node", "term_node", "capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type")


def read_tntp(source: Source) -> Tntp:
    tags, table = _parse(source.text)
    if tags.get("NUMBER OF LINKS", len(table)) != len(table):
        raise InputError(
            f"the file declares {tags['NUMBER OF LINKS']} links, but has {len(table)}. "
            "It may be cut short. If not, mend the count.",
            "<NUMBER OF LINKS>",
        )
    if not len(table):
        raise InputError("the file has no links. Give the network file, whose name ends in _net.tntp.")
    table.mark = cells.MARKS.get(source.decimal or "")
    return Tntp(table, tags.get("FIRST THRU NODE", 0))


def _parse(text: str) -> tuple[dict[str, int], Table]:
    tags: dict[str, int] = {}
    rows: list[list[Any]] = []
    lines: list[int] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        try:
            if tag := TAG.match(line):
                name = " ".join(tag[1].upper().split())
                if name in ("NUMBER OF LINKS", "FIRST THRU NODE"):
                    tags[name] = whole_cell((tag[2].split() or [""])[0])
            elif line.strip(";") and not line.startswith("~"):
                rows.append(_link(line))
                lines.append(number)
        except InputError as error:
            raise InputError(error.message, f"line {number}") from None
    columns: list[Any] = list(zip_longest(*rows, fillvalue=ABSENT))
    return tags, Table(list(NAMES[: len(columns)]), columns, lambda row: f"line {lines[row]}")


def whole_cell(cell: str) -> int:
    value = cells.limit(cell)
    if not isinstance(value, int) or value > limits.PERIODS:
        raise InputError(f"{quote(cell)} should be a whole number, such as a node's. Mend it.")
    return value


def _link(line: str) -> list[Any]:
    line = line.partition(";")[0].strip()
    fields: list[Any] = line.split()
    # An empty field between tabs keeps its place, but tabs that only align columns do not make fields.
    if line.count("\t") >= len(fields):
        by_tab = [field.strip() for field in line.split("\t")]
        if by_tab.count("") == len(by_tab) - len(fields) and all(by_tab[:2]) and len(by_tab) <= 11:
            fields = [field or ABSENT for field in by_tab]
    if len(fields) < 3:
        raise InputError(f"a link needs two nodes and a capacity, but this is {quote(line)}. Complete it.")
    return fields[: len(NAMES)]
