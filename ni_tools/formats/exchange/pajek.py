"""Pajek's .net files. A line's one value is its capacity, unless it has an attribute of that name."""

from __future__ import annotations

import re

from ni_tools import limits
from ni_tools.errors import InputError, quote
from ni_tools.formats.contents import Graph
from ni_tools.formats.draft import Columns
from ni_tools.formats.source import Source
from ni_tools.formats.text.cells import is_number
from ni_tools.formats.text.xml import Attributes, Element, table_of

WORD = re.compile(r'"([^"]*)"|(\S+)')
SECTIONS = ("*network", "*vertices", "*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")


def _pairs(words: list[str]) -> Attributes:
    return {key: value for key, value in zip(words[::2], words[1::2], strict=False) if value}


class _Reader:
    def __init__(self) -> None:
        self.section = ""
        self.name = ""
        self.count = 0
        self.rows = 0
        self.nodes: dict[str, Element] = {}
        self.arcs: list[Element] = []

    def line(self, words: list[str], number: int) -> None:
        if words[0].startswith("*"):
            self._section(words)
        elif self.section == "*vertices":
            self._vertex(words, number)
        elif self.section == "*matrix":
            self.rows += 1
            if len(words) != self.count:
                raise InputError(f"this row of the matrix has {len(words)} values, and not {self.count}. Mend it.")
            for column, value in enumerate(words, 1):
                if value.strip("0."):
                    self._arc(str(self.rows), str(column), {"weight": value}, number)
        elif self.section.endswith("list"):
            for head in words[1:]:
                self._arc(words[0], head, {"weight": "1"}, number)
        elif self.section in ("*arcs", "*edges") and words[1:]:
            valued = len(words) > 2 and is_number(words[2])
            self._arc(
                words[0], words[1], ({"weight": words[2]} if valued else {}) | _pairs(words[2 + valued :]), number
            )
        else:
            raise InputError(f"{quote(' '.join(words))} is no vertex and no line. Put '%' before a comment.")

    def _section(self, words: list[str]) -> None:
        self.section = words[0].lower()
        self.rows = 0
        if self.section not in SECTIONS or (self.section == "*vertices" and self.count):
            raise InputError(f"{quote(words[0])} is unknown, or starts a second network. Save one network as .net.")
        if self.section == "*network":
            self.name = " ".join(words[1:])
        elif self.section == "*vertices":
            if not (words[1:] and re.fullmatch(r"[0-9]{1,9}", words[1])) or int(words[1]) > limits.NODES:
                raise InputError(f"this needs the number of vertices, up to the limit of {limits.NODES:,}. Give it.")
            self.count = int(words[1])

    def _id(self, word: str) -> str:
        if not (re.fullmatch(r"[0-9]{1,9}", word) and 1 <= int(word) <= self.count):
            raise InputError(f"{quote(word)} is no vertex. Give 1 to {self.count}, as *Vertices declares.")
        return str(int(word))

    def _vertex(self, words: list[str], number: int) -> None:
        numbers = next((i for i, word in enumerate(words[2:5]) if not is_number(word)), len(words[2:5]))
        rest = words[2 + numbers :]
        data = dict(zip("xy", words[2 : 2 + numbers], strict=False)) | _pairs(rest[len(rest) % 2 :])
        if (
            self.nodes.setdefault(self._id(words[0]), Element(number, {}, data | _pairs(["label", *words[1:2]]))).line
            != number
        ):
            raise InputError(f"vertex {words[0]} is listed twice. Keep one.")

    def _arc(self, tail: str, head: str, data: Attributes, number: int) -> None:
        self.arcs.append(Element(number, {"from": self._id(tail), "to": self._id(head), "in": self.section}, data))


def read_pajek(source: Source) -> Graph:
    reader = _Reader()
    for number, line in enumerate(map(str.strip, source.text.split("\n")), 1):
        if line and not line.startswith("%"):
            try:
                reader.line([quoted or word for quoted, word in WORD.findall(line)], number)
            except InputError as error:
                raise InputError(error.message, f"line {number}") from None
    if reader.section == "*matrix" and reader.rows < reader.count:
        raise InputError(f"the matrix is cut short, at {reader.rows:,} of {reader.count:,} rows. Save it again.")
    known: Columns = {end: [arc.given[end] for arc in reader.arcs] for end in ("from", "to")}
    known["directed"] = [not arc.given["in"].startswith("*edges") for arc in reader.arcs]
    arcs = table_of(reader.arcs, source.decimal)
    nodes = table_of(list(reader.nodes.values()), source.decimal)
    whole = {"name": reader.name or None}
    return Graph(arcs, known, nodes, list(reader.nodes), whole, prefer_labels=True, plain_value="weight")
