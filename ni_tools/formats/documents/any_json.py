"""Tells our documents apart, on the way in and on the way out."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ni_tools.errors import InputError
from ni_tools.formats.documents.ni_network import to_draft
from ni_tools.formats.documents.schema import validate, validate_arcs
from ni_tools.formats.draft import Draft, complete
from ni_tools.formats.known import load
from ni_tools.formats.options import Options
from ni_tools.formats.source import Source
from ni_tools.formats.text.json_text import ABSENT, dump, inline, parse
from ni_tools.formats.text.records import Column, flat_objects
from ni_tools.model.network import Network
from ni_tools.model.results import Document

ARCS = re.compile(r'"arcs"\s*:\s*\[')
SMALL = 100_000
MARK = "\0"
MODULES = {
    "ni-network": "ni_network",
    "ni-expanded": "ni_expanded",
    **dict.fromkeys(["ni-solution", "ni-schedule", "ni-frontier"], "ni_results"),
    **dict.fromkeys(["ni-protection", "ni-ranking"], "ni_defence"),
}
"""Where each document's read_X and X_block are."""


def _network_in(document: dict[str, Any]) -> dict[str, Any]:
    network: dict[str, Any] = document.get("solution", document).get("network", document)
    return network


def _quickly(text: str) -> tuple[dict[str, Any], Mapping[str, Column]] | None:
    """The valid document without its network's arcs, and those as columns, never having been objects.

    None if anything is unusual or wrong, so that the plain way can read it, or say what is wrong.
    """
    if len(text) < SMALL or not (found := ARCS.search(text)) or not (flat := flat_objects(text, found.end(), ABSENT)):
        return None
    with suppress(InputError, AttributeError):
        document = parse(rest := f"{text[: found.end()]}{inline(MARK)}{text[flat[1] :]}")
        if rest.count(inline(MARK)) == 1 and _network_in(document).get("arcs") == [MARK]:
            _network_in(document)["arcs"] = []
            validate(document)
            validate_arcs(flat[0])
            return document, flat[0]
    return None


def checked_document(source: Source) -> tuple[dict[str, Any], Draft]:
    """One of our documents, and its network."""
    document, arcs = _quickly(source.text) or (source.json, None)
    if not isinstance(document, dict):
        raise InputError('this JSON is not an object. A network starts {"format": "ni-network", "version": 1.')
    if arcs is None:
        validate(document)
    return document, to_draft(_network_in(document), arcs)


def base_network(draft: Draft) -> Network:
    return complete(draft, Options(static=True))


def read_json(source: Source, options: Options) -> Draft | Document:
    document, draft = checked_document(source)
    if (kind := document["format"]) == "ni-network":
        return draft
    found: Document = load(f"documents.{MODULES[kind]}:read_{kind[3:]}")(document, base_network(draft))
    return found


def to_json(document: Document) -> str:
    kind = next(kind for kind in MODULES if kind[3:] in (base.__name__.lower() for base in type(document).__mro__))
    return dump(load(f"documents.{MODULES[kind]}:{kind[3:]}_block")(document), end="\n")
