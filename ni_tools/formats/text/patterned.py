"""Millions of JSON objects that differ only in a few numbers. They are written with no string made for any of them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.json_text import Rows, inline
from ni_tools.formats.text.rows import spliced
from ni_tools.kernels.arrays import AnyArray

ROWS_AT_ONCE = 8192
Part = tuple[list[str] | None, AnyArray]
"""A piece of each row: the texts that its numbers pick from, or None where they are written themselves."""


class Picked(NamedTuple):
    """A column in which each row has one of a few values. Those that are ABSENT are left out."""

    values: Sequence[Any]
    which: AnyArray

    def tolist(self) -> list[Any]:
        return list(map(self.values.__getitem__, self.which.tolist()))

    def parts(self, label: str) -> list[Part]:
        return [(["" if value is ABSENT else label + inline(value) for value in self.values], self.which)]


class Counted(NamedTuple):
    """A column of whole numbers, none below 0."""

    numbers: AnyArray

    def tolist(self) -> list[Any]:
        return list(self.numbers.tolist())

    def parts(self, label: str) -> list[Part]:
        return [([label], np.broadcast_to(0, len(self.numbers))), (None, self.numbers)]


class Stamped(NamedTuple):
    """A column of names, each of which is a number between one of a few pairs of texts."""

    before: Sequence[str]
    after: Sequence[str]
    which: AnyArray
    numbers: AnyArray

    def tolist(self) -> list[Any]:
        before, after = self.before, self.after
        return [f"{before[i]}{n}{after[i]}" for i, n in zip(self.which.tolist(), self.numbers.tolist(), strict=True)]

    def parts(self, label: str) -> list[Part]:
        openings = [label + inline(text)[:-1] for text in self.before]
        closings = [inline(text)[1:] for text in self.after]
        return [(openings, self.which), (None, self.numbers), (closings, self.which)]


class Patterned(Rows):
    """A list of objects that is written one to a line. Each has the first of these keys."""

    def __init__(self, patterns: Mapping[str, Picked | Counted | Stamped]) -> None:
        self._patterns = patterns

    @property
    def columns(self) -> dict[str, Sequence[Any]]:  # type: ignore[override]
        return {key: pattern.tolist() for key, pattern in self._patterns.items()}

    def pieces(self, between: str) -> Iterator[str]:
        parts: list[Part] = []
        for key, pattern in self._patterns.items():
            parts += pattern.parts(f"{', ' if parts else '{'}{inline(key)}: ")
        rows = len(parts[0][1])
        parts.append((["}" + between, "}"], np.arange(rows) == rows - 1))
        tables = [None if texts is None else list(map(_encoded, texts)) for texts, _ in parts]
        for first in range(0, rows, ROWS_AT_ONCE):
            numbers = np.array([column[first : first + ROWS_AT_ONCE] for _, column in parts], np.int64)
            yield spliced(tables, numbers)


def _encoded(text: str) -> bytes:
    return text.encode("utf-8", "surrogatepass")
