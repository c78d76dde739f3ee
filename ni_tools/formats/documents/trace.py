"""A trace: the CSV table that --trace writes."""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation

from ni_tools.errors import InputError, quote
from ni_tools.formats.source import Source
from ni_tools.model.numbers import digits, exact, whole
from ni_tools.model.results import Gain

HEADER = ",".join(Gain._fields)
HEADER_AS_SAVED = re.compile(r'[\s"]*' + '"? *[,;\t] *"?'.join(Gain._fields) + r'"? *(?:[\r\n]|$)')


def write_trace(gains: Iterable[Gain]) -> str:
    rows = (f"{gain.seconds:.4f},{digits(gain.flow)},{digits(gain.lower_bound)},{gain.nodes}" for gain in gains)
    return "\n".join([HEADER, *rows, ""])


def is_trace(source: Source) -> bool:
    """Also as a spreadsheet saves it."""
    return bool(HEADER_AS_SAVED.match(source.opening))


def read_trace(text: str) -> tuple[Gain, ...]:
    header, *lines = text.strip().splitlines()
    delimiter = next(mark for mark in ",;\t" if mark in header)
    gains = [
        _gain(line.split(delimiter), f"line {number}") for number, line in enumerate(lines, 2) if line.strip(",;\t ")
    ]
    if not gains:
        raise InputError("the trace has no rows. Write it again with --trace.")
    return tuple(gains)


def _gain(cells: list[str], place: str) -> Gain:
    try:
        seconds, flow, bound, nodes = (exact(Decimal(cell.strip(' "').replace(",", ".")), place) for cell in cells)
    except (InvalidOperation, ValueError):
        cause = f"{quote(' '.join(cells))} is not four numbers."
        raise InputError(f"{cause} Write the trace again with --trace.", place) from None
    return Gain(float(seconds), flow, bound, whole(nodes, place))
