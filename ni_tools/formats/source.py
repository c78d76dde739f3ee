"""One input, and which format it is in."""

from __future__ import annotations

import re
from functools import cached_property
from typing import Any

from ni_tools.formats.known import FORMATS
from ni_tools.formats.text.decode import decode
from ni_tools.formats.text.json_text import parse


class Source:
    """A file's bytes, each view of which is made once."""

    def __init__(self, data: bytes, encoding: str | None = None) -> None:
        self.data, self.encoding = data, encoding

    @cached_property
    def text(self) -> str:
        return decode(self.data, self.encoding)

    @cached_property
    def json(self) -> Any:
        return parse(self.text)

    @cached_property
    def format(self) -> str:
        """By content. Any JSON counts as "json"."""
        for name, row in reversed(FORMATS.items()):
            if row.start and re.match(row.start, self.text, re.IGNORECASE):
                return name
        head = self.text[:100_000]
        found = (name for name, row in FORMATS.items() if row.anywhere and re.search(row.anywhere, head, re.I | re.M))
        return next(found, "csv")
