"""Columns that were not used, though they look like a field that is lacking, and so could change the answer."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from ni_tools.building.columns.fields import Fields
from ni_tools.errors import InputError, quote, warn
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.cells import is_number

SAMPLE = 20


def mostly(test: Callable[[str], Any], column: Sequence[Any]) -> bool:
    """Tell whether most of the first cells that are not blank pass this test."""
    sample = list(islice((str(cell) for cell in column if cell is not ABSENT), SAMPLE))
    return 2 * sum(bool(test(cell)) for cell in sample) > len(sample)


def holds_amounts(column: Sequence[Any]) -> bool:
    """Tell whether a column has numbers, with or without units."""
    return mostly(lambda cell: is_number(cell) or re.fullmatch(r"[\d.,:]+\s*[a-z/%]*", cell), column)


class Look(NamedTuple):
    """What a column of some field looks like, under a name that we do not know."""

    word: str
    """A pattern for one word of its name."""
    holds: Callable[[Sequence[Any]], bool] = holds_amounts
    if_ignored: str = ""
    """What follows from ignoring it, if that errs on the safe side. It then gets a warning, and otherwise an error."""


_PEOPLE = r"supply|pop(ulation|ulacao|ul)?|tot(al)?pop|people|persons?|residents?|inhabitants?|households?|dwellings?"
LOOKS = {
    "supply": Look(rf"{_PEOPLE}|evacuees|vehicles?|vehs?|cars?|einwohner|habitants?|poblaci[oó]n"),
    "demand": Look(r"demand|capacity|cap|beds|spaces|places|seats|evacuees|people|persons?|vehicles?|cars?"),
    "capacity": Look(r"capac\w*|cap|kapazit\w*|throughput|bandwidth|vph|vphpl|pcuh?|veh"),
    "transit": Look(r"(travel|trav|drive|run|ff)?time|tt|fft|transit|minutes|mins|duration|fahrzeit"),
    "repair": Look(r"repair|recovery|outage|downtime"),
    "speed": Look(r"(max|free)?speed\w*|mph|kph|kmh"),
    "lanes": Look(r"lanes?"),
}


def words_of(name: str) -> list[str]:
    """Return the words of a column's name, which may be run together with capitals."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200]).casefold())


def settle_lookalikes(fields: Fields, looks: Mapping[str, Look], also_used: Collection[int] = ()) -> None:
    """Refuse each unused column that looks like one of these fields, or warn of it, with the flags that settle it."""
    taken = {*fields.found.values(), *also_used}
    lacking = {field: look for field, look in looks.items() if field not in fields and not fields.is_chosen(field)}
    for index, name in enumerate(fields.table.names):
        for field, look in lacking.items() if name and index not in taken else ():
            is_named_so = any(re.fullmatch(look.word, word) for word in words_of(name) or [""])
            if not (is_named_so and look.holds(fields.table.columns[index])):
                continue
            what = {"transit": "a time", "from": "a start", "until": "an end", "lanes": "lanes"}.get(
                field, f"a {field}"
            )
            remedy = f"{fields.flag(field, name)} uses it, and {fields.flag(field)} ignores it."
            if not look.if_ignored:
                raise InputError(f"{quote(name)} looks like {what}, which could change the answer. {remedy}")
            warn(f"{quote(name)} looks like {what}, but was not used, so {look.if_ignored}. {remedy}")
            break
