"""Reads any file, and applies the user's options to its network."""

from __future__ import annotations

import gc
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ni_tools.building.completion import base_network
from ni_tools.building.options import File, Options, Values
from ni_tools.building.steps import build, with_options
from ni_tools.conversion.documents import from_json
from ni_tools.errors import InputError, in_file, quote
from ni_tools.formats.documents.any_json import read_json
from ni_tools.formats.documents.schema import KINDS
from ni_tools.formats.draft import Draft
from ni_tools.formats.files import FilePath, read_file
from ni_tools.formats.known import FORMATS, PARTICULAR, READ, check_format, load
from ni_tools.formats.recognition import format_of, marked_format
from ni_tools.formats.source import Source
from ni_tools.model.network import Network

if TYPE_CHECKING:
    from ni_tools.formats.contents import Contents
    from ni_tools.model.documents import Document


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


def named_bytes(path: FilePath) -> File:
    return str(path), read_file(path)


def with_files(read: Callable[[Any], File] = named_bytes, /, **given: Any) -> Options:
    """Options, where those that are files are given by their paths, or by whatever else `read` takes."""
    for name in given.keys() & {"nodes", "scenarios", "lookup", "source_file", "sink_file"}:
        files = tuple(map(read, _several(given[name])))
        given[name] = files if name not in ("nodes", "scenarios") else files[0] if files else None
    for name in given.keys() & {"closed", "strikable", "excepted"}:
        given[name] = tuple(_as_values(which) or read(which) for which in _several(given[name]))
    return Options(**given)


def _several(given: Any) -> Iterable[Any]:
    one = isinstance(given, str | os.PathLike) or any(hasattr(given, name) for name in ("read", "columns", "geom_type"))
    return () if given is None else given if isinstance(given, Iterable) and not one else [given]


def _as_values(which: Any) -> Values | None:
    """ATTRIBUTE=VALUE,VALUE, unless a file has that very name."""
    if not isinstance(which, str) or os.path.exists(which):
        return None
    attribute, equals, values = which.partition("=")
    if not equals:
        cause = f"{quote(which)} is no file, and has no '='."
        raise InputError(f"{cause} Give a map of polygons, or ATTRIBUTE=VALUE, such as bridge=yes.")
    return Values(attribute.strip(), values)


def read_document(data: bytes, name: str, options: Options) -> Document:
    """Any document. The options complete a network, and leave other documents as they are."""
    with in_file(name), _no_collection():
        return read_source(Source(data, options.encoding, options.decimal, options.sheet), options)


def read_source(source: Source, options: Options) -> Document:
    kind = _chosen_format(source, options)
    check_format(kind, READ)
    _refuse_idle(options, FORMATS[kind].options, kind)
    if kind == "json":
        document, draft = read_json(source)
        return build(draft, options) if document["format"] == "ni-network" else from_json(document, base_network(draft))
    return read_contents(load(FORMATS[kind].reader)(source), options)


def read_contents(found: Draft | Contents, options: Options) -> Network:
    if not isinstance(found, Draft):
        from ni_tools.building.drafting.contents import draft_of

        found = draft_of(found, options)
    return build(found, options)


def _chosen_format(source: Source, options: Options) -> str:
    if options.format not in (None, "json"):
        return str(options.format)
    found = format_of(source)
    if options.format == "json":
        return found if FORMATS[found].keys else "json"
    # Without a header, a table's first node could be called anything, such as 'a' or 'p'.
    numbered = all(options.columns.get(end, "").isdigit() for end in ("from", "to"))
    if numbered and found in ("dimacs", "tntp") and not marked_format(source):
        return "csv"
    return found


def _refuse_idle(options: Options, heeded: str, kind: str) -> None:
    """A flag that could have no effect would leave its user with a wrong idea of the network."""
    if options.columns:
        from ni_tools.building.columns.vocabulary import check_choices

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
    from ni_tools.model.documents import Expanded, network_of

    network = network_of(document)
    if isinstance(document, Expanded) and network.meta is None and document.meta is not None:
        return replace(network, meta=document.meta)
    return network


def claims_of(source: Source) -> tuple[dict[str, Any], Network] | None:
    """A result as plain JSON, with its network, and none of its claims checked."""
    if format_of(source) != "json":
        return None
    document, draft = read_json(source)
    return (document, base_network(draft)) if document["format"] in KINDS[2:] else None


def refuse_changes(options: Options) -> None:
    """For a command that has only results to read."""
    if options.change_network:
        raise InputError("this is a result, so flags that change a network have no effect. Give them to ni-solve.")
