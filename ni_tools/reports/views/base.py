"""What every form of report asks of a document."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from ni_tools.flows.loads import Loads
from ni_tools.formats.documents.ni_network import arc_columns
from ni_tools.model.document import Document
from ni_tools.model.documents import Clearance
from ni_tools.model.holdings import network_of
from ni_tools.model.parts import Arc
from ni_tools.model.results import Solution
from ni_tools.reports.blocks import Block, Cell, Passage, Table, is_opening
from ni_tools.reports.columns import Frame, Frames, Row
from ni_tools.reports.pictures.marks import Mark
from ni_tools.reports.pictures.scene import Scene
from ni_tools.reports.premises import premises_of
from ni_tools.reports.sentences import (
    closes,
)
from ni_tools.reports.tables import Tables

Shown = TypeVar("Shown", bound=Document)


class View(ABC, Generic[Shown]):
    """Only the blocks and the rows must be given. The map and the frame of arcs come with any network."""

    rows_are: str
    """Rows of one kind can share a CSV table."""
    heading = "Network interdiction"
    """That of its page."""
    has_flows = True
    """Its answer rests on capacities and times."""

    def __init__(self, document: Shown, show: Callable[[str], None], flows: tuple[Loads, ...] = ()) -> None:
        """`show` takes a line of progress. `flows` are for a map, without the strikes and with them."""
        self.document = document
        self.network = network_of(document)
        self.show = show
        self.flows = flows

    @abstractmethod
    def blocks(self, tables: Tables) -> list[Block]:
        """Its sentence and its tables."""

    @abstractmethod
    def rows(self) -> list[Row]:
        """For a CSV table."""

    def report(self, tables: Tables) -> list[Block]:
        """Return its blocks in the order in which they are read: the answer, the premises, the lists, the workings."""
        network = self.network
        own = self.blocks(tables)
        first = [block for block in own if is_opening(block)]
        last: list[Block] = [
            block for block in own if isinstance(block, Table) and block.role == "workings" and network.has_real_times
        ]
        lists = [block for block in own if not any(block is other for other in (*first, *last))]
        if premises := premises_of(network, self.has_flows):
            first.append(Passage("What this takes for granted", premises))
        if workings := self.workings().strip():
            last.insert(0, Passage("How this was worked out", workings, "workings"))
        return [*first, *lists, *tables.hazards(network), *last]

    def key_figures(self, rows: list[list[Cell]]) -> list[Block]:
        """Return these as the figures that follow the lead, in the report on a town. A grid has its own measures."""
        return [Table("In short", ["Measure", "Value"], rows, role="key figures")] * self.network.has_real_times

    def workings(self) -> str:
        """Return what there is to say of its periods and its proof."""
        return ""

    def frames(self) -> Frames:
        return {"arcs": self._arcs}

    def compared(self) -> Solution | Clearance | None:
        """The result that stands for it, where several go side by side."""
        return None

    @property
    def mapped(self) -> Document:
        """The document whose network and flows its map shows."""
        return self.document

    def with_pictures(self) -> View[Any]:
        """The view for a page or a plot, which may take longer to make."""
        return self

    def charts_above(self, width: int) -> list[Scene]:
        """Of the map. Likewise the next."""
        return []

    def charts_below(self, width: int) -> list[Scene]:
        return []

    def marks(self) -> list[Mark]:
        return []

    def shaded(self) -> list[int]:
        """The rows of the arcs that lie behind its marks."""
        return []

    def zone_notes(self) -> dict[str, str]:
        """What the map says of a zone, after its name."""
        return {}

    def surroundings(self) -> list[str]:
        """Return the nodes that its map first shows, with its marks and its hazard. With none, it shows everything."""
        return []

    def title(self) -> str:
        """Return the heading of its page, which names the town."""
        return f"{self.network.name}: {self.heading.lower()}" if self.network.name else self.heading

    def map_title(self) -> str:
        return "The network as it was read"

    @property
    def strikes_called(self) -> str:
        return "closures" if closes(self.network) else "strikes"

    def _arcs(self) -> Frame:
        arcs = self.network.arcs
        given = arc_columns(self.network).keys() - {"id", "from", "to"}
        return Frame(
            [("arc", name) for name in arcs.id], {name: getattr(arcs, name) for name in Arc._fields if name in given}
        )
