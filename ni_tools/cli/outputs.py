"""The files that a command is to write. None of them may be another, or a file that it reads."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from ni_tools.errors import InputError
from ni_tools.formats.files import FilePath, check_writable, parts_of
from ni_tools.options.files import File

OUTPUT = "--output"


class OutputFiles:
    """They are checked before any work is done, so that a refusal costs the user nothing."""

    def __init__(self, paths: Mapping[str, str | None]) -> None:
        """It takes each file by its flag. Standard output is no file."""
        self._paths = {flag: path for flag, path in paths.items() if path and (flag, path) != (OUTPUT, "-")}

    def check(self) -> None:
        """Refuse those that cannot be written, or that are one and the same file."""
        taken: set[str] = set()
        for flag, path in self._paths.items():
            if path == "-" or (os.path.realpath(path) in taken and not _is_a_device(path)):
                raise InputError("this needs a file of its own. Give another name.", flag)
            taken.add(os.path.realpath(path))
            check_writable(path)

    def flags_naming(self, read: FilePath | int) -> list[str]:
        """Return the flags of those that would replace an input, or one of its parts. A number is an open file."""
        if not self._paths:
            return []
        files = [read] if isinstance(read, int) else [read, *parts_of(read)]
        return [flag for flag, path in self._paths.items() if any(_is_same_file(path, file) for file in files)]

    def spare(self, read: FilePath | int, but: str = "") -> None:
        """Refuse to replace this input, by any flag but that one."""
        for flag in self.flags_naming(read):
            if flag != but:
                cause = f"{self._paths[flag]} is also an input, which would be lost, so this needs a file of its own."
                raise InputError(f"{cause} Give another name.", flag)

    def spare_side_files(self, given: Mapping[str, Any]) -> None:
        """Refuse to replace any file among the values of the options."""
        for file in _files_in(tuple(given.values())):
            self.spare(file.name)


def _files_in(value: Any) -> Iterator[File]:
    if isinstance(value, File):
        yield value
    elif isinstance(value, tuple):
        for item in value:
            yield from _files_in(item)


def _is_a_device(path: str) -> bool:
    return os.path.exists(path) and not os.path.isfile(path)


def _is_same_file(written: str, read: FilePath | int) -> bool:
    """Tell whether they are one ordinary file, under whatever names and links."""
    with suppress(OSError):
        return os.path.isfile(written) and os.path.samestat(os.stat(written), os.stat(read))
    return False
