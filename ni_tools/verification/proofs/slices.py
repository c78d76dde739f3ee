"""The graph that a proof's flows run on: "Layers and slices" in docs/proofs.md.

The proof only names the slices that it uses. Their ends and capacities come from the network alone.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ni_tools.verification.plain_model import ROLES, STORAGE, Array, PlainModel, as_tuple
from ni_tools.verification.proofs.records import FalseProofError, SliceTable

FREE, SOURCE, SINK = range(3)
"""The side of the cut that a vertex is held on."""


class Grouping(NamedTuple):
    first: Array
    """For each group, its first row."""
    number: Array
    """For each row, its group."""


def grouped(*columns: Array) -> Grouping:
    """Rows that are alike in all these columns form a group. The groups are numbered in sorted order."""
    order = np.lexsort(columns[::-1])
    opens_a_group = np.arange(len(order)) == 0
    for column in columns:
        opens_a_group[1:] |= np.diff(column[order]) != 0
    number = np.empty(len(order), np.int64)
    number[order] = np.cumsum(opens_a_group) - 1
    return Grouping(order[opens_a_group], number)


def most_slices(models: Sequence[PlainModel]) -> int:
    """The network has no more slices than this."""
    most = 0
    for model in models:
        layers = len(set(model.sinks.values()))
        slices_per_copy = 1 + max(len(as_tuple(part.damage)) for part in model.parts)
        most += len(model.tail) * layers * slices_per_copy
    return most


def _check_table(table: SliceTable, models: Sequence[PlainModel]) -> None:
    model = models[0]
    ceilings = SliceTable._make([len(models), 2**31, len(ROLES), len(model.parts), model.periods + 1, 2**31])
    in_range = all(((column >= 0) & (column < top)).all() for column, top in zip(table, ceilings, strict=True))
    if not in_range or len(grouped(*table).first) < len(table.span):
        raise FalseProofError("its table names a copy twice, or one that the network lacks")


def share_of_slice(model: PlainModel, target: int, span: int, stored: bool) -> Fraction:
    """A slice holds the share of its copy that comes back when its span ends. Span 0 holds what is never lost."""
    if stored:
        return Fraction(span == 0)
    lost_during = model.lost(target, span - 1) if span else Fraction(1)
    lost_after = model.lost(target, span) if span < model.periods else 0
    return lost_during - lost_after


def _kinds_of_strike(model: PlainModel) -> Array:
    """For each part, a number that it shares with those that have its repair time and its damage."""
    kinds: dict[Any, int] = {}
    return np.array([kinds.setdefault((part.repair, part.damage), len(kinds)) for part in model.parts])


class Layer(NamedTuple):
    first_vertex: int
    cells: Array
    """The cell of each of its vertices, in order."""


class Slices:
    """Each of the arrays span, period, target, tail, head and level has a row for each slice. Ends are vertices."""

    def __init__(self, models: Sequence[PlainModel], chances: Sequence[Fraction], table: SliceTable) -> None:
        _check_table(table, models)
        self.parts = models[0].parts
        self.periods = models[0].periods
        self.has_zones = bool(models[0].network.zone_nodes)
        self.span = table.span
        self.period = table.period
        self.target = models[0].target[table.part]
        self.tail, self.head, self.level = np.zeros((3, len(self)), np.int64)
        self.values: list[Fraction | None] = []
        """Capacities, where None is unlimited. `level` gives the position of each slice's."""
        self._layers: dict[tuple[int, int], Layer] = {}
        self._vertices = 0

        layers = grouped(table.scenario, table.rank)
        by_layer = np.split(np.argsort(layers.number, kind="stable"), np.cumsum(np.bincount(layers.number)))[:-1]
        sides = [self._add_layer(models, chances, table, rows) for rows in by_layer]
        self.side = np.concatenate([np.zeros(0, np.int8), *sides])
        """For each vertex."""

    def __len__(self) -> int:
        return len(self.span)

    def _add_layer(
        self, models: Sequence[PlainModel], chances: Sequence[Fraction], table: SliceTable, rows: Array
    ) -> Array:
        """Give these slices, which are of one layer, their ends and capacities. Returns the sides of its vertices."""
        scenario = int(table.scenario[rows[0]])
        rank = int(table.rank[rows[0]])
        model = models[scenario]
        weights = sorted({0, *model.sinks.values()})
        copies = model.copy(table.role[rows], table.part[rows], table.period[rows])
        if not 0 < rank < len(weights) or (copies < 0).any():
            raise FalseProofError("its table names a copy that the network lacks")

        cells, ends = np.unique(np.append(model.tail[copies], model.head[copies]), return_inverse=True)
        self.tail[rows], self.head[rows] = np.split(self._vertices + ends, 2)
        self._layers[scenario, rank] = Layer(self._vertices, cells)
        self._vertices += len(cells)

        step = Fraction(weights[rank]) - Fraction(weights[rank - 1])
        self._add_capacities(model, rows, copies, chances[scenario] * step)

        sinks = [cell for cell, worth in model.sinks.items() if worth >= weights[rank]]
        return SOURCE * np.isin(cells, model.sources) + SINK * np.isin(cells, sinks)

    def _add_capacities(self, model: PlainModel, rows: Array, copies: Array, factor: Fraction) -> None:
        """Each is its copy's capacity, times its share, times the layer's factor. Equal ones are worked out once."""
        level = model.level[copies]
        target = self.target[rows]
        span = self.span[rows]
        stored = model.role[copies] >= STORAGE
        alike = grouped(level, _kinds_of_strike(model)[target], span, stored.astype(int))
        self.level[rows] = len(self.values) + alike.number
        for row in alike.first.tolist():
            capacity = model.values[level[row]]
            share = share_of_slice(model, target[row], int(span[row]), stored[row])
            if share == 0:
                self.values.append(Fraction())
            else:
                self.values.append(None if capacity is None else capacity * share * factor)

    def vertex(self, scenario: int, rank: int, cell: int) -> int | None:
        """None if no slice of the table touches that cell."""
        layer = self._layers.get((scenario, rank))
        if layer is None or cell not in layer.cells:
            return None
        return layer.first_vertex + int(np.searchsorted(layer.cells, cell))
