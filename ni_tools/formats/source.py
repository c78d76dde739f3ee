"""One input, and which format it is in."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ni_tools.errors import InputError, listing
from ni_tools.formats.known import FORMATS, Format, load
from ni_tools.formats.text.decode import decode, unpacked
from ni_tools.formats.text.json_text import parse

if TYPE_CHECKING:
    from ni_tools.formats.maps.features import Map
    from ni_tools.formats.tables.table import Table
    from ni_tools.formats.text.archive import Archive

HEAD = 100_000
OURS = re.compile(r'\s*\{\s*"format"\s*:')


class Source:
    """A file's bytes, each view of which is made once."""

    def __init__(self, data: bytes, encoding: str | None = None) -> None:
        self.data, self.encoding = unpacked(data), encoding

    @cached_property
    def text(self) -> str:
        return decode(self.data, self.encoding)

    @cached_property
    def json(self) -> Any:
        return parse(self.text)

    @cached_property
    def archive(self) -> Archive | None:
        if not self.data.startswith(b"PK\x03\x04"):
            return None
        from ni_tools.formats.text.archive import Archive

        return Archive(self.data)

    @property
    def is_text(self) -> bool:
        return not self.archive and not any(row.magic and self.data.startswith(row.magic) for row in FORMATS.values())

    @cached_property
    def format(self) -> str:
        """By content. Text that is nothing else is a table."""
        if not self.is_text:
            return self._binary_format()
        if OURS.match(self.text):
            return "json"
        found = (
            next((name for name, row in reversed(FORMATS.items()) if self._starts_as(row)), None) or self.marked_format
        )
        if found == "json" and isinstance(self.json, dict) and "format" not in self.json:
            return next((name for name, row in FORMATS.items() if self.json.keys() & row.keys.split()), found)
        return found or "csv"

    @property
    def marked_format(self) -> str | None:
        """The format that some line gives away, whatever the start."""
        marked = (
            n for n, row in FORMATS.items() if row.anywhere and re.search(row.anywhere, self.text[:HEAD], re.I | re.M)
        )
        return next(marked, None)

    def _starts_as(self, row: Format) -> bool:
        # No possessive quantifiers: Python 3.11.2 gets them wrong. A bounded repeat keeps the matcher's stack small.
        if not row.start:
            return False
        comments, at = re.compile(rf"(?:\s*(?:{row.comment or '(?!)'})){{0,1000}}\s*", re.IGNORECASE), 0
        while (skipped := comments.match(self.text, at)) and skipped.end() > at:
            at = skipped.end()
        return re.match(row.start, self.text[at : at + HEAD], re.IGNORECASE) is not None

    def _binary_format(self) -> str:
        names = self.archive.names if self.archive else []
        for name, row in FORMATS.items():
            if (row.magic and self.data.startswith(row.magic)) or any(
                row.member and re.search(row.member, n, re.I) for n in names
            ):
                return name
        raise InputError(f"this zip archive holds {listing(names, 3)}, and no workbook, Shapefile or GMNS. Unpack it.")

    def layers(self, sheet: str | None = None) -> Map | None:
        """The features, if this is a map."""
        function = FORMATS[self.format].layers
        return load(function)(self, sheet) if function else None

    def table(self, is_header: Callable[[Sequence[str]], bool], needs: str, decimal: str | None) -> Table:
        """The table under such a header, from delimited text or from the first sheet that has one."""
        from ni_tools.formats.tables.headers import find_table, header_row
        from ni_tools.formats.text.delimited import split_text

        if self.is_text or self.format != "workbook":
            return find_table(split_text(self.text, is_header, decimal), is_header, needs)
        grids = list(load("exchange.workbook:sheets_of")(self, decimal).values())
        return find_table(next((g for g in grids if header_row(g, is_header) is not None), grids[0]), is_header, needs)
