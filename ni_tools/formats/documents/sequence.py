"""Documents or traces that follow one another in one stream, as `cat` or a loop in a shell gives them."""

from __future__ import annotations

import json
import re
from contextlib import suppress

from ni_tools.formats.documents.trace import HEADER
from ni_tools.formats.source import Source

OURS = re.compile(r'\s*\{.*?"format"\s*:\s*"ni-', re.DOTALL)
SEAM = re.compile(r"\}[\s\ufeff]*\{")
"""In one JSON value, this can only be inside a string."""
BETWEEN = re.compile(r"[\s\ufeff]*")


def pieces_of(source: Source) -> list[str]:
    """The text of each, if there are several. What follows the last whole document is a piece too."""
    if source.opening.startswith(HEADER):
        pieces = re.split(rf"(?<=\n)\ufeff?(?={HEADER})", source.text)
    elif source.opening.lstrip().startswith("{") and SEAM.search(source.text) and OURS.match(source.text):
        pieces = _json_values(source.text.strip())
    else:
        return []
    return pieces if len(pieces) > 1 else []


def _json_values(text: str) -> list[str]:
    decoder = json.JSONDecoder()
    pieces: list[str] = []
    start = 0
    with suppress(ValueError, RecursionError):
        while start < len(text):
            value, end = decoder.raw_decode(text, start)
            if not (pieces or str(value.get("format")).startswith("ni-")):
                break
            pieces.append(text[start:end])
            between = BETWEEN.match(text, end)
            start = between.end() if between else end
    return pieces + [text[start:]] * (start < len(text))
