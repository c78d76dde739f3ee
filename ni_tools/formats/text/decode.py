"""Bytes to text: the one place that knows of compression, encodings and line ends."""

from __future__ import annotations

import io
import json
import re
from importlib import import_module
from typing import IO

from ni_tools import limits
from ni_tools.errors import InputError, quote, warn

CHUNK = 2**24
MEMORY_PER_BYTE = 10
"""Reading a file takes about so many times its size."""
DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"'](?!utf)([\w-]+)", re.IGNORECASE)
"""XML names its own code page."""
PACKED = {rb"\x1f\x8b": ("gzip", "gzip"), rb"BZh[1-9]1AY&": ("bzip2", "bz2"), rb"\xfd7zXZ": ("xz", "lzma")}
"""How each kind of compressed stream starts, its name, and the module that opens it."""
FOREIGN = {
    b"PK\x03\x04": "a zip archive or a workbook, where text is needed. Unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "a workbook, where text is needed. Save the sheet as CSV",
    b"\0\0\x27\x0a": "one part of a Shapefile. Give its path and not a pipe, so that the other parts can be found",
    b"%PDF-": "a PDF document. Give the table or the map that it was made from",
    b"\x89PNG": "a picture. Give the network that it was drawn from",
    b"\xff\xd8\xff": "a picture. Give the network that it was drawn from",
    b"ARROW1\0": "an Arrow or Feather table. Save it as Parquet or CSV",
    b"\xff\xe0\x04o5": "OpenStreetMap in the o5m format. Convert it with: osmium cat FILE -o town.osm.pbf",
    b"7z\xbc\xaf": "a 7-Zip archive. Unpack it",
    b"\x28\xb5\x2f\xfd": "compressed with zstd. Pipe it through 'zstd -dc'",
}


def most_bytes() -> int:
    return min(limits.INPUT_BYTES, limits.memory() // MEMORY_PER_BYTE)


def _chunks(stream: IO[bytes], keep: bool = True) -> list[bytes]:
    most = most_bytes()
    size = 0
    chunks = []
    while chunk := stream.read(CHUNK):
        size += len(chunk)
        if size > most:
            raise InputError(
                f"the input is over {most // 2**20:,} MiB, the limit of what fits in memory here. "
                "Use a smaller network. 'osmium extract --bbox' cuts a town out of OpenStreetMap."
            )
        if keep:
            chunks.append(chunk)
    return chunks


def read_bytes(stream: IO[bytes]) -> bytes:
    return b"".join(_chunks(stream))


def _unpack(data: bytes, name: str, module: str) -> bytes:
    opener = import_module(module).open
    try:
        if len(data) > 2**16 or name != "gzip":  # it could unpack to more than 64 MiB, so measure before keeping any
            _chunks(opener(io.BytesIO(data)), keep=False)
        return b"".join(_chunks(opener(io.BytesIO(data))))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each module has errors of its own
        raise InputError(f"the {name} stream is damaged or cut short ({error}). Compress it again.") from None


def unpacked(data: bytes) -> bytes:
    for _ in range(2):  # a download can gain a second layer
        kind = next(
            (kind for start, kind in PACKED.items() if data[:1] in b"\x1fB\xfd" and re.match(start, data)), None
        )
        data = _unpack(data, *kind) if kind else data
    return data


def decode(data: bytes, encoding: str | None = None) -> str:
    """The text of unpacked bytes, with LF line ends and no marks at either end."""
    for magic, what in FOREIGN.items():
        if data.startswith(magic):
            raise InputError(f"this is {what}.")
    if len(data) % 2:  # a DOS end-of-file mark would be half a character of UTF-16
        data = data.removesuffix(b"\x1a")
    text = _to_text(data, encoding).lstrip("\ufeff")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\x1a" in text[-8:] or text.endswith("\0"):
        text = text.rstrip("\x1a\0\n ") + "\n"
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError("this is not text. Save it as UTF-8, or name its --encoding.", f"line {line}")
    if not text or text.isspace():
        raise InputError("the input is empty. If it comes from a pipe, the command before it may have failed.")
    return text


def _to_text(data: bytes, given: str | None) -> str:
    """Decode Unicode in any of its forms, which the standard library tells apart, or else a code page.

    A code page is never guessed from the text: the libraries that do so take some valid UTF-8 for another.
    """
    unicode_form = json.detect_encoding(data)
    declared = DECLARED.match(data)
    encoding = unicode_form if unicode_form != "utf-8" else given or (declared[1].decode() if declared else None)
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"the encoding {quote(encoding)} is unknown. Try --encoding cp1252.") from None
    except UnicodeError as error:
        start = getattr(error, "start", 0)
    place = "line " + str(data.count(b"\n", 0, start) + 1)
    text = data.decode("cp1252", "replace")
    # Valid UTF-8 elsewhere means a damaged or mixed file, which no code page would read rightly.
    if encoding or "\ufffd" in text or not data.decode("utf-8", "ignore").isascii():
        cause = f"the text is not valid {encoding or 'UTF-8'}."
        raise InputError(f"{cause} Save it as UTF-8, or name its --encoding.", place)
    sample = quote(text[max(0, start - 10) : start + 10])
    warn(f"{place} is not UTF-8, so it was read as Windows-1252: {sample}. If that is wrong, give --encoding.")
    return text
