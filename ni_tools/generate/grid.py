"""Grids with random whole-number arcs, the same on every machine."""

from __future__ import annotations

import random

from ni_tools import limits
from ni_tools.errors import InputError
from ni_tools.model.network import Network
from ni_tools.model.parts import Arcs, Node
from ni_tools.options.generating import Grid, Range

Cell = tuple[int, int]
BYTES_PER_ARC = 1000


def generate(grid: Grid) -> Network:
    _check(grid)

    def draws(what: str, count: int) -> list[float]:
        # Of the random module, only random() is promised never to change. Each quantity has its own
        # stream, so that changing one range changes nothing else.
        chance = random.Random(f"{grid.seed} {what}")
        return [chance.random() for _ in range(count)]

    def pick(what: str, among: int, count: int) -> list[int]:
        return sorted(sorted(range(among), key=draws(what, among).__getitem__)[:count])

    def uniform(what: str, bounds: Range) -> list[int]:
        low, high = bounds
        return [low + (int(draw * 2**53) * (high - low + 1) >> 53) for draw in draws(what, len(ends))]

    half = (grid.rows + 1) // 2
    sources = [(row, 0) for row in pick("sources", grid.rows, grid.sources or half)]
    sinks = [(row, grid.cols - 1) for row in pick("sinks", grid.rows, grid.sinks or half)]
    names = {(row, col): f"r{row}c{col}" for row in range(grid.rows) for col in range(grid.cols)}
    steps = [(0, 1), (1, 0)] if grid.undirected else [(0, 1), (0, -1), (1, 0), (-1, 0)]
    ends = [((r, c), (r + dr, c + dc)) for r, c in names for dr, dc in steps if (r + dr, c + dc) in names]
    if grid.omitted and not grid.undirected:
        idle = [(tail, head) for tail, head in ends if head in sources or tail in sinks][: grid.omitted]
        ends = [pair for pair in ends if pair not in idle]

    costs: list[int | None] = list(uniform("cost", grid.cost))
    protected = round(float(grid.protected) * len(ends))
    for index in _central(grid, ends, protected) if grid.central else pick("protected", len(ends), protected):
        costs[index] = None
    transits = uniform("transit", grid.transit)
    for index in pick("instant", len(ends), round(float(grid.instant) * len(ends))):
        transits[index] = 0
    names_of_resources: list[str | None] = [*sorted(grid.budgets), *[None] * (grid.budget is not None)]
    drawn = uniform("resource", (0, len(names_of_resources) - 1)) if grid.budgets else []
    arcs = Arcs(
        tail=tuple(names[tail] for tail, _ in ends),
        head=tuple(names[head] for _, head in ends),
        capacity=tuple(uniform("capacity", grid.capacity)),
        cost=tuple(costs),
        transit=tuple(transits),
        repair=tuple(uniform("repair", grid.repair)),
        directed=(not grid.undirected,) * len(ends),
        id=("",) * len(ends),
        meta=(None,) * len(ends),
        resource=tuple(None if cost is None else names_of_resources[i] for i, cost in zip(drawn, costs, strict=False)),
    )
    return Network(
        arcs,
        [names[cell] for cell in sources],
        [names[cell] for cell in sinks],
        nodes=[Node(name, col, grid.rows - 1 - row) for (row, col), name in names.items()],
        budget=grid.budget,
        budgets=grid.budgets,
        horizon=grid.horizon,
        name=grid.name or f"grid {grid.rows}x{grid.cols}",
        meta={"seed": grid.seed},
    )


def _central(grid: Grid, ends: list[tuple[Cell, Cell]], count: int) -> list[int]:
    def distance(index: int) -> int:
        (r1, c1), (r2, c2) = ends[index]
        return (r1 + r2 - grid.rows + 1) ** 2 + (c1 + c2 - grid.cols + 1) ** 2

    return sorted(range(len(ends)), key=distance)[:count]


def _check(grid: Grid) -> None:
    if grid.cols < 2:
        raise InputError("sources and sinks need a column each. Give at least 2.", "--cols")
    for flag, count in (("--sources", grid.sources), ("--sinks", grid.sinks)):
        if (count or 0) > grid.rows:
            raise InputError(f"a column has only {grid.rows} nodes. Give fewer, or more --rows.", flag)
    most = min(limits.ARCS, limits.memory() // BYTES_PER_ARC)
    if 4 * grid.rows * grid.cols > most:
        raise InputError(f"the grid would have over {most:,} arcs, the limit. Give fewer --rows or --cols.")
