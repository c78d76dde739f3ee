"""Two directed arcs that one strike closes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ni_tools.formats.draft import Columns, Parts, filled, rows_of
from ni_tools.formats.text.absent import ABSENT
from ni_tools.model.names import name_arcs
from ni_tools.model.parts import Changes

OF_THE_STRIKE = ("cost", "repair", "repair_seconds", "damage", "protect_cost", "resource")
"""An arc that is struck with another has none of these."""
OF_BOTH_DIRECTIONS = ("capacity", "transit", "transit_seconds", "closed_seconds")


def ids_of(columns: Columns) -> tuple[str, ...]:
    """The ids that the arcs will have in the network."""
    given = filled(columns.get("id"), "", len(columns["from"]))
    return name_arcs(tuple(given), tuple(columns["from"]), tuple(columns["to"]))


def strike_together(columns: Columns, pairs: Sequence[tuple[int, int]]) -> Columns:
    """The second row of each pair is struck with the first, or with what that is struck with."""
    ids = ids_of(columns)
    leaders = list(columns.get("struck_with", [ABSENT] * len(ids)))
    of_strike = {field: list(columns[field]) for field in OF_THE_STRIKE if field in columns}
    for first, second in pairs:
        leaders[second] = ids[first] if leaders[first] in (ABSENT, None) else leaders[first]
        for column in of_strike.values():
            column[second] = ABSENT
    return {**columns, **of_strike, "id": ids, "struck_with": leaders}


def split_two_way(columns: Columns, rows: Sequence[int]) -> tuple[Columns, dict[str, str]]:
    """Each of these two-way rows is followed by its way back. Also gives the id of each way back, by the row's id."""
    ids = ids_of(columns)
    tails = columns["from"]
    heads = columns["to"]
    chosen = set(rows)
    taken = set(ids)
    order: list[int] = []
    backs: list[int] = []
    for row in range(len(ids)):
        order.append(row)
        if row in chosen and tails[row] != heads[row]:  # a loop has only one way
            backs.append(len(order))
            order.append(row)
    result: dict[str, Any] = rows_of({**columns, "id": ids}, order)
    result["directed"] = [row in chosen or columns["directed"][row] for row in order]
    reverse_of = {}
    for back in backs:
        row = order[back]
        name = f"{ids[row]}:reverse"
        while name in taken:
            name += "'"
        result["id"][back] = reverse_of[ids[row]] = name
        result["from"][back] = heads[row]
        result["to"][back] = tails[row]
        if "meta" in result:
            result["meta"][back] = _turned_round(result["meta"][back])
    return strike_together(result, [(back - 1, back) for back in backs]), reverse_of


def split_in_parts(parts: Parts, rows: Sequence[int]) -> dict[str, str]:
    """Split these two-way rows, in the scenarios and the projects too. Return the ids of their ways back."""
    parts.arcs, reverse_of = split_two_way(parts.arcs, rows)

    def on_both(changes: Changes) -> Changes:
        both = dict(changes)
        for name, fields in changes.items():
            shared = {field: fields[field] for field in OF_BOTH_DIRECTIONS if field in fields}
            if shared and name in reverse_of:
                both[reverse_of[name]] = shared
        return both

    parts.scenarios = [scenario._replace(arcs=on_both(scenario.arcs)) for scenario in parts.scenarios]
    parts.change_projects(on_both)
    return reverse_of


def _turned_round(meta: Any) -> Any:
    shape = meta.get("shape") if isinstance(meta, dict) else None
    return {**meta, "shape": shape[::-1]} if isinstance(shape, list) else meta
