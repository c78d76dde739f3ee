"""Reports, pictures and data frames."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ni_tools.api.arguments import public
from ni_tools.api.networks import document_in
from ni_tools.conversion.writers import format_for
from ni_tools.errors import InputError
from ni_tools.formats import files
from ni_tools.formats.files import FilePath
from ni_tools.model.document import Document

if TYPE_CHECKING:
    from ni_tools.reports.rendering import Report


def _report(documents: Document | Iterable[Document] | Mapping[str, Document], whole: bool = False) -> Report:
    from ni_tools.reports.rendering import Report

    if isinstance(documents, Mapping):
        return Report([(str(name), document_in(document)) for name, document in documents.items()], whole)
    listed = list(documents) if isinstance(documents, Iterable) else [documents]
    if not listed or not all(isinstance(document, Document) for document in listed):
        raise InputError("a report is of a network or a result, or of several. read_document reads one from a file.")
    return Report([(str(number), document) for number, document in enumerate(listed, 1)], whole)


@public
def report(
    documents: Document | Iterable[Document] | Mapping[str, Document],
    path: FilePath | None = None,
    *,
    to: str | None = None,
    all: bool = False,
) -> str:
    """What ni-report shows, as "table", "markdown", "csv" or "html". A path gets it too, in its suffix's form.

    A path that ends in .png, .svg or .pdf gets the pictures. Several solutions go side by side, under their names if
    they are given in a dict.
    """
    from ni_tools.reports.renderers.plot import KINDS, plot_format, saved
    from ni_tools.reports.rendering import FORMS

    made = _report(documents, all)
    to = to or format_for(path or "", (*FORMS, *KINDS))
    if to in KINDS and path is not None:
        plot_format(f"picture.{to}", len(made.views))
        files.write_file(path, saved(made.figure(), to))
        return made.text("table")
    text = made.text(to)
    if path is not None:
        files.write_file(path, files.encode(text))
    return text


@public
def plot(documents: Document | Iterable[Document] | Mapping[str, Document], path: FilePath | None = None) -> Any:
    """The pictures, as a matplotlib Figure. A path gets them as PNG, SVG or PDF. It needs the plot extra."""
    from ni_tools.reports.renderers.plot import plot_format, saved

    made = _report(documents)
    kind = plot_format(str(path or "figure.png"), len(made.views))
    figure = made.figure()
    if path is not None:
        files.write_file(path, saved(figure, kind))
    return figure


@public
def to_frame(document: Document, what: str | None = None) -> Any:
    """A pandas DataFrame of a result's "strikes", "flows", "ranking", "protected", "zones", "pockets", "sources"
    or "points", or of "arcs".

    The default is what the document is chiefly about. Where the arcs have positions it has their geometry, and is a
    GeoDataFrame if geopandas is installed.
    """
    from ni_tools.reports.renderers.frames import render_frame
    from ni_tools.reports.rendering import view_of

    return render_frame(document, view_of(document_in(document)).frames(), what)


def _in_notebook(document: Document) -> str:
    from ni_tools.reports.rendering import in_notebook

    return in_notebook(document)


# The model knows nothing of reports, so a document learns here how to show itself.
Document._repr_html_ = _in_notebook  # type: ignore[attr-defined]
Document.to_frame = to_frame  # type: ignore[attr-defined]
