"""Reads any file, and applies the user's options to its network."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from ni_tools.errors import in_file, warn
from ni_tools.formats.documents.any_json import base_network
from ni_tools.formats.documents.ni_network import redraft
from ni_tools.formats.documents.schema import KINDS, validate
from ni_tools.formats.draft import Draft, Options, complete
from ni_tools.formats.known import reader_of
from ni_tools.formats.source import Source
from ni_tools.model.network import Network
from ni_tools.model.results import Document, Expanded, network_of


@contextmanager
def _no_collection() -> Iterator[None]:
    """Reading makes millions of objects and no cycles, so the collector would only slow it."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def read_document(data: bytes, name: str, options: Options) -> Document:
    """Any document. The options complete a network, and leave other documents as they are."""
    with in_file(name), _no_collection():
        source = Source(data, options.encoding)
        kind = options.format or source.format
        if options.columns and kind in ("dimacs", "tntp") and not options.nodes:
            warn(f"--column was ignored: {kind.upper()} has no named columns.")
        found: Draft | Document = reader_of(kind)(source, options)
        return finish(found, options) if isinstance(found, Draft) else found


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


def read_claims(data: bytes, options: Options) -> tuple[dict[str, Any], Network] | None:
    """A solution, schedule or frontier as plain JSON, with its network, and none of its claims checked."""
    source = Source(data, options.encoding)
    document = source.json if source.format == "json" else None
    if not isinstance(document, dict) or document.get("format") not in KINDS[2:]:
        return None
    validate(document)
    return document, base_network(document)


def changes_network(options: Options) -> bool:
    return replace(options, format=None, static=False, encoding=None, decimal=None) != Options()


def with_options(network: Network, options: Options) -> Network:
    return finish(redraft(network), options) if changes_network(options) else network


def finish(draft: Draft, options: Options) -> Network:
    if options.nodes:
        from ni_tools.formats.exchange.edge_list import add_node_table

        add_node_table(draft, *options.nodes, options)
    return complete(draft, options)
