"""GEXF, Gephi's own format. Only a graph that does not change over time is read."""

from __future__ import annotations

import re

from ni_tools.errors import InputError, quote
from ni_tools.formats.contents import Graph
from ni_tools.formats.draft import Columns
from ni_tools.formats.source import Source
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.xml import Attributes, Element, Reader, required, table_of

DIRECTED = {"directed": True, "undirected": False, "mutual": False}
TIMES = {"start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals"}


class _Reader(Reader):
    def __init__(self) -> None:
        super().__init__("gexf", "GEXF")
        self.elements: dict[str, list[Element]] = {"node": [], "edge": []}
        self.titles: dict[tuple[str, str], str] = {}
        self.defaults: dict[str, Attributes] = {"node": {}, "edge": {}}
        self.graph: Attributes = {}

    def start(self, tag: str, given: Attributes) -> None:
        owner = next((name for name, _ in reversed(self.open) if name in self.elements), None)
        if (owner or tag in self.elements) and not TIMES.isdisjoint(given):
            raise InputError("the graph changes over time, which is not read. Export one moment of it.")
        if tag == "graph":
            self.graph = given
        elif tag == "attribute":
            self.titles[self.open[-1][1].get("class", ""), given.get("id", "")] = given.get(
                "title", given.get("id", "")
            )
        elif tag in self.elements:
            if owner:
                raise InputError("nested nodes are not read. Export one flat graph.")
            weighted = {key: given[key] for key in ("label", "weight") if given.get(key)}
            self.elements[tag].append(Element(self.parser.CurrentLineNumber, given, self.defaults[tag] | weighted))
        elif tag == "attvalue" and owner and given.get("value", "").strip():
            key = given.get("for", given.get("id", ""))
            self.elements[owner][-1].data[self.titles.get((owner, key), key)] = given["value"]
        elif tag == "position" and owner == "node":
            data = self.elements[owner][-1].data
            data.update({axis: given[axis] for axis in "xy" if axis in given and axis not in data})

    def end(self, tag: str, given: Attributes, text: str) -> None:
        if tag in ("nodes", "edges") and re.fullmatch("[0-9]{1,12}", given.get("count", "")):
            found = len(self.elements[tag[:-1]])
            if found < int(given["count"]):
                raise InputError(
                    f"the file declares {given['count']} {tag}, but has {found}. It may be cut short. If not, "
                    "mend the count."
                )
        if tag == "default" and len(self.open) > 2 and text.strip():
            kind = self.open[-2][1].get("class", "")
            key = self.open[-1][1].get("id", "")
            self.defaults.get(kind, {})[self.titles.get((kind, key), key)] = text


def read_gexf(source: Source) -> Graph:
    reader = _Reader()
    reader.read(source.text)
    nodes, edges = reader.elements.values()
    kinds = [edge.given.get("type", reader.graph.get("defaultedgetype", "undirected")).lower() for edge in edges]
    for edge, kind in zip(edges, kinds, strict=True):
        if kind not in DIRECTED:
            raise InputError(f"{quote(kind)} is no type of edge. Give directed or undirected.", f"line {edge.line}")
    known: Columns = {"from": required(edges, "source"), "to": required(edges, "target")}
    known |= {"directed": [DIRECTED[kind] for kind in kinds], "id": [edge.given.get("id") or ABSENT for edge in edges]}
    tables = [table_of(elements, source.decimal) for elements in (edges, nodes)]
    whole = {"name": reader.graph.get("name") or None}
    return Graph(tables[0], known, tables[1], required(nodes, "id"), whole)
