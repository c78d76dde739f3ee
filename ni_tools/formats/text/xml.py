"""XML as a stream of elements. No entity is expanded, and nothing is fetched."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple
from xml.parsers import expat

from ni_tools import limits
from ni_tools.errors import InputError, quote
from ni_tools.formats.text.cells import MARKS
from ni_tools.formats.text.json_text import TOO_DEEP
from ni_tools.formats.text.table import Table

Attributes = dict[str, str]
LEAD = "text before the first child"
"""Where an element keeps that, among its attributes."""


class Element(NamedTuple):
    line: int
    given: Attributes
    data: Attributes
    """What its children say of it."""


class Reader:
    """A subclass sees each element under the root. `open` holds those around it."""

    def __init__(self, root: str, name: str) -> None:
        self.root = root
        self.name = name
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.open: list[tuple[str, Attributes]] = []
        self._text: list[str] = []

    def start(self, tag: str, given: Attributes) -> None:
        raise NotImplementedError

    def end(self, tag: str, given: Attributes, text: str) -> None:
        """`text` is what follows the element's last child. Most formats need none."""

    def read(self, text: str) -> None:
        parser = self.parser
        body = text.lstrip()
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text.append
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._entity
        skipped = text.count("\n", 0, len(text) - len(body))
        try:
            parser.Parse("\n" * skipped + re.sub(r"^<\?xml[^>]*>", "", body), True)
        except expat.ExpatError as error:
            cause = f"this is not well-formed XML ({expat.ErrorString(error.code)}). Mend it, or export it again."
            raise InputError(cause, f"line {error.lineno}") from None
        except InputError as error:
            raise InputError(error.message, f"line {parser.CurrentLineNumber}") from None

    def _entity(self, *_: object) -> None:
        raise InputError("the file uses XML entities, which are never expanded. Write their text in place.")

    def _start(self, tag: str, given: Attributes) -> None:
        tag = tag.rpartition(":")[2]
        if len(self.open) > limits.NESTING:
            raise InputError(TOO_DEEP)
        if self.open:
            if lead := "".join(self._text).strip():
                self.open[-1][1].setdefault(LEAD, lead)
            self.start(tag, given)
        elif tag != self.root:
            raise InputError(f"this is XML, but {quote(tag)} is not {self.name}. Export the network as {self.name}.")
        self.open.append((tag, given))
        self._text.clear()

    def _end(self, _: str) -> None:
        self.end(*self.open.pop(), "".join(self._text))
        self._text.clear()


def table_of(elements: Sequence[Element], decimal: str | None) -> Table:
    table = Table.of_records([element.data for element in elements], lambda row: f"line {elements[row].line}", True)
    table.mark = MARKS.get(decimal or "")
    return table


def required(elements: Sequence[Element], key: str) -> list[str]:
    for line, given, _ in elements:
        if not given.get(key):
            raise InputError(f"the element has no {quote(key)}. Add it.", f"line {line}")
    return [given[key] for _, given, _ in elements]
