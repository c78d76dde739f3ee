"""Columns that were not used, though their names suggest a field that is lacking."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ni_tools.building.columns.fields import Fields
from ni_tools.errors import quote, warn
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.cells import is_number

SAMPLE = 20
_PEOPLE = r"supply|pop(ulation|ulacao|ul)?|tot(al)?pop|people|persons?|residents?|inhabitants?|households?|dwellings?"
LOOKS_LIKE = {
    "supply": rf"{_PEOPLE}|evacuees|vehicles?|vehs?|cars?|einwohner|habitants?|poblaci[oó]n",
    "demand": r"demand|capacity|cap|beds|spaces|places|seats|evacuees|people|persons?|vehicles?|cars?",
    "capacity": r"capac\w*|cap|kapazit\w*|throughput|bandwidth|vph|vphpl|pcuh?|veh",
    "transit": r"(travel|trav|drive|run|ff)?time|tt|fft|transit|minutes|mins|duration|fahrzeit",
    "repair": r"repair|recovery|outage|downtime",
    "speed": r"(max|free)?speed\w*|mph|kph|kmh",
}
"""For each field, a pattern for one word of a name."""


def _holds_amounts(column: Any) -> bool:
    sample = list(islice((str(cell) for cell in column if cell is not ABSENT), SAMPLE))
    amounts = sum(is_number(cell) or bool(re.fullmatch(r"[\d.,:]+\s*[a-z/]*", cell)) for cell in sample)
    return 2 * amounts > len(sample)


def lookalikes(fields: Fields, wanted: list[str]) -> Iterator[tuple[str, str]]:
    """Each unused column's name and its field, for the fields that have no column and are not ruled out."""
    taken = set(fields.found.values())
    lacking = [field for field in wanted if field not in fields and not fields.is_chosen(field)]
    for index, name in enumerate(fields.table.names):
        words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200]).casefold())
        alike = [field for field in lacking if any(re.fullmatch(LOOKS_LIKE[field], word) for word in words)]
        if alike and index not in taken and _holds_amounts(fields.table.columns[index]):
            yield name, alike[0]


def warn_of_lookalikes(fields: Fields, wanted: list[str], prefix: str = "") -> None:
    """`prefix` is that of the fields in --column."""
    for name, field in lookalikes(fields, wanted):
        flag = f"--column {prefix}{field}="
        value = name if re.fullmatch(r"\w+", name) else "NAME"
        what = "time" if field == "transit" else field
        warn(f"{quote(name)} looks like a {what}, but was not used. {flag}{value} uses it, and {flag} ignores it.")
