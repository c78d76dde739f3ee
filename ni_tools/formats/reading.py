"""Recognises a file's format from its content, and reads it."""

from __future__ import annotations

import gc
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from ni_tools.errors import InputError, in_file, listing, quote, warn
from ni_tools.formats import ni_results
from ni_tools.formats.decode import decode
from ni_tools.formats.draft import Draft, Options, complete
from ni_tools.formats.json_text import parse
from ni_tools.formats.ni_network import redraft, to_draft
from ni_tools.formats.schema import KINDS, validate
from ni_tools.model.network import Network
from ni_tools.model.results import Document, Expanded, network_of

FORMATS = ("json", "dimacs", "csv", "tsv", "tntp", "graphml", "node-link")
_START = [
    ("json", r'\s*(\{|\[\s*[\[{"\d\]])'),
    ("graphml", r"\s*<(\?xml|!|(\w+:)?graphml)"),
    ("tntp", r"\s*+(?:~.*+\s*+)*+<[a-z ]+>"),
    ("dimacs", r"\s*+(?:c(?:[ \t].*+)?+(?:\n|\Z)\s*+)*+(?:p[ \t]+[a-z]+(?:[ \t]+\S+){0,3}\s|[an][ \t]+\d|\Z)"),
]
_ANYWHERE = [
    ("json", r'^\{\s*"\w+"\s*:'),
    ("dimacs", r"^[ \t]*p[ \t]+(max|int)[ \t]+\d+[ \t]+\d+ *$"),
    ("tntp", r"^[ \t]*<end of metadata>"),
]


def recognise(text: str) -> str:
    for name, pattern in _START:
        if re.match(pattern, text, re.IGNORECASE):
            return name
    return next((name for name, pattern in _ANYWHERE if re.search(pattern, text[:100_000], re.I | re.M)), "csv")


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
    if options.format not in (None, *FORMATS):
        raise InputError(f"{quote(options.format)} is no format. Use {listing(FORMATS)}.")
    with in_file(name), _no_collection():
        found = _read(decode(data, options.encoding), options)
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
    text = decode(data, options.encoding)
    document = parse(text) if recognise(text) == "json" else None
    if not isinstance(document, dict) or document.get("format") not in KINDS[2:]:
        return None
    validate(document)
    return document, _base_network(document)


def changes_network(options: Options) -> bool:
    return replace(options, format=None, static=False, encoding=None, decimal=None) != Options()


def with_options(network: Network, options: Options) -> Network:
    return finish(redraft(network), options) if changes_network(options) else network


def _base_network(document: dict[str, Any]) -> Network:
    return complete(to_draft(document.get("solution", document)["network"]), Options(static=True))


def finish(draft: Draft, options: Options) -> Network:
    if options.nodes:
        from ni_tools.formats.edge_list import add_node_table

        add_node_table(draft, *options.nodes, options)
    return complete(draft, options)


def _read(text: str, options: Options) -> Draft | Document:
    kind = options.format or recognise(text)
    if options.columns and kind in ("dimacs", "tntp") and not options.nodes:
        warn(f"--column was ignored: {kind.upper()} has no named columns.")
    if kind in ("json", "node-link"):
        return _read_json(parse(text), options)
    if kind == "dimacs":
        from ni_tools.formats.dimacs_in import read_dimacs

        return read_dimacs(text)
    if kind == "tntp":
        from ni_tools.formats.tntp import read_tntp

        return read_tntp(text, options)
    if kind == "graphml":
        from ni_tools.formats.graphml import read_graphml

        return read_graphml(text, options)
    from ni_tools.formats.edge_list import read_edge_list

    return read_edge_list(text, options)


def _read_json(document: Any, options: Options) -> Draft | Document:
    if not isinstance(document, dict):
        raise InputError('this JSON is not an object. A network starts {"format": "ni-network", "version": 1.')
    if options.format == "node-link" or ("format" not in document and {"edges", "links"} & set(document)):
        from ni_tools.formats.node_link import read_node_link

        return read_node_link(document, options)
    kind = validate(document)
    if kind == "ni-network":
        return to_draft(document)
    network = _base_network(document)
    if kind == "ni-expanded":
        from ni_tools.formats.ni_expanded import read_expanded

        return read_expanded(document, network)
    if kind == "ni-solution":
        return ni_results.read_solution(document, network)
    return (ni_results.read_schedule if kind == "ni-schedule" else ni_results.read_frontier)(document, network)
