"""Reads DIMACS max-flow files: `p max`, Royset and Wood's `p Int`, and those that carry our comments."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from typing import Any

from ni_tools import limits
from ni_tools.errors import InputError, quote, warn
from ni_tools.formats.documents.ni_network import to_draft
from ni_tools.formats.draft import Draft
from ni_tools.formats.source import Source
from ni_tools.formats.text import cells
from ni_tools.formats.text.json_text import parse
from ni_tools.formats.text.records import plain_arcs
from ni_tools.model.parts import Node

PAYLOAD, CHECK = "ni-json", "ni-check"
"""The comments that hold the whole network, and a checksum of the lines that other programs read."""
ALL_SOURCES, ALL_SINKS = "(all sources)", "(all sinks)"
"""The names of the nodes that we add where there are several terminals."""
ADDED = "added-arc"
"""The comment that gives the ends of an arc which we added for a node's own limits."""
BYTES_PER_ARC = 400


def checksum(terminals: Iterable[object], *columns: Iterable[object]) -> str:
    text = "\n".join(" ".join(map(str, column)) for column in (terminals, *columns))
    return hashlib.sha256(text.encode()).hexdigest()[:16]


class _Names(dict[str, str]):
    """Node ids by the text that gave them, each checked once."""

    count = 0

    def __missing__(self, text: str) -> str:
        node = _count(text)
        if not 1 <= node <= self.count:
            hint = "DIMACS counts from 1, so add 1 to every id." if node == 0 else "Mend the id or the 'p' line."
            raise InputError(f"node {node} is out of the range 1 to {self.count}. {hint}")
        self[text] = str(node)
        return self[text]


def _count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 100):
        raise InputError(f"{quote(text)} should be a whole number >= 0, in plain digits. Mend it.")
    return int(text)


def _amount(text: str, mark: str | None) -> Any:
    if text.startswith("-") and text.strip("-0."):
        raise InputError(f"{quote(text)} is negative. Give a number >= 0, or 'inf' for no limit.")
    return cells.limit(text, mark or (None if "," in text else "."))


class _Reader:
    def __init__(self, mark: str | None) -> None:
        self.draft = Draft()
        self.names = _Names()
        self.mark = mark
        self.columns: tuple[list[Any], ...] = ([], [], [], [])
        self.declared: int | None = None
        self._plain_names: list[str | None] = []
        self._other_ends: set[str] = set()
        self.width = 4
        self.header_line = 0
        self.long_line = 0
        self.ours: dict[str, list[str]] = {PAYLOAD: [], CHECK: []}
        self.added_nodes: set[str] = set()
        self.added_arcs: set[tuple[str, ...]] = set()

    def read(self, text: str) -> None:
        """Runs of plain arcs are read in compiled code, and any other line here."""
        data = text.encode(errors="replace")
        at = 0
        number = 0
        tails = self.columns[0]
        plain_names = self._plain_names
        try:
            while at < len(data):
                if data[at] == ord("a") and self.declared is not None:
                    plain_names += [] if plain_names else [None] * (1 + min(self.names.count, 4 * self.declared))
                    number -= len(tails)
                    at = plain_arcs(data, at, self.width - 1, len(plain_names) - 1, plain_names, self.columns)
                    number += len(tails)
                end = data.find(b"\n", at) + 1 or len(data)
                fields = data[at:end].decode().split()
                at = end
                number = number + 1
                if fields and fields[0] in ("a", "A") and self.declared is not None:
                    self._arc(fields, number)
                elif fields:
                    self._other(fields, number)
        except InputError as error:
            raise InputError(error.message, f"line {number}") from None

    def _arc(self, fields: list[str], number: int) -> None:
        if len(fields) != self.width:
            self._odd_arc(fields, number)
        for i in range(1, self.width):
            self.columns[i - 1].append(self.names[fields[i]] if i < 3 else _amount(fields[i], self.mark))

        self._other_ends.update((self.columns[0][-1], self.columns[1][-1]))

    def touches(self, name: str) -> bool:
        return name in self._other_ends or any(self._plain_names[int(name) : int(name) + 1])

    def _odd_arc(self, fields: list[str], number: int) -> None:
        if len(fields) < self.width:
            shape = "a FROM TO CAPACITY" + " COST" * (self.width == 5)
            raise InputError(f"an arc is '{shape}', but this is {quote(' '.join(fields))}. Is the file cut short?")
        self.long_line = self.long_line or number

    def _other(self, fields: list[str], number: int) -> None:
        kind = fields[0].lower()
        if kind.startswith("c"):
            if len(fields) == 3 and fields[1] in self.ours:
                self.ours[fields[1]].append(fields[2])
            elif fields[1:2] == [ADDED]:
                self.added_arcs.add(tuple(fields[2:]))
            elif fields[1:2] == ["node"] and " ".join(fields[3:]) in (f'"{ALL_SOURCES}"', f'"{ALL_SINKS}"'):
                self.added_nodes.add(fields[2])
        elif kind == "p":
            self._problem(fields)
            self.header_line = number
        elif kind not in ("a", "n"):
            raise InputError(f"a line starts with c, p, n or a, not {quote(fields[0])}. Put 'c ' before a comment.")
        elif self.declared is None:
            raise InputError("this comes before the problem line. Start with 'p max NODES ARCS'.")
        elif len(fields) < 3 or fields[2].lower() not in ("s", "t"):
            raise InputError("a terminal is 'n ID s' or 'n ID t'. Mend it.")
        else:
            (self.draft.sources if fields[2].lower() == "s" else self.draft.sinks).append(self.names[fields[1]])

    def _problem(self, fields: list[str]) -> None:
        if self.declared is not None:
            raise InputError("this is a second problem line. Give each problem its own file.")
        if len(fields) != 4 or fields[1].lower() not in ("max", "int"):
            found = quote(" ".join(fields))
            raise InputError(f"{found} is no max-flow problem. Give 'p max NODES ARCS' or 'p Int NODES ARCS'.")
        self.width = 4 if fields[1].lower() == "max" else 5
        self.names.count = _count(fields[2])
        self.declared = _count(fields[3])
        most = min(limits.ARCS, limits.memory() // BYTES_PER_ARC)
        if self.names.count > limits.NODES or self.declared > most:
            raise InputError(
                f"{self.names.count:,} nodes and {self.declared:,} arcs would not fit in memory. "
                f"The limit is {limits.NODES:,} nodes and {most:,} arcs. Check the counts."
            )


def read_dimacs(source: Source) -> Draft:
    reader = _Reader(cells.MARKS.get(source.decimal or ""))
    reader.read(source.text)
    draft = reader.draft
    tails, heads, capacities, costs = reader.columns
    if reader.declared is None:
        raise InputError("there is no problem line, 'p max NODES ARCS'. The file may be cut short.")
    if len(tails) != reader.declared:
        raise InputError(
            f"the file declares {reader.declared} arcs, but has {len(tails)}. "
            "It may be cut short. If not, mend the count.",
            f"line {reader.header_line}",
        )
    if reader.long_line:
        warn(f"line {reader.long_line}: fields after an arc's own were ignored. Only 'p Int' files give costs.")
    if any(reader.ours.values()):
        return _our_network(reader.ours, checksum([*draft.sources, *draft.sinks], tails, heads, capacities))
    if not costs and (reader.added_nodes or reader.added_arcs):
        # An arc that we added is no arc of the user's network, so it cannot be struck.
        costs = [
            None if ends in reader.added_arcs or not reader.added_nodes.isdisjoint(ends) else 1
            for ends in zip(tails, heads, strict=True)
        ]
    draft.arcs = {"from": tails, "to": heads, "capacity": capacities} | ({"cost": costs} if costs else {})
    draft.nodes = [Node(name) for name in dict.fromkeys([*draft.sources, *draft.sinks]) if not reader.touches(name)]
    return draft


def _our_network(comments: dict[str, list[str]], body: str) -> Draft:
    from ni_tools.formats.documents.checking import check_document

    remedy = "To read the plain arcs alone, each at cost 1, remove the comments: grep -v '^c ni-' FILE."
    if comments[CHECK] != [body]:
        raise InputError(
            f"the arcs or terminals were edited, so they differ from the network in the comments. {remedy}"
        )
    try:
        document = parse("".join(comments[PAYLOAD]))
        if not isinstance(document, dict) or document.get("format") != "ni-network":
            raise InputError("it is no ni-network.")
        check_document(document)
        return to_draft(document)
    except InputError as error:
        raise InputError(f"the network here cannot be read ({error}) {remedy}", f"the {PAYLOAD} comments") from None
