"""A column called resource. Names in it are kinds of resource. In many papers it holds numbers, which are costs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ni_tools.building.columns.fields import BLANKS, Fields
from ni_tools.errors import InputError, quote, warn
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT


def settle_resource(fields: Fields) -> None:
    """Call it before the numbers are read. It leaves the column to one of the two fields."""
    if "resource" not in fields or fields.is_chosen("resource"):
        return
    is_also_the_cost = fields.found.get("cost") == fields.found["resource"]
    given = [cell for cell in fields.cells("resource") if cell not in (ABSENT, None) and str(cell) not in BLANKS]
    has_numbers = any(map(_is_a_cost, set(map(str, given))))
    if is_also_the_cost:
        fields.rule_out("resource" if has_numbers else "cost")
    elif has_numbers and all(map(_is_a_cost, set(map(str, given)))):
        cause = f"the column {quote(fields.name('resource'))} has only numbers, and was ignored."
        warn(f"{cause} If they name resources, give --column resource=NAME.")
        fields.rule_out("resource")


def resources_in(fields: Fields) -> Sequence[Any]:
    return fields.read("resource", _name)


def _is_a_cost(text: str) -> bool:
    for mark in ".,":
        try:
            cells.limit(cells.CURRENCY.sub("", text).strip(), mark)
        except InputError:
            continue
        return True
    return False


def _name(cell: Any) -> Any:
    is_blank = cell is None or str(cell) in BLANKS or not str(cell).strip()
    return ABSENT if is_blank else cells.name_of(cell).strip()
