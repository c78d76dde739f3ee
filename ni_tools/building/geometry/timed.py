"""The times among a polygon's properties: when a zone sets out, and when a hazard holds."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from ni_tools.building.columns.cut_names import with_full_names
from ni_tools.building.columns.fields import Fields
from ni_tools.building.columns.times import seconds_in, time_cell
from ni_tools.errors import InputError, listing, quote, warn
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.table import Table
from ni_tools.model.numbers import Number
from ni_tools.model.times import DATE_EXAMPLE, date_in
from ni_tools.options.reading import MapOptions

Moment = Number | datetime | None
"""Seconds from the start, or a date. None where none is given."""
NAMES = {
    "start": "starts startmin startminutes starth starthours",
    "from": "froms frommin fromminutes fromh fromhours",
    "until": "untils untilmin untilminutes untilh untilhours",
}


def moments(table: Table, field: str, prefix: str, maps: MapOptions) -> Sequence[Moment]:
    """For each row. A property that the user did not name is passed over if it holds only words."""
    chosen = {field: maps.columns[prefix + field]} if prefix + field in maps.columns else {}
    fields = Fields(with_full_names(table, chosen.values()), {field: NAMES[field]}, chosen, prefix)
    given = [cell for cell in fields.cells(field) if cell not in (ABSENT, None, "")] if field in fields else []
    if given and not chosen and not any(re.match(r"\s*[-+.\d]", str(cell)) for cell in given):
        if any(str(cell).casefold() not in ("never", "none", "null") for cell in given):
            warn(f"the property {quote(fields.name(field))} holds {listing(given, 2)}, so it was not taken for a time.")
        given = []
    fields.refuse_blank(chosen)
    if not given:
        return [None] * len(table)
    return seconds_in(fields, field, maps.time_unit, _date_or_time)


def _date_or_time(cell: Any, mark: str | None) -> Any:
    if cell == "":
        return None
    if date := date_in(cell):
        return date
    if re.match(r"\s*\d{1,4}([-/.])\d\d?\1\d", str(cell)):
        raise InputError(f"{quote(cell)} needs the year first, and a time of day. Write it as {DATE_EXAMPLE}.")
    return time_cell(cell, mark)
