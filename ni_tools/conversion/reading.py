"""Reads any file, and applies the user's options to its network."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ni_tools import catalogue
from ni_tools.building.completion import complete
from ni_tools.building.steps import build, with_options
from ni_tools.errors import InputError, in_file
from ni_tools.formats.draft import Draft
from ni_tools.formats.known import FORMATS, PARTICULAR, READ, check_format, load
from ni_tools.formats.recognition import format_of, marked_format
from ni_tools.formats.source import Source
from ni_tools.model.network import Network
from ni_tools.options.reading import Options

if TYPE_CHECKING:
    from ni_tools.formats.contents import Contents
    from ni_tools.model.document import Document

OUR_EXPANSION = '{\n  "format": "ni-expanded",'


@contextmanager
def _no_collection() -> Iterator[None]:
    """Reading makes millions of objects and no cycles, so the collector would only slow it."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            if not gc.get_freeze_count():
                # This makes them old without a visit, where the next collection would pay one.
                gc.freeze()
                gc.unfreeze()
            gc.enable()


def read_document(data: bytes, name: str, options: Options) -> Document:
    """Any document. The options complete a network, and leave other documents as they are."""
    with in_file(name):
        return read_source(options.decoding.main_source(data), options._replace(file_name=name))


@_no_collection()
def read_source(source: Source, options: Options) -> Document:
    kind = _chosen_format(source, options)
    check_format(kind, READ)
    _refuse_idle(options, FORMATS[kind].options, kind)
    if kind == "json":
        return _read_ours(source, options)
    return read_contents(load(FORMATS[kind].reader)(source), options)


def _read_json(source: Source) -> tuple[dict[str, Any], Draft]:
    from ni_tools.formats.documents.any_json import read_json

    return read_json(source, {name: entry.declaration for name, entry in catalogue.CATALOGUE.items()})


def _unedited_expansion(source: Source) -> Document | None:
    """Return an expanded network that is just as we wrote it. Any other is left to the reader of edits."""
    from ni_tools.conversion.expanded import unedited, without_listing

    with suppress(InputError):
        if start := without_listing(source.text):
            given, draft = _read_json(Source(start.encode("utf-8", "surrogatepass")))
            return unedited(source.text, given, complete(draft))
    return None


def _read_ours(source: Source, options: Options) -> Document:
    if source.text.startswith(OUR_EXPANSION) and (expanded := _unedited_expansion(source)):
        return expanded
    given, draft = _read_json(source)
    if given["format"] == Network.FORMAT:
        return build(draft, options)
    entry = catalogue.CATALOGUE[given["format"]]
    document: Document = entry.read(entry.declaration(), given, complete(draft))
    return document


def read_contents(found: Draft | Contents, options: Options) -> Network:
    if not isinstance(found, Draft):
        from ni_tools.building.drafting.contents import draft_of

        if options.terminals.source_file and not options.ways.undirected:
            from ni_tools.building.side_files.terminals import has_zones

            options = options._replace(has_residents=has_zones(options.terminals, options.of_side_files))
        if options.what_if.projects:
            from ni_tools.building.projects.files import needs_of

            attributes, may_open = needs_of(options.what_if.projects, options.of_side_files)
            has_residents = options.has_residents or (may_open and not options.ways.undirected)
            options = options._replace(asked_about=attributes, has_residents=has_residents)
        found = draft_of(found, options)
    return build(found, options)


def _chosen_format(source: Source, options: Options) -> str:
    if options.decoding.format not in (None, "json"):
        return str(options.decoding.format)
    found = format_of(source)
    if options.decoding.format == "json":
        return found if FORMATS[found].keys else "json"
    # Without a header, a table's first node could be called anything, such as 'a' or 'p'.
    numbered = all(options.tables.columns.get(end, "").isdigit() for end in ("from", "to"))
    if numbered and found in ("dimacs", "tntp") and not marked_format(source):
        return "csv"
    return found


def _refuse_idle(options: Options, heeded: str, kind: str) -> None:
    """A flag that could have no effect would leave its user with a wrong idea of the network."""
    if options.tables.columns:
        from ni_tools.building.columns.vocabulary import check_choices

        check_choices(options.tables.columns)
    particular = {**options.decoding._asdict(), **options.geometry._asdict(), **options.tables._asdict()}
    particular["columns"] = options.tables.arc_columns
    for option, flag in PARTICULAR.items():
        given = particular[option]
        if (given or given == 0) and option not in heeded.split():
            formats = [name for name, row in FORMATS.items() if option in row.options.split()]
            raise InputError(f"this has no effect on {kind}. Leave it out: it is for {', '.join(formats)}.", flag)


def read_network(data: bytes, name: str, options: Options) -> Network:
    """The network of any document, with the options applied."""
    document = read_document(data, name, options)
    with in_file(name):
        return document if isinstance(document, Network) else with_options(_network_with_meta(document), options)


def _network_with_meta(document: Document) -> Network:
    """An expanded network's meta passes to the network, if that has none of its own."""
    from ni_tools.model.documents import Expanded
    from ni_tools.model.holdings import network_of

    network = network_of(document)
    if isinstance(document, Expanded) and network.meta is None and document.meta is not None:
        return replace(network, meta=document.meta)
    return network


def claims_of(source: Source) -> tuple[dict[str, Any], Network] | None:
    """A result as plain JSON, with its network, and none of its claims checked."""
    if format_of(source) != "json":
        return None
    document, draft = _read_json(source)
    return (document, complete(draft)) if catalogue.CATALOGUE[document["format"]].check else None


def refuse_changes(options: Options) -> None:
    """For a command that has only results to read."""
    if options.change_network:
        raise InputError("this is a result, so flags that change a network have no effect. Give them to ni-solve.")
