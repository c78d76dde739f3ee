"""Reports, pictures and data frames."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ni_tools.api.arguments import public
from ni_tools.api.networks import document_in
from ni_tools.conversion.writers import format_for
from ni_tools.errors import InputError, in_file
from ni_tools.formats import files
from ni_tools.formats.documents.trace import is_trace, read_trace
from ni_tools.formats.files import FilePath
from ni_tools.formats.source import Source
from ni_tools.model.document import Document
from ni_tools.model.results import Gain

if TYPE_CHECKING:
    from ni_tools.reports.rendering import Report

NO_DOCUMENT = "a report is of networks, results or the paths of traces. read_document reads a result from a file."
Shown = Document | FilePath
"""A path is that of a trace."""


def _report(documents: Shown | Iterable[Shown] | Mapping[str, Shown], whole: bool = False) -> Report:
    from ni_tools.reports.rendering import Report
    from ni_tools.reports.studies.traces import NamedTrace

    if isinstance(documents, Mapping):
        named = [(str(name), item) for name, item in documents.items()]
    else:
        listed = list(documents) if isinstance(documents, Iterable) and not isinstance(documents, str) else [documents]
        named = [(str(number if isinstance(item, Document) else item), item) for number, item in enumerate(listed, 1)]
    traces = [NamedTrace(name, _gains_in(item)) for name, item in named if not isinstance(item, Document)]
    if not named:
        raise InputError(NO_DOCUMENT)
    return Report([(name, item) for name, item in named if isinstance(item, Document)], whole, traces=traces)


def _gains_in(path: object) -> tuple[Gain, ...]:
    if not (isinstance(path, str | os.PathLike) and os.path.isfile(path)):
        raise InputError(NO_DOCUMENT)
    with in_file(str(path)):
        source = Source(files.read_file(path))
        if not is_trace(source):
            raise InputError(NO_DOCUMENT)
        return read_trace(source.text)


@public
def report(
    documents: Shown | Iterable[Shown] | Mapping[str, Shown],
    path: FilePath | None = None,
    *,
    to: str | None = None,
    all: bool = False,
) -> str:
    """Return what ni-report shows, as text.

    >>> import ni_tools as ni
    >>> "from 292 to 251" in " ".join(ni.report(ni.solve(ni.grid(preset="dnet25"), budget=2)).split())
    True

    Args:
        documents: A document or the path of a trace, or several, which are compared. A dict gives their names.
        path: A file that gets it too, in its suffix's form. With .png, .svg or .pdf, it gets the pictures.
        to: The form, which is "table", "markdown", "csv" or "html".
        all: Show long lists whole.
    """
    from ni_tools.reports.renderers.plot import KINDS, plot_format, saved
    from ni_tools.reports.rendering import FORMS

    made = _report(documents, all)
    to = to or format_for(path or "", (*FORMS, *KINDS))
    if to in KINDS and path is not None:
        plot_format(f"picture.{to}")
        files.write_file(path, saved(made.figure(), to))
        return made.text("table")
    text = made.text(to)
    if path is not None:
        files.write_file(path, files.encode(text))
    return text


@public
def plot(documents: Shown | Iterable[Shown] | Mapping[str, Shown], path: FilePath | None = None) -> Any:
    """Return the pictures of a report, as a matplotlib Figure. It needs the plot extra.

    >>> import ni_tools as ni
    >>> type(ni.plot(ni.grid(2, 2))).__name__
    'Figure'

    Args:
        documents: A document or the path of a trace, or several, which are compared. A dict gives their names.
        path: A file that gets them too, as PNG, SVG or PDF.
    """
    from ni_tools.reports.renderers.plot import plot_format, saved

    made = _report(documents)
    kind = plot_format(str(path or "figure.png"))
    figure = made.figure()
    if path is not None:
        files.write_file(path, saved(figure, kind))
    return figure


@public
def to_frame(document: Document, what: str | None = None) -> Any:
    """Return one of a document's tables as a pandas DataFrame. It needs the frames extra.

    Where the arcs have positions it has their geometry, and is a GeoDataFrame if geopandas is installed.

    >>> import ni_tools as ni
    >>> len(ni.to_frame(ni.solve(ni.grid(preset="dnet25"), budget=2), "strikes"))
    1

    Args:
        document: A network, or any result.
        what: "strikes", "flows", "ranking", "protected", "projects", "alone", "zones", "pockets", "sources",
            "points" or "arcs". By default it is the table that the document is chiefly about.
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
