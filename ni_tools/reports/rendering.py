"""From documents to a report in any form. The commands and the API both come this way."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from ni_tools.catalogue import entry_of
from ni_tools.errors import InputError, in_file, listing, quote
from ni_tools.model.document import Document
from ni_tools.model.documents import Clearance
from ni_tools.model.results import Solution
from ni_tools.reports.blocks import SHOWN_ROWS, Block, Lead
from ni_tools.reports.pictures.scene import NARROW, WIDTH, Section
from ni_tools.reports.studies.clearances import side_by_side
from ni_tools.reports.studies.comparison import Comparison
from ni_tools.reports.studies.profile import profile_chart
from ni_tools.reports.studies.traces import NamedTrace, convergence_charts, trace_blocks
from ni_tools.reports.tables import Tables
from ni_tools.reports.views.base import View

FORMS = ("table", "markdown", "csv", "html")
PAGE_ROWS = 2000
MOST_PLOTTED = 12


def view_of(document: Document, show: Callable[[str], None] = lambda _: None) -> View[Any]:
    view: View[Any] = entry_of(document).report(document, show)
    return view


class Report:
    def __init__(
        self,
        documents: Sequence[tuple[str, Document]],
        whole: bool = False,
        show: Callable[[str], None] = lambda _: None,
        traces: Sequence[NamedTrace] = (),
    ) -> None:
        """Each document has a name. Unless the report is `whole`, long lists are cut short."""
        self.views = [(name, view_of(document, show)) for name, document in documents]
        self.whole = whole
        self.show = show
        self._traces = traces
        results = [(name, view.compared()) for name, view in self.views]
        solutions = [(name, result) for name, result in results if isinstance(result, Solution)]
        clearances = [(name, result) for name, result in results if isinstance(result, Clearance)]
        self._comparison = Comparison(solutions) if len(solutions) > 1 else None
        self._clearances = clearances if len(clearances) > 1 else []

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

        if len(self._drawn()) + len(convergence_charts(self._traces, WIDTH)) > MOST_PLOTTED:
            raise InputError(f"one plot holds at most {MOST_PLOTTED} files. Plot fewer at a time.", "--plot")
        return draw_figure([(_lead(section.blocks), section.scenes) for section in self.sections])

    def _csv(self) -> str:
        from ni_tools.reports.renderers.spreadsheet import render_csv

        if len({view.rows_are for _, view in self.views}) + bool(self._traces) > 1:
            raise InputError(
                "one CSV table cannot hold both networks and solutions, or other kinds. Report them apart."
            )
        rows = [{"file": name, **row} for name, view in self.views for row in view.rows()]
        return render_csv(rows + [{"file": name, **gain._asdict()} for name, gains in self._traces for gain in gains])

    def _uncompared(self) -> list[tuple[str, View[Any]]]:
        kinds = (Solution,) * bool(self._comparison) + (Clearance,) * bool(self._clearances and not self.whole)
        return [(name, view) for name, view in self.views if not isinstance(view.compared(), kinds)]

    def _drawn(self) -> list[tuple[str, View[Any]]]:
        """In a study of several methods on several rows, the profile stands for the solutions' own pictures."""
        is_a_study = self._comparison and len(self._comparison.seconds_to_prove) > 1
        return self._uncompared() if is_a_study and not self.whole else self.views

    def _blocks(self) -> list[Block]:
        """Each document in full, but for those that are compared."""
        tables = Tables(None if self.whole else SHOWN_ROWS)
        blocks = self._comparison.blocks(tables, self.whole) if self._comparison else []
        blocks += side_by_side(self._clearances, tables) if self._clearances else []
        for _, view in self._uncompared():
            blocks += view.report(tables)
        return blocks + (trace_blocks(self._traces, tables) if self._traces else [])

    def _study_sections(self, tables: Tables) -> list[Section]:
        sections = []
        if comparison := self._comparison:
            rows = comparison.seconds_to_prove
            wide, narrow = ([profile_chart(rows, width)] if rows else [] for width in (WIDTH, NARROW))
            sections.append(Section("Comparison", comparison.blocks(tables, self.whole), wide, narrow))
        if self._clearances:
            sections.append(Section("The clearances side by side", side_by_side(self._clearances, tables), [], []))
        if self._traces:
            wide, narrow = (convergence_charts(self._traces, width) for width in (WIDTH, NARROW))
            sections.append(Section("Convergence", trace_blocks(self._traces, tables), wide, narrow))
        return sections

    @cached_property
    def sections(self) -> list[Section]:
        """Each document with its pictures, after a comparison if there are several solutions."""
        tables = Tables(None if self.whole else PAGE_ROWS)
        sections = self._study_sections(tables)
        for name, plain_view in self._drawn():
            with in_file(name):
                view = plain_view.with_pictures()
                self.show("drawing")
                sections.append(_section(name if len(self.views) > 1 else view.title(), view, tables))
        return sections


def _lead(blocks: Sequence[Block]) -> str:
    return " ".join(block.text for block in blocks if isinstance(block, Lead))


def _section(heading: str, view: View[Any], tables: Tables) -> Section:
    from ni_tools.reports.pictures.atlas import Highlights, make_atlas
    from ni_tools.reports.pictures.network_map import network_map

    highlights = Highlights(
        view.map_title(), view.marks(), view.shaded(), view.zone_notes(), view.flows, view.surroundings()
    )
    scenes = [*view.charts_above(WIDTH), network_map(make_atlas(view.mapped, highlights)), *view.charts_below(WIDTH)]
    narrow = [*view.charts_above(NARROW), None, *view.charts_below(NARROW)]
    return Section(heading, view.report(tables), scenes, narrow)


def in_notebook(document: Document) -> str:
    from ni_tools.reports.renderers.page import render_frame

    sections = Report([("", document)]).sections
    return render_frame(_lead(sections[0].blocks), sections)
