"""From documents to a report in any form. The commands and the API both come this way."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from ni_tools.catalogue import entry_of
from ni_tools.errors import InputError, in_file, listing, quote
from ni_tools.model.document import Document
from ni_tools.model.results import Solution
from ni_tools.reports.blocks import SHOWN_ROWS, Block, Lead
from ni_tools.reports.pictures.scene import NARROW, WIDTH, Section
from ni_tools.reports.tables import Tables
from ni_tools.reports.views.base import View
from ni_tools.reports.views.comparison import comparison

FORMS = ("table", "markdown", "csv", "html")
PAGE_ROWS = 2000


def view_of(document: Document, show: Callable[[str], None] = lambda _: None) -> View[Any]:
    view: View[Any] = entry_of(document).report(document, show)
    return view


class Report:
    def __init__(
        self,
        documents: Sequence[tuple[str, Document]],
        whole: bool = False,
        show: Callable[[str], None] = lambda _: None,
    ) -> None:
        """Each document has a name. Unless the report is `whole`, long lists are cut short."""
        self.views = [(name, view_of(document, show)) for name, document in documents]
        self.whole = whole
        self.show = show

    def text(self, to: str, on_terminal: bool = False) -> str:
        if to not in FORMS:
            raise InputError(f"{quote(to)} is no form of report. Use {listing(FORMS)}.")
        if to == "html":
            from ni_tools.reports.renderers.page import render_page

            return render_page(self.sections)
        if to == "csv":
            return self._csv()
        if to == "markdown":
            from ni_tools.reports.renderers.markdown import render_markdown

            return render_markdown(self._blocks())
        from ni_tools.reports.renderers.terminal import render_terminal

        return render_terminal(self._blocks(), on_terminal)

    def figure(self) -> Any:
        from ni_tools.reports.renderers.plot import draw_figure

        return draw_figure([(_lead(section.blocks), section.scenes) for section in self.sections])

    def _csv(self) -> str:
        from ni_tools.reports.renderers.spreadsheet import render_csv

        if len({view.rows_are for _, view in self.views}) > 1:
            raise InputError(
                "one CSV table cannot hold both networks and solutions, or other kinds. Report them apart."
            )
        return render_csv([{"file": name, **row} for name, view in self.views for row in view.rows()])

    def _side_by_side(self) -> list[tuple[str, Solution]]:
        """The solutions, if there are several."""
        solutions = [(name, solution) for name, view in self.views if (solution := view.compared())]
        return solutions if len(solutions) > 1 else []

    def _blocks(self) -> list[Block]:
        """Each document in full, but for those that go side by side."""
        tables = Tables(None if self.whole else SHOWN_ROWS)
        solutions = self._side_by_side()
        blocks = comparison(solutions, tables) if solutions else []
        for _, view in self.views:
            if not (solutions and view.compared()):
                blocks += [*view.blocks(tables), *tables.hazards(view.network)]
        return blocks

    @cached_property
    def sections(self) -> list[Section]:
        """Each document with its pictures, after a comparison if there are several solutions."""
        tables = Tables(None if self.whole else PAGE_ROWS)
        solutions = self._side_by_side()
        sections: list[Section] = [Section("Comparison", comparison(solutions, tables), [], [])] if solutions else []
        for name, plain_view in self.views:
            with in_file(name):
                view = plain_view.with_pictures()
                self.show("drawing")
                titled = f"{view.network.name}: {view.heading.lower()}" if view.network.name else view.heading
                sections.append(_section(name if len(self.views) > 1 else titled, view, tables))
        return sections


def _lead(blocks: Sequence[Block]) -> str:
    return " ".join(block.text for block in blocks if isinstance(block, Lead))


def _section(heading: str, view: View[Any], tables: Tables) -> Section:
    from ni_tools.reports.pictures.atlas import Highlights, make_atlas
    from ni_tools.reports.pictures.network_map import network_map

    highlights = Highlights(view.map_title(), view.marks(), view.shaded(), view.zone_notes(), view.flows)
    scenes = [*view.charts_above(WIDTH), network_map(make_atlas(view.document, highlights)), *view.charts_below(WIDTH)]
    narrow = [*view.charts_above(NARROW), None, *view.charts_below(NARROW)]
    return Section(heading, [*view.blocks(tables), *tables.hazards(view.network)], scenes, narrow)


def in_notebook(document: Document) -> str:
    from ni_tools.reports.renderers.page import render_frame

    sections = Report([("", document)]).sections
    return render_frame(_lead(sections[0].blocks), sections)
