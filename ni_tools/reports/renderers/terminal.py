"""Reports for a terminal, through rich. Users' text goes in as Text, which is never read as markup."""

from __future__ import annotations

import io
import os
import shutil
from collections.abc import Iterator, Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from ni_tools.errors import printable
from ni_tools.reports.blocks import Block, Lead, Passage, Table, Timeline, text_of, timeline_text

WIDTH = 80
LABEL_WIDTH = 20
SIDE_BY_SIDE = 3
LONGEST_WORD, LONGEST_IN_HEADER = 30, 12
"""Only longer words are broken. An id or a number is broken only if it is wider than the screen."""
RULE = 3
"""What a column takes beside its text."""


def render_terminal(blocks: Sequence[Block], on_terminal: bool) -> str:
    width = max(40, min(WIDTH, shutil.get_terminal_size().columns)) if on_terminal else WIDTH
    styled = on_terminal and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    out = io.StringIO()
    console = Console(
        file=out, width=width, height=25, force_terminal=styled, color_system="standard" if styled else None
    )
    for index, block in enumerate(blocks):
        if index:
            console.print()
        if isinstance(block, Lead):
            console.print(Text(printable(block.text), "bold"))
        elif isinstance(block, Passage):
            console.print(Text(printable(block.title), "bold"))
            console.print(Text(printable(block.text)))
        elif isinstance(block, Timeline):
            _timeline(console, block)
        else:
            console.print(Text(printable(block.title), "bold"))
            for part in _parts(block.brief or block, width, may_split=block.brief is None):
                console.print(part)
        if isinstance(block, Table | Timeline) and block.omitted:
            console.print(Text(f"{block.omitted:,} more rows; ni-report --all shows them.", "dim"))
    return "".join(line.rstrip() + "\n" for line in out.getvalue().splitlines())


def _widths(table: Table, column: int, room: int) -> tuple[int, int]:
    """The least that a column needs, and what it needs to break no line."""
    header = printable(table.columns[column])
    cells = [text_of(row[column]) for row in table.rows]
    if header in table.ids or (table.numeric[column] and not any(" " in cell for cell in cells)):
        pieces = list(map(cell_len, cells))
    else:
        pieces = [min(LONGEST_WORD, cell_len(word)) for cell in cells for word in cell.split()]
    pieces += [min(LONGEST_IN_HEADER, cell_len(word)) for word in header.split()]
    return min(room - RULE, max([1, *pieces])), max(1, *map(cell_len, [header, *cells]))


def _split(table: Table, least: Sequence[int], room: int) -> Iterator[list[int]]:
    """The columns of each part of a table that is too wide. Each starts with the key, if there is room for it."""

    def fit(columns: list[int]) -> bool:
        return sum(least[i] + RULE for i in columns) <= room

    keys = list(range(table.key_columns or 1))
    most = len(keys) + SIDE_BY_SIDE if table.key_columns else len(least)
    chosen = keys
    for column in range(len(keys), len(least)):
        if len(chosen) == most or not fit([*chosen, column]):
            yield chosen
            chosen = keys if fit([*keys, column]) else []
        chosen = [*chosen, column]
    yield chosen


def _parts(table: Table, width: int, may_split: bool) -> Iterator[RichTable]:
    room = width - 1
    numeric = table.numeric
    least, full = zip(*(_widths(table, i, room) for i in range(len(table.columns))), strict=True)
    if not may_split:
        least = (max(1, min(least[0], room - sum(least[1:]) - RULE * len(least))), *least[1:])
    for chosen in _split(table, least, room) if may_split else [list(range(len(least)))]:
        given = {i: least[i] for i in chosen}
        spare = room - sum(width + RULE for width in given.values())
        while spare > 0 and (cramped := [i for i in chosen if given[i] < full[i]]):
            given[min(cramped, key=given.__getitem__)] += 1
            spare -= 1
        part = RichTable(box=box.SQUARE, border_style="dim")
        for i in chosen:
            header = Text(printable(table.columns[i]))
            part.add_column(header, justify="right" if numeric[i] else "left", overflow="fold", width=given[i])
        for row in table.rows:
            part.add_row(*(Text(text_of(row[i])) for i in chosen))
        yield part


def _timeline(console: Console, timeline: Timeline) -> None:
    labels = [printable(name) for name, *_ in timeline.rows]
    margin = max(6, min(LABEL_WIDTH, console.width // 3, max(map(cell_len, labels))))
    strips, axis, key = timeline_text(timeline, console.width - margin - 1)
    console.print(Text.assemble(("Timeline", "bold"), (f"  ({key})", "dim")))
    for name, strip in zip([*labels, timeline.unit], [*strips, axis], strict=True):
        label = Text(name)
        marks = Text(strip)
        label.truncate(margin, overflow="ellipsis", pad=True)
        marks.highlight_regex("[X=~]+", "bold red")
        console.print(Text.assemble(label, " ", marks), no_wrap=True)
