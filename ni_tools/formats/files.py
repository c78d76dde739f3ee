"""Reads files, and replaces them whole or not at all."""

from __future__ import annotations

import gzip
import os
import stat
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ni_tools.errors import InputError
from ni_tools.formats.known import FORMATS
from ni_tools.formats.text.decode import read_bytes

SUFFIXES = {suffix: name for name, row in FORMATS.items() for suffix in row.suffixes.split()}
SUFFIXES |= {".html": "html", ".htm": "html", ".md": "markdown", ".txt": "text"}


def read_file(path: str | os.PathLike[str]) -> bytes:
    try:
        with open(path, "rb") as stream:
            return read_bytes(stream)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}. Check the path.", file=str(path)) from None
    except InputError as error:
        raise InputError(error.message, file=str(path)) from None


def format_for(path: str | os.PathLike[str], allowed: Sequence[str]) -> str:
    """The format that a file's suffix names. An unknown suffix gets the first allowed."""
    suffix = Path(str(path).lower().removesuffix(".gz")).suffix
    named = SUFFIXES.get(suffix)
    if named is None or (named == "text" and named not in allowed):
        return allowed[0]
    if named not in allowed:
        raise InputError(
            f"its suffix means {named}, which this command does not write. "
            f"Use another suffix, or give --to {'|'.join(allowed)}.",
            file=str(path),
        )
    return named


def encode(text: str) -> bytes:
    """UTF-8. Half a surrogate pair, which JSON input can hold, goes back to its JSON escape."""
    return text.encode("utf-8", "backslashreplace")


def check_writable(path: str | os.PathLike[str]) -> None:
    """Find out before a long solve, not after it."""
    target = Path(os.path.realpath(path))
    if os.path.isdir(path):
        raise InputError("is a folder. Give a file's name.", file=str(path))
    if not os.path.exists(path) and not (os.path.isdir(target.parent) and os.access(target.parent, os.W_OK)):
        raise InputError("cannot be written: its folder is missing or read-only. Check the path.", file=str(path))


def write_file(path: str | os.PathLike[str], data: bytes) -> None:
    if str(path).lower().endswith(".gz"):
        data = gzip.compress(data, 6, mtime=0)
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".{target.name[:50]}.{os.urandom(4).hex()}.tmp")
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe cannot be replaced
            Path(path).write_bytes(data)
            return
        with open(scratch, "xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            scratch.chmod(stat.S_IMODE(target.stat().st_mode))
        scratch.replace(target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}. Check the path and the disk.", file=str(path)) from None
    finally:
        with suppress(OSError):
            scratch.unlink()
