from collections.abc import Callable, Iterable, Sequence
from typing import Any

def object_lines(
    keys: Iterable[str], columns: Iterable[Sequence[Any]], between: str, absent: object, inline: Callable[[Any], str]
) -> str:
    """An object for each row, less its `absent` values. `inline` writes all but plain strings and small integers."""
