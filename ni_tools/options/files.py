"""Options whose values are files. Each is read at once, so that a batch can send it to a worker."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any, NamedTuple

from ni_tools.errors import InputError, quote
from ni_tools.options.declaring import Value
from ni_tools.options.values import as_typed, wrong_type


class File(NamedTuple):
    name: str
    data: bytes


class Values(NamedTuple):
    """The arcs whose attribute is among these, which commas divide."""

    attribute: str
    text: str


Which = Values | File
"""Some arcs: by an attribute, or as a map of polygons that their lines touch."""


def file_of(given: Any, place: str = "") -> File:
    """From a path, or an open file."""
    from ni_tools.formats import files

    if isinstance(given, str | os.PathLike):
        return File(str(given), files.read_file(given))
    if not hasattr(given, "read"):
        raise wrong_type(given, "Give a path, an open file, a DataFrame or a networkx graph.", place)
    try:
        data = given.read()
    except ValueError as error:  # it is closed, or is text in another encoding
        cause = f"the file cannot be read ({error})."
        raise InputError(f"{cause} Open it with mode 'rb', or give its path.", place) from None
    return File(str(getattr(given, "name", "the open file")), files.encode(data))


def _is_in_memory(given: Any) -> bool:
    """Is it a data frame, or a shape?"""
    return (hasattr(given, "columns") and hasattr(given, "reset_index")) or hasattr(given, "geom_type")


def _side_file(given: Any) -> File:
    if not _is_in_memory(given):
        return file_of(given)
    from ni_tools.formats.exchange import frames

    return File(f"the {type(given).__name__}", frames.as_bytes(given))


def _several(given: Any) -> Iterable[Any]:
    is_one = isinstance(given, str | os.PathLike) or hasattr(given, "read") or _is_in_memory(given)
    return [given] if is_one or not isinstance(given, Iterable) else given


def _only_file(given: Any) -> File | None:
    return next(map(_side_file, _several(given)), None)


def _which(given: Any) -> Which:
    """ATTRIBUTE=VALUE,VALUE, unless a file has that very name."""
    if not isinstance(given, str) or os.path.exists(given):
        return _side_file(given)
    attribute, equals, values = as_typed(given).partition("=")
    if not equals:
        cause = f"{quote(given)} is no file, and has no '='."
        raise InputError(f"{cause} Give a map of polygons, or ATTRIBUTE=VALUE, such as bridge=yes.")
    return Values(attribute.strip(), values)


def _which_or_all(given: Any) -> Which | None:
    return None if isinstance(given, str) and given == "all" else _which(given)


def _values(given: Any) -> Values:
    attribute, equals, values = as_typed(str(given)).partition("=")
    if not equals:
        raise InputError(f"{quote(given)} has no '='. Give ATTRIBUTE=VALUE,VALUE, such as status=open.")
    return Values(attribute.strip(), values)


VALUES = Value(
    lambda given: tuple(map(_values, _several(given))), "str | Iterable[str]", "ATTRIBUTE=VALUE", repeats=True
)
FILE = Value(_only_file, "SideFile", "FILE")
FILES = Value(lambda given: tuple(map(_side_file, _several(given))), "SideFile", "FILE", repeats=True)
WHICH = Value(lambda given: tuple(map(_which, _several(given))), "SideFile", "WHICH", repeats=True)
WHICH_OR_ALL = Value(lambda given: tuple(map(_which_or_all, _several(given))), "SideFile", "WHICH", repeats=True)
"""None stands for all the arcs."""
