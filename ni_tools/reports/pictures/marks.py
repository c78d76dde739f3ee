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
    label: str = ""
    """What the map writes beside it. By default that is its number and its street."""

    @property
    def has_badge(self) -> bool:
        """The other arcs of a strike or of a street have none."""
        return bool(self.number or self.label)


def lowest_first(marks: list[Mark]) -> list[Mark]:
    """The order to draw them in, so that the most important lies on top."""
    return [mark for mark in marks if not mark.number] + [mark for mark in reversed(marks) if mark.number]
