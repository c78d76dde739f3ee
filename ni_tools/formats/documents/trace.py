"""A trace: the CSV table that --trace writes."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from ni_tools.errors import InputError
from ni_tools.formats.source import Source
from ni_tools.formats.text import cells
from ni_tools.formats.text.delimited import split_text
from ni_tools.model.numbers import digits, whole
from ni_tools.model.results import Gain

HEADER = ",".join(Gain._fields)
WORD = re.compile(r"[a-z_]+(?: bound)?")


def write_trace(gains: Iterable[Gain]) -> str:
    rows = (f"{gain.seconds:.4f},{digits(gain.flow)},{digits(gain.lower_bound)},{gain.nodes}" for gain in gains)
    return "\n".join([HEADER, *rows, ""])


def _names(row: Sequence[str]) -> list[str]:
    return [cell.strip().lower().replace(" ", "_") for cell in row]


def _is_header(row: Sequence[str]) -> bool:
    return set(_names(row)) >= set(Gain._fields)


def is_trace(source: Source) -> bool:
    """Also as a spreadsheet saves it."""
    lines = [] if source.opening.lstrip().startswith(("{", "<")) else source.opening.lower().splitlines()
    return any(_is_header(WORD.findall(line)) for line in lines)


def read_trace(text: str) -> tuple[Gain, ...]:
    table = split_text(text, _is_header, None)
    header = next((row for row in range(len(table) - 1) if _is_header(table.row(row))), None)
    if header is None:
        raise InputError("the trace has no rows. Write it again with --trace.")
    columns = [table.columns[_names(table.row(header)).index(field)][header + 1 :] for field in Gain._fields]
    mark = "," if any("," in str(seconds) for seconds in columns[0]) else "."
    rows = enumerate(zip(*columns, strict=True), header + 1)
    return tuple(_gain(row, mark, table.place(number)) for number, row in rows)


def _gain(row: Sequence[object], mark: str, place: str) -> Gain:
    try:
        seconds, flow, bound, nodes = (cells.number(str(cell), mark) for cell in row)
    except InputError:
        raise InputError("this is not four numbers. Write the trace again with --trace.", place) from None
    return Gain(float(seconds), flow, bound, whole(nodes, place))
