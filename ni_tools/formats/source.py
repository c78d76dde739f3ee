"""One input: its bytes, its text, its JSON or its archive."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

from ni_tools.formats.text.decode import decode, unpacked
from ni_tools.formats.text.json_text import parse

if TYPE_CHECKING:
    from ni_tools.formats.text.archive import Archive


class Source:
    """A file's bytes, each view of which is made once.

    What the bytes cannot show, the user says: their encoding, the decimal mark, and which sheet or layer is meant.
    """

    def __init__(
        self, data: bytes, encoding: str | None = None, decimal: str | None = None, sheet: str | None = None
    ) -> None:
        self.data = unpacked(data)
        self.encoding = encoding
        self.decimal = decimal
        self.sheet = sheet

    @cached_property
    def text(self) -> str:
        return decode(self.data, self.encoding)

    @cached_property
    def opening(self) -> str:
        """The ASCII characters that it starts with, whatever its encoding, and even if it is no text."""
        return self.data[:1000].replace(b"\0", b"").decode("ascii", "ignore")

    @cached_property
    def json(self) -> Any:
        return parse(self.text)

    @cached_property
    def archive(self) -> Archive | None:
        if not self.data.startswith(b"PK\x03\x04"):
            return None
        from ni_tools.formats.text.archive import Archive

        return Archive(self.data)
