"""Reads a proof's records: "The file" in docs/proofs.md. A proof is untrusted, so every size is checked first."""

from __future__ import annotations

import json
import re
import zlib
from collections.abc import Iterator
from fractions import Fraction
from typing import IO, Any, NamedTuple

import numpy as np

from ni_tools import limits
from ni_tools.errors import InputError
from ni_tools.verification.plain_model import Array

FIRST_LINES = (b"ni-proof 1\n", b"ni-proof 2\n", b"ni-proof 3\n", b"ni-proof 5\n")
"""Each earlier version only has fewer kinds of record. There is no version 4."""
LONGEST_LINE = 2**22
WIDEST_AMOUNT = 400
"""In bytes."""
MOST_SHIFT = 200
NUMBERS_IN = {"count": 3, "start": 4, "side": 4, "limit": 2, "strike": 3}
"""How many numbers follow each kind of choice. The last is its answer."""


class FalseProofError(Exception):
    """The proof is well formed, but does not show what it says."""


def damaged(what: str) -> InputError:
    return InputError(f"the proof is damaged or oversized: {what}. Write it again with --proof.")


class Choice(NamedTuple):
    kind: str
    subject: tuple[int, ...]
    """What is asked about. Its meaning depends on the kind."""
    yes: bool

    @property
    def opposite(self) -> Choice:
        return Choice(self.kind, self.subject, not self.yes)

    def __str__(self) -> str:
        return str([self.kind, *self.subject, int(self.yes)])


class SliceTable(NamedTuple):
    """A row for each slice."""

    scenario: Array
    rank: Array
    role: Array
    part: Array
    span: Array
    period: Array


class ProposedFlow(NamedTuple):
    full: Array
    """The slices that carry all that they can."""
    partial: Array
    amounts: Array
    """What each of the partly full slices carries."""


def _choice(given: Any) -> Choice:
    if type(given) is not list or not given or NUMBERS_IN.get(str(given[0])) != len(given) - 1:
        raise damaged("a path holds something that is no choice")
    kind, *subject, answer = given
    in_range = all(type(number) is int and 0 <= number < 2**40 for number in (*subject, answer))
    if not in_range or answer > 1:
        raise damaged("a choice holds a number that is out of range")
    return Choice(kind, tuple(subject), answer == 1)


def _ratio(given: Any, key: str, may_be_zero: bool) -> Fraction:
    found = re.fullmatch(r"([0-9]{1,1200})/([1-9][0-9]{0,1200})", str(given))
    if not found or not (may_be_zero or int(found[1])):
        raise damaged(f"'{key}' is no fraction in its range")
    return Fraction(int(found[1]), int(found[2]))


def _little_endian(data: bytes, width: int) -> Array:
    """Whole numbers of so many bytes each. Those that could pass 63 bits are Python's."""
    if width > 7:
        starts = range(0, len(data), width)
        return np.array([int.from_bytes(data[start : start + width], "little") for start in starts], object)
    padded = np.zeros((len(data) // width, 8), np.uint8)
    padded[:, :width] = np.frombuffer(data, np.uint8).reshape(-1, width)
    return padded.view("<i8").ravel()


class Record:
    """One line of JSON, and the data that follows it."""

    def __init__(self, fields: dict[str, Any], stream: IO[bytes]) -> None:
        self.fields = fields
        self.kind = fields.get("record")
        self._stream = stream

    def whole(self, key: str, most: int = 2 ** (8 * WIDEST_AMOUNT)) -> int:
        value = self.fields.get(key)
        if type(value) is not int or not 0 <= value <= most:
            raise damaged(f"'{key}' is no whole number in its range")
        return value

    def ratio(self, key: str, may_be_zero: bool = False) -> Fraction:
        return _ratio(self.fields.get(key), key, may_be_zero)

    def _by_resource(self, key: str) -> list[Any]:
        found = self.fields.get(key, [])
        if type(found) is not list or len(found) > limits.RESOURCES:
            raise damaged(f"'{key}' is no list, or is too long")
        return found

    def ratios(self, key: str) -> list[Fraction]:
        return [_ratio(item, key, may_be_zero=True) for item in self._by_resource(key)]

    def objects(self, key: str) -> list[Record]:
        if any(type(item) is not dict for item in self._by_resource(key)):
            raise damaged(f"'{key}' is no list of objects")
        return [Record(item, self._stream) for item in self._by_resource(key)]

    def numbers(self, key: str) -> list[int]:
        found = self.fields.get(key)
        if type(found) is not list or not all(type(number) is int for number in found):
            raise damaged(f"'{key}' is no list of whole numbers")
        return found

    def path(self) -> list[Choice]:
        path = self.fields.get("path")
        if type(path) is not list:
            raise damaged("a path holds something that is no choice")
        return list(map(_choice, path))

    def _take(self, size: int) -> bytes:
        data = self._stream.read(size) if size <= limits.memory() // 20 else b""
        if len(data) < size:
            raise damaged("it ends within a record, or that would not fit in memory")
        return data

    def _unpacked(self, size: int) -> bytes:
        packed = self._take(self.whole("bytes", size + size // 100 + 100))
        inflater = zlib.decompressobj()
        try:
            data = inflater.decompress(packed, size + 1)
        except zlib.error:
            data = b""
        if len(data) != size or not inflater.eof:
            raise damaged("a table does not unpack to its stated size")
        return data

    def table(self, rows: int, most: int) -> Array:
        """So many rows of 64-bit integers, each as long as its `count`."""
        count = self.whole("count", min(most, limits.memory() // 400))
        return np.frombuffer(self._unpacked(8 * rows * count), "<i8").reshape(rows, count)

    def slice_table(self) -> tuple[SliceTable, Array]:
        """The table, and for each row whether it continues the thread of the row before."""
        threaded = self.kind == "threads"
        columns = len(SliceTable._fields) + threaded
        count = self.whole("count", min(limits.COPIES, limits.memory() // 400))
        data = self._unpacked(4 * columns * count)
        differences = np.frombuffer(data, "<i4").reshape(columns, count)
        values = list(differences.astype(np.int64).cumsum(axis=1))
        continues = values.pop() != 0 if threaded else np.zeros(count, bool)
        return SliceTable(*values), continues

    def _marked(self, count: int) -> Array:
        """The positions of the ones in a bitmap of so many bits."""
        bitmap = np.frombuffer(self._take((count + 7) // 8), np.uint8)
        return np.flatnonzero(np.unpackbits(bitmap, count=count).view(bool))

    def flow(self, slices: int) -> ProposedFlow:
        width = self.whole("width", WIDEST_AMOUNT)
        if width == 0:
            return ProposedFlow(*np.zeros((3, 0), np.int64))
        full = self._marked(slices)
        partial = self._marked(slices)
        return ProposedFlow(full, partial, _little_endian(self._take(width * len(partial)), width))


def _check_first_line(line: bytes) -> None:
    if line in FIRST_LINES:
        return
    if version := re.fullmatch(rb"ni-proof (\d+)\n", line):
        raise InputError(f"this is version {int(version[1])} of ni-proof, which is not known here. Upgrade ni-tools.")
    raise InputError("this is no proof. Give the file that --proof wrote.")


def _fields(line: bytes) -> dict[str, Any]:
    try:
        fields = json.loads(line) if line.endswith(b"\n") else None
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        raise damaged("it is cut short, or a record is no JSON object on one line")
    return fields


def records(stream: IO[bytes], is_last: bool) -> Iterator[Record]:
    """Each record's data must be read before the next is asked for."""
    _check_first_line(stream.readline(40))
    while (fields := _fields(stream.readline(LONGEST_LINE))) != {"record": "last"}:
        yield Record(fields, stream)
    if is_last and stream.read(1):
        raise damaged("something follows its last record")
