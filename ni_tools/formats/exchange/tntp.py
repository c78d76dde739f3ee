"""TNTP road networks, as in the Transportation Networks for Research collection."""

from __future__ import annotations

import re
from typing import Any

from ni_tools import limits
from ni_tools.errors import InputError, note, quote
from ni_tools.formats.draft import Draft, Options
from ni_tools.formats.source import Source
from ni_tools.formats.text import cells
from ni_tools.formats.text.json_text import ABSENT

TAG = re.compile(r"<([^<>]*)>(.*)")


def read_tntp(source: Source, options: Options) -> Draft:
    timed = options.period is not None
    if options.horizon is not None and not options.static and not timed and options.transit is ABSENT:
        raise InputError("a horizon needs periods. Give --period, the file's time units in one period.")
    tags: dict[str, int] = {}
    rows: list[list[Any]] = []
    for number, line in enumerate(source.text.split("\n"), 1):
        line = line.strip()
        try:
            if tag := TAG.match(line):
                name = " ".join(tag[1].upper().split())
                if name in ("NUMBER OF LINKS", "FIRST THRU NODE"):
                    tags[name] = _whole((tag[2].split() or [""])[0])
            elif line.strip(";") and not line.startswith("~"):
                rows.append(_link(line, timed))
        except InputError as error:
            raise InputError(error.message, f"line {number}") from None
    if tags.get("NUMBER OF LINKS", len(rows)) != len(rows):
        raise InputError(
            f"the file declares {tags['NUMBER OF LINKS']} links, but has {len(rows)}. "
            "It may be cut short. If not, mend the count.",
            "<NUMBER OF LINKS>",
        )
    if not rows:
        raise InputError("the file has no links. Give the network file, whose name ends in _net.tntp.")
    draft = Draft(arcs=dict(zip(("from", "to", "capacity", "transit"), zip(*rows, strict=True), strict=False)))
    ends = {*draft.arcs["from"], *draft.arcs["to"]}
    draft.zones = {name for name in ends if int(name) < tags.get("FIRST THRU NODE", 0)}
    if not timed:
        note("TNTP columns: took the ends and the capacity. --period would take the free-flow time too.")
    return draft


def _whole(cell: str) -> int:
    value = cells.number(cell)
    if not isinstance(value, int) or value > limits.PERIODS:
        raise InputError(f"{quote(cell)} should be a whole number, such as a node's. Mend it.")
    return value


def _link(line: str, timed: bool) -> list[Any]:
    line = line.partition(";")[0].strip()
    fields = line.split()
    # An empty field between tabs keeps its place, but tabs that only align columns do not make fields.
    by_tab = [field.strip() for field in line.split("\t")]
    if by_tab.count("") == len(by_tab) - len(fields) and all(by_tab[:2]) and len(by_tab) <= 11:
        fields = by_tab
    needed = 5 if timed else 3
    if len(fields) < needed or not fields[2] or not fields[needed - 1]:
        what = "two nodes, a capacity, a length and a free-flow time" if timed else "two nodes and a capacity"
        raise InputError(f"a link needs {what}, but this is {quote(line)}. Complete it.")
    link = [str(_whole(fields[0])), str(_whole(fields[1])), _amount(fields[2])]
    return [*link, _amount(fields[4])] if timed else link


def _amount(cell: str) -> Any:
    return cells.limit(cell, None if "," in cell else ".")
