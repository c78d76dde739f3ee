"""Reads any file, and applies the user's options to its network."""

from __future__ import annotations

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from ni_tools.errors import InputError, in_file
from ni_tools.formats.documents.any_json import base_network, checked_document
from ni_tools.formats.documents.ni_network import redraft
from ni_tools.formats.documents.schema import KINDS
from ni_tools.formats.doubts import warn_of_doubling, warn_of_spellings
from ni_tools.formats.draft import Draft, complete
from ni_tools.formats.files import read_file
from ni_tools.formats.known import FORMATS, PARTICULAR, READ, load, row_of
from ni_tools.formats.options import Options
from ni_tools.formats.periods import to_periods
from ni_tools.formats.source import Source
from ni_tools.model.network import Network
from ni_tools.model.results import Document, Expanded, network_of
from ni_tools.model.strikes import struck_both_ways


@contextmanager
def _no_collection() -> Iterator[None]:
    """Reading makes millions of objects and no cycles, so the collector would only slow it."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            if (
                not gc.get_freeze_count()
            ):  # this makes them old without a visit, where the next collection would pay one
                gc.freeze()
                gc.unfreeze()
            gc.enable()


def with_files(**given: Any) -> Options:
    """Options, where those that are files are given by their paths."""
    for name in given.keys() & {"nodes", "scenarios", "lookup", "source_file", "sink_file"}:
        paths = [given[name]] if isinstance(given[name], str | os.PathLike) else given[name] or ()
        files = tuple((str(path), read_file(path)) for path in paths)
        given[name] = files if name not in ("nodes", "scenarios") else files[0] if files else None
    return Options(**given)


def read_document(data: bytes, name: str, options: Options) -> Document:
    """Any document. The options complete a network, and leave other documents as they are."""
    with in_file(name), _no_collection():
        return read_source(Source(data, options.encoding), options)


def read_source(source: Source, options: Options) -> Document:
    kind = _format_of(source, options)
    row = row_of(kind, READ)
    _refuse_idle(options, row.options, kind)
    found: Draft | Document = load(row.reader)(source, options)
    return finish(found, options) if isinstance(found, Draft) else found


def _format_of(source: Source, options: Options) -> str:
    if options.format not in (None, "json"):
        return str(options.format)
    if options.format == "json":
        return source.format if FORMATS[source.format].keys else "json"
    # Without a header, a table's first node could be called anything, such as 'a' or 'p'.
    numbered = all(options.columns.get(end, "").isdigit() for end in ("from", "to"))
    if numbered and source.format in ("dimacs", "tntp") and not source.marked_format:
        return "csv"
    return source.format


def _refuse_idle(options: Options, heeded: str, kind: str) -> None:
    """A flag that could have no effect would leave its user with a wrong idea of the network."""
    if options.columns:
        from ni_tools.formats.tables.vocabulary import check_choices

        check_choices(options)
    for option, flag in PARTICULAR.items():
        given = options.arc_columns if option == "columns" else getattr(options, option)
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
    network = network_of(document)
    if isinstance(document, Expanded) and network.meta is None and document.meta is not None:
        return replace(network, meta=document.meta)
    return network


def claims_of(source: Source) -> tuple[dict[str, Any], Network] | None:
    """A result as plain JSON, with its network, and none of its claims checked."""
    if source.format != "json":
        return None
    document, draft = checked_document(source)
    return (document, base_network(draft)) if document["format"] in KINDS[2:] else None


def with_options(network: Network, options: Options) -> Network:
    return finish(redraft(network), options) if options.change_network else network


def refuse_changes(options: Options) -> None:
    """For a command that has only results to read."""
    if options.change_network:
        raise InputError("this is a result, so flags that change a network have no effect. Give them to ni-solve.")


def finish(draft: Draft, options: Options) -> Network:
    """From what any file says to a network. Each step is loaded only where it has work."""
    if options.nodes:
        from ni_tools.formats.side_files import add_node_table

        add_node_table(draft, options.nodes, options)
    if options.node_columns and not draft.has_node_table:
        raise InputError("there is no table of nodes to choose from. Give one with --nodes.", "--column")
    mapped = options.crs or draft.units.crs or options.source_file or options.sink_file
    if mapped or options.length_unit or draft.arcs.keys() & {"length", "speed", "shape"}:
        from ni_tools.formats.travel import settle_travel

        settle_travel(draft, options)
    if options.scenarios:
        from ni_tools.formats.tables.scenarios import read_scenarios

        draft.scenarios = read_scenarios(options.scenarios, options)
    to_periods(draft, options)
    if options.source_file or options.sink_file:
        from ni_tools.formats.side_files import with_terminals

        options = with_terminals(draft, options)
    if options.undirected:
        warn_of_doubling(draft.arcs["from"], draft.arcs["to"], "--undirected", "If each is one link, leave it out.")
    try:
        network = complete(draft, options)
    except InputError as error:
        if options.scenarios and error.place.startswith("scenarios["):
            raise InputError(error.message, file=options.scenarios[0]) from None
        raise
    if options.both_ways:
        network = struck_both_ways(network)
    warn_of_spellings(network.node_index)
    return network
