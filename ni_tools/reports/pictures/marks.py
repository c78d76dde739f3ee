"""What a map points out."""

from __future__ import annotations

from typing import NamedTuple

from ni_tools.model.results import Key

NUMBERED = 40
"""Up to so many marks, each has its number."""


class Mark(NamedTuple):
    subject: Key
    style: str
    number: str
    text: str
    spans: list[range] | None = None
    """For a strike over time, the periods in which it holds."""


def lowest_first(marks: list[Mark]) -> list[Mark]:
    """The order to draw them in, so that the most important lies on top."""
    return [mark for mark in marks if not mark.number] + [mark for mark in reversed(marks) if mark.number]
