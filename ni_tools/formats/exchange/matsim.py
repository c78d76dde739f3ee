"""MATSim's network.xml. Capacities are for the whole link, lengths are in metres, and speeds in metres a second."""

from __future__ import annotations

import re

from ni_tools.errors import InputError, quote
from ni_tools.formats.contents import Graph
from ni_tools.formats.draft import Columns, Rate, Units
from ni_tools.formats.source import Source
from ni_tools.formats.text.xml import Attributes, Element, Reader, required, table_of
from ni_tools.model.times import HOUR, MINUTE

STRUCTURE = ("id", "from", "to", "oneway")
"""MATSim itself ignores oneway: every link runs one way."""


class _Reader(Reader):
    def __init__(self) -> None:
        super().__init__("network", "a MATSim network")
        self.elements: dict[str, list[Element]] = {"node": [], "link": []}
        self.whole: Attributes = {}
        self.seconds = HOUR

    def start(self, tag: str, given: Attributes) -> None:
        if tag in self.elements:
            data = {key: value for key, value in given.items() if key not in STRUCTURE and value.strip()}
            self.elements[tag].append(Element(self.parser.CurrentLineNumber, given, data))
        elif tag == "links" and "capperiod" in given:
            parts = re.fullmatch(r"(?:(\d{1,6}):(\d\d)(?::(\d\d))?|(\d{1,9})(?:\.0*)?)", given["capperiod"].strip())
            hours, minutes, seconds, plain = (int(part or 0) for part in parts.groups()) if parts else (0, 0, 0, 0)
            self.seconds = HOUR * hours + MINUTE * minutes + seconds + plain
            if not self.seconds:
                raise InputError(f"the capperiod {quote(given['capperiod'])} is no length of time. Give hh:mm:ss.")

    def end(self, tag: str, given: Attributes, text: str) -> None:
        name = given.get("name", "")
        if tag == "network" and name:
            self.whole["name"] = name
        elif tag == "attribute" and text.strip() and len(self.open) > 1:
            if (owner := self.open[-2][0]) in self.elements and name not in STRUCTURE:
                self.elements[owner][-1].data.setdefault(name, text.strip())
            elif name == "coordinateReferenceSystem" and text.strip() != "Atlantis":
                self.whole["crs"] = text.strip()


def read_matsim(source: Source) -> Graph:
    reader = _Reader()
    reader.read(source.text)
    nodes, links = reader.elements.values()
    if not links:
        raise InputError("the network has no <link>. Give MATSim's network file.")
    known: Columns = {key: required(links, key) for key in ("id", "from", "to")}
    known["directed"] = [True] * len(links)
    arcs, places = (table_of(elements, source.decimal or "point") for elements in (links, nodes))
    units = Units(Rate(reader.seconds, "format"), length="m", speed="m/s", roads=True, time=MINUTE)
    return Graph(arcs, known, places, required(nodes, "id"), reader.whole, units)
