"""Chooses the writer for a document and a format."""

from __future__ import annotations

from dataclasses import replace

from ni_tools.errors import InputError, listing, quote
from ni_tools.formats import ni_results
from ni_tools.formats.json_text import dump
from ni_tools.formats.ni_network import network_block
from ni_tools.model.network import Network
from ni_tools.model.results import Document, Expanded, Schedule, Solution, network_of
from ni_tools.model.strikes import after_strikes

FORMATS = ("json", "dimacs", "dimacs-flow", "csv", "tsv", "graphml", "node-link", "mps", "lp")


def to_json(document: Document) -> str:
    if isinstance(document, Network):
        block = network_block(document)
    elif isinstance(document, Expanded):
        from ni_tools.formats.ni_expanded import expanded_block

        block = expanded_block(document)
    elif isinstance(document, Solution):
        block = ni_results.solution_block(document)
    elif isinstance(document, Schedule):
        block = ni_results.schedule_block(document)
    else:
        block = ni_results.frontier_block(document)
    return dump(block) + "\n"


def exported(document: Document, to: str) -> Network:
    """The network that stands for a document in a format that holds only networks.

    For a plan, that is what its strikes leave. For the integer program, it is the problem that was solved.
    """
    solution = document.solution if isinstance(document, Schedule) else document
    if not isinstance(solution, Solution):
        return network_of(document)
    if to not in ("mps", "lp"):
        return after_strikes(solution)
    network, protected = solution.network, set(solution.protected)
    costs = tuple(None if ("arc", arc.id) in protected else arc.cost for arc in network.arcs)
    nodes = tuple(node._replace(cost=None) if ("node", node.id) in protected else node for node in network.nodes)
    arcs = replace(network.arcs, cost=costs)
    return replace(network, arcs=arcs, nodes=nodes, budget=solution.budget, horizon=solution.horizon)


def render(document: Document, to: str) -> str:
    if to not in FORMATS:
        raise InputError(f"{quote(to)} is no format. Use {listing(FORMATS, 20)}.")
    if to == "json":
        return to_json(document)
    network = exported(document, to)
    if to in ("dimacs", "dimacs-flow"):
        from ni_tools.formats.dimacs_out import write_dimacs, write_dimacs_flow

        expanded = document if isinstance(document, Expanded) else Expanded(network=network)
        return (write_dimacs if to == "dimacs" else write_dimacs_flow)(expanded)
    if to in ("mps", "lp"):
        from ni_tools.formats.program_files import write_lp, write_mps

        return (write_mps if to == "mps" else write_lp)(network)
    if to == "graphml":
        from ni_tools.formats.graphml import write_graphml

        return write_graphml(network)
    if to == "node-link":
        from ni_tools.formats.node_link import write_node_link

        return write_node_link(network)
    from ni_tools.formats.edge_list import write_edge_list

    return write_edge_list(network, "\t" if to == "tsv" else ",")
