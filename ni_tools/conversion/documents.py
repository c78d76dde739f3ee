"""Our own documents as JSON."""

from __future__ import annotations

from ni_tools.catalogue import entry_of
from ni_tools.formats.text.json_text import dump
from ni_tools.model.document import Document


def to_json(document: Document) -> str:
    return dump(entry_of(document).write(document), end="\n")
