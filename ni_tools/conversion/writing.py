"""Writes any document in any format."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ni_tools.building.time.hazards import closed_throughout
from ni_tools.conversion.programs.model import Model
from ni_tools.conversion.writers import WRITERS, WRITTEN
from ni_tools.errors import InputError
from ni_tools.formats.known import check_format, load
from ni_tools.model.budget import budget_or_own, warn_of_idle_resources
from ni_tools.model.document import Document
from ni_tools.model.documents import Expanded
from ni_tools.model.holdings import network_of, solution_of
from ni_tools.model.network import Network
from ni_tools.model.strikes import after_strikes, made_immune


def exported(document: Document, to: str) -> Network:
    """The network that stands for a document in a format that holds only networks.

    For a plan, that is what its strikes leave. For the integer program, it is the problem that was solved.
    """
    if not (solution := solution_of(document)):
        network = network_of(document)
        is_static = network.horizon is None and WRITERS[to].takes in ("copies", "problem")
        return closed_throughout(network) if is_static else network
    if WRITERS[to].takes != "problem":
        return after_strikes(solution)
    network = made_immune(solution.network, solution.protected)
    budgets = {name: amount for name, amount in solution.budgets.items() if name in network.resources}
    return replace(network, budget=solution.budget, budgets=budgets, horizon=solution.horizon)


def render(document: Document, to: str, compact: bool = False) -> str | bytes:
    check_format(to, WRITTEN)
    writer = WRITERS[to]
    if compact and writer.takes != "problem":
        raise InputError(f"this is for an integer program, and not for {to}. Write mps or lp.", "--compact")
    write: Callable[[object], str | bytes] = load(writer.function, writer.package)
    if writer.takes == "document":
        return write(document)
    if writer.takes == "copies" and isinstance(document, Expanded):
        return write(replace(document, network=exported(document, to)))
    if writer.takes == "copies":
        return write(Expanded(network=exported(document, to)))
    if writer.takes == "features":
        from ni_tools.conversion.map_export import features_of

        return write(features_of(document))
    if writer.takes == "problem":
        return write(program_of(exported(document, to), compact))
    return write(as_a_graph(document, to))


def as_a_graph(document: Document, to: str) -> Network:
    """Return the network that a graph or a table of arcs is to hold.

    An expanded network gives its copies. So does a plan over time, in a graph, whose capacities must be numbers.
    """
    from ni_tools.conversion.plain_copies import plain_network

    if isinstance(document, Expanded):
        return plain_network(document)
    network = exported(document, to)
    if WRITERS[to].takes == "graph" and solution_of(document) and network.horizon is not None:
        return plain_network(Expanded(network=network, pruned=True))
    return network


def program_of(network: Network, compact: bool) -> Model:
    from ni_tools.conversion.programs.compact import compact_model
    from ni_tools.conversion.programs.expanded import expanded_model

    if network.budget is None and not network.resources:
        raise InputError("the integer program needs a budget. Give one with --budget.")
    warn_of_idle_resources(network)
    return (compact_model if compact else expanded_model)(network, budget_or_own(None, network))
