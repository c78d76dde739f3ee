"""A network, and its expansion."""

from __future__ import annotations

from ni_tools.model.clock import counted_as
from ni_tools.model.document import Document
from ni_tools.model.documents import Expanded
from ni_tools.model.network import Network
from ni_tools.model.times import spoken
from ni_tools.reports.blocks import Block, Cell, Lead, Table, count
from ni_tools.reports.columns import Row
from ni_tools.reports.sentences import (
    about_closed,
    budgets_in_words,
    joined,
)
from ni_tools.reports.tables import Tables
from ni_tools.reports.views.base import View


class NetworkView(View[Document]):
    rows_are = "networks"
    heading = "The network"

    def blocks(self, tables: Tables) -> list[Block]:
        return [Lead(about_network(self.network)), *tables.network(self.network)]

    def rows(self) -> list[Row]:
        network = self.network
        row = {
            "network": network.name,
            "nodes": len(network.node_index),
            "arcs": len(network.arcs),
            "sources": len(network.sources),
            "sinks": len(network.sinks),
            "budget": network.budget,
            "horizon": network.horizon,
        }
        return [row]


class ExpandedView(NetworkView):
    document: Expanded

    def blocks(self, tables: Tables) -> list[Block]:
        from ni_tools.conversion.expanded import listed_copies

        copies = listed_copies(self.document)
        sizes: list[list[Cell]] = [
            ["Periods", copies.periods],
            ["Arc copies", len(copies.link)],
            ["On a source-sink route", int(copies.on_a_route().sum())],
        ]
        lead, *rest = super().blocks(tables)
        return [lead, Table("Time expansion", ["Measure", "Value"], sizes), *rest]


def about_network(network: Network) -> str:
    sizes = [count(len(network.node_index), "node"), count(len(network.arcs), "arc")]
    sizes += [count(len(network.sources), "source"), count(len(network.sinks), "sink")]
    sizes += [count(len(network.scenarios), "scenario")] * bool(network.scenarios)
    time = "It is static" if network.horizon is None else f"It runs over periods 0 to {network.horizon}"
    if network.period_seconds and network.horizon is not None:
        time += f", of {spoken(network.period_seconds)} each"
    elif counted := counted_as(network, network.horizon):
        time += f", its capacities are{counted}"
    amounts = budgets_in_words(network.budget, network.budgets)
    budget = f"a budget of {amounts}" if amounts else "no budget"
    return f"{network.name or 'The network'} has {joined(sizes)}. {time}, with {budget}.{about_closed(network)}"
