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
from ni_tools.reports.blocks import Block, Lead, Table, Timeline, text_of, timeline_text

WIDTH = 80
LABEL_WIDTH = 20
SIDE_BY_SIDE = 3
LONGEST_ID, LONGEST_WORD = 200, 30
"""Only what is longer is broken."""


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
        elif isinstance(block, Timeline):
            _timeline(console, block)
        else:
            console.print(Text(printable(block.title), "bold"))
            for part in _parts(block):
                needed = sum(3 + (column.min_width or 0) for column in part.columns) + 1
                console.width = max(width, needed)  # a line that is too long is better than a broken id
                console.print(part)
                console.width = width
        if isinstance(block, Table | Timeline) and block.omitted:
            console.print(Text(f"{block.omitted:,} more rows; ni-report --all shows them.", "dim"))
    return "".join(line.rstrip() + "\n" for line in out.getvalue().splitlines())


def _parts(table: Table) -> Iterator[RichTable]:
    keys, size = table.key_columns, SIDE_BY_SIDE if table.key_columns else len(table.columns)
    numeric = table.numeric
    for start in range(keys, len(table.columns), size):
        chosen = [*range(keys), *range(start, min(start + size, len(table.columns)))]
        part = RichTable(box=box.SQUARE, border_style="dim")
        for i in chosen:
            header, cells = printable(table.columns[i]), [text_of(row[i]) for row in table.rows]
            whole = header in table.ids or (numeric[i] and not any(" " in cell for cell in cells))
            pieces = [*header.split(), *(cells if whole else (word for cell in cells for word in cell.split()))]
            least = min(LONGEST_ID if whole else LONGEST_WORD, max(map(cell_len, pieces), default=1))
            widest = max(map(cell_len, [header, *cells]))
            part.add_column(
                Text(header),
                justify="right" if numeric[i] else "left",
                overflow="fold",
                min_width=least,
                width=least if whole and least < widest <= cell_len(header) else None,
                no_wrap=whole and least == widest,
            )
        for row in table.rows:
            part.add_row(*(Text(text_of(row[i])) for i in chosen))
        yield part


def _timeline(console: Console, timeline: Timeline) -> None:
    labels = [printable(name) for name, *_ in timeline.rows]
    margin = max(6, min(LABEL_WIDTH, console.width // 3, max(map(cell_len, labels))))
    strips, axis, key = timeline_text(timeline, console.width - margin - 1)
    console.print(Text.assemble(("Timeline", "bold"), (f"  ({key})", "dim")))
    for name, strip in zip([*labels, timeline.unit], [*strips, axis], strict=True):
        label, marks = Text(name), Text(strip)
        label.truncate(margin, overflow="ellipsis", pad=True)
        marks.highlight_regex("[X=~]+", "bold red")
        console.print(Text.assemble(label, " ", marks), no_wrap=True)
