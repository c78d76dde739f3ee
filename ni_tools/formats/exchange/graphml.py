"""GraphML. The reader expands no entities and fetches nothing."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

from ni_tools import limits
from ni_tools.errors import InputError, quote
from ni_tools.formats.documents.ni_network import network_fields
from ni_tools.formats.draft import Draft, Options
from ni_tools.formats.exchange.edge_list import as_text
from ni_tools.formats.exchange.node_link import graph_columns
from ni_tools.formats.source import Source
from ni_tools.formats.tables import attributes
from ni_tools.formats.tables.table import Table
from ni_tools.formats.text import cells
from ni_tools.formats.text.json_text import ABSENT, TOO_DEEP
from ni_tools.model.network import Network
from ni_tools.model.numbers import digits

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
Element = tuple[int, dict[str, str], dict[str, str]]
"""Its line, its XML attributes, and its data by name."""


class _Reader:
    def __init__(self) -> None:
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = self._characters
        self.parser.EntityDeclHandler = self.parser.SkippedEntityHandler = self._entity
        self.elements: dict[str, list[Element]] = {"graphml": [], "graph": [], "node": [], "edge": []}
        self.keys: dict[str, str | None] = {}
        self.defaults: dict[str, dict[str, str]] = {kind: {} for kind in self.elements}
        self._open: list[tuple[str, dict[str, str]]] = []
        self._text: list[str] = []

    def _characters(self, text: str) -> None:
        if self._open[-1][0] in ("data", "default"):
            self._text.append(text)

    def _entity(self, *_: object) -> None:
        raise InputError("the file uses XML entities, which are never expanded. Write their text in place.")

    def _start(self, tag: str, given: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if len(self._open) > limits.NESTING:
            raise InputError(TOO_DEEP)
        if not self._open and tag != "graphml":
            raise InputError(f"this is XML, but {quote(tag)} is not GraphML. Export the network as GraphML.")
        if self._open and self._open[-1][0] in ("data", "default", "foreign"):
            tag = "foreign"
        elif tag == "hyperedge" or (tag == "graph" and self.elements["graph"]):
            raise InputError("hyperedges, nested graphs and second graphs are not read. Export one flat graph.")
        elif tag in self.elements:
            parent = {"graph": "graphml", "node": "graph", "edge": "graph"}.get(tag)
            if parent != (self._open[-1][0] if self._open else None):
                raise InputError(f"<{tag}> is out of place. Export one flat graph.")
            self.elements[tag].append((self.parser.CurrentLineNumber, given, dict(self.defaults[tag])))
        elif tag == "key":
            drawing = "yfiles.type" in given
            self.keys[given.get("id", "")] = None if drawing else given.get("attr.name", given.get("id", ""))
        elif tag in ("data", "default"):
            self._text = []
        self._open.append((tag, given))

    def _end(self, _: str) -> None:
        tag, given = self._open.pop()
        if tag not in ("data", "default") or not (text := "".join(self._text)).strip():
            return
        parent, parent_given = self._open[-1]
        key = given.get("key", "") if tag == "data" else parent_given.get("id", "")
        if (name := self.keys.get(key, key)) is None:
            return
        if tag == "data" and parent in self.elements:
            self.elements[parent][-1][2][name] = text
        elif tag == "default":
            for kind, defaults in self.defaults.items():
                if parent_given.get("for", "all") in (kind, "all"):
                    defaults[name] = text


def _table(elements: list[Element]) -> Table:
    table = Table.of_records([data for *_, data in elements], lambda row: f"line {elements[row][0]}", text=True)
    table.mark = None
    return table


def _required(elements: list[Element], key: str) -> list[str]:
    for line, given, _ in elements:
        if not given.get(key):
            raise InputError(f"the element has no {quote(key)}. Add it.", f"line {line}")
    return [given[key] for _, given, _ in elements]


def read_graphml(source: Source, options: Options) -> Draft:
    reader, text = _Reader(), source.text
    body = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(body))
    try:
        reader.parser.Parse("\n" * skipped + re.sub(r"^<\?xml[^>]*>", "", body), True)
    except expat.ExpatError as error:
        cause = f"this is not well-formed XML ({expat.ErrorString(error.code)}). Mend it, or export it again."
        raise InputError(cause, f"line {error.lineno}") from None
    except InputError as error:
        raise InputError(error.message, f"line {reader.parser.CurrentLineNumber}") from None
    graphs, nodes, edges = (reader.elements[kind] for kind in ("graph", "node", "edge"))
    if not graphs:
        raise InputError("the file has no <graph>. Export the network again.")
    default = graphs[0][1].get("edgedefault", "").strip().lower()
    if default not in ("directed", "undirected") and not options.undirected:
        raise InputError('the graph does not say if it is directed. Add edgedefault="directed", or give --undirected.')
    known: dict[str, Sequence[Any]] = {"from": _required(edges, "source"), "to": _required(edges, "target")}
    known["directed"] = [cells.flag(given.get("directed", default == "directed")) for _, given, _ in edges]
    ids = [given.get("id") or ABSENT for _, given, _ in edges]
    if len(set(ids)) == len(ids):  # networkx numbers the edges of a multigraph afresh for each pair of ends
        known["id"] = ids
    arc_table, node_table = _table(edges), _table(nodes)
    arc_table.mark = node_table.mark = cells.MARKS.get(options.decimal or "")
    draft = Draft(arcs=attributes.read_arcs(arc_table, options, known))
    attributes.read_nodes(node_table, options, draft, _required(nodes, "id"))
    attributes.read_graph_fields(graphs[0][2], draft, text=True)
    return draft


def write_graphml(network: Network) -> str:
    nodes, arcs, directed = graph_columns(network)
    whole = {key: [value] for key, value in network_fields(network).items()}
    keys: list[str] = []

    def data(kind: str, columns: Mapping[str, Sequence[Any]]) -> list[list[str]]:
        rendered = []
        for field, column in columns.items():
            values = [ABSENT if v is None and field == "repair" else as_text(field, v, "INF") for v in column]
            keys.append(
                f'  <key id="{kind}_{field}" for="{kind}" attr.name="{field}" attr.type="{_type(field, column)}"/>'
            )
            rendered.append(["" if v is ABSENT else f'<data key="{kind}_{field}">{_text(v)}</data>' for v in values])
        return rendered

    lines = [f'  <graph edgedefault="{"directed" if directed else "undirected"}">']
    lines += [f"    {column[0]}" for column in data("graph", whole)]
    for name, *rest in zip(nodes.pop("id"), *data("node", nodes), strict=True):
        lines.append(f"    <node id={quoteattr(name)}>{''.join(rest)}</node>")
    ends = [map(quoteattr, arcs.pop(key)) for key in ("id", "from", "to")]
    for name, tail, head, *rest in zip(*ends, *data("edge", arcs), strict=True):
        lines.append(f"    <edge id={name} source={tail} target={head}>{''.join(rest)}</edge>")
    top = ['<?xml version="1.0" encoding="UTF-8"?>', '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">']
    text = "\n".join([*top, *keys, *lines, "  </graph>", "</graphml>", ""])
    if bad := NOT_XML.search(text):
        near = quote(text[max(0, bad.start() - 20) : bad.end() + 20])
        raise InputError(f"XML cannot hold the character {bad[0]!r}, in {near}. Rename it, or use --to node-link.")
    return text


def _type(field: str, column: Sequence[Any]) -> str:
    values = [value for value in column if value is not ABSENT and not (value is None and field == "repair")]
    kinds = set(map(type, values))
    if field == "meta" or kinds & {str, tuple}:
        return "string"
    if kinds == {bool}:
        return "boolean"
    return "long" if kinds <= {int} and max(map(abs, values), default=0) < 2**63 else "double"


def _text(value: Any) -> str:
    if isinstance(value, str):
        return escape(value, {"\r": "&#13;"})
    return digits(value) if isinstance(value, Decimal) else str(value).lower()
