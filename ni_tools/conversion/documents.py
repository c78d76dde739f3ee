"""Tells our documents apart, on the way in and on the way out."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ni_tools.formats.known import load
from ni_tools.formats.text.json_text import dump
from ni_tools.model.network import Network

if TYPE_CHECKING:
    from ni_tools.model.documents import Document

MODULES = {
    "ni-network": ("formats", "documents.ni_network"),
    "ni-expanded": ("conversion", "expanded"),
    "ni-solution": ("formats", "documents.ni_results"),
    **dict.fromkeys(["ni-schedule", "ni-frontier"], ("formats", "documents.ni_curves")),
    **dict.fromkeys(["ni-protection", "ni-ranking"], ("formats", "documents.ni_defence")),
    "ni-clearance": ("formats", "documents.ni_clearance"),
}
"""The package and the module that have each document's read_X and X_block."""


def from_json(document: dict[str, Any], network: Network) -> Document:
    """Any document but a network, which is valid and holds this one."""
    package, module = MODULES[kind := document["format"]]
    found: Document = load(f"{module}:read_{kind[3:]}", package)(document, network)
    return found


def to_json(document: Document) -> str:
    kind = next(kind for kind in MODULES if kind[3:] in (base.__name__.lower() for base in type(document).__mro__))
    package, module = MODULES[kind]
    return dump(load(f"{module}:{kind[3:]}_block", package)(document), end="\n")
