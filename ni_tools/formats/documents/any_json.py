"""Reads any of our documents, and checks it against its declaration."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from ni_tools.errors import InputError
from ni_tools.formats.documents.checking import are_valid, check_document
from ni_tools.formats.documents.ni_network import to_draft
from ni_tools.formats.documents.shapes import record_of
from ni_tools.formats.draft import Draft
from ni_tools.formats.source import Source
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.json_text import inline, parse
from ni_tools.formats.text.records import find, flat_objects
from ni_tools.model.parts import Arc

ARCS = re.compile(r'"arcs"\s*:\s*\[')
SMALL = 100_000
MARK = "\0"
Declarations = Mapping[str, Callable[[], type]]
"""For each format, a function that gives its class."""


def _network_in(document: dict[str, Any]) -> dict[str, Any]:
    network: dict[str, Any] = document.get("network") or document.get("solution", {}).get("network", document)
    return network


def _are_valid_arcs(columns: Mapping[str, list[Any]]) -> bool:
    fields = record_of(Arc).fields
    required = [key for key, field in fields.items() if field.is_required]
    if not fields.keys() >= columns.keys() >= set(required):
        return False
    for key, column in columns.items():
        if key not in required and find(column, ABSENT) >= 0:
            column = [value for value in column if value is not ABSENT]
        if not are_valid(column, fields[key].shape):
            return False
    return True


def _quickly(text: str, declarations: Declarations) -> tuple[dict[str, Any], Mapping[str, list[Any]]] | None:
    """Return the valid document without its network's arcs, and those as columns, never having been objects.

    The result is None if anything is unusual or wrong, so that the plain way can read it, or say what is wrong.
    docs/benchmarks.md has what this saves.
    """
    if len(text) < SMALL or not (found := ARCS.search(text)) or not (flat := flat_objects(text, found.end(), ABSENT)):
        return None
    columns, end = flat
    with suppress(InputError, AttributeError):
        document = parse(rest := f"{text[: found.end()]}{inline(MARK)}{text[end:]}")
        if rest.count(inline(MARK)) == 1 and _network_in(document).get("arcs") == [MARK]:
            _network_in(document)["arcs"] = []
            check_document(document, declarations)
            return (document, columns) if _are_valid_arcs(columns) else None
    return None


def read_json(source: Source, declarations: Declarations) -> tuple[dict[str, Any], Draft]:
    """Return one of our documents as checked JSON, and its network."""
    document, arcs = _quickly(source.text, declarations) or (source.json, None)
    if arcs is None:
        check_document(document, declarations)
    return document, to_draft(_network_in(document), arcs)
