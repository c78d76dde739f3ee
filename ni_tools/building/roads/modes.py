"""Columns that say who may use a link: in words, or in AequilibraE's letters."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from ni_tools.building.columns.fields import candidates
from ni_tools.building.columns.vocabulary import MODES
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.table import Table

MOTOR = {"all", "any", "auto", "car", "cars", "sov", "hov", "hov2", "hov3", "hov2+", "hov3+", "drive", "c", "vehicle"}
ON_FOOT = {"walk", "walking", "foot", "pedestrian", "ped", "bike", "bicycle", "cycle", "cycling"}
OTHERS = {"truck", "bus", "pt", "transit", "rail", "tram", "ferry", "ship", "sea", "air", "road", "coach"}


def uses_in(cell: Any) -> list[str]:
    return re.findall(r"[\w+-]+", str(cell).casefold())


def are_letters(column: Sequence[Any]) -> bool:
    """Is each cell a run of different letters, one for each mode, with c for cars in some?"""
    seen = {str(cell) for cell in column if cell is not ABSENT}
    words = MOTOR - {"c"} | ON_FOOT | OTHERS
    runs = all(cell.isalpha() and len(set(cell)) == len(cell) and cell.casefold() not in words for cell in seen)
    return runs and any("c" in cell for cell in seen)


def allows_cars(cell: Any, by_letter: bool) -> bool:
    return "c" in cell if by_letter else not MOTOR.isdisjoint(uses_in(cell))


def has_traffic_modes(table: Table, chosen: Mapping[str, str]) -> bool:
    """In a table of no known format, such a column counts only if it tells cars from walkers and cyclists."""
    for index in candidates(table.names, "modes", MODES, chosen)[:1]:
        column = table.columns[index]
        uses = {use for cell in set(map(str, column)) for use in uses_in(cell)}
        return are_letters(column) or not (uses.isdisjoint(MOTOR) or uses.isdisjoint(ON_FOOT))
    return False


def with_groups_spelled_out(column: Sequence[Any], groups: Mapping[str, Sequence[str]]) -> list[Any]:
    """GMNS names sets of uses, and a set may hold others."""

    def spelled_out(cell: Any) -> str:
        uses = uses_in(cell)
        for use in uses:  # it grows meanwhile
            uses += [member for member in groups.get(use, ()) if member not in uses]
        return ",".join(uses)

    known = {cell: cell if cell in (ABSENT, "NaN") else spelled_out(cell) for cell in set(column)}
    return [known[cell] for cell in column]
