"""Who has only one way out."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from functools import cached_property
from math import ceil

from ni_tools.formats.draft import Columns
from ni_tools.model.documents import Exits, Pocket
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, grouped, total
from ni_tools.model.results import Key
from ni_tools.model.streets import class_in, name_in
from ni_tools.model.strikes import struck
from ni_tools.reports import sentences
from ni_tools.reports.blocks import Block, Cell, Lead, Subject, Table, count
from ni_tools.reports.columns import Frame, Frames, Row, fields_of, keys_of
from ni_tools.reports.pictures.marks import NUMBERED, Mark
from ni_tools.reports.tables import Tables, identified
from ni_tools.reports.views.base import View

THROUGH_ROADS = ("trunk", "primary", "secondary")


class ExitsView(View[Exits]):
    rows_are = "pockets"
    heading = "Who has only one way out"
    has_flows = False

    @cached_property
    def _ranked(self) -> dict[int, Pocket]:
        """The pockets that are neighbourhoods, by their rank among all, which is also that in a layer."""
        pockets = enumerate(self.document.pockets, 1)
        return {rank: pocket for rank, pocket in pockets if not _is_a_carriageway(self.network, pocket)}

    @cached_property
    def _has_supplies(self) -> bool:
        return any(zone.supply is not None for zone in self.network.zone_nodes)

    @property
    def _counted(self) -> str:
        return (self.network.flow_unit or "supply").capitalize()

    def blocks(self, tables: Tables) -> list[Block]:
        pockets = list(self._ranked.values())
        keys = keys_of(pockets)
        columns, names = identified(self.network, keys[: tables.most], "Depends on")
        columns = ["Rank", *columns, f"{_source(self.network).capitalize()}s"]
        rows: list[list[Cell]] = []
        subjects: list[Subject] = []
        has_streets = any(map(name_in, self.network.arcs.meta))
        for (rank, pocket), name in zip(self._ranked.items(), names, strict=False):
            within = _arcs_within(self.network, pocket)
            subjects.append([(pocket.kind, pocket.id), *(("arc", self.network.arcs.id[row]) for row in within)])
            rows.append([rank, *name, len(pocket.sources)])
            if self._has_supplies:
                rows[-1].append(sentences.rounded(self.network, pocket.supply or 0, ceil))
            if self.network.names_zones:
                rows[-1].append(", ".join(_zones_of(self.network, pocket)))
            rows[-1] += [_streets_of(self.network, within)] * has_streets
        columns += [self._counted] * self._has_supplies + ["Zone"] * self.network.names_zones
        table = tables.listed("One way out", columns + ["Its streets"] * has_streets, rows, len(keys), subjects)
        left_out = len(self.document.pockets) - len(pockets)
        shown = replace(self.document, pockets=tuple(pockets), pockets_in_all=self.document.pockets_in_all - left_out)
        figures: list[list[Cell]] = [["Neighbourhoods", shown.pockets_in_all]]
        if self._has_supplies and len(pockets) == shown.pockets_in_all:
            figures.append(
                [self._counted, sentences.rounded(self.network, total(own.supply or 0 for own in pockets), ceil)]
            )
        return [Lead(about_exits(shown)), *self.key_figures(figures), *table, self._by_cost()]

    def workings(self) -> str:
        left_out = len(self.document.pockets) - len(self._ranked)
        return f"The ranks pass over {count(left_out, 'piece')} of bare carriageway, where nobody lives." * bool(
            left_out
        )

    def _by_cost(self) -> Table:
        exits = self.document
        network = self.network
        sources = Counter(source.cost for source in exits.sources)
        rows: list[list[Cell]] = []
        for cost in sorted(sources, key=lambda cost: (cost is None, cost)):
            rows.append([f"over {grouped(exits.budget)}" if cost is None else grouped(cost), sources[cost]])
            if self._has_supplies:
                supply = total(network.node(source.node).supply or 0 for source in exits.sources if source.cost == cost)
                rows[-1].append(sentences.rounded(network, supply, round))
        has_unit_costs = {*network.arcs.cost, *(node.cost for node in network.nodes)} <= {None, 1}
        measure = "Ways out" if has_unit_costs else "Cost to cut off"
        columns = [measure, f"{_source(network).capitalize()}s"] + [self._counted] * self._has_supplies
        return Table(measure, columns, rows)

    def rows(self) -> list[Row]:
        rows = []
        for rank, pocket in enumerate(self.document.pockets, 1):
            row: Row = {"rank": rank, "arc": None, "node": None, pocket.kind: pocket.id}
            row.update(sources=len(pocket.sources), supply=pocket.supply)
            row["street"] = name_in(struck(self.network, pocket.kind, pocket.id).meta)
            rows.append(row)
        return rows

    def frames(self) -> Frames:
        return {"pockets": self._pockets, "sources": self._sources, **super().frames()}

    def _pockets(self) -> Frame:
        pockets = self.document.pockets
        columns: Columns = {"rank": range(1, len(pockets) + 1), **fields_of(pockets, "supply", "sources")}
        return Frame(keys_of(pockets), columns)

    def _sources(self) -> Frame:
        sources = self.document.sources
        rank = {name: number for number, pocket in enumerate(self.document.pockets, 1) for name in pocket.sources}
        keys: list[Key] = [("node", source.node) for source in sources]
        columns = fields_of([self.network.node(source.node) for source in sources], "supply", "zone")
        return Frame(keys, fields_of(sources, "cost") | columns | {"pocket": [rank.get(name) for _, name in keys]})

    def marks(self) -> list[Mark]:
        return [
            Mark((pocket.kind, pocket.id), "exit", f"#{rank}", f"the only way out for {_size(self.network, [pocket])}")
            for rank, pocket in list(self._ranked.items())[:NUMBERED]
        ]

    def shaded(self) -> list[int]:
        within = {name for pocket in self._ranked.values() for name in pocket.sources}
        return [row for row, tail in enumerate(self.network.arcs.tail) if tail in within]

    def map_title(self) -> str:
        return "The neighbourhoods, and the streets that they depend on"


def _arcs_within(network: Network, pocket: Pocket) -> list[int]:
    """Return the rows of the arcs that start in a pocket."""
    rows = (row for name in pocket.sources for row in network.arcs_at[name])
    arcs = network.arcs
    inside = set(pocket.sources)
    return [row for row in dict.fromkeys(rows) if arcs.tail[row] in inside or not arcs.directed[row]]


def _streets_of(network: Network, rows: list[int]) -> str:
    names = Counter(filter(None, (name_in(network.arcs.meta[row]) for row in rows)))
    return sentences.some([name for name, _ in names.most_common()]) or "unnamed roads"


def _is_a_carriageway(network: Network, pocket: Pocket) -> bool:
    """Tell whether it has no supply, and nothing but a motorway or one side of a main road, where nobody lives."""
    arcs = network.arcs
    rows = _arcs_within(network, pocket)
    ends = {(arcs.tail[row], arcs.head[row]) for name in pocket.sources for row in network.arcs_at[name]}

    def is_bare(row: int) -> bool:
        is_one_way = arcs.directed[row] and (arcs.head[row], arcs.tail[row]) not in ends
        road_class = class_in(arcs.meta[row]) or ""
        return road_class.startswith("motorway") or (is_one_way and road_class.removesuffix("_link") in THROUGH_ROADS)

    return not pocket.supply and all(map(is_bare, rows)) and bool(rows)


def _source(network: Network) -> str:
    return "junction" if sentences.closes(network) else "source"


def _zones_of(network: Network, pocket: Pocket) -> list[str]:
    return list(dict.fromkeys(filter(None, (network.node(name).zone for name in pocket.sources))))


def _size(network: Network, pockets: list[Pocket]) -> str:
    sources = count(sum(len(pocket.sources) for pocket in pockets), _source(network))
    supplies: list[Number] = [pocket.supply for pocket in pockets if pocket.supply is not None]
    if not supplies:
        return sources
    supply = sentences.amount(network, total(supplies), ceil)
    return f"{supply} {network.flow_unit} at {sources}" if network.flow_unit else f"{sources} with a supply of {supply}"


def about_exits(exits: Exits) -> str:
    network = exits.network
    pockets = list(exits.pockets)
    strike = "closure" if sentences.closes(network) else "strike"
    if not exits.pockets_in_all:
        text = f"No single {strike} cuts off any {_source(network)}."
    else:
        have = "has" if exits.pockets_in_all == 1 else "have"
        text = f"{count(exits.pockets_in_all, 'neighbourhood')} {have} only one way out"
        text += f", for {_size(network, pockets)}." if len(pockets) == exits.pockets_in_all > 1 else "."
    if pockets:
        which = "The greatest" if exits.pockets_in_all > 1 else "It"
        street = sentences.called(network, pockets[0].kind, pockets[0].id)
        text += f" {which} depends on {street}: {_size(network, pockets[:1])}."
    is_any_free = 0 in network.arcs.cost or any(node.cost == 0 for node in network.nodes)
    if stranded := sum(source.cost == 0 for source in exits.sources):
        how = "can be cut off for nothing" if is_any_free else f"{'has' if stranded == 1 else 'have'} no way out at all"
        text += f" {count(stranded, _source(network))} {how}."
    return text
