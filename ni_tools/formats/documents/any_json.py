"""Reads any of our documents, and checks it against its schema."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ni_tools.errors import InputError
from ni_tools.formats.documents.ni_network import to_draft
from ni_tools.formats.documents.schema import validate, validate_arcs
from ni_tools.formats.draft import Draft
from ni_tools.formats.source import Source
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.json_text import inline, parse
from ni_tools.formats.text.records import Column, flat_objects

ARCS = re.compile(r'"arcs"\s*:\s*\[')
SMALL = 100_000
MARK = "\0"


def _network_in(document: dict[str, Any]) -> dict[str, Any]:
    network: dict[str, Any] = document.get("solution", document).get("network", document)
    return network


def _quickly(text: str, schemas: Mapping[str, str]) -> tuple[dict[str, Any], Mapping[str, Column]] | None:
    """The valid document without its network's arcs, and those as columns, never having been objects.

    None if anything is unusual or wrong, so that the plain way can read it, or say what is wrong.
    """
    if len(text) < SMALL or not (found := ARCS.search(text)) or not (flat := flat_objects(text, found.end(), ABSENT)):
        return None
    with suppress(InputError, AttributeError):
        document = parse(rest := f"{text[: found.end()]}{inline(MARK)}{text[flat[1] :]}")
        if rest.count(inline(MARK)) == 1 and _network_in(document).get("arcs") == [MARK]:
            _network_in(document)["arcs"] = []
            validate(document, schemas)
            validate_arcs(flat[0])
            return document, flat[0]
    return None


def read_json(source: Source, schemas: Mapping[str, str]) -> tuple[dict[str, Any], Draft]:
    """One of our documents, and its network."""
    document, arcs = _quickly(source.text, schemas) or (source.json, None)
    if not isinstance(document, dict):
        raise InputError('this JSON is not an object. A network starts {"format": "ni-network", "version": 1.')
    if arcs is None:
        validate(document, schemas)
    return document, to_draft(_network_in(document), arcs)
