from collections.abc import Container
from typing import Any

class Column:
    values: list[Any]
    types: set[type]

def split(objects: list[dict[str, Any]], keys: Container[str], absent: object) -> dict[str, Column]:
    """A column for each key in use, with `absent` where an object lacks it.

    Raises KeyError(key, row) at the first key that is not among `keys`.
    """
