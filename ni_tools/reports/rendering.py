"""From documents to a report in any form. The commands and the API both come this way."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ni_tools.errors import InputError, in_file, listing, quote
from ni_tools.model.documents import Clearance, Document, network_of
from ni_tools.model.results import Solution
from ni_tools.questions.deliveries import Deliveries, make_schedule, until_cleared
from ni_tools.reports.blocks import SHOWN_ROWS, Lead
from ni_tools.reports.content import Content, Named, compared

if TYPE_CHECKING:
    from ni_tools.reports.renderers.page import Section

FORMS = ("table", "markdown", "csv", "html")
PAGE_ROWS = 2000


class Report:
    def __init__(
        self, documents: Sequence[Named], whole: bool = False, show: Callable[[str], None] = lambda _: None
    ) -> None:
        self.documents, self.whole, self.show = documents, whole, show
        self._curves: dict[int, Deliveries] = {}

    def _deliveries(self, clearance: Clearance) -> Deliveries:
        """Its table and its picture share them."""
        if id(clearance) not in self._curves:
            self._curves[id(clearance)] = until_cleared(clearance, self.show)
        return self._curves[id(clearance)]

    def text(self, to: str, on_terminal: bool = False) -> str:
        if to == "html":
            from ni_tools.reports.renderers.page import render_page

            return render_page(self._sections)
        if to == "csv":
            from ni_tools.reports.renderers.spreadsheet import render_csv

            return render_csv(self.documents)
        if to not in FORMS:
            raise InputError(f"{quote(to)} is no form of report. Use {listing(FORMS)}.")
        blocks = Content(None if self.whole else SHOWN_ROWS, self._deliveries).report(self.documents)
        if to == "markdown":
            from ni_tools.reports.renderers.markdown import render_markdown

            return render_markdown(blocks)
        from ni_tools.reports.renderers.terminal import render_terminal

        return render_terminal(blocks, on_terminal)

    def figure(self) -> Any:
        from ni_tools.reports.renderers.plot import draw_figure

        return draw_figure([(self._lead(blocks), scenes) for _, blocks, scenes in self._sections])

    @staticmethod
    def _lead(blocks: Sequence[object]) -> str:
        return " ".join(block.text for block in blocks if isinstance(block, Lead))

    @cached_property
    def _sections(self) -> list[Section]:
        """Each document with its pictures, after a comparison if there are several solutions."""
        from ni_tools.reports.pictures.charts import clearance_chart, pictures

        content, several = Content(None if self.whole else PAGE_ROWS, self._deliveries), len(self.documents) > 1
        solutions = [(name, found) for name, document in self.documents if (found := compared(document))]
        sections: list[Section] = [("Comparison", content.comparison(solutions), [])] if len(solutions) > 1 else []
        for name, document in self.documents:
            with in_file(name):
                if isinstance(document, Solution) and document.horizon is not None:
                    document = make_schedule(document, self.show)
                self.show("drawing")
                heading = name if several else network_of(document).name or _heading(name)
                first = (
                    [clearance_chart(document, self._deliveries(document))] if isinstance(document, Clearance) else []
                )
                sections.append((heading, content.document(document), first + pictures(document)))
        return sections


def _heading(file: str) -> str:
    return "Network interdiction" if file in ("", "1", "standard input") else os.path.basename(file)


def in_notebook(document: Document) -> str:
    from ni_tools.reports.renderers.page import render_frame

    sections = Report([("", document)])._sections
    return render_frame(Report._lead(sections[0][1]), sections)
