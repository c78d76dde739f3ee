"""GML, as the Topology Zoo, igraph, yEd and networkx write it. Parallel edges need no flag."""

from __future__ import annotations

import html
import re
from decimal import Decimal
from typing import Any

from ni_tools import limits
from ni_tools.errors import InputError, quote
from ni_tools.formats.contents import Graph
from ni_tools.formats.draft import Columns
from ni_tools.formats.source import Source
from ni_tools.formats.text import cells
from ni_tools.formats.text.json_text import TOO_DEEP
from ni_tools.formats.text.table import Table

TOKEN = re.compile(r'\s*(?:#.*|(\])|([A-Za-z_][\w.]*)\s*(?:(\[)|"([^"]*)"|([^\s\[\]"]+))|(\S))')
NUMBER = re.compile(r"[-+]?(\d{1,400}\.?\d{0,400}|\.\d{1,400})(e[-+]?\d{1,3})?", re.I | re.A)
LIST_MARK = "_networkx_list_start"


class Record(dict[str, Any]):
    """A key that is repeated holds a list."""

    at = 0

    def add(self, key: str, value: Any) -> None:
        if key not in self:
            self[key] = [] if value == LIST_MARK else value
        elif isinstance(self[key], list):
            self[key].append(value)
        else:
            self[key] = [self[key], value]

    def records(self, key: str) -> list[Record]:
        found = self.pop(key, [])
        return [item for item in (found if isinstance(found, list) else [found]) if isinstance(item, Record)]


def _line(text: str, at: int) -> str:
    return "line " + str(text.count("\n", 0, at) + 1)


def _parse(text: str) -> Record:
    open_records = [Record()]
    for token in TOKEN.finditer(text.rstrip()):
        closing, key, opening, quoted, word, stray = token.groups()
        if stray or (closing and len(open_records) == 1):
            cause = f"this is not GML, at {quote(text[token.end() - 1 :][:20])}. Give a key, then its value."
            raise InputError(cause, _line(text, token.end() - 1))
        if closing:
            open_records.pop()
        elif opening:
            open_records[-1].add(key, record := Record())
            record.at = token.end()
            open_records.append(record)
            if len(open_records) > limits.NESTING:
                raise InputError(TOO_DEEP, _line(text, token.end()))
        elif word:
            number = NUMBER.fullmatch(word) and (int(word) if word.lstrip("+-").isdigit() else Decimal(word))
            open_records[-1].add(key, "NA" if word.upper() == "NAN" else word if number is None else number)
        elif quoted:
            open_records[-1].add(key, html.unescape(quoted))
    if len(open_records) > 1:
        raise InputError("a '[' is never closed. The file may be cut short.", _line(text, open_records[-1].at))
    return open_records[0]


def read_gml(source: Source) -> Graph:
    text = source.text
    if len(graphs := _parse(text).records("graph")) != 1:
        raise InputError(f"the file has {len(graphs)} graphs. Export one.")
    nodes = graphs[0].records("node")
    edges = graphs[0].records("edge")

    def taken(records: list[Record], key: str) -> list[str]:
        if lacking := [record for record in records if key not in record]:
            raise InputError(f"this has no {quote(key)}. Add it.", _line(text, lacking[0].at))
        return [cells.name_of(record.pop(key)) for record in records]

    def table(records: list[Record]) -> Table:
        return Table.of_records(records, lambda row: _line(text, records[row].at), text=False)

    for node in nodes:
        for graphics in node.records("graphics"):
            node.update({axis: graphics[axis] for axis in "xy" if axis in graphics and axis not in node})
    known: Columns = {"from": taken(edges, "source"), "to": taken(edges, "target")}
    known["directed"] = [cells.flag(graphs[0].get("directed", 0))] * len(edges)
    ids = taken(nodes, "id")
    return Graph(table(edges), known, table(nodes), ids, graphs[0], prefer_labels=True)
