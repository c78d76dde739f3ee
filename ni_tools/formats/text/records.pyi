from collections.abc import Callable, Iterable, Sequence
from typing import Any

def gather(
    reader: Iterable[list[str]], spaced: bool, unguard: Callable[[str], str], absent: object, most_cells: int
) -> tuple[list[Sequence[Any]], list[tuple[int, int]]]:
    """A csv.reader's trimmed cells by column, without blank rows and comments.

    Each pair gives a row, and how many more lines than rows come before it and those after it.
    Raises OverflowError(line) when the columns would hold more than `most_cells`.
    """

def find(cells: Sequence[Any], value: object) -> int:
    """The first row that holds this very object, or -1."""

def kinds_of_text(cells: Iterable[Any]) -> set[str]:
    """The distinct text, less whole numbers, and with one plain decimal of each kind: like 1.200, or not."""

def convert(
    cells: Iterable[Any], function: Callable[[Any], Any], absent: object, values: list[Any], plain_numbers: bool
) -> None:
    """Append each converted cell to `values`. Equal text is converted once, and plain numbers without the function."""

def flat_objects(text: str, at: int, absent: object) -> tuple[dict[str, list[Any]], int] | None:
    """Return a column for each key in the JSON list whose items start at `at`, and where its ']' is.

    None unless the items are objects of plain strings and numbers, with no repeated key.
    """

def plain_arcs(
    data: bytes, at: int, width: int, nodes: int, names: list[str | None], columns: tuple[list[Any], ...]
) -> int:
    """Append the DIMACS arcs from `at` on that are `width` plain integers. Returns where the first other line is.

    Only ends from 1 to `nodes` are plain. `names` keeps one string for each.
    """
