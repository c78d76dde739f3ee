"""GraphML."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any
from xml.sax.saxutils import escape

from ni_tools.errors import InputError, quote, warn
from ni_tools.formats.contents import OWN_ID, Graph
from ni_tools.formats.documents.ni_network import network_fields
from ni_tools.formats.draft import Columns
from ni_tools.formats.exchange.edge_list import as_text
from ni_tools.formats.exchange.node_link import graph_columns
from ni_tools.formats.source import Source
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.xml import LEAD, Attributes, Element, Reader, required, table_of
from ni_tools.model.network import Network
from ni_tools.model.numbers import digits

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
NOT_TOKEN = re.compile(
    "[^A-Za-z0-9._:\\-\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u0131\u0134-\u013e\u0141-\u0148\u014a-\u017e\u0391-\u03a1"
    "\u03a3-\u03ce\u0401-\u040c\u040e-\u044f\u0451-\u045c\u3041-\u3094\u30a1-\u30fa\u4e00-\u9fa5\uac00-\ud7a3]"
)
"""The schema's ids are NMTOKENs. This allows the common part of what every edition of XML counts as one."""
LABELS = ("NodeLabel", "EdgeLabel", "Label.Text")
ENDS = ("source", "target")
ARROWS = "ends with arrowheads"
"""Where an edge of a yEd drawing keeps those, among its attributes."""


class _Reader(Reader):
    def __init__(self) -> None:
        super().__init__("graphml", "GraphML")
        self.elements: dict[str, list[Element]] = {"graph": [], "node": [], "edge": []}
        self.keys: dict[str, str | None] = {}
        self.defaults: dict[str, Attributes] = {kind: {} for kind in self.elements}
        self._within_data = 0
        self._latest: Element | None = None

    def start(self, tag: str, given: Attributes) -> None:
        if self._within_data or tag in ("data", "default"):
            self._within_data += 1
            if tag == "Arrows" and self._latest:
                self._latest.given[ARROWS] = " ".join(end for end in ENDS if given.get(end, "none") != "none")
        elif tag == "hyperedge" or (tag == "graph" and self.elements["graph"]):
            raise InputError("hyperedges, nested graphs and second graphs are not read. Export one flat graph.")
        elif tag in self.elements:
            if self.open[-1][0] != ("graphml" if tag == "graph" else "graph"):
                raise InputError(f"<{tag}> is out of place. Export one flat graph.")
            self._latest = Element(self.parser.CurrentLineNumber, given, dict(self.defaults[tag]))
            self.elements[tag].append(self._latest)
        elif tag == "key":
            drawing = "yfiles.type" in given
            self.keys[given.get("id", "")] = None if drawing else given.get("attr.name", given.get("id", ""))

    def end(self, tag: str, given: Attributes, text: str) -> None:
        if not self._within_data:
            return
        self._within_data -= 1
        if tag in LABELS and self._latest and (label := (given.get(LEAD, "") + text).strip()):
            self._latest.data.setdefault("label", label)
        parent, parent_given = self.open[-1]
        key = given.get("key", "") if tag == "data" else parent_given.get("id", "")
        if self._within_data or not text.strip() or (name := self.keys.get(key, key)) is None:
            return
        if tag == "data" and parent in self.elements:
            self.elements[parent][-1].data[name] = text
        elif tag == "default":
            for kind, defaults in self.defaults.items():
                if parent_given.get("for", "all") in (kind, "all"):
                    defaults[name] = text


def read_graphml(source: Source) -> Graph:
    reader = _Reader()
    reader.read(source.text)
    graphs, nodes, edges = reader.elements.values()
    if not graphs:
        raise InputError("the file has no <graph>. Export the network again.")
    default = graphs[0].given.get("edgedefault", "").strip().lower()
    for edge in edges:
        _follow_arrows(edge.given)
    known: Columns = {"from": required(edges, "source"), "to": required(edges, "target")}
    if default in ("directed", "undirected"):
        known["directed"] = [cells.flag(edge.given.get("directed", default == "directed")) for edge in edges]
    known["id"] = [edge.given.get("id") or ABSENT for edge in edges]
    tables = [table_of(elements, source.decimal) for elements in (edges, nodes)]
    labels = [edge.data["label"] for edge in edges if "label" in edge.data]
    numbered = "yworks" in source.text[:10_000] and labels and all(map(cells.is_number, labels))
    value = "label" if numbered else ""
    return Graph(tables[0], known, tables[1], required(nodes, "id"), graphs[0].data, plain_value=value)


def _follow_arrows(edge: Attributes) -> None:
    """yEd calls every graph directed, and only the arrowheads show what its user meant."""
    if ARROWS in edge:
        edge.setdefault("directed", str(edge[ARROWS] in ENDS))
        if edge[ARROWS] == "source":
            edge["source"], edge["target"] = edge.get("target", ""), edge.get("source", "")


def _tokens(names: Sequence[str]) -> dict[str, str]:
    """Each name, with '_' for what an id cannot hold, and numbered where that would repeat."""
    tokens = {name: name for name in names if not NOT_TOKEN.search(name)}
    taken = set(tokens)
    for number, name in enumerate(names, 1):
        if name not in tokens:
            token = NOT_TOKEN.sub("_", name)
            while token in taken:
                token += f"_{number}"
            taken.add(tokens.setdefault(name, token))
    return tokens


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
    names = nodes.pop("id")
    tokens = _tokens(names)
    if changed := [name for name in names if tokens[name] != name]:
        nodes[OWN_ID] = [ABSENT if tokens[name] == name else name for name in names]
        warn(
            f"GraphML's ids cannot hold names such as {quote(changed[0])}, so other programs see "
            f"{quote(tokens[changed[0]])}. The attribute {OWN_ID} has the name, and ni-tools reads that."
        )
    for name, *rest in zip(names, *data("node", nodes), strict=True):
        lines.append(f'    <node id="{tokens[name]}">{"".join(rest)}</node>')
    # An edge needs no id, so those that are no tokens become an attribute.
    ids = (
        [""] * len(arcs["id"])
        if NOT_TOKEN.search("".join(arcs["id"]))
        else [f' id="{name}"' for name in arcs.pop("id")]
    )
    for arc_id, tail, head, *rest in zip(ids, arcs.pop("from"), arcs.pop("to"), *data("edge", arcs), strict=True):
        lines.append(f'    <edge{arc_id} source="{tokens[tail]}" target="{tokens[head]}">{"".join(rest)}</edge>')
    top = ['<?xml version="1.0" encoding="UTF-8"?>', '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">']
    text = "\n".join([*top, *keys, *lines, "  </graph>", "</graphml>", ""])
    if bad := NOT_XML.search(text):
        near = quote(text[max(0, bad.start() - 20) : bad.end() + 20])
        raise InputError(f"XML cannot hold the character {bad[0]!r}, in {near}. Rename it, or use --to node-link.")
    return text


def _type(field: str, column: Sequence[Any]) -> str:
    values = [value for value in column if value is not ABSENT and not (value is None and field == "repair")]
    kinds = set(map(type, values))
    if field == "meta" or kinds & {str, tuple, list, dict}:
        return "string"
    if kinds == {bool}:
        return "boolean"
    return "long" if kinds <= {int} and max(map(abs, values), default=0) < 2**63 else "double"


def _text(value: Any) -> str:
    if isinstance(value, str):
        return escape(value, {"\r": "&#13;"})
    return digits(value) if isinstance(value, Decimal) else str(value).lower()
