"""networkx's node-link JSON, and networkx graphs themselves, which have the same shape."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ni_tools.errors import InputError, quote, warn
from ni_tools.formats.documents.ni_network import arc_columns, network_fields, node_columns
from ni_tools.formats.documents.schema import too_deep
from ni_tools.formats.draft import Draft, Options
from ni_tools.formats.source import Source
from ni_tools.formats.tables import attributes
from ni_tools.formats.tables.table import Table
from ni_tools.formats.text import cells
from ni_tools.formats.text.json_text import ABSENT, TOO_DEEP, Block, Rows, dump
from ni_tools.model.network import Network

Columns = dict[str, Sequence[Any]]
Record = dict[Any, Any]


def _draft(
    nodes: list[tuple[Any, Record]],
    edges: list[tuple[Any, Any, Record]],
    whole: Record,
    directed: bool,
    options: Options,
    edge_key: str = "edges",
) -> Draft:
    originals: dict[str, Any] = {}

    def name(node: Any) -> str:
        text = attributes.name_of(node)
        if originals.setdefault(text, node) != node:
            raise InputError(f"the nodes {node!r} and {originals[text]!r} would share one id. Rename one.")
        return text

    ids = [name(node) for node, _ in nodes]
    known: Columns = {"from": [name(edge[0]) for edge in edges], "to": [name(edge[1]) for edge in edges]}
    known["directed"] = [directed] * len(edges)
    table = Table.of_records([edge[2] for edge in edges], lambda row: f"{edge_key}[{row}]", text=False)
    draft = Draft(arcs=attributes.read_arcs(table, options, known))
    table = Table.of_records([data for _, data in nodes], lambda row: f"nodes[{row}]", text=False)
    attributes.read_nodes(table, options, draft, ids)
    attributes.read_graph_fields(whole, draft, text=False)
    return draft


def _split(document: Record, key: str, *ends: str) -> list[Any]:
    """Each object of a list as its ends, then its other attributes."""
    items = document.get(key, [])
    if not isinstance(items, list):
        raise InputError("this should be a list. Write the file with networkx.node_link_data.", key)
    for index, item in enumerate(items):
        for end in ends:
            if not isinstance(item, dict) or item.get(end) in (None, ""):
                raise InputError(f"this should be an object with {quote(end)}. Add it.", f"{key}[{index}]")
    return [(*map(item.pop, ends), {k: v for k, v in item.items() if k != "key"}) for item in items]


def read_node_link(source: Source, options: Options) -> Draft:
    if not isinstance(document := source.json, dict):
        raise InputError("this JSON is not an object. Write the file with networkx.node_link_data.")
    if too_deep(document):
        raise InputError(TOO_DEEP)
    if ("edges" in document) == ("links" in document):
        raise InputError("node-link JSON needs its arcs under 'edges' or under 'links'. Give one of them.")
    key, whole = "edges" if "edges" in document else "links", document.get("graph")
    if "directed" not in document:
        warn('the file has no "directed", so it is undirected, as networkx would take it.')
    nodes, edges = _split(document, "nodes", "id"), _split(document, key, "source", "target")
    directed = cells.flag(document.get("directed", False))
    return _draft(nodes, edges, whole if isinstance(whole, dict) else {}, directed, options, key)


def read_graph(graph: Any, options: Options) -> Draft:
    nodes, edges = list(graph.nodes(data=True)), list(graph.edges(data=True))
    return _draft(nodes, edges, graph.graph, graph.is_directed(), options)


def graph_columns(network: Network) -> tuple[Columns, Columns, bool]:
    """All nodes, the arcs, and whether the graph is directed. networkx has no mixed graphs."""
    nodes, arcs = node_columns(list(map(network.node, network.node_index))), arc_columns(network)
    directed = any(network.arcs.directed) or not network.arcs
    if not directed:
        del arcs["directed"]
    elif "directed" in arcs:
        warn("the graph is marked directed, so other programs must heed 'directed: false' on its two-way arcs.")
    return nodes, arcs, directed


def _node_link(network: Network) -> Block:
    nodes, arcs, directed = graph_columns(network)
    pairs = zip(arcs["from"], arcs["to"], strict=True)
    multigraph = len(set(pairs if directed else map(frozenset, pairs))) < len(network.arcs)
    edges: Columns = {"source": arcs.pop("from"), "target": arcs.pop("to"), **arcs}
    edges["capacity"] = [float("inf") if capacity is None else capacity for capacity in arcs["capacity"]]
    if multigraph:
        edges["key"] = arcs["id"]
    whole = network_fields(network)
    return Block(directed=directed, multigraph=multigraph, graph=whole, nodes=Rows(nodes), edges=Rows(edges))


def write_node_link(network: Network) -> str:
    return dump(_node_link(network)) + "\n"


def to_graph(network: Network) -> Any:
    import networkx as nx

    data = _node_link(network)
    for key in ("nodes", "edges"):
        columns = data[key].columns
        rows = (zip(columns, row, strict=True) for row in zip(*columns.values(), strict=True))
        data[key] = [{field: value for field, value in row if value is not ABSENT} for row in rows]
    return nx.node_link_graph(data, edges="edges")
