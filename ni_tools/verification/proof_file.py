"""Reads a proof's records, as docs/proofs.md defines them. A proof is untrusted: every size is checked first."""

from __future__ import annotations

import json
import re
import zlib
from collections.abc import Iterator
from fractions import Fraction
from typing import IO, Any

import numpy as np

from ni_tools import limits
from ni_tools.errors import InputError
from ni_tools.verification.plain_model import Array

MAGIC = b"ni-proof 1\n"
LONGEST_LINE, WIDEST, MOST_SHIFT, COLUMNS = 2**22, 400, 200, 6
CHOICES = {"count": 3, "start": 4, "side": 4}
"""How many numbers follow each kind of choice. The last is 0 or 1."""


def damaged(what: str) -> InputError:
    return InputError(f"the proof is damaged or oversized: {what}. Write it again with --proof.")


class Record:
    def __init__(self, fields: dict[str, Any], stream: IO[bytes]) -> None:
        self.fields, self.kind, self._stream = fields, fields.get("record"), stream

    def whole(self, key: str, most: int = 2 ** (8 * WIDEST)) -> int:
        if type(value := self.fields.get(key)) is not int or not 0 <= value <= most:
            raise damaged(f"'{key}' is no whole number in its range")
        return value

    def ratio(self, key: str, least: int = 1) -> Fraction:
        found = re.fullmatch(r"([0-9]{1,1200})/([1-9][0-9]{0,1200})", str(self.fields.get(key)))
        if not found or int(found[1]) < least:
            raise damaged(f"'{key}' is no fraction in its range")
        return Fraction(int(found[1]), int(found[2]))

    def numbers(self, key: str) -> list[int]:
        if type(found := self.fields.get(key)) is not list or not all(type(number) is int for number in found):
            raise damaged(f"'{key}' is no list of whole numbers")
        return found

    def path(self) -> list[tuple[Any, ...]]:
        path = self.fields.get("path")
        for choice in path if type(path) is list else [None]:
            if not (type(choice) is list and choice and CHOICES.get(str(choice[0])) == len(choice) - 1):
                raise damaged("a path holds something that is no choice")
            if not all(type(number) is int and 0 <= number < 2**40 for number in choice[1:]) or choice[-1] > 1:
                raise damaged("a choice holds a number that is out of range")
        return list(map(tuple, path or []))

    def _take(self, size: int) -> bytes:
        if size > limits.memory() // 20 or len(data := self._stream.read(size)) < size:
            raise damaged("it ends within a record, or that would not fit in memory")
        return data

    def copies(self, most: int) -> Array:
        """A row for each of: scenario, rank of weight, role, part, span, period."""
        count = self.whole("count", min(most, limits.COPIES, limits.memory() // 400))
        size, inflater = 4 * COLUMNS * count, zlib.decompressobj()
        try:
            data = inflater.decompress(self._take(self.whole("bytes", size + size // 100 + 100)), size + 1)
        except zlib.error:
            data = b""
        if len(data) != size or not inflater.eof:
            raise damaged("its table of copies does not unpack to its stated size")
        return np.frombuffer(data, "<i4").reshape(COLUMNS, count).astype(np.int64).cumsum(axis=1)

    def flow(self, count: int) -> tuple[Array, Array, Array]:
        """The copies that are full, those that are partly so, and what each of the latter carries."""
        if not (width := self.whole("width", WIDEST)):
            return np.zeros(0, int), np.zeros(0, int), np.zeros(0, int)
        bitmaps = (np.frombuffer(self._take((count + 7) // 8), np.uint8) for _ in range(2))
        full, partial = (np.flatnonzero(np.unpackbits(bitmap, count=count).view(bool)) for bitmap in bitmaps)
        data = self._take(width * len(partial))
        if width > 7:
            return (
                full,
                partial,
                np.array([int.from_bytes(data[i : i + width], "little") for i in range(0, len(data), width)], object),
            )
        padded = np.zeros((len(partial), 8), np.uint8)
        padded[:, :width] = np.frombuffer(data, np.uint8).reshape(-1, width)
        return full, partial, padded.view("<i8").ravel()


def records(stream: IO[bytes]) -> Iterator[Record]:
    """Each record's data must be read before the next is asked for."""
    if (first := stream.readline(40)) != MAGIC:
        if re.fullmatch(rb"ni-proof \d+\n", first):
            raise InputError(f"this is version {int(first[9:])} of ni-proof, and 1 is known here. Upgrade ni-tools.")
        raise InputError("this is no proof. Give the file that --proof wrote.")
    while True:
        try:
            fields = json.loads(line) if (line := stream.readline(LONGEST_LINE)).endswith(b"\n") else None
        except (ValueError, RecursionError):
            fields = None
        if not isinstance(fields, dict):
            raise damaged("it is cut short, or a record is no JSON object on one line")
        if fields == {"record": "last"}:
            if stream.read(1):
                raise damaged("something follows its last record")
            return
        yield Record(fields, stream)
