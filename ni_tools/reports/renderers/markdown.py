"""Reports as Markdown."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ni_tools.reports.blocks import Block, Cell, Lead, Passage, Table, Timeline, text_of, timeline_text

STRIP_WIDTH = 60
ENTITIES = {"<": "&lt;", ">": "&gt;", "&": "&amp;"}


def escape(cell: Cell) -> str:
    # The last three alternatives stop what would become a link, an emoji, or a list.
    special = r"[\\`*_\[\]<>&|~$#]|:(?=\S)|(?<=www)\.|^[-+=](?!\d)|(?<=\d)[.)](?= )"
    text = text_of(cell)
    return re.sub(special, lambda m: ENTITIES.get(m[0], "\\" + m[0]), text) if isinstance(cell, str) else text


def _row(cells: Sequence[str]) -> str:
    return "| " + " | ".join(cells) + " |"


def _table(table: Table) -> str:
    lines = [f"### {escape(table.title)}", "", _row(list(map(escape, table.columns)))]
    lines.append(_row(["---:" if numeric else "---" for numeric in table.numeric]))
    lines += [_row(list(map(escape, row))) for row in table.rows]
    return "\n".join([*lines, "", table.footnote] if table.omitted else lines)


def _timeline(timeline: Timeline) -> str:
    strips, axis, key = timeline_text(timeline, STRIP_WIDTH)
    lines = ["### Timeline", "", key, "", _row([timeline.unit, f"`{axis}`"]), _row(["---", "---"])]
    lines += [_row([escape(name), f"`{strip}`"]) for (name, *_), strip in zip(timeline.rows, strips, strict=True)]
    return "\n".join(lines)


def _block(block: Block) -> str:
    if isinstance(block, Lead):
        return escape(block.text)
    if isinstance(block, Passage):
        return f"### {escape(block.title)}\n\n{escape(block.text)}"
    return _table(block) if isinstance(block, Table) else _timeline(block)


def render_markdown(blocks: Sequence[Block]) -> str:
    return "\n\n".join(map(_block, blocks)) + "\n"
