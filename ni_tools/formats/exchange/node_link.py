"""networkx's node-link JSON, and networkx graphs themselves, which have the same shape."""

from __future__ import annotations

import json
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import Any

from ni_tools.errors import InputError, quote, warn
from ni_tools.formats.contents import Graph
from ni_tools.formats.documents.ni_network import arc_columns, network_fields, node_columns
from ni_tools.formats.draft import Columns
from ni_tools.formats.source import Source
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.json_text import TOO_DEEP, Block, Rows, dump, too_deep
from ni_tools.formats.text.table import Table
from ni_tools.model.network import Network
from ni_tools.model.parts import Node

TUPLE = "tuple"
"""The key in the meta of a node that was a tuple. Its id is that tuple as JSON."""
Record = dict[Any, Any]
Nodes = list[tuple[Any, Record]]
Edges = list[tuple[Any, Any, Record]]


def _graph(nodes: Nodes, edges: Edges, whole: Record, directed: bool, edge_key: str = "edges") -> Graph:
    originals: dict[str, Any] = {}

    def name(node: Any) -> str:
        text = cells.name_of(node)
        if originals.setdefault(text, node) != node:
            raise InputError(f"the nodes {node!r} and {originals[text]!r} would share one id. Rename one.")
        return text

    ids = [name(node) for node, _ in nodes]
    known: Columns = {"from": [name(edge[0]) for edge in edges], "to": [name(edge[1]) for edge in edges]}
    known["directed"] = [directed] * len(edges)
    arcs = Table.of_records([edge[2] for edge in edges], lambda row: f"{edge_key}[{row}]", text=False)
    return Graph(
        arcs, known, Table.of_records([data for _, data in nodes], lambda row: f"nodes[{row}]", False), ids, whole
    )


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


def _by_position(nodes: Nodes, edges: Edges, key: str, old: bool) -> Edges:
    """Before networkx 2, and in d3, a link's ends are positions in the list of nodes."""
    ends = [end for edge in edges for end in edge[:2]]
    if not all(type(end) is int and 0 <= end < len(nodes) for end in ends) or all(nodes[e][0] == e for e in ends):
        return edges
    ids = {node for node, _ in nodes if type(node) is int}
    if ids.issuperset(ends) and not old:
        if key == "links":
            warn(
                "the links' ends were read as ids. If the file is from networkx 1, they are positions in the list of "
                "nodes: then write it again with ids. Renaming 'links' to 'edges' confirms that they are ids."
            )
        return edges
    if not ids.isdisjoint(ends) or any(str(nodes[end][0]).isdigit() for end in ends):
        warn("the links' ends were read as positions in the list of nodes, as networkx 1 wrote them, and not as ids.")
    return [(nodes[tail][0], nodes[head][0], data) for tail, head, data in edges]


def _without_repeats(edges: Edges, directed: bool) -> Edges:
    kept: dict[Any, tuple[Any, Any, Record]] = {}
    repeated = []
    for tail, head, data in edges:
        pair = cells.name_of(tail), cells.name_of(head)
        if (first := kept.setdefault(pair if directed else frozenset(pair), (tail, head, data)))[2] is not data:
            first[2].update(data)
            repeated.append(pair)
    if repeated:
        warn(
            f"the file says that it is no multigraph, but it repeats {len(repeated):,} edges, such as "
            f"{quote(repeated[0][0])} to {quote(repeated[0][1])}. The last was kept, as networkx would. "
            'For parallel arcs, set "multigraph": true.'
        )
    return list(kept.values())


def _have_own_keys(links: Any) -> bool:
    """Are the ends under other names than networkx's, to be found as a table's columns are?"""
    if not (isinstance(links, list) and links and all(isinstance(link, dict) and link for link in links)):
        return False
    return any(all(end not in link for link in links) for end in ("source", "target"))


def read_node_link(source: Source) -> Graph:
    if not isinstance(document := source.json, dict):
        raise InputError("this JSON is not an object. Write the file with networkx.node_link_data.")
    if too_deep(document):
        raise InputError(TOO_DEEP)
    if ("edges" in document) == ("links" in document):
        raise InputError("node-link JSON needs its arcs under 'edges' or under 'links'. Give one of them.")
    key = "edges" if "edges" in document else "links"
    whole = document.get("graph")
    if "directed" not in document:
        warn('the file has no "directed", so it is undirected, as networkx would take it.')
    listed = document.get("nodes")
    if isinstance(listed, list) and all(isinstance(node, dict) and "id" not in node for node in listed):
        document["nodes"] = [{"id": node.get("name", i), **node} for i, node in enumerate(listed)]
    nodes = _split(document, "nodes", "id")
    directed = cells.flag(document.get("directed", False))
    whole, old, links = whole if isinstance(whole, dict) else {}, isinstance(whole, list), document[key]
    if _have_own_keys(links):
        arcs = Table.of_records(links, lambda row: f"{key}[{row}]", text=False)
        return replace(_graph(nodes, [], whole, directed), arcs=arcs, structure={"directed": [directed] * len(links)})
    edges = _by_position(nodes, _split(document, key, "source", "target"), key, old)
    if document.get("multigraph") is False:
        edges = _without_repeats(edges, directed)
    return _graph(nodes, edges, whole, directed, key)


def read_networkx(graph: Any) -> Graph:
    nodes = list(graph.nodes(data=True))
    edges = list(graph.edges(data=True))
    return _graph(nodes, edges, graph.graph, graph.is_directed())


def _as_tuple(value: Any) -> Any:
    return tuple(map(_as_tuple, value)) if isinstance(value, list) else value


def with_tuples_marked(network: Network, graph: Any) -> Network:
    names = {cells.name_of(node) for node in graph if isinstance(node, tuple)}
    if not names:
        return network

    def marked(node: Node) -> Node:
        fits = node.id in names and isinstance(node.meta, dict | None)
        return node._replace(meta=(node.meta or {}) | {TUPLE: True}) if fits else node

    return replace(network, nodes=tuple(map(marked, network.nodes)))


def tuple_nodes(network: Network) -> dict[str, Any]:
    """The tuples that nodes were in networkx, by their ids."""
    found = {}
    for node in network.nodes:
        if isinstance(node.meta, dict) and node.meta.get(TUPLE) is True:
            with suppress(ValueError, TypeError):
                hash(original := _as_tuple(json.loads(node.id)))
                found[node.id] = original
    return found


def graph_columns(network: Network) -> tuple[Columns, Columns, bool]:
    """All nodes, the arcs, and whether the graph is directed. networkx has no mixed graphs."""
    nodes = node_columns(list(map(network.node, network.node_index)))
    arcs = arc_columns(network)
    directed = any(network.arcs.directed) or not network.arcs
    if not directed:
        del arcs["directed"]
    elif "directed" in arcs:
        warn("the graph is marked directed, so other programs must heed 'directed: false' on its two-way arcs.")
    return nodes, arcs, directed


def _node_link(network: Network, no_limit: Decimal | float) -> Block:
    nodes, arcs, directed = graph_columns(network)
    pairs = zip(arcs["from"], arcs["to"], strict=True)
    multigraph = len(set(pairs if directed else map(frozenset, pairs))) < len(network.arcs)
    edges: Columns = {"source": arcs.pop("from"), "target": arcs.pop("to"), **arcs}
    edges["capacity"] = [no_limit if capacity is None else capacity for capacity in arcs["capacity"]]
    if multigraph:
        edges["key"] = arcs["id"]
    whole = network_fields(network)
    return Block(directed=directed, multigraph=multigraph, graph=whole, nodes=Rows(nodes), edges=Rows(edges))


def write_node_link(network: Network) -> str:
    # 1e999 is strict JSON, and Python and JavaScript both read it as infinity.
    return dump(_node_link(network, Decimal("1e999")), end="\n")


def to_graph(network: Network) -> Any:
    import networkx as nx

    data = _node_link(network, float("inf"))
    for key in ("nodes", "edges"):
        columns = data[key].columns
        rows = (zip(columns, row, strict=True) for row in zip(*columns.values(), strict=True))
        data[key] = [{field: value for field, value in row if value is not ABSENT} for row in rows]
    graph = nx.node_link_graph(data, edges="edges")
    if not (tuples := tuple_nodes(network)):
        return graph
    for name in tuples:
        meta = {key: item for key, item in graph.nodes[name].pop("meta").items() if key != TUPLE}
        graph.nodes[name].update({"meta": meta} if meta else {})
    graph.graph |= {role: [tuples.get(name, name) for name in graph.graph[role]] for role in ("sources", "sinks")}
    return nx.relabel_nodes(graph, tuples)
