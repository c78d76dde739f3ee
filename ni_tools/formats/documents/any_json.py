"""Tells our documents apart, on the way in and on the way out."""

from __future__ import annotations

from typing import Any

from ni_tools.errors import InputError
from ni_tools.formats.documents import ni_results
from ni_tools.formats.documents.ni_network import network_block, to_draft
from ni_tools.formats.documents.schema import validate
from ni_tools.formats.draft import Draft, Options, complete
from ni_tools.formats.known import reader_of
from ni_tools.formats.source import Source
from ni_tools.formats.text.json_text import dump
from ni_tools.model.network import Network
from ni_tools.model.results import Document, Expanded, Schedule, Solution


def base_network(document: dict[str, Any]) -> Network:
    return complete(to_draft(document.get("solution", document)["network"]), Options(static=True))


def read_json(source: Source, options: Options) -> Draft | Document:
    document = source.json
    if not isinstance(document, dict):
        raise InputError('this JSON is not an object. A network starts {"format": "ni-network", "version": 1.')
    if "format" not in document and {"edges", "links"} & set(document):
        draft: Draft = reader_of("node-link")(source, options)
        return draft
    kind = validate(document)
    if kind == "ni-network":
        return to_draft(document)
    network = base_network(document)
    if kind == "ni-expanded":
        from ni_tools.formats.documents.ni_expanded import read_expanded

        return read_expanded(document, network)
    if kind == "ni-solution":
        return ni_results.read_solution(document, network)
    return (ni_results.read_schedule if kind == "ni-schedule" else ni_results.read_frontier)(document, network)


def to_json(document: Document) -> str:
    if isinstance(document, Network):
        block = network_block(document)
    elif isinstance(document, Expanded):
        from ni_tools.formats.documents.ni_expanded import expanded_block

        block = expanded_block(document)
    elif isinstance(document, Solution):
        block = ni_results.solution_block(document)
    elif isinstance(document, Schedule):
        block = ni_results.schedule_block(document)
    else:
        block = ni_results.frontier_block(document)
    return dump(block) + "\n"
