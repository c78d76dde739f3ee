"""What a report is made of. All text in these is plain, and each renderer escapes it in its own way."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from ni_tools.errors import printable
from ni_tools.model.clock import Clock
from ni_tools.model.numbers import Number, grouped
from ni_tools.model.results import Key
from ni_tools.model.times import spoken

Cell = str | Number
Subject = Key | list[Key]
SHOWN_ROWS = 20


@dataclass(frozen=True)
class Lead:
    """The answer, in a few sentences."""

    text: str


@dataclass(frozen=True)
class Passage:
    """Some sentences under a heading."""

    title: str
    text: str
    role: Literal["premises", "workings"] = "premises"


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    omitted: int = 0
    key_columns: int = 0
    """So many columns are repeated if the table must be split to fit. 0: it is never split."""
    subjects: Sequence[Subject] = ()
    """What each row is about, if a map can show it."""
    moments: Sequence[int] = ()
    """The period at whose start each row holds, if a map can show that."""
    ids: Collection[str] = ("Id", "From", "To", "Struck", "Node")
    """The columns whose cells are never broken over lines."""
    brief: Table | None = None
    """What a terminal shows in its place. That is never split: its first column is folded to make it fit."""

    role: Literal["key figures", "list", "workings"] = "list"
    """Key figures follow the lead. In a planner's report, the workings go under the last heading."""

    @property
    def footnote(self) -> str:
        return f"{self.omitted:,} more rows; ni-report --all shows them." if self.omitted else ""

    @property
    def numeric(self) -> list[bool]:
        kinds = ({isinstance(row[i], int | Decimal) for row in self.rows} for i in range(len(self.columns)))
        return [True in kind for kind in kinds]


@dataclass(frozen=True)
class Timeline:
    horizon: int
    rows: Sequence[tuple[str, Sequence[range], Mapping[int, Number]]]
    """A name, the periods of each strike, and the share that is lost where that is not all."""
    clock: Clock
    omitted: int = 0

    @property
    def unit(self) -> str:
        return "time" if self.clock.is_real else "period"


Block = Lead | Passage | Table | Timeline


def is_opening(block: Block) -> bool:
    """Tell whether it belongs to the start of a report, before any picture or list."""
    return isinstance(block, Lead) or (isinstance(block, Passage | Table) and block.role in ("key figures", "premises"))


def text_of(cell: Cell) -> str:
    return printable(cell) if isinstance(cell, str) else grouped(cell)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def timeline_text(timeline: Timeline, width: int) -> tuple[list[str], str, str]:
    """A strip for each row, the axis under them, and the key, within so many characters."""
    periods = timeline.horizon + 1
    per_cell = -(-periods // width)
    repeat = max(1, min(4, width // periods))
    cells = -(-periods // per_cell)
    strips = []
    for _, spans, partial in timeline.rows:
        strip = ["·" * repeat] * cells
        for span in spans:
            first = span.start // per_cell
            last = (span.stop - 1) // per_cell
            strip[first : last + 1] = ["=" * repeat] * (last - first + 1)
        for period, share in partial.items():
            strip[period // per_cell] = ("~" if share else "·") * repeat
        for span in spans:
            strip[span.start // per_cell] = "X" + strip[span.start // per_cell][1:]
        strips.append("".join(strip))
    step = 1 if repeat > len(str(timeline.horizon)) else 5 if periods < 1000 else 10
    step = -(-(len(timeline.clock.at(periods)) + 4) // repeat) if timeline.clock.is_real else step
    axis = "".join(timeline.clock.at(cell * per_cell).ljust(step * repeat) for cell in range(0, cells, step)).rstrip()
    axis = axis if len(axis) <= width else axis.rpartition(" ")[0].rstrip()
    scale = f"; each mark is {per_cell} periods" if per_cell > 1 else ""
    scale = f"; each mark is {spoken(per_cell * timeline.clock.period / repeat)}" if timeline.clock.is_real else scale
    return strips, axis, f"X struck, = down, {'~ partly down, ' * any(row[2] for row in timeline.rows)}· open{scale}"
