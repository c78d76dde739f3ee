"""A speed in a cell, which may have a unit of its own."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import Any

from ni_tools.building.units import KM_PER_HOUR, unit_named
from ni_tools.errors import InputError, quote
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.model.numbers import Number, product

WALKING = 7
"""The km/h of a maxspeed that is given as a pace."""


def _is_amount(text: str, lenient: bool) -> bool:
    return bool(re.fullmatch(r"\d{1,4}(\.\d+)?", text)) if lenient else cells.is_number(text)


def speed_cell(cell: Any, mark: str | None, unit: str, lenient: bool = False) -> Any:
    """In km/h. Where ways were merged, the slowest counts. OpenStreetMap also has words, such as 'signals'."""
    speeds: list[Number] = []
    for part in cells.members(cell):
        if lenient and part.casefold().rpartition(":")[2] in ("walk", "living_street"):
            speeds.append(WALKING)
        if lenient and (zone := re.fullmatch(r"(?i)\w\w:zone:?(\d{1,3})", part)):
            speeds.append(int(zone[1]))
        number, written_unit = re.fullmatch(r"(.*?)\s*([a-z/]*)", part[:100], re.I | re.S).groups()  # type: ignore[union-attr]
        if cells.is_unlimited(part) and not lenient:
            speeds.append(Decimal("Infinity"))
        elif (name := unit_named(written_unit, KM_PER_HOUR) if written_unit else unit) and _is_amount(number, lenient):
            speeds.append(product(cells.number(number, "." if lenient else mark), KM_PER_HOUR[name]))
        elif not lenient:
            raise InputError(f"{quote(cell)} is no speed. Give a number, or one such as '30 mph'.")
    return min(filter(None, speeds), default=ABSENT)
