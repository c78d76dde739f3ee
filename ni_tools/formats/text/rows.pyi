from collections.abc import Callable, Iterable, Sequence
from typing import Any

def object_lines(
    keys: Iterable[str], columns: Iterable[Sequence[Any]], between: str, absent: object, inline: Callable[[Any], str]
) -> str:
    """An object for each row, less its `absent` values. `inline` writes all but plain strings and small integers."""

def spliced(tables: Sequence[list[bytes] | None], numbers: Any) -> str:
    """Return the text of many rows, where `numbers` is a matrix of 64-bit integers with a column for each.

    Each number gives one part of its row: that entry of the part's table, or its own digits where the table is None.
    """
